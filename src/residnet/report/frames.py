"""The fixed parts of the ring graph and the heatmap, as Plotly JSON.

Notebook figures and the reports' scripts both fill these frames, so they look alike.
"""

import textwrap
from collections.abc import Mapping, Sequence
from html import escape
from itertools import groupby
from typing import Any

import numpy as np

from residnet.arrays import Floats

Figure = dict[str, Any]

INK, MUTED = "#1b2430", "#566170"
# Blue against orange, and Paul Tol's muted set with a shape for each: safe for colour-blind readers.
POSITIVE, NEGATIVE = "#1f62a8", "#c85a0a"
GROUP_COLOURS = (
    "#332288",
    "#117733",
    "#aa4499",
    "#999933",
    "#44aa99",
    "#882255",
    "#6699cc",
    "#cc6677",
    "#555555",
)
GROUP_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")
SIGNED_SCALE = [[0, "#7f3300"], [0.25, "#ee9347"], [0.5, "#ffffff"], [0.75, "#6ba6d9"], [1, "#0c3c73"]]
ABSOLUTE_SCALE = [[0, "#ffffff"], [0.5, "#a79ccb"], [1, "#34206e"]]

MOST_LEVEL_LABELS, MOST_LABELS, MOST_GROUP_LABELS = 14, 50, 14
MOST_LINKS = 1500
LONGEST_LABEL = 12
# Two lines of text on a phone, in ring radii.
LABEL_GAP = 0.27


def plain(text: str, most: int = 60) -> str:
    """Plotly reads tags in its labels, and `%{` in its templates."""
    return escape(text if len(text) <= most else text[: most - 1] + "…", quote=False).replace("%{", "&#37;{")


def base_layout(**more: Any) -> dict[str, Any]:
    return {
        "font": {
            "family": "system-ui, -apple-system, 'Segoe UI', Roboto, Arial, sans-serif",
            "size": 12,
            "color": INK,
        },
        "paper_bgcolor": "#ffffff",
        "plot_bgcolor": "#ffffff",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#ffffff", "bordercolor": MUTED, "font": {"color": INK}},
        "margin": {"l": 52, "r": 12, "t": 12, "b": 40},
        "showlegend": False,
    } | more


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    style = {"gridcolor": "#eef1f4", "zerolinecolor": "#aab2bd", "automargin": True, "fixedrange": True}
    return style | {"title": {"text": title, "standoff": 6}} | more


def _runs(order: Sequence[str], groups: Mapping[str, str]) -> list[tuple[str, list[int]]]:
    """Each group and its members' positions."""
    return [(name, list(run)) for name, run in groupby(range(len(order)), lambda i: groups[order[i]])]


def _largest(runs: list[tuple[str, list[int]]]) -> list[tuple[str, list[int]]]:
    """The groups with room for a label."""
    total = sum(len(members) for _, members in runs)
    roomy = sorted((run for run in runs if len(run[1]) >= 0.025 * total), key=lambda run: -len(run[1]))
    return [run for run in runs if run in roomy[:MOST_GROUP_LABELS]]


def ring_positions(order: Sequence[str], groups: Mapping[str, str]) -> Floats:
    """(stocks, 2) clockwise from the top, with a gap between groups."""
    runs = _runs(order, groups)
    gap = min(max(0.4, len(order) / 110), 0.25 * len(order) / len(runs))
    steps = np.array([i + gap * number for number, (_, members) in enumerate(runs) for i in members])
    angles = 2 * np.pi * (steps + (1 + gap) / 2) / (len(order) + gap * len(runs))
    return np.column_stack([np.sin(angles), np.cos(angles)]).round(4)


def graph_frame(order: Sequence[str], groups: Mapping[str, str]) -> Figure:
    """Nodes on a ring, where labels cannot collide and no link passes through a third stock."""
    points, runs, k = ring_positions(order, groups), _runs(order, groups), len(order)
    named = k <= MOST_LABELS
    nodes = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": plain(group, 28),
            "showlegend": named and 1 < len(runs) <= MOST_GROUP_LABELS,
            "x": points[members, 0].tolist(),
            "y": points[members, 1].tolist(),
            "customdata": [[i] for i in members],
            "hovertext": [f"<b>{plain(order[i])}</b><br>{plain(group)}" for i in members],
            "hoverinfo": "text",
            "cliponaxis": False,
            "marker": {
                "size": float(np.clip(260 / k, 6, 15)),
                "color": GROUP_COLOURS[number % len(GROUP_COLOURS)],
                "symbol": GROUP_SYMBOLS[number % len(GROUP_SYMBOLS)] if named else "circle",
            },
        }
        for number, (group, members) in enumerate(runs)
    ]
    labels = _stock_labels(order, points) if named else _group_labels(_largest(runs), points)
    side = 44 if named else 74
    hidden = {"visible": False, "range": [-1.06, 1.06], "fixedrange": True, "constrain": "domain"}
    layout = base_layout(
        xaxis=hidden,
        yaxis=hidden | {"scaleanchor": "x"},
        annotations=labels,
        margin={"l": side, "r": side, "t": 40 if named else 26, "b": 84 if named else 26},
        showlegend=named,
        legend={"orientation": "h", "x": 0.5, "xanchor": "center", "xref": "container"}
        | {"y": 0, "yanchor": "bottom", "yref": "container", "itemclick": False, "itemdoubleclick": False},
    )
    return {"data": nodes, "layout": layout}


