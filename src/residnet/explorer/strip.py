"""The strip that windows are dragged over: the market, and under it the connectedness or a pair's path."""

from typing import Any

import numpy as np
import pandas as pd

from residnet.explorer.sentences import position_of
from residnet.explorer.study import Scene, Study
from residnet.monitor.connectedness import connectedness, quarter_rows
from residnet.network.result import fit_of
from residnet.report.figures import Drawing, Trace, scatter
from residnet.report.frames import INK, MUTED, NEGATIVE, POSITIVE, axis, plain

MOST_TICKS = 12
TICK_STEPS = (("Y", "%Y"), ("Q", "%b %Y"), ("M", "%b %Y"), ("W", "%d %b"), ("D", "%d %b"), ("h", "%H:%M"))
UPPER_LANE, LOWER_LANE = [0.7, 1.0], [0.0, 0.56]
_BLUE = {"color": POSITIVE, "width": 1.5}


def strip(study: Study, scene: Scene) -> Drawing:
    """Along the rows, each of which is 1 wide, so that the browser can turn a pixel into a row."""
    (name, level), pair = study.market, scene.choice.pair
    lower_name, lower = _path(study, scene, pair) if pair else _connectedness(study, scene.choice.factors)
    market = scatter(np.arange(len(level)), level, "lines", line={"color": INK, "width": 1.2}, yaxis="y2")
    lane = axis(automargin=False, tickfont={"size": 10, "color": MUTED})
    layout = {
        "xaxis": lane | _ticks(study.dates) | {"range": [-0.5, len(level) - 0.5], "zeroline": False},
        "yaxis": lane | {"domain": LOWER_LANE, "rangemode": "tozero", "nticks": 5},
        "yaxis2": lane | {"domain": UPPER_LANE, "visible": False},
        "annotations": [_lane_name(name, UPPER_LANE), _lane_name(lower_name, LOWER_LANE)],
    }
    return Drawing([market, *lower], layout)


def _connectedness(study: Study, factors: tuple[str, ...]) -> tuple[str, list[Trace]]:
    fit = study.history(factors)
    series = connectedness(fit)
    line = scatter(study.dates.get_indexer(series.index), series.to_numpy(), "lines", line=_BLUE)
    return f"Connectedness, trailing {quarter_rows(fit.spacing)} {fit.spacing.unit}s", [line]


def _path(study: Study, scene: Scene, pair: tuple[str, str]) -> tuple[str, list[Trace]]:
    """With a level line at the pair's own estimate in the window, and one in the pin."""
    path, unit = study.path(pair, scene.choice.factors), study.spacing.unit
    traces = []
    for _, run in path.dropna().groupby(path["estimate"].isna().cumsum()):
        x, band = np.r_[run.index, run.index[::-1]], np.r_[run["low"], run["high"].iloc[::-1]]
        traces.append(scatter(x, band, "none", fill="toself", fillcolor="#d3e2f1"))
    traces.append(scatter(path.index.to_numpy(), path["estimate"].to_numpy(), "lines", line=_BLUE))
    for rows, network, colour in ((scene.against, scene.before, NEGATIVE), (scene.rows, scene.network, INK)):
        if rows and network:
            level = fit_of(network).tested.estimate[position_of(fit_of(network), pair)]
            traces.append(scatter(list(rows), np.full(2, level), "lines", line={"color": colour, "width": 2}))
    typical = f" on typical {unit}s" * (study.settings.variance == "adaptive")
    return f"{pair[0]}–{pair[1]}{typical}, trailing {study.path_rows} {unit}s, with the interval", traces


def _ticks(dates: pd.DatetimeIndex) -> dict[str, Any]:
    """At the first row of each year, or of the longest period of which there are several."""
    for step, pattern in TICK_STEPS:  # noqa: B007
        periods = dates.to_period(step)
        if len(rows := np.flatnonzero(periods[1:] != periods[:-1]) + 1) >= 3:
            break
    rows = rows[:: len(rows) // (MOST_TICKS + 1) + 1]
    return {"tickvals": rows.tolist(), "ticktext": dates[rows].strftime(pattern).tolist()}


def _lane_name(text: str, lane: list[float]) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": lane[1], "xanchor": "left", "yanchor": "bottom"}
    looks = {"showarrow": False, "font": {"size": 11, "color": MUTED}, "borderpad": 0}
    return {"text": plain(text, 120)} | place | looks
