"""A network's graph for notebooks: on a ring where every ticker fits, and otherwise on the map."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from residnet.arrays import Floats
from residnet.network.result import Network
from residnet.report.figures import LONGEST_LABEL, titled
from residnet.report.frames import FAINT, MOST_LINKS, NEGATIVE, POSITIVE, plain
from residnet.report.universe import MOST_ON_A_RING, Universe

TITLES = {
    "residual": "Residual links",
    "direct": "Direct links",
    "strong": "Strong links",
    "backbone": "Backbone",
}
MOST_LEVEL_LABELS, MOST_IN_KEY, MOST_CLUSTER_NAMES = 18, 16, 30
# The room that a cluster's name takes on the map, which is 2 across.
NAME_WIDTH, NAME_HEIGHT = 0.36, 0.06


def network_graph(network: Network, view: str) -> go.Figure:
    every, universe = network.links(view), Universe(network, network.order)
    links, on_ring = every.head(MOST_LINKS), len(universe.order) <= MOST_ON_A_RING
    points = universe.ring if on_ring else universe.map
    untested = view == "direct" and not network.direct_rows
    cut = f". The strongest {len(links):,} are drawn" * (len(every) > len(links))
    reach = 1.22 if on_ring else 1.1
    hidden = {"visible": False, "range": [-reach, reach], "constrain": "domain"}
    return titled(
        [*_lines(links, dict(zip(universe.order, points, strict=True)), on_ring), *_stocks(universe, points)],
        f"{TITLES[view]}: {'not tested' if untested else format(len(every), ',')}",
        " to ".join(network.span) + cut,
        network,
        height=620 if len(points) <= 40 else 860,
        margin={"l": 8, "r": 8, "t": 100, "b": 8},
        xaxis=hidden,
        yaxis=hidden | {"scaleanchor": "x"},
        annotations=_tickers(universe) if on_ring else _cluster_names(universe),
    )


def _lines(links: pd.DataFrame, points: dict[str, Floats], on_ring: bool) -> list[go.Scatter]:
    """Links of one sign and about one strength share a trace; width shows strength."""
    traces, widest, signs = [], 7 if len(points) <= 30 else 4.5 if on_ring else 2, set()
    for (negative, tenth), group in links.groupby([links["value"] < 0, np.ceil(10 * links["value"].abs())]):
        ends = zip(group["a"], group["b"], strict=True)
        path = np.vstack([_route(points[a], points[b], on_ring) for a, b in ends])
        line = {"color": NEGATIVE if negative else POSITIVE, "dash": "5px,3px" if negative else "solid"}
        traces.append(
            go.Scatter(
                x=path[:, 0],
                y=path[:, 1],
                mode="lines",
                name="negative" if negative else "positive",
                line=line | {"width": 0.4 + widest * tenth / 10},
                opacity=min(0.4 + tenth / 10, 0.9) * (1 if on_ring else 0.6),
                hoverinfo="skip",
                showlegend=negative not in signs,
            )
        )
        signs.add(negative)
    return traces


def _route(a: Floats, b: Floats, bowed: bool) -> Floats:
    """A line, or a curve that bows towards the centre, and then a gap that ends it."""
    t = np.linspace(0, 1, 17 if bowed else 2)[:, None]
    control = (a + b) * 0.35 * (1 - np.linalg.norm(a - b) / 2)
    return np.vstack([(1 - t) ** 2 * a + 2 * t * (1 - t) * control + t**2 * b, [np.nan, np.nan]])


def _stocks(universe: Universe, points: Floats) -> list[go.Scatter]:
    names, order = universe.network.names, universe.order
    return [
        go.Scatter(
            x=points[group.members, 0],
            y=points[group.members, 1],
            mode="markers",
            name=plain(group.name, 28),
            showlegend=number < MOST_IN_KEY or group.colour == FAINT,
            hovertext=[
                f"<b>{plain(order[i])}</b> {plain(names.get(order[i], ''))}<br>{plain(group.name)}"
                for i in group.members
            ],
            hoverinfo="text",
            marker={"size": np.clip(500 / len(order), 8, 15), "color": group.colour, "symbol": group.symbol},
        )
        for number, group in enumerate(universe.groups)
    ]


def _tickers(universe: Universe) -> list[dict[str, Any]]:
    labels, level = [], len(universe.order) <= MOST_LEVEL_LABELS
    size = 13 if level else 11
    for name, (x, y) in zip(universe.order, universe.ring.tolist(), strict=True):
        away = 0.34 * size * min(len(name), LONGEST_LABEL) + 12
        label = _label(plain(name, LONGEST_LABEL), x, y, size) | {"xshift": x * away}
        turn = float(np.degrees(np.arctan2(-y if x >= 0 else y, abs(x))))
        labels.append(label | ({"yshift": y * 21} if level else {"yshift": y * away, "textangle": turn}))
    return labels


def _cluster_names(universe: Universe) -> list[dict[str, Any]]:
    """Above the largest clusters, where there is room."""
    labels: list[dict[str, Any]] = []
    for cluster in universe.clusters[:MOST_CLUSTER_NAMES]:
        points = universe.map[cluster.members]
        x, y = points[:, 0].mean(), points[:, 1].max() + NAME_HEIGHT * 0.7
        clear = all(abs(x - at["x"]) > NAME_WIDTH or abs(y - at["y"]) > NAME_HEIGHT for at in labels)
        if clear and cluster.colour != FAINT:
            labels.append(_label(plain(cluster.name, 24), x, y, 10) | {"bgcolor": "rgba(255,255,255,0.8)"})
    return labels


def _label(text: str, x: float, y: float, size: int) -> dict[str, Any]:
    centred = {"xanchor": "center", "yanchor": "middle", "showarrow": False}
    return {"x": x, "y": y, "text": text, "font": {"size": size}} | centred
