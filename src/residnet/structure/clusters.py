"""Clusters: the tight groups of stocks that move together on typical days."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from residnet.arrays import Bools, Floats, Ints
from residnet.diagnostics.doubtful import doubtful_stocks
from residnet.fit.correlations import typical_sample
from residnet.fit.result import Fit, once
from residnet.inference.sample import Sample, average_linkage
from residnet.inference.typical import to_typical

# Two groups join if their mean correlation is at least this, and not far below that within them.
LEAST_STRENGTH = 0.18
# How far, as a share, for the smallest groups. The means of large ones are surer, and get less.
# Both were chosen on 2010-2017.
SLACK = 0.55
# The chance that unrelated stocks yield any cluster at all.
FALSE_CLUSTER_CHANCE = 0.05
MEMBERS_IN_NAME = 3


@once
def find_clusters(fit: Fit) -> pd.DataFrame:
    return clusters_in(typical_sample(fit), fit.stocks, fit.sectors, dirty_stocks(fit))


def dirty_stocks(fit: Fit) -> Bools:
    """The doubtful ones. Where most are, as among coins, wild prices are the rule and mark none."""
    doubtful = doubtful_stocks(fit)
    return doubtful & (doubtful.mean() <= 0.5)


def clusters_in(sample: Sample, tickers: pd.Index, sectors: Mapping[str, str], dirty: Bools) -> pd.DataFrame:
    """A row for each group of two or more, the largest first. Sectors only describe the groups.

    ``dirty`` stocks may belong to a cluster, but neither make nor name one: what the factors leave of two
    stale prices is much the same.
    """
    # By name, so that the order of the columns cannot break a tie.
    by_name = np.argsort(tickers.to_numpy())
    cautious = sample.cautious()[np.ix_(by_name, by_name)]
    chance = -special.ndtri(FALSE_CLUSTER_CHANCE / (len(tickers) * (len(tickers) - 1) / 2))
    rows = []
    for group in _tight_groups(cautious):
        group = np.sort(group)
        block = np.ix_(by_name[group], by_name[group])
        evidence = sample.correlation[block] * np.sqrt(sample.rows[block]) * (1 - np.eye(len(group)))
        members = by_name[group[evidence.max(axis=1) >= chance]]
        clean = ~dirty[by_name[group]]
        if (evidence[np.ix_(clean, clean)] >= chance).any():
            rows.append(_described(members, sample, tickers, sectors, dirty[members]))
    rows.sort(key=lambda row: (-row[1], -row[2]))
    numbers = pd.RangeIndex(1, len(rows) + 1, name="cluster")
    return pd.DataFrame(rows, numbers, ["name", "size", "strength", "members", "sectors"])


def cluster_numbers(clusters: pd.DataFrame, tickers: pd.Index) -> dict[str, int]:
    """Each stock's cluster. One that is alone has a number of its own, after those of the clusters."""
    numbers = {ticker: number for number, members in clusters["members"].items() for ticker in members}
    alone = sorted(set(tickers) - numbers.keys())
    return numbers | {ticker: number for number, ticker in enumerate(alone, start=len(clusters) + 1)}


def _tight_groups(correlation: Floats) -> list[Ints]:
    """Climb the tree while its merges hold. One height for all would join banks to insurers."""
    groups = {leaf: np.array([leaf]) for leaf in range(len(correlation))}
    strengths: dict[int, float] = {}
    for node, merge in enumerate(average_linkage(correlation), start=len(correlation)):
        sides, between = (int(merge[0]), int(merge[1])), 1 - merge[2]
        if between < LEAST_STRENGTH:
            break
        if not all(side in groups for side in sides):
            continue
        within = np.sqrt(np.prod([strengths.get(side, between) for side in sides]))
        if between >= within * (1 - SLACK / np.prod([len(groups[side]) for side in sides]) ** 0.25):
            group = groups[node] = np.concatenate([groups.pop(side) for side in sides])
            strengths[node] = (correlation[np.ix_(group, group)].mean() * len(group) - 1) / (len(group) - 1)
    return [group for group in groups.values() if len(group) > 1]


def _described(
    members: Ints, sample: Sample, tickers: pd.Index, sectors: Mapping[str, str], dirty: Bools
) -> tuple[str, int, float, list[str], list[str]]:
    block = np.ix_(members, members)
    known = (sample.rows[block] > 0) & ~np.eye(len(members), dtype=bool)
    ties = (to_typical(sample.correlation[block]) * known).sum(axis=1)
    # Rounded, so that the two members of a pair tie exactly and stay in the order of their names.
    central = list(tickers[members[np.lexsort((-(ties / known.sum(axis=1)).round(9), dirty))]])
    spanned = Counter(sectors[ticker] for ticker in central if sectors.get(ticker))
    name = ", ".join(central[: min(MEMBERS_IN_NAME, (~dirty).sum())])
    return name, len(central), ties.sum() / known.sum(), central, [s for s, _ in spanned.most_common()]
