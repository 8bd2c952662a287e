"""Plotly figures for notebooks. Each has its title, dates and key, so that it can stand alone.

Under each lies a `Drawing` of plain dicts, which the explorer sends to the browser as it is.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from residnet.arrays import Bools, Floats, pair_matrix
from residnet.network.comparison import Comparison
from residnet.network.result import Network, fit_of
from residnet.network.windows import Windows
from residnet.report import frames
from residnet.report.frames import INK, MUTED, POSITIVE, UNTESTED, axis, base_layout, plain
from residnet.report.universe import MOST_ON_A_RING
from residnet.tables.labels import along_triangle

LONGEST_LABEL, MOST_FACTORS_NAMED = 12, 6
# A group with a smaller share of the stocks has no room for its name.
SMALLEST_NAMED_GROUP = 0.025


Trace = dict[str, Any]


class Drawing(NamedTuple):
    """A figure without its title, in Plotly's terms."""

    data: list[Trace]
    layout: dict[str, Any]


def titled(drawing: Drawing, title: str, subtitle: str, network: Network, **layout: Any) -> go.Figure:
    factors = list(network.factors.columns)
    named = ", ".join(factors[:MOST_FACTORS_NAMED]) + ", …" * (len(factors) > MOST_FACTORS_NAMED)
    below = {"text": f"{plain(subtitle, 200)}<br>Factors: {plain(named or 'none', 90)}"}
    heading = {"text": plain(title, 90), "font": {"size": 17}, "subtitle": below | {"font": {"color": MUTED}}}
    framing = {
        "template": "none",
        "title": heading | {"x": 0.02, "xanchor": "left"},
        "margin": {"l": 52, "r": 12, "t": 100, "b": 40},
        "showlegend": True,
        "legend": {"itemclick": False, "itemdoubleclick": False},
    }
    return go.Figure(drawing.data, base_layout(**framing | drawing.layout | layout))


def scatter(x: Any, y: Any, mode: str, **more: Any) -> Trace:
    return {"type": "scatter", "x": x, "y": y, "mode": mode} | more


def key_entry(name: str, marker: dict[str, Any]) -> Trace:
    """An entry in the legend that draws nothing."""
    return scatter([None], [None], "markers", name=name, marker=marker)


def network_heatmap(network: Network, absolute: bool) -> go.Figure:
    values, marked = correlation_cells(network, network.order)
    drawing = heatmap(network.order, network.groups, np.abs(values) if absolute else values, marked)
    if absolute:
        drawing.data[0].update(colorscale=frames.ABSOLUTE_SCALE, zmin=0)
    return titled(
        drawing, "Residual correlation" + ", absolute" * absolute, " to ".join(network.span), network
    )


def change_heatmap(comparison: Comparison) -> go.Figure:
    before, after = comparison.before, comparison.after
    drawing = heatmap(after.order, after.groups, *change_cells(comparison, after.order, "change"))
    dates = " against ".join(" to ".join(network.span) for network in (before, after))
    return titled(drawing, "Change in residual correlation", dates, after)


def correlation_cells(network: Network, order: list[str]) -> tuple[Floats, Bools]:
    values, marked = (network.matrix(name).loc[order, order].to_numpy() for name in ("rho", "edge"))
    return values, marked == 1


def change_cells(comparison: Comparison, order: list[str], column: str) -> tuple[Floats, Bools]:
    columns = along_triangle(comparison.pairs, [column, "changed"], order)
    values, marked = (pair_matrix(column, len(order)) for column in columns.values())
    return values, marked == 1


