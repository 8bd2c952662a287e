"""Which pairs the report holds when it cannot hold them all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from residnet.arrays import Bools, Ints, pair_position
from residnet.diagnostics.doubtful import doubtful_stocks
from residnet.fit.correlations import strongest_first
from residnet.fit.result import Fit
from residnet.report.layout import largest_in_rows
from residnet.structure.clusters import find_clusters
from residnet.structure.graph_measures import backbone

# These limits give 90,000 pairs or 2.5 MB for the whole US market.
PEERS, NEGATIVE_LINKS, MOST_PEERS_IN_ALL = 20, 3, 50_000
DENSE_STOCKS, DENSE_IN_A_CLUSTER = 250, 6
# A cluster's most central members, and a portfolio's largest holdings, have every pair among them.
MOST_IN_A_SET = 100
# Of all edges: twice what a figure draws.
MOST_EDGES = 3000
# A correlation of this size is shown even where the test cannot confirm it.
LARGE = 0.4


@dataclass(frozen=True, eq=False)
class Held:
    """Positions among a fit's pairs, and the stocks that have every pair among them, for the heatmap."""

    pairs: Ints
    dense: Ints


def held_pairs(fit: Fit, wanted: Ints, holdings: Sequence[str]) -> Held:
    """Each stock's closest peers and direct links, the pairs within each set, and those ``wanted``."""
    clusters = [fit.stocks.get_indexer(members) for members in find_clusters(fit)["members"]]
    owned, dense = fit.stocks.get_indexer(holdings), _most_central(fit, clusters)
    sets = [members[:MOST_IN_A_SET] for members in (*clusters, owned[owned >= 0])]
    chosen = [
        _closest(fit),
        np.flatnonzero(fit.pairs["direct_edge"] | backbone(fit)),
        strongest(fit, fit.pairs["edge"], MOST_EDGES),
        wanted,
        *(pair_position(members[0], members[1:], len(fit.stocks)) for members in clusters),
        *(_among(members, len(fit.stocks)) for members in (*sets, dense)),
    ]
    return Held(np.concatenate(chosen), dense)


def strongest(fit: Fit, among: Bools, most: int) -> Ints:
    order = strongest_first(fit)
    return order[np.flatnonzero(among[order])[:most]]


def _closest(fit: Fit) -> Ints:
    """Each stock's strongest links of either sign, and its closest stocks where it has few."""
    k, rho = len(fit.stocks), np.nan_to_num(fit.pairs["rho"].astype(np.float32), copy=False)
    linked = fit.pairs["edge"] | (np.abs(rho) >= LARGE)
    closeness = np.zeros((k, k), np.float32)
    closeness[~np.tri(k, dtype=bool)] = rho + np.sign(rho) * linked
    closeness += closeness.T
    peers = min(PEERS, max(MOST_PEERS_IN_ALL // k, NEGATIVE_LINKS), k - 1)
    negative = min(NEGATIVE_LINKS, k - 1)
    others = np.hstack([largest_in_rows(closeness, peers), largest_in_rows(-closeness, negative)])
    own = np.broadcast_to(np.arange(k)[:, None], others.shape)
    return pair_position(own[own != others], others[own != others], k)


def _most_central(fit: Fit, clusters: Sequence[Ints]) -> Ints:
    """The few most central members of each cluster, the largest cluster first; then the next few."""
    k = len(fit.stocks)
    turn = np.full(k, k * k)
    for number, members in enumerate(clusters):
        turn[members] = np.arange(len(members)) // DENSE_IN_A_CLUSTER * k + number
    return np.lexsort((turn, doubtful_stocks(fit) | ~fit.has_residuals))[:DENSE_STOCKS]


def _among(stocks: Ints, k: int) -> Ints:
    first, second = np.triu_indices(len(stocks), 1)
    return pair_position(stocks[first], stocks[second], k)
