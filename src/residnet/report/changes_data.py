"""What the sections "What is new" and "Hidden drivers" draw on."""

import numpy as np

from residnet.arrays import Bools, Floats, pair_position
from residnet.fit.result import Fit
from residnet.monitor.recent_changes import recent_changes, recent_rows
from residnet.report.packing import packed, packed_p_values
from residnet.report.section import Line, Section
from residnet.report.universe import Universe
from residnet.structure.drivers import find_drivers
from residnet.tables.labels import positions


def changed_pairs(fit: Fit) -> Bools:
    """Which of the fit's pairs changed significantly."""
    return _by_pair(fit, "changed")[0] == 1


def changes_section(universe: Universe) -> Section:
    fit = universe.fit
    rows, drivers, changed = recent_rows(fit), find_drivers(fit), changed_pairs(fit).sum()
    since = fit.date_text(-rows) if rows else None
    before, recent, change, p = map(
        universe.of_pairs, _by_pair(fit, "before", "recent", "change", "p_adjusted")
    )
    line = None
    if changed:
        top = recent_changes(fit).iloc[0]
        line = Line(f"{top.a}–{top.b} went from {top.before:.2f} to {top.recent:.2f} since {since}", "new")
    return Section(
        data={"recentFrom": since, "recentRows": rows, "drivers": drivers.summary["description"].tolist()},
        arrays={
            "before": packed(before, "int16", 100),
            "recent": packed(recent, "int16", 100),
            "change": packed(change, "int16", 100),
            "change_p_adjusted": packed_p_values(p),
            "stock_loadings": packed(drivers.loadings.loc[universe.order], "float32"),
        },
        context={"drivers": list(drivers.summary.itertuples())},
        line=line,
    )


def _by_pair(fit: Fit, *columns: str) -> Floats:
    table = recent_changes(fit)
    a, b = (positions(table[side], fit.stocks) for side in "ab")
    values = np.full((len(columns), len(fit.pairs["rho"])), np.nan)
    values[:, pair_position(a, b, len(fit.stocks))] = table[list(columns)].to_numpy(float).T
    return values