def heatmap(order: Sequence[str], groups: Mapping[str, str], values: Floats, marked: Bools) -> Drawing:
    """Significant cells get a dot, where the cells are large enough for one."""
    k = len(order)
    names, named = np.array([plain(name, 200) for name in order]), k <= MOST_ON_A_RING
    colorbar = {"thickness": 10, "len": 0.6, "outlinewidth": 0, "y": 0, "yanchor": "bottom"}
    cells = {"colorscale": frames.SIGNED_SCALE, "zmin": -1, "zmax": 1, "colorbar": colorbar}
    hover = {"hovertemplate": "%{y} and %{x}: %{z:.2f}<extra></extra>", "hoverongaps": False}
    z = values if named else values.astype(np.float32)
    data: list[Trace] = [{"type": "heatmap", "x": names, "y": names, "z": z, **cells, **hover}]
    if named:
        rows, columns = np.nonzero(marked)
        marker = {"size": min(4, 160 / k), "color": np.where(np.abs(values[marked]) > 0.6, "#fff", INK)}
        dots = {"marker": marker, "hoverinfo": "skip", "showlegend": False}
        data.append(scatter(names[columns], names[rows], "markers", **dots))
        data.append(key_entry("significant", marker={"size": 4, "color": INK}))
    if np.isnan(values).sum() > k:
        data.append(key_entry("not tested", marker={"size": 12, "symbol": "square", "color": UNTESTED}))

    runs = [(group, list(run)) for group, run in groupby(range(k), lambda i: groups[order[i]])]
    ticks = {i: plain(name, LONGEST_LABEL) for i, name in enumerate(order)}
    if not named:
        ticks = {run[len(run) // 2]: plain(g, 24) for g, run in runs if len(run) >= SMALLEST_NAMED_GROUP * k}
    # As categories, since Plotly would read a ticker such as 7203 as a number.
    both = axis(type="category", showgrid=False, zeroline=False, constrain="domain", fixedrange=False)
    both |= {"ticks": "", "tickvals": list(ticks), "ticktext": list(ticks.values())}
    both |= {"tickfont": {"size": 11 if k <= 40 else 8 if named else 10}}
    boxes = [
        {"type": "rect", "line": {"color": MUTED, "width": 1}}
        | dict.fromkeys(("x0", "y0"), run[0] - 0.5)
        | dict.fromkeys(("x1", "y1"), run[-1] + 0.5)
        for _, run in runs
        if len(run) > 1
    ]
    layout = {
        "xaxis": both | {"range": [-0.5, k - 0.5], "tickangle": -90, "showticklabels": named},
        "yaxis": both | {"range": [k - 0.5, -0.5], "scaleanchor": "x"},
        "shapes": boxes,
        "plot_bgcolor": UNTESTED,
        "height": 620 if k <= 40 else 860,
    }
    return Drawing(data, layout)


def pair_path(windows: Windows, path: pd.DataFrame) -> go.Figure:
    """``path`` is one pair's rows of `Windows.pairs`."""
    networks, x = list(windows.networks.values()), [plain(name) for name in path["window"]]
    unit = fit_of(networks[0]).spacing.unit

    def line(prefix: str, name: str, colour: str, width: int, with_interval: bool) -> Trace:
        rho, low, high = (path[prefix + column] for column in ("rho", "ci_low", "ci_high"))
        bars = {"array": high - rho, "arrayminus": rho - low, "color": "#9dbfe0", "width": 0, "thickness": 3}
        looks = {"line": {"color": colour, "width": width}, "marker": {"size": 2 + 2 * width}}
        return scatter(x, rho, "lines+markers", name=name, error_y=bars | {"visible": with_interval}, **looks)

    data = [line("", f"all {unit}s, with the interval", POSITIVE, 2, True)]
    if networks[0].settings.variance == "adaptive":
        data = [
            line("", f"all {unit}s", INK, 1, False),
            line("typical_", f"typical {unit}s, with the interval", POSITIVE, 2, True),
        ]
    pair = " and ".join(path[["a", "b"]].head(1).to_numpy().ravel())
    axes = {"xaxis": axis("Window", type="category", nticks=10), "yaxis": axis(rangemode="tozero")}
    return titled(
        Drawing(data, axes),
        f"Residual correlation of {pair} in each window",
        f"{networks[0].span[0]} to {networks[-1].span[1]}",
        networks[0],
        height=420,
    )
