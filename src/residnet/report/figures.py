"""Plotly figures for notebooks and for the static parts of reports."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from residnet.arrays import Bools, Floats
from residnet.network.result import Network, pair_matrix
from residnet.report import frames
from residnet.report.frames import INK, MUTED, NEGATIVE, POSITIVE, axis, base_layout, plain

if TYPE_CHECKING:
    from residnet.network.comparison import Comparison

MOST_CHANGES_DRAWN = 15


def _figure(data: list[object], layout: dict[str, object]) -> go.Figure:
    return go.Figure(data, layout | {"template": "none"})


def network_heatmap(network: Network, absolute: bool) -> go.Figure:
    order = network.order
    values = pair_matrix(network.pairs, "rho", order).to_numpy()
    marked = pair_matrix(network.pairs, "edge", order).to_numpy() == 1
    figure = _heatmap(order, network.groups, np.abs(values) if absolute else values, marked)
    if absolute:
        figure.update_traces(colorscale=frames.ABSOLUTE_SCALE, zmin=0, selector={"type": "heatmap"})
    return figure.update_layout(height=560)


def change_heatmap(comparison: "Comparison", most: int | None = None) -> go.Figure:
    """With ``most``, only that many stocks, those with the largest changes first."""
    chosen = set(pd.unique(comparison.pairs[["a", "b"]].to_numpy().ravel())[:most])
    order = [name for name in comparison.after.order if name in chosen]
    values, marked = (
        pair_matrix(comparison.pairs, column, order).to_numpy() for column in ("change", "changed")
    )
    return _heatmap(order, comparison.after.groups, values, marked == 1)


def _heatmap(order: Sequence[str], groups: Mapping[str, str], values: Floats, marked: Bools) -> go.Figure:
    """Significant cells get a dot or, where cells are too small for one, the others are blank."""
    frame = frames.heatmap_frame(order, groups)
    names = [plain(name) for name in order]
    if len(order) > frames.MOST_LABELS:
        cells = {
            "z": np.where(marked, values, np.nan).astype(np.float32),
            "hovertemplate": "%{z:.2f}<extra></extra>",
        }
        return _figure([frame["data"][0] | cells], frame["layout"])
    hover = [[f"{a} and {b}" for b in names] for a in names]
    cells = {"z": values, "text": hover, "hovertemplate": "%{text}: %{z:.2f}<extra></extra>"}
    rows, columns = np.nonzero(marked)
    colours = np.where(np.abs(values[marked]) > 0.6, "#ffffff", INK).tolist()
    dots = go.Scatter(
        x=columns, y=rows, mode="markers", marker={"size": 4, "color": colours}, hoverinfo="skip"
    )
    return _figure([frame["data"][0] | cells, dots], frame["layout"])


def network_graph(network: Network, view: str) -> go.Figure:
    """Blue solid links are positive and orange dashed ones negative; width shows strength."""
    frame = frames.graph_frame(network.order, network.groups)
    points = dict(zip(network.order, frames.ring_positions(network.order, network.groups), strict=True))
    every = network.links(view)
    links = every.head(frames.MOST_LINKS)
    scale = 8 if len(points) <= frames.MOST_LABELS else 2.5
    traces: list[object] = []
    for (positive, tenth), group in links.groupby([links["value"] > 0, np.ceil(10 * links["value"].abs())]):
        path = np.vstack([_chord(points[a], points[b]) for a, b in zip(group["a"], group["b"], strict=True)])
        line = {"color": POSITIVE if positive else NEGATIVE, "dash": "solid" if positive else "5px,3px"}
        traces.append(
            go.Scatter(
                x=path[:, 0],
                y=path[:, 1],
                mode="lines",
                line=line | {"width": 0.3 + scale * tenth / 10},
                opacity=min(0.35 + tenth / 10, 0.9),
                hoverinfo="skip",
                showlegend=False,
            )
        )
    cut = f"The strongest {len(links):,} of {len(every):,} links" if len(every) > len(links) else ""
    return _figure(traces + frame["data"], frame["layout"] | {"height": 560, "title": {"text": cut}})


def _chord(a: Floats, b: Floats) -> Floats:
    """A curve that bows towards the centre, then a gap that ends the line."""
    t = np.linspace(0, 1, 13)[:, None]
    control = (a + b) / 2 * 0.7 * (1 - np.linalg.norm(a - b) / 2)
    return np.vstack([(1 - t) ** 2 * a + 2 * t * (1 - t) * control + t**2 * b, [np.nan, np.nan]])


def pair_path(path: pd.DataFrame) -> go.Figure:
    """``path`` is one pair's rows of `Windows.pairs`."""
    x = [plain(name) for name in path["window"]]
    margins = {"array": path["ci_high"] - path["rho"], "arrayminus": path["rho"] - path["ci_low"]}
    line = go.Scatter(
        x=x,
        y=path["rho"],
        mode="lines+markers",
        line={"color": POSITIVE},
        error_y=margins | {"color": "#9dbfe0", "width": 0, "thickness": 3},
    )
    pair = " and ".join(plain(name) for name in path[["a", "b"]].head(1).to_numpy().ravel())
    layout = base_layout(
        height=360,
        xaxis=axis("Window", type="category", nticks=10),
        yaxis=axis(f"Residual correlation, {pair}"),
    )
    return _figure([line], layout)


def largest_changes(comparison: "Comparison") -> go.Figure:
    """Before and after, joined by a line, for the pairs that moved most."""
    top = comparison.pairs.dropna(subset="change").head(MOST_CHANGES_DRAWN)
    rows = list(range(len(top)))
    ends = top[["rho_before", "rho_after"]].assign(gap=np.nan).to_numpy().ravel()
    traces: list[object] = [
        go.Scatter(x=ends, y=np.repeat(rows, 3), mode="lines", line={"color": "#b6bec9"}, showlegend=False),
        *(
            go.Scatter(
                x=top[f"rho_{name.lower()}"], y=rows, mode="markers", name=name, marker=marker | {"size": 10}
            )
            for name, marker in (
                ("Before", {"color": MUTED, "symbol": "circle-open"}),
                ("After", {"color": POSITIVE}),
            )
        ),
    ]
    names = [f"{plain(p.a, 12)}–{plain(p.b, 12)}{' •' if p.changed else ''}" for p in top.itertuples()]
    layout = base_layout(
        xaxis=axis("Residual correlation"),
        yaxis=axis(tickvals=rows, ticktext=names, autorange="reversed", zeroline=False),
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
    )
    return _figure(traces, layout).update_traces(hovertemplate="%{x:.2f}<extra></extra>")
