"""The views of a network's links, as tables and as graphs."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools
from residnet.errors import ConfigError
from residnet.fit.correlations import strongest_first
from residnet.fit.result import Fit
from residnet.network.pair_table import pair_table
from residnet.structure.graph_measures import backbone

if TYPE_CHECKING:
    import networkx as nx

# For each view, the column that selects its pairs and the column that weighs them.
VIEWS = {
    "residual": ("edge", "rho"),
    "direct": ("direct_edge", "direct_rho"),
    "strong": ("strong_edge", "rho"),
    "backbone": ("backbone", "rho"),
}
EDGE_COLUMNS = (
    "n",
    "rho",
    "ci_low",
    "ci_high",
    "p_value",
    "p_adjusted",
    "direct_rho",
    "direct_edge",
    "backbone",
    "typical_rho",
)


def in_view(fit: Fit, view: str) -> Bools:
    selector = VIEWS[known_view(view)][0]
    return backbone(fit) if selector == "backbone" else fit.pairs[selector]


def known_view(view: str) -> str:
    if view not in VIEWS:
        raise ConfigError(f"Unknown view {view!r}. Choose from {', '.join(VIEWS)}.")
    return view


def links_in(fit: Fit, view: str, most: int | None = None) -> pd.DataFrame:
    order = strongest_first(fit)
    rows, value = np.flatnonzero(in_view(fit, view)[order]), VIEWS[view][1]
    rows = rows[np.argsort(-np.abs(fit.pairs[value][order[rows]]), kind="stable")][:most]
    links = pair_table(fit, order[rows]).set_axis(rows)
    return links.assign(value=links[value])


def as_graph(stocks: pd.DataFrame, links: pd.DataFrame) -> "nx.Graph":
    import networkx as nx

    def known(record: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in record.items() if value == value and value != ""}

    links = links[["a", "b", *EDGE_COLUMNS]].assign(weight=links["value"].abs())
    graph = nx.Graph()
    graph.add_nodes_from((name, known(row)) for name, row in stocks.to_dict("index").items())
    graph.add_edges_from((row.pop("a"), row.pop("b"), known(row)) for row in links.to_dict("records"))
    return graph
