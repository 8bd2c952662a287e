"""What the graph looks like as a whole: backbone, communities and centrality."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from residnet.arrays import Bools, pair_position
from residnet.fit.correlations import strongest_first
from residnet.fit.result import Fit, once

if TYPE_CHECKING:
    import networkx as nx

# Communities and centrality use each stock's strongest links only: the rest is a uniform haze.
NEIGHBOURS = 15


@once
def backbone(fit: Fit) -> Bools:
    """Mark the pairs of the spanning tree with the largest total |rho| (the Chow-Liu tree)."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    rho, k = fit.pairs["rho"], len(fit.stocks)
    cost = np.zeros((k, k))
    cost[fit.pair_ends] = np.nan_to_num(2 - np.abs(rho))
    a, b = minimum_spanning_tree(cost).nonzero()
    chosen = np.zeros(len(rho), dtype=bool)
    chosen[pair_position(a.astype(int), b.astype(int), k)] = True
    return chosen


def communities(fit: Fit) -> dict[str, int]:
    """Louvain groups of the significant positive links, numbered from 1 by size."""
    import networkx as nx

    graph = _neighbour_graph(fit, fit.pairs["edge"] & (fit.pairs["rho"] > 0))
    groups = sorted(
        nx.community.louvain_communities(graph, seed=fit.settings.seed), key=lambda g: (-len(g), min(g))
    )
    ranked = sorted(fit.stocks)
    return {ranked[node]: number for number, group in enumerate(groups, start=1) for node in group}


def centrality(fit: Fit) -> dict[str, float]:
    """PageRank on the significant links, weighted by |rho|; the average stock has 1."""
    import networkx as nx

    ranks = nx.pagerank(_neighbour_graph(fit, fit.pairs["edge"]), max_iter=1000)
    return {name: ranks[node] * len(ranks) for node, name in enumerate(sorted(fit.stocks))}


def _neighbour_graph(fit: Fit, chosen: Bools) -> "nx.Graph":
    """Nodes are the stocks' ranks by name: integers, whose sets iterate alike in every process."""
    import networkx as nx

    edges = strongest_first(fit)[chosen[strongest_first(fit)]]
    nodes = fit.stocks.argsort().argsort()
    ends = np.sort(np.column_stack([nodes[side[edges]] for side in fit.pair_ends]))
    rank = pd.Series(ends.ravel()).groupby(ends.ravel()).cumcount().to_numpy().reshape(-1, 2)
    keep = rank.min(axis=1) < NEIGHBOURS
    graph = nx.empty_graph(len(nodes))
    weights = np.abs(fit.pairs["rho"][edges[keep]]).tolist()
    graph.add_weighted_edges_from(zip(*ends[keep].T.tolist(), weights, strict=True))
    return graph
