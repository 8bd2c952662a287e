"""Clusters: the tight groups of stocks that move together on typical days."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

LEAST_STRENGTH = 0.25
MEMBERS_IN_NAME = 3


def find_clusters(correlation: pd.DataFrame, sectors: Mapping[str, str]) -> pd.DataFrame:
    from scipy.cluster.hierarchy import fcluster, linkage

    names = correlation.columns.sort_values()
    values = correlation.loc[names, names].fillna(0.0).to_numpy()
    tree = linkage(1 - values[np.triu_indices(len(names), 1)], "average")
    labels = fcluster(tree, 1 - LEAST_STRENGTH, "distance")
    rows = []
    for label in np.flatnonzero(np.bincount(labels) > 1):
        group = np.flatnonzero(labels == label)
        ties = (values[np.ix_(group, group)].sum(axis=1) - 1) / (len(group) - 1)
        members = list(names[group[np.argsort(-ties, kind="stable")]])
        spanned = Counter(sectors[name] for name in members if sectors.get(name))
        name = ", ".join(members[:MEMBERS_IN_NAME])
        rows.append((name, len(members), ties.mean(), members, [s for s, _ in spanned.most_common()]))
    rows.sort(key=lambda row: (-row[1], -row[2]))
    numbers = pd.RangeIndex(1, len(rows) + 1, name="cluster")
    return pd.DataFrame(rows, numbers, ["name", "size", "strength", "members", "sectors"])
