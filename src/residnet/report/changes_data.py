"""What the sections "What is new" and "Hidden drivers" draw on, and the stories of `compare`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Ints
from residnet.fit.result import Fit
from residnet.inference.change import Change
from residnet.monitor.change_stories import ChangeStory, change_stories
from residnet.monitor.connectedness import connectedness, place_in_range, quarter_rows
from residnet.monitor.recent_changes import pair_changes, recent_rows
from residnet.report.packing import packed, packed_p_values
from residnet.report.section import Line, Section
from residnet.report.universe import Universe
from residnet.structure.drivers import find_drivers

MOST_PAIRS_A_STORY = 100
# A line over a quarter at a time is smooth, so a few points a month draw it.
POINTS_A_QUARTER = 12


def changed_pairs(fit: Fit) -> Bools:
    """Which of the fit's pairs changed significantly."""
    return pair_changes(fit).changed


def largest_changes(fit: Fit, most: int) -> Ints:
    """The pairs that a page must hold: those of the stories, and the ``most`` largest changes."""
    told = [story.pairs[:MOST_PAIRS_A_STORY] for story in change_stories(fit)]
    return np.concatenate([pair_changes(fit).largest(most), *told])


def changes_section(universe: Universe, record: Mapping[str, Any] | None = None) -> Section:
    """``record`` is run.json's content, which may name the drivers and tell of a new change."""
    fit, record = universe.fit, record or {}
    rows, drivers, tests, stories = (
        recent_rows(fit),
        find_drivers(fit),
        pair_changes(fit),
        change_stories(fit),
    )
    since = fit.date_text(-rows) if rows else None
    before, recent, p = map(universe.of_pairs, (tests.before, tests.after, tests.p_adjusted))
    likeness = {entry["driver"]: entry["likeness"] for entry in record.get("candidates") or ()}
    return Section(
        data={
            "recentFrom": since,
            "drivers": drivers.summary["description"].tolist(),
            "stories": stories_data(universe, stories, tests, len(fit.dates) - rows),
            "connectedness": connectedness_data(connectedness(fit), fit),
        },
        arrays={
            "before": packed(before, "int16", 100),
            "recent": packed(recent, "int16", 100),
            "change": packed(recent - before, "int16", 100),
            "change_p_adjusted": packed_p_values(p),
            "stock_loadings": packed(drivers.loadings.loc[universe.order], "float32"),
        },
        context={
            "since": since,
            "rows": rows,
            "tested": np.count_nonzero(np.isfinite(tests.p_value)),
            "changed": np.count_nonzero(tests.changed),
            "stories": stories,
            "drivers": list(drivers.summary.itertuples()),
            "likeness": likeness,
        },
        line=_line(stories, since, record.get("briefing", ())),
    )


def _line(stories: Sequence[ChangeStory], since: str | None, briefing: Sequence[Any]) -> Line | None:
    """The story that today's briefing tells, or else the first."""
    told = [story for story in stories if any(story.sentence in line["text"] for line in briefing)]
    for story in (*told, *stories):
        figures = f"{story.before:z.2f} to {story.after:z.2f}".replace("-", "−")
        return Line(
            f"{story.headline}: correlation {figures}. Since {since}, against the time before.", "new"
        )
    return None


def stories_data(
    universe: Universe, stories: Sequence[ChangeStory], tests: Change, split: int
) -> list[dict[str, Any]]:
    """Each `Story` of scripts/core/changes_types.d.ts. The stretch after starts at the row ``split``."""
    fit = universe.fit
    place = np.full(len(fit.stocks), -1)
    place[universe.stocks] = np.arange(len(universe.stocks))
    described = []
    for story in stories:
        a, b = (place[side[story.pairs]] for side in fit.pair_ends)
        shown = np.flatnonzero((a >= 0) & (b >= 0))[:MOST_PAIRS_A_STORY]
        own, stocks = tests.take(story.pairs[shown]), place[fit.stocks.get_indexer(story.stocks)]
        described.append(
            {
                "headline": story.headline,
                "before": story.before,
                "after": story.after,
                "stocks": stocks[stocks >= 0].tolist(),
                "pairs": np.column_stack([a[shown], b[shown], own.before, own.after]).round(4).tolist(),
                "pairCount": len(story.pairs),
                "path": _line_data(story.path, fit),
                "spans": _places(story.path.index, np.array([0, split - 1, split, len(story.path) - 1])),
            }
        )
    return described


def connectedness_data(series: pd.Series, fit: Fit) -> dict[str, Any] | None:
    """A `Connectedness` of scripts/core/changes_types.d.ts; None where there is no line to draw."""
    if series.count() < 2:
        return None
    known = series.dropna()
    figures = {
        "last": known.iloc[-1],
        "low": known.min(),
        "high": known.max(),
        "above": place_in_range(known),
    }
    return _line_data(series, fit) | figures


def _line_data(series: pd.Series, fit: Fit) -> dict[str, Any]:
    """Thinned from the end, so that it has the last value."""
    span = quarter_rows(fit.spacing)
    rows = np.arange(len(series))[:: -max(span // POINTS_A_QUARTER, 1)][::-1]
    values = [None if np.isnan(value) else round(value, 3) for value in series.to_numpy()[rows].tolist()]
    return {"x": _places(series.index, rows), "y": values, "rows": span}


def _places(index: pd.Index, rows: Ints) -> list[Any]:
    """Where the rows lie on a chart's axis."""
    if isinstance(index, pd.DatetimeIndex):
        return index[rows].tz_localize(None).astype(str).tolist()
    return (index[rows] if pd.api.types.is_numeric_dtype(index) else rows).tolist()
