"""A scene as the browser and the still picture show it."""

import base64
import json
from dataclasses import dataclass, is_dataclass
from typing import Any

import numpy as np

from residnet.arrays import pair_matrix
from residnet.explorer.sentences import Sentence, only_in, sentences
from residnet.explorer.strip import strip
from residnet.explorer.study import Rows, Scene, Study
from residnet.monitor.between_fits import pairs_between
from residnet.network.pair_table import pair_table
from residnet.network.result import Network, fit_of
from residnet.network.views import VIEWS, in_view, links_in
from residnet.report.figures import heatmap, scatter
from residnet.report.frames import INK, MOST_LINKS, base_layout
from residnet.report.graph_figure import TITLES, graph, graph_title
from residnet.report.universe import MOST_ON_A_RING, Universe
from residnet.tables.frames import label_text

# In half a notebook's width, more links than this, or than twice the stocks, are a tangle.
LEGIBLE_LINKS = 200
# Tickers that point outwards from the ring need more of a figure this small than of a full one.
REACH_OF_SPOKES = 1.32


@dataclass(frozen=True)
class Panel:
    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]


@dataclass(frozen=True)
class Screen:
    """The `Screen` of scripts/types.d.ts. With a ``problem`` there is no graph and no heatmap."""

    dates: list[str]
    rows: Rows | None
    pinned: Rows | None
    against: Rows | None
    factors: tuple[str, ...]
    view: str
    problem: str
    sentences: list[Sentence]
    warnings: list[str]
    strip: Panel
    graph: Panel | None
    heatmap: Panel | None


def outline_of(study: Study) -> dict[str, Any]:
    """The `Outline` of scripts/types.d.ts: what no choice changes."""
    return {
        "dates": [label_text(date) for date in study.dates],
        "stocks": {"graph": study.universe.order, "heatmap": study.on_heatmap.order},
        "factors": list(study.factors.columns),
        "views": TITLES,
        "layout": base_layout(),
    }


def screen_of(study: Study, scene: Scene) -> Screen:
    choice, network = scene.choice, scene.network
    typed = ["" if date is None else label_text(date) for date in (choice.start, choice.end)]
    return Screen(
        dates=study.span(scene.rows) if scene.rows else typed,
        rows=scene.rows,
        pinned=choice.pinned,
        against=scene.against,
        factors=choice.factors,
        view=choice.view,
        problem=str(scene.problem or ""),
        sentences=sentences(study, scene),
        warnings=_warnings(scene),
        strip=Panel("", *strip(study, scene)),
        graph=_graph(study, scene, network) if network else None,
        heatmap=_heatmap(study, scene, network) if network else None,
    )


def _warnings(scene: Scene) -> list[str]:
    own = scene.network.warnings if scene.network else []
    pinned = scene.before.warnings if scene.before else []
    return [*own, *(f"In the pin: {message}" for message in pinned if message not in own)]


def _graph(study: Study, scene: Scene, network: Network) -> Panel:
    universe, view, fit = study.universe, scene.choice.view, fit_of(network)
    most = min(max(LEGIBLE_LINKS, 2 * len(fit.stocks)), MOST_LINKS)
    count, gone = int(in_view(fit, view).sum()), None
    if scene.earlier:
        earlier = fit_of(scene.earlier)
        gone = pair_table(earlier, only_in(earlier, fit, view)[:most])
        gone["value"] = gone[VIEWS[view][1]]
    title = graph_title(network, view, count) + f"; the strongest {most:,} are drawn" * (count > most)
    data, layout = graph(universe, links_in(fit, view, most), gone)
    if any("textangle" in label for label in layout["annotations"]):
        for side in ("xaxis", "yaxis"):
            layout[side] = layout[side] | {"range": [-REACH_OF_SPOKES, REACH_OF_SPOKES]}
    if not universe.sectors:
        # Clusters are named after their members, which the graph shows already.
        data = [trace | {"showlegend": False} if "marker" in trace else trace for trace in data]
    if chosen := _chosen(universe, scene):
        x, y = (universe.ring if len(fit.stocks) <= MOST_ON_A_RING else universe.map)[chosen].T
        ring = {"symbol": "circle-open", "size": 23, "color": INK, "line": {"width": 2}}
        data.append(scatter(x, y, "markers", marker=ring, hoverinfo="skip"))
    return Panel(title, data, layout)


def _heatmap(study: Study, scene: Scene, network: Network) -> Panel:
    universe, fit = study.on_heatmap, fit_of(network)
    title, columns = "Residual correlation", (fit.pairs["rho"], fit.pairs["edge"])
    if scene.before:
        change = pairs_between(fit_of(scene.before), fit)
        title = "Change from the pin" + f", on typical {fit.spacing.unit}s" * fit.adaptive
        columns = (change.difference, change.changed)
    values, marked = (pair_matrix(column[universe.pairs], len(universe.order)) for column in columns)
    data, layout = heatmap(universe.order, study.whole.groups, values, marked == 1)
    if scene.before and len(values) > MOST_ON_A_RING:
        # There is no room for dots.
        title, layout["plot_bgcolor"] = f"Significant c{title[1:]}", "#ffffff"
        data = [data[0] | {"z": np.where(marked == 1, values, np.nan)}]
    if len(values) < len(fit.stocks):
        title += f"; {len(values)} of {len(fit.stocks):,} stocks"
    if chosen := _chosen(universe, scene):
        reach = max(0.5, len(values) / 60)
        layout["shapes"] += [
            {"type": "rect", "line": {"color": INK, "width": 2}}
            | {"x0": x - reach, "x1": x + reach, "y0": y - reach, "y1": y + reach}
            for x, y in (chosen, chosen[::-1])
        ]
    return Panel(title, data, layout)


def _chosen(universe: Universe, scene: Scene) -> list[int]:
    """Where the chosen pair stands in the figures, if it is there."""
    order, pair = universe.order, scene.choice.pair or ()
    return [order.index(name) for name in pair] if set(pair) <= set(order) else []


def as_json(value: Any) -> str:
    return json.dumps(value, default=_encoded, allow_nan=False, separators=(",", ":"))


def _encoded(value: Any) -> Any:
    """Numbers go as Plotly's typed arrays, which are short and can hold NaN."""
    if is_dataclass(value):
        return vars(value)
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.size:
        data = base64.b64encode(value.astype("<f4").tobytes()).decode()
        return {"dtype": "f4", "bdata": data, "shape": ",".join(map(str, value.shape))}
    return value.tolist()
