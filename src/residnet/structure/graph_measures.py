"""What the graph looks like as a whole: backbone, communities, centrality and a drawing order."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, pair_position
from residnet.inference.sample import average_linkage
from residnet.tables.labels import positions

if TYPE_CHECKING:
    import networkx as nx

# Communities and centrality use each stock's strongest links only: the rest is a uniform haze.
NEIGHBOURS = 15


def backbone(rho: Floats, k: int) -> Bools:
    """Mark the pairs of the spanning tree with the largest total |rho| (the Chow-Liu tree)."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    cost = np.zeros((k, k))
    cost[np.triu_indices(k, 1)] = np.nan_to_num(2 - np.abs(rho))
    a, b = minimum_spanning_tree(cost).nonzero()
    chosen = np.zeros(len(rho), dtype=bool)
    chosen[pair_position(a.astype(int), b.astype(int), k)] = True
    return chosen


def communities(pairs: pd.DataFrame, names: Sequence[str], seed: int) -> dict[str, int]:
    """Louvain groups of the significant positive links, numbered from 1 by size."""
    import networkx as nx

    graph = _neighbour_graph(pairs.loc[pairs["edge"] & (pairs["rho"] > 0), ["a", "b", "rho"]], names)
    groups = sorted(nx.community.louvain_communities(graph, seed=seed), key=lambda g: (-len(g), min(g)))
    ranked = sorted(names)
    return {ranked[node]: number for number, group in enumerate(groups, start=1) for node in group}


def centrality(pairs: pd.DataFrame, names: Sequence[str]) -> dict[str, float]:
    """PageRank on the significant links, weighted by |rho|; the average stock has 1."""
    import networkx as nx

    ranks = nx.pagerank(_neighbour_graph(pairs.loc[pairs["edge"], ["a", "b", "rho"]], names), max_iter=1000)
    return {name: ranks[node] * len(names) for node, name in enumerate(sorted(names))}


def _neighbour_graph(edges: pd.DataFrame, names: Sequence[str]) -> "nx.Graph":
    """``edges`` come strongest first. Nodes are integers, whose sets iterate alike in every process."""
    import networkx as nx

    ends = np.sort(np.column_stack([positions(edges[side], sorted(names)) for side in "ab"]))
    rank = pd.Series(ends.ravel()).groupby(ends.ravel()).cumcount().to_numpy().reshape(-1, 2)
    keep = rank.min(axis=1) < NEIGHBOURS
    graph = nx.empty_graph(len(names))
    graph.add_weighted_edges_from(zip(*ends[keep].T.tolist(), edges["rho"].abs()[keep], strict=True))
    return graph


def drawing_order(
    correlation: pd.DataFrame, groups: Mapping[str, str], previous: Sequence[str] = ()
) -> list[str]:
    """Order the stocks so that each group is together and related stocks are adjacent.

    Where ``previous`` holds most of them, they keep their places as far as the groups allow.
    """
    members: dict[str, list[str]] = {}
    for name in sorted(correlation.columns):
        members.setdefault(groups[name], []).append(name)
    blocks = list(members.values())

    place = {name: position for position, name in enumerate(previous) if name in groups}
    if len(place) >= 0.8 * len(groups):
        blocks = [sorted(block, key=lambda name: place.get(name, len(previous))) for block in blocks]
        blocks.sort(key=lambda block: place.get(block[len(block) // 2], len(previous)))
        return [name for block in blocks for name in block]

    values = correlation.fillna(0.0).to_numpy()
    positions = [correlation.columns.get_indexer(block) for block in blocks]
    means = np.array([values[rows].mean(axis=0) for rows in positions])
    between = np.array([means[:, columns].mean(axis=1) for columns in positions])
    return [
        blocks[group][member]
        for group in _leaves(between)
        for member in _leaves(values[np.ix_(positions[group], positions[group])])
    ]


def _leaves(similarity: Floats) -> list[int]:
    """Average-linkage order. The branch with the earlier member goes first, so it seldom flips."""
    k = len(similarity)
    branches = {leaf: [leaf] for leaf in range(k)}
    for step, merge in enumerate(average_linkage(similarity) if k > 1 else []):
        left, right = sorted((branches.pop(int(merge[0])), branches.pop(int(merge[1]))))
        branches[k + step] = left + right
    return branches.popitem()[1]
