"""Many significant changes, told as a few stories."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from residnet.fit.result import Fit, once
from residnet.monitor.recent_changes import pair_changes

MOST_STORIES = 5


@dataclass(frozen=True)
class ChangeStory:
    headline: str
    sentence: str
    stocks: tuple[str, ...]


@once
def change_stories(fit: Fit) -> tuple[ChangeStory, ...]:
    found, stories = pair_changes(fit), []
    changed = np.flatnonzero(found.changed)
    for pair in changed[np.argsort(-np.abs(found.difference[changed]))[:MOST_STORIES]]:
        a, b = (fit.stocks[side[pair]] for side in fit.pair_ends)
        headline = f"{a} and {b} drew {'together' if found.difference[pair] > 0 else 'apart'}"
        figures = f"{found.before[pair]:.2f} to {found.after[pair]:.2f}"
        stories.append(ChangeStory(headline, f"{headline}: {figures}.", (a, b)))
    return tuple(stories)


def announce(
    fit: Fit, remembered: list[dict[str, Any]] | None
) -> tuple[list[ChangeStory], list[dict[str, Any]]]:
    """The stories that no earlier run has told, and what the next run must remember."""
    known = list(remembered or [])
    new = [story for story in change_stories(fit) if {"stocks": sorted(story.stocks)} not in known]
    return new, known + [{"stocks": sorted(story.stocks)} for story in new]
