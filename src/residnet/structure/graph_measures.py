"""What the graph looks like as a whole: backbone, communities and centrality."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from residnet.arrays import Bools, Ints, pair_matrix, pair_position, row_blocks
from residnet.fit.correlations import strongest_first
from residnet.fit.result import Fit, once

if TYPE_CHECKING:
    import networkx as nx

# Communities and centrality use each stock's strongest links only: the rest is a uniform haze.
NEIGHBOURS = 15


@once
def backbone(fit: Fit) -> Bools:
    """Mark the pairs of the maximum spanning tree of |rho| (the Chow-Liu tree), by Prim's algorithm."""
    k, by_name = len(fit.stocks), fit.stocks.argsort()
    # By name, so that the order of the columns cannot break a tie. An untested pair joins nothing.
    sizes = pair_matrix(np.nan_to_num(np.abs(fit.pairs["rho"]), nan=-1.0), k, diagonal=-1.0)
    tie, partner, outside = np.full(k, -1.0), np.full(k, -1), np.ones(k, dtype=bool)
    for _ in range(k):
        joined = np.where(outside, tie, -2.0).argmax()
        outside[joined], offered = False, sizes[by_name[joined], by_name]
        closer = outside & (offered > tie)
        tie[closer], partner[closer] = offered[closer], joined
    chosen = np.zeros(len(fit.pairs["rho"]), dtype=bool)
    chosen[pair_position(by_name[partner >= 0], by_name[partner[partner >= 0]], k)] = True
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

    edges = _candidates(fit, chosen)
    nodes = fit.stocks.argsort().argsort()
    ends = np.sort(np.column_stack([nodes[side[edges]] for side in fit.pair_ends]))
    # A stable sort of small integers is a radix sort.
    by_node = np.argsort(ends.ravel().astype(np.int16), kind="stable")
    starts = np.searchsorted(ends.ravel()[by_node], np.arange(len(nodes) + 1))
    keep = np.zeros(len(edges), dtype=bool)
    for start, stop in pairwise(starts):
        keep[by_node[start:stop][:NEIGHBOURS] // 2] = True
    graph = nx.empty_graph(len(nodes))
    weights = np.abs(fit.pairs["rho"][edges[keep]]).tolist()
    graph.add_weighted_edges_from(zip(*ends[keep].T.tolist(), weights, strict=True))
    return graph


def _candidates(fit: Fit, chosen: Bools) -> Ints:
    """The chosen pairs, strongest first, less most of those whose stocks both have `NEIGHBOURS` stronger."""
    order, k = strongest_first(fit), len(fit.stocks)
    order, degree, kept = order[chosen[order]], np.zeros(k, dtype=int), [order[:0]]
    for block in row_blocks(order):
        first, second = (side[order[block]] for side in fit.pair_ends)
        kept.append(order[block][np.minimum(degree[first], degree[second]) < NEIGHBOURS])
        degree += np.bincount(first, minlength=k) + np.bincount(second, minlength=k)
    return np.concatenate(kept)
