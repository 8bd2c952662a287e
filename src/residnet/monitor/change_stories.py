"""Many significant changes, told as a few stories."""

from dataclasses import dataclass

import numpy as np

from residnet.fit.result import Fit, once
from residnet.monitor.recent_changes import pair_changes

MOST_STORIES = 5


@dataclass(frozen=True)
class ChangeStory:
    headline: str
    sentence: str
    sides: tuple[tuple[str, ...], tuple[str, ...]]
    direction: int


@once
def change_stories(fit: Fit) -> tuple[ChangeStory, ...]:
    found, stories = pair_changes(fit), []
    changed = np.flatnonzero(found.changed)
    for pair in changed[np.argsort(-np.abs(found.difference[changed]))[:MOST_STORIES]]:
        a, b = (fit.stocks[side[pair]] for side in fit.pair_ends)
        headline = f"{a} and {b} drew {'together' if found.difference[pair] > 0 else 'apart'}"
        figures = f"{found.before[pair]:.2f} to {found.after[pair]:.2f}"
        stories.append(
            ChangeStory(
                headline, f"{headline}: {figures}.", ((a,), (b,)), int(np.sign(found.difference[pair]))
            )
        )
    return tuple(stories)
