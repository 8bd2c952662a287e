"""A scene as the browser and the still picture show it."""

import base64
import json
from dataclasses import dataclass, is_dataclass
from typing import Any

import numpy as np

from residnet.explorer.sentences import Sentence, only_in, sentences, tested_columns
from residnet.explorer.strip import strip
from residnet.explorer.study import Rows, Scene, Study
from residnet.network.result import Network, fit_of
from residnet.report.figures import change_cells, correlation_cells, heatmap
from residnet.report.frames import MOST_LINKS, base_layout
from residnet.report.graph_figure import TITLES, graph, graph_title
from residnet.tables.frames import label_text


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
        "stocks": study.universe.order,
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
        strip=Panel("", *strip(study, choice)),
        graph=_graph(study, scene, network) if network else None,
        heatmap=_heatmap(study, scene, network) if network else None,
    )


def _warnings(scene: Scene) -> list[str]:
    own = scene.network.warnings if scene.network else []
    pinned = scene.comparison.before.warnings if scene.comparison else []
    return [*own, *(f"In the pin: {message}" for message in pinned if message not in own)]


def _graph(study: Study, scene: Scene, network: Network) -> Panel:
    view, drawn, stocks = scene.choice.view, len(study.universe.order), study.returns.shape[1]
    links = network.links(view)
    gone = only_in(scene.earlier, network, view) if scene.earlier else None
    title = graph_title(network, view, len(links))
    if drawn < stocks:
        title += f"; {drawn} of {stocks:,} stocks are drawn"
    elif len(links) > MOST_LINKS:
        title += f"; the strongest {MOST_LINKS:,} are drawn"
    return Panel(title, *graph(study.universe, links, gone))


def _heatmap(study: Study, scene: Scene, network: Network) -> Panel:
    order, fit = study.universe.order, fit_of(network)
    if scene.comparison:
        title = "Change from the pin" + f", on typical {fit.spacing.unit}s" * fit.adaptive
        cells = change_cells(scene.comparison, order, tested_columns(network)[2])
    else:
        title, cells = "Residual correlation", correlation_cells(network, order)
    return Panel(title, *heatmap(order, study.whole.groups, *cells))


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
