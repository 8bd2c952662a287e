"""The stories of change as they show in Jupyter: each opens its path and its pairs."""

from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd

from residnet.arrays import Ints
from residnet.fit.result import Fit
from residnet.inference.change import Change
from residnet.monitor.change_stories import ChangeStory

MOST_PAIRS_SHOWN = 5
WIDTH, HEIGHT, MOST_POINTS = 420, 110, 300


def change_table(fit: Fit, tests: Change, pairs: Ints) -> pd.DataFrame:
    """A few pairs' changes as they were tested, in columns that fit a notebook."""
    ends = fit.pair_names(pairs)
    return pd.DataFrame(ends | tests.take(pairs).columns()).drop(columns=["p_value", "changed"])


def change_table_html(table: pd.DataFrame) -> str:
    formats = {"p_adjusted": "{:.2g}".format}
    return table.to_html(index=False, formatters=formats, float_format="{:+.2f}".format, border=0)


def stories_html(stories: Sequence[ChangeStory], fit: Fit, tests: Change) -> str:
    items = []
    for story in stories:
        shown = story.pairs[:MOST_PAIRS_SHOWN]
        pairs = change_table_html(change_table(fit, tests, shown)) if len(shown) else ""
        items.append(
            f"<li><details><summary style='cursor: pointer'>{escape(story.sentence)}</summary>"
            f"{_sparkline(story.path)}<p>{len(story.pairs):,} of its pairs changed.</p>{pairs}</details></li>"
        )
    return f"<ol>{''.join(items)}</ol>" if items else ""


def _sparkline(path: pd.Series) -> str:
    """With no script and no colour of its own, so that it shows in any theme and on GitHub."""
    values = path.to_numpy()[:: -(len(path) // MOST_POINTS + 1)][::-1]
    low, high = min(np.nanmin(values, initial=0), 0), np.nanmax(values, initial=0.01)
    x, y = np.linspace(0, WIDTH, len(values)), HEIGHT * (high - np.append(values, 0)) / (high - low)
    known = np.isfinite(values)
    steps = np.where(np.append(False, known[:-1]), "L", "M")
    line = "".join(f"{steps[i]}{x[i]:.0f} {y[i]:.0f}" for i in np.flatnonzero(known))
    first, last = (escape(str(label)[:10]) for label in path.index[[0, -1]])
    labels = [
        (-6, 4, "end", f"{high:.2f}"),
        (-6, HEIGHT + 4, "end", f"{low:.2f}"),
        (0, HEIGHT + 16, "start", first),
        (WIDTH, HEIGHT + 16, "end", last),
    ]
    text = "".join(f'<text x="{a}" y="{b}" text-anchor="{side}">{word}</text>' for a, b, side, word in labels)
    return (
        f'<svg viewBox="-40 -8 {WIDTH + 44} {HEIGHT + 28}" width="{WIDTH + 44}" font-size="11" '
        f'fill="currentColor" role="img" aria-label="The correlation through time">{text}'
        f'<path d="M0 {y[-1]:.0f}H{WIDTH}" stroke="currentColor" opacity="0.3"/>'
        f'<path d="{line}" fill="none" stroke="currentColor" stroke-width="1.5"/></svg>'
    )
