"""Plotly figures for notebooks. Each has its title, dates and key, so that it can stand alone."""

from itertools import groupby
from typing import Any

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


def titled(data: list[Any], title: str, subtitle: str, network: Network, **layout: Any) -> go.Figure:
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
    return go.Figure(data, base_layout(**framing | layout))


def key_entry(name: str, marker: dict[str, Any]) -> go.Scatter:
    """An entry in the legend that draws nothing."""
    return go.Scatter(x=[None], y=[None], name=name, mode="markers", marker=marker)


def network_heatmap(network: Network, absolute: bool) -> go.Figure:
    values, marked = (network.matrix(name).loc[network.order, network.order] for name in ("rho", "edge"))
    data, layout = _heatmap(
        network, (values.abs() if absolute else values).to_numpy(), marked.to_numpy() == 1
    )
    if absolute:
        data[0].update(colorscale=frames.ABSOLUTE_SCALE, zmin=0)
    title = "Residual correlation" + ", absolute" * absolute
    return titled(data, title, " to ".join(network.span), network, **layout)


def change_heatmap(comparison: Comparison) -> go.Figure:
    before, after = comparison.before, comparison.after
    columns = along_triangle(comparison.pairs, ["change", "changed"], after.order)
    values, marked = (pair_matrix(column, len(after.order)) for column in columns.values())
    data, layout = _heatmap(after, values, marked == 1)
    dates = " against ".join(" to ".join(network.span) for network in (before, after))
    return titled(data, "Change in residual correlation", dates, after, **layout)


def _heatmap(network: Network, values: Floats, marked: Bools) -> tuple[list[Any], dict[str, Any]]:
    """Significant cells get a dot, where the cells are large enough for one."""
    order, k = network.order, len(network.order)
    names, named = np.array([plain(name, 200) for name in order]), k <= MOST_ON_A_RING
    colorbar = {"thickness": 10, "len": 0.6, "outlinewidth": 0, "y": 0, "yanchor": "bottom"}
    cells = {"colorscale": frames.SIGNED_SCALE, "zmin": -1, "zmax": 1, "colorbar": colorbar}
    hover = {"hovertemplate": "%{y} and %{x}: %{z:.2f}<extra></extra>", "hoverongaps": False}
    data = [go.Heatmap(x=names, y=names, z=values if named else values.astype(np.float32), **cells, **hover)]
    if named:
        rows, columns = np.nonzero(marked)
        marker = {"size": min(4, 160 / k), "color": np.where(np.abs(values[marked]) > 0.6, "#fff", INK)}
        dots = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "showlegend": False}
        data.append(go.Scatter(x=names[columns], y=names[rows], **dots))
        data.append(key_entry("significant", marker={"size": 4, "color": INK}))
    if np.isnan(values).sum() > k:
        data.append(key_entry("not tested", marker={"size": 12, "symbol": "square", "color": UNTESTED}))

    runs = [(group, list(run)) for group, run in groupby(range(k), lambda i: network.groups[order[i]])]
    ticks = {i: plain(name, LONGEST_LABEL) for i, name in enumerate(order)}
    if not named:
        ticks = {run[len(run) // 2]: plain(g, 24) for g, run in runs if len(run) >= SMALLEST_NAMED_GROUP * k}
    # As categories, since Plotly would read a ticker such as 7203 as a number.
    both = axis(type="category", showgrid=False, zeroline=False, constrain="domain", fixedrange=False)
    both |= {"tickvals": list(ticks), "ticktext": list(ticks.values())}
    both |= {"tickfont": {"size": 11 if k <= 40 else 8 if named else 10}}
    boxes = [
        {"type": "rect", "line": {"color": MUTED, "width": 1}}
        | dict.fromkeys(("x0", "y0"), run[0] - 0.5)
        | dict.fromkeys(("x1", "y1"), run[-1] + 0.5)
        for _, run in runs
        if len(run) > 1
    ]
    return data, {
        "xaxis": both | {"range": [-0.5, k - 0.5], "tickangle": -90, "showticklabels": named},
        "yaxis": both | {"range": [k - 0.5, -0.5], "scaleanchor": "x"},
        "shapes": boxes,
        "plot_bgcolor": UNTESTED,
        "height": 620 if k <= 40 else 860,
    }


def pair_path(windows: Windows, path: pd.DataFrame) -> go.Figure:
    """``path`` is one pair's rows of `Windows.pairs`."""
    networks, x = list(windows.networks.values()), [plain(name) for name in path["window"]]
    unit = fit_of(networks[0]).spacing.unit

    def line(prefix: str, name: str, colour: str, **more: Any) -> go.Scatter:
        rho, low, high = (path[prefix + column] for column in ("rho", "ci_low", "ci_high"))
        bars = {"array": high - rho, "arrayminus": rho - low, "color": "#9dbfe0", "width": 0, "thickness": 3}
        looks = {"name": name, "mode": "lines+markers", "line": {"color": colour}, "error_y": bars}
        return go.Scatter(x=x, y=rho, **looks).update(**more)

    data = [line("", f"all {unit}s, with the interval", POSITIVE)]
    if networks[0].settings.variance == "adaptive":
        thin = {"line_width": 1, "marker_size": 4, "error_y_visible": False}
        data = [
            line("", f"all {unit}s", INK, **thin),
            line("typical_", f"typical {unit}s, with the interval", POSITIVE),
        ]
    pair = " and ".join(path[["a", "b"]].head(1).to_numpy().ravel())
    return titled(
        data,
        f"Residual correlation of {pair} in each window",
        f"{networks[0].span[0]} to {networks[-1].span[1]}",
        networks[0],
        height=420,
        xaxis=axis("Window", type="category", nticks=10),
        yaxis=axis(rangemode="tozero"),
    )
