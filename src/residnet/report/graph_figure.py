"""A network's graph for notebooks: on a ring where every ticker fits, and otherwise on the map."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from residnet.arrays import Floats, Ints
from residnet.network.result import Network
from residnet.report.figures import LONGEST_LABEL, Drawing, Trace, scatter, titled
from residnet.report.frames import FAINT, MOST_LINKS, NEGATIVE, POSITIVE, plain
from residnet.report.universe import MOST_ON_A_RING, Universe

TITLES = {
    "residual": "Residual links",
    "direct": "Direct links",
    "strong": "Strong links",
    "backbone": "Backbone",
}
MOST_LEVEL_LABELS, MOST_IN_KEY, MOST_CLUSTER_NAMES = 18, 16, 30
# Each costs the browser an element.
MOST_HANDLES = 300
# The room that a cluster's name takes on the map, which is 2 across.
NAME_WIDTH, NAME_HEIGHT = 0.36, 0.06


def network_graph(network: Network, view: str) -> go.Figure:
    links = network.links(view)
    cut = f". The strongest {MOST_LINKS:,} are drawn" * (len(links) > MOST_LINKS)
    return titled(
        graph(Universe(network, network.order), links),
        graph_title(network, view, len(links)),
        " to ".join(network.span) + cut,
        network,
        margin={"l": 8, "r": 8, "t": 100, "b": 8},
    )


def graph_title(network: Network, view: str, links: int) -> str:
    untested = view == "direct" and not network.direct_rows
    return f"{TITLES[view]}: {'not tested' if untested else format(links, ',')}"


def graph(universe: Universe, links: pd.DataFrame, gone: pd.DataFrame | None = None) -> Drawing:
    """``links`` has a, b and value, strongest first. Those that are ``gone`` are drawn in grey."""
    on_ring = len(universe.order) <= MOST_ON_A_RING
    points = universe.ring if on_ring else universe.map
    places = pd.Index(universe.order)

    def routed(table: pd.DataFrame) -> tuple[Ints, Floats, Floats]:
        ends = np.column_stack([places.get_indexer(table[side]) for side in "ab"])
        drawn = np.flatnonzero((ends >= 0).all(axis=1))[:MOST_LINKS]
        return ends[drawn], table["value"].to_numpy()[drawn], _routes(points[ends[drawn]], on_ring)

    ends, values, routes = routed(links)
    data = _lines(routes, values, len(points))
    if gone is not None and len(gone):
        data.insert(0, _line(routed(gone)[2], name="gone", line={"color": FAINT, "width": 1.5}))
    data += [_handles(routes, values, ends, universe.order), *_stocks(universe, points)]
    reach = 1.22 if on_ring else 1.1
    hidden = {"visible": False, "range": [-reach, reach], "constrain": "domain"}
    layout = {
        "height": 620 if len(points) <= 40 else 860,
        "xaxis": hidden,
        "yaxis": hidden | {"scaleanchor": "x"},
        "annotations": _tickers(universe) if on_ring else _cluster_names(universe),
    }
    return Drawing(data, layout)


def _lines(routes: Floats, values: Floats, stocks: int) -> list[Trace]:
    """Links of one sign and about one strength share a trace; width shows strength."""
    on_ring, tenths = stocks <= MOST_ON_A_RING, np.ceil(10 * np.abs(values))
    traces, widest = [], 7 if stocks <= 30 else 4.5 if on_ring else 2
    for name, colour, dash, signed in (
        ("positive", POSITIVE, "solid", values >= 0),
        ("negative", NEGATIVE, "5px,3px", values < 0),
    ):
        traces += [
            _line(
                routes[signed & (tenths == tenth)],
                name=name,
                line={"color": colour, "dash": dash, "width": 0.4 + widest * tenth / 10},
                opacity=min(0.4 + tenth / 10, 0.9) * (1 if on_ring else 0.6),
                showlegend=number == 0,
            )
            for number, tenth in enumerate(np.unique(tenths[signed]).tolist())
        ]
    return traces


def _line(routes: Floats, **looks: Any) -> Trace:
    """A gap ends each route."""
    x, y = np.pad(routes, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
    return scatter(x, y, "lines", hoverinfo="skip", **looks)


def _routes(ends: Floats, bowed: bool) -> Floats:
    """(links, steps, 2) from (links, 2, 2): lines, or curves that bow towards the centre."""
    t, a, b = np.linspace(0, 1, 17 if bowed else 2)[:, None], ends[:, :1], ends[:, 1:]
    control = (a + b) * 0.35 * (1 - np.linalg.norm(a - b, axis=2, keepdims=True) / 2)
    return (1 - t) ** 2 * a + 2 * t * (1 - t) * control + t**2 * b


def _handles(routes: Floats, values: Floats, ends: Ints, order: list[str]) -> Trace:
    """An unseen point midway along each of the strongest links, to hover over or click."""
    steps, ends = routes.shape[1], ends[:MOST_HANDLES].tolist()
    x, y = routes[:MOST_HANDLES, [(steps - 1) // 2, steps // 2]].mean(axis=1).T
    texts = [
        f"{plain(order[a])} and {plain(order[b])}: {value:.2f}"
        for (a, b), value in zip(ends, values, strict=False)
    ]
    unseen = {"marker": {"size": 10, "opacity": 0}, "showlegend": False}
    return scatter(x, y, "markers", customdata=ends, hovertext=texts, hoverinfo="text", **unseen)


def _stocks(universe: Universe, points: Floats) -> list[Trace]:
    names, order = universe.network.names, universe.order
    return [
        scatter(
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
            marker={"size": min(max(500 / len(order), 8), 15), "color": group.colour, "symbol": group.symbol},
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