def _stock_labels(order: Sequence[str], points: Floats) -> list[dict[str, Any]]:
    labels = []
    size = 13 if len(order) <= MOST_LEVEL_LABELS else 11 if len(order) <= 32 else 9
    for name, (x, y) in zip(order, points.tolist(), strict=True):
        half_width = 0.34 * size * min(len(name), LONGEST_LABEL)
        label = {
            "x": x,
            "y": y,
            "text": plain(name, LONGEST_LABEL),
            "showarrow": False,
            "font": {"size": size},
        }
        label |= {"xanchor": "center", "yanchor": "middle"}
        if len(order) <= MOST_LEVEL_LABELS:
            label |= {"xshift": x * (half_width + 13), "yshift": y * 21}
        else:
            turn = float(np.degrees(np.arctan2(-y if x >= 0 else y, abs(x))))
            label |= {"xshift": x * (half_width + 11), "yshift": y * (half_width + 11), "textangle": turn}
        labels.append(label)
    return labels


def _group_labels(runs: list[tuple[str, list[int]]], points: Floats) -> list[dict[str, Any]]:
    """Beside the ring, pushed apart from the top down so that they never overlap."""
    labels = []
    middles = [(name, *points[members[len(members) // 2]].tolist()) for name, members in runs]
    for side in (1, -1):
        column = sorted((m for m in middles if (m[1] >= 0) == (side > 0)), key=lambda m: -m[2])
        gap, ceiling = min(LABEL_GAP, 2.12 / max(len(column) - 1, 1)), 1.06
        for position, (name, _, y) in enumerate(column):
            room_below = gap * (len(column) - 1 - position)
            y = min(max(1.08 * y, room_below - 1.06), ceiling)
            ceiling = y - gap
            lines = textwrap.wrap(name, 14, max_lines=2, placeholder="…")
            labels.append(
                {
                    "x": side * min(float(np.sqrt(1.1**2 - min(y * y, 1.1))), 1.05),
                    "y": y,
                    "text": "<br>".join(map(plain, lines)),
                    "xanchor": "left" if side > 0 else "right",
                    "yanchor": "middle",
                    "yshift": 7 * y * (len(lines) - 1),
                    "align": "left" if side > 0 else "right",
                    "showarrow": False,
                    "font": {"size": 10},
                }
            )
    return labels


def heatmap_frame(order: Sequence[str], groups: Mapping[str, str]) -> Figure:
    """Cells sit at integer positions, since Plotly would read a ticker such as 7203 as a number."""
    runs, k = _runs(order, groups), len(order)
    if k <= MOST_LABELS:
        ticks = {"tickvals": list(range(k)), "ticktext": [plain(name, LONGEST_LABEL) for name in order]}
    else:
        shown = _largest(runs)
        ticks = {
            "tickvals": [np.mean(m).item() for _, m in shown],
            "ticktext": [plain(g, 24) for g, _ in shown],
        }
    both = ticks | {
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
        "constrain": "domain",
        "ticks": "",
    }
    both |= {
        "fixedrange": k <= MOST_LABELS,
        "tickfont": {"size": 11 if k <= 24 else 7 if 32 < k <= MOST_LABELS else 9},
    }
    boxes = [
        {"type": "rect", "line": {"color": MUTED, "width": 1}}
        | dict.fromkeys(("x0", "y0"), members[0] - 0.5)
        | dict.fromkeys(("x1", "y1"), members[-1] + 0.5)
        for _, members in runs
        if len(members) > 1
    ]
    cells = {
        "type": "heatmap",
        "colorscale": SIGNED_SCALE,
        "zmin": -1,
        "zmax": 1,
        "hoverongaps": False,
        "colorbar": {"thickness": 10, "len": 0.6, "outlinewidth": 0, "tickfont": {"size": 10}, "xpad": 4},
    }
    layout = base_layout(
        xaxis=both | {"range": [-0.5, k - 0.5], "tickangle": -90, "showticklabels": k <= MOST_LABELS},
        yaxis=both | {"range": [k - 0.5, -0.5], "scaleanchor": "x"},
        shapes=boxes,
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
    )
    return {"data": [cells], "layout": layout}
