"""Test which clusters drew together or apart, tightened or loosened, and which stocks changed sides."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, Ints, chunks
from residnet.fit.result import Fit, once
from residnet.inference.blocks import Stretch, terms_stretch
from residnet.inference.change import Change
from residnet.inference.components import unit_columns
from residnet.monitor.contrast import Contrast
from residnet.monitor.groups import Groups, groups_of
from residnet.monitor.recent_changes import recent_contrast, recent_rows
from residnet.parallel import single_threaded_blas
from residnet.structure.clusters import MEMBERS_IN_NAME, find_clusters

# A stock is tested against its own cluster and this many others: those closest over both stretches.
CLOSEST_CLUSTERS = 5
# A stock belongs with a cluster from this correlation with its mean: about what one in a loose cluster has.
BELONGING = 0.35
# Of alpha. A report shows changes of pairs and of groups together, and with all of it for each, one
# run in 11 had a false one of either kind. Chosen on shuffled returns of 2008-2017 and smaller stocks.
ALPHA_SHARE = 1 / 3
CELLS_PER_STEP = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class GroupChanges:
    """Tests of the links between the groups ``a`` and ``b``, and a word for each change in ``kinds``.

    ``bonferroni`` is each p-value times the tests of its family, over the family's share of alpha.
    """

    groups: Groups
    a: Ints
    b: Ints
    tests: Change
    kinds: np.ndarray
    bonferroni: Floats

    def table(self) -> pd.DataFrame:
        """Significant changes first, then by size."""
        order, tickers = self.tests.ranking(), self.groups.contrast.stocks.to_numpy()
        sides = [self.groups.sides(self.a[link], self.b[link]) for link in order]
        members = {
            f"members_{end}": [tickers[both[i]].tolist() for both in sides] for i, end in enumerate("ab")
        }
        names = {
            end: pd.Series(
                [", ".join(side[:MEMBERS_IN_NAME]) for side in members[f"members_{end}"]], dtype=str
            )
            for end in "ab"
        }
        return pd.DataFrame({"kind": self.kinds[order]} | names | self.tests.take(order).columns() | members)


@once
def group_changes(fit: Fit) -> GroupChanges:
    """The last half-year against the rest. A window that is too short has no groups to test."""
    clusters = find_clusters(fit)["members"].tolist() if recent_rows(fit) else []
    return changes_among(recent_contrast(fit), clusters)


def changes_among(contrast: Contrast, clusters: list[list[str]]) -> GroupChanges:
    """Three families, each corrected by itself at an equal level, lest the largest drown the others."""
    with single_threaded_blas():
        groups = groups_of(contrast, clusters)
        inner = groups.clusters
        a, b = (inner[side] for side in np.triu_indices(len(inner), 1))
        families = [
            _tested(groups, a, b, contrast.pair_stretches(groups.series[:, inner])) if len(a) else None,
            # A large cluster's mean link is far steadier than a small one's.
            _tested(groups, inner, inner, alike=False) if len(inner) else None,
            _tested(groups, *ties) if len((ties := _stock_ties(groups))[0]) else None,
        ]
    found = [family for family in families if family and len(family[0])]
    a, b = (np.concatenate([np.empty(0, int), *(family[end] for family in found)]) for end in (0, 1))
    tests = Change.joined([family[2] for family in found], contrast.settings.alpha)
    if contrast.settings.correction != "none":
        tests = replace(tests, p_adjusted=np.minimum(len(found) / ALPHA_SHARE * tests.p_adjusted, 1))
    sizes = np.array([len(family[0]) for family in found], dtype=int)
    bonferroni = tests.p_value * np.repeat(sizes, sizes) * len(found) / ALPHA_SHARE
    return GroupChanges(groups, a, b, tests, _kinds(groups, a, b, tests), bonferroni)


def _tested(
    groups: Groups, a: Ints, b: Ints, stretches: tuple[Stretch, Stretch] | None = None, alike: bool = True
) -> tuple[Ints, Ints, Change]:
    """One corrected family, without the links that have too few rows."""
    contrast = groups.contrast
    tests = contrast.test(*(stretches or _stretches(groups, a, b)), alike=alike)
    tests = tests.corrected(contrast.settings, lambda links: groups.influence(a[links], b[links]))
    known = np.flatnonzero(np.isfinite(tests.p_value))
    return a[known], b[known], tests.take(known)


def _stretches(groups: Groups, a: Ints, b: Ints) -> tuple[Stretch, Stretch]:
    split, block, steps = groups.contrast.split, groups.contrast.block, []
    for links in chunks(np.arange(len(a)), CELLS_PER_STEP // len(groups.series)):
        terms = groups.terms(a[links], b[links])
        steps.append([terms_stretch(part, block) for part in (terms[:, :split], terms[:, split:])])
    before, after = np.concatenate(steps, axis=2)
    return Stretch(*before), Stretch(*after)


def _stock_ties(groups: Groups) -> tuple[Ints, Ints]:
    """Stocks, and the clusters that each is tested against."""
    clusters, k = groups.clusters, len(groups.contrast.stocks)
    unit = unit_columns(groups.series)
    closeness, own = unit[:, :k].T @ unit[:, k:], groups.home[:k, None] == clusters
    chosen = np.argsort(-np.where(own, -np.inf, closeness), axis=1)[:, :CLOSEST_CLUSTERS]
    tested = np.zeros_like(own)
    np.put_along_axis(tested, chosen, True, axis=1)
    # One of two cannot leave the other: that is the pair's loosening.
    several = np.array([len(groups.members[cluster]) > 2 for cluster in clusters], dtype=bool)
    stocks, places = np.nonzero(np.where(own, several, tested))
    return stocks, clusters[places]


def _kinds(groups: Groups, a: Ints, b: Ints, tests: Change) -> np.ndarray:
    single, rose = a < len(groups.contrast.stocks), tests.difference > 0
    couples = [link for link in np.flatnonzero(a == b) if len(groups.members[a[link]]) == 2]

    def belongs(correlation: Floats) -> Bools:
        """With this cluster more than with any other, or with the one partner that it has."""
        best = np.full(len(groups.members), BELONGING)
        np.maximum.at(best, a, correlation)
        for link in couples:
            np.maximum.at(best, groups.members[a[link]], correlation[link])
        return single & (correlation >= best[a])

    was, stays = belongs(tests.before), belongs(tests.after)
    cases = {
        "tightened": (a == b) & rose,
        "loosened": a == b,
        "joined": rose & stays & ~was,
        "left": ~rose & was & ~stays,
        "together": rose,
    }
    return np.select(list(cases.values()), list(cases), "apart")
