"""The groups that figures colour stocks by, and the order that they are drawn in."""

import numpy as np

from residnet.arrays import Floats
from residnet.fit.correlations import typical_correlation
from residnet.fit.result import Fit, once
from residnet.inference.sample import average_linkage
from residnet.structure.clusters import find_clusters

NO_SECTOR, NO_CLUSTER = "No sector", "No cluster"


def stock_groups(fit: Fit) -> dict[str, str]:
    """Each stock's sector or, unless most stocks have one, its cluster's name."""
    sectors = {ticker: fit.sectors.get(ticker) for ticker in fit.stocks}
    if sum(map(bool, sectors.values())) > len(sectors) / 2:
        return {ticker: sector or NO_SECTOR for ticker, sector in sectors.items()}
    named = {ticker: row.name for row in find_clusters(fit).itertuples() for ticker in row.members}
    return {ticker: named.get(ticker, NO_CLUSTER) for ticker in sectors}


@once
def drawing_order(fit: Fit, previous: tuple[str, ...]) -> list[str]:
    """Order the stocks so that each group is together and related stocks are adjacent.

    Where ``previous`` holds most of them, they keep their places as far as the groups allow.
    """
    groups = stock_groups(fit)
    members: dict[str, list[str]] = {}
    for name in sorted(fit.stocks):
        members.setdefault(groups[name], []).append(name)
    blocks = list(members.values())

    place = {name: position for position, name in enumerate(previous) if name in groups}
    if len(place) >= 0.8 * len(groups):
        blocks = [sorted(block, key=lambda name: place.get(name, len(previous))) for block in blocks]
        blocks.sort(key=lambda block: place.get(block[len(block) // 2], len(previous)))
        return [name for block in blocks for name in block]

    values = np.nan_to_num(typical_correlation(fit))
    positions = [fit.stocks.get_indexer(block) for block in blocks]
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
