"""The strip that windows are dragged over: the market, and under it the connectedness or a pair's path."""

from typing import Any

import numpy as np
import pandas as pd

from residnet.explorer.study import Choice, Study
from residnet.monitor.connectedness import quarter_rows
from residnet.prices.alignment import line_up
from residnet.report.figures import Drawing, Trace, scatter
from residnet.report.frames import INK, MUTED, POSITIVE, axis, plain

# Stock indices track the average stock at 0.8 or more; bonds, oil and the dollar at under 0.5.
LIKE_THE_MARKET = 0.6
MOST_TICKS = 12
TICK_STEPS = (("Y", "%Y"), ("Q", "%b %Y"), ("M", "%b %Y"), ("W", "%d %b"), ("D", "%d %b"), ("h", "%H:%M"))
UPPER_LANE, LOWER_LANE = [0.68, 1.0], [0.0, 0.54]
_BLUE = {"color": POSITIVE, "width": 1.5}


def strip(study: Study, choice: Choice) -> Drawing:
    """Along the rows, each of which is 1 wide, so that the browser can turn a pixel into a row."""
    name, level = _market(study)
    lower_name, lower = _path(study, choice.pair, choice.factors) if choice.pair else _connectedness(study)
    market = scatter(np.arange(len(level)), level, "lines", line={"color": INK, "width": 1.2}, yaxis="y2")
    lane = axis(automargin=False, tickfont={"size": 10, "color": MUTED})
    layout = {
        "xaxis": lane | _ticks(study.dates) | {"range": [-0.5, len(level) - 0.5], "zeroline": False},
        "yaxis": lane | {"domain": LOWER_LANE, "rangemode": "tozero", "nticks": 5},
        "yaxis2": lane | {"domain": UPPER_LANE, "visible": False},
        "annotations": [_lane_name(name, UPPER_LANE), _lane_name(lower_name, LOWER_LANE)],
    }
    return Drawing([market, *lower], layout)


def _market(study: Study) -> tuple[str, np.ndarray]:
    """The first factor that behaves as a market does, or else the stocks' average."""
    average, factors = study.returns.mean(axis=1), line_up(study.returns, study.factors)[0]
    like = (
        name
        for name in study.factors
        if name in study.whole.factors and factors[name].corr(average) > LIKE_THE_MARKET
    )
    name = next(like, None)
    returns = average if name is None else factors[name]
    return name or "The average stock", returns.cumsum().ffill().to_numpy()


def _connectedness(study: Study) -> tuple[str, list[Trace]]:
    series, rows = study.whole.connectedness, quarter_rows(study.spacing)
    line = scatter(study.dates.get_indexer(series.index), series.to_numpy(), "lines", line=_BLUE)
    return f"Connectedness, trailing {rows} {study.spacing.unit}s, all factors removed", [line]


def _path(study: Study, pair: tuple[str, str], factors: tuple[str, ...]) -> tuple[str, list[Trace]]:
    path, unit = study.path(pair, factors), study.spacing.unit
    traces = []
    for _, run in path.dropna().groupby(path["estimate"].isna().cumsum()):
        x, band = np.r_[run.index, run.index[::-1]], np.r_[run["low"], run["high"].iloc[::-1]]
        traces.append(scatter(x, band, "none", fill="toself", fillcolor="#d3e2f1"))
    traces.append(scatter(path.index.to_numpy(), path["estimate"].to_numpy(), "lines", line=_BLUE))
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
