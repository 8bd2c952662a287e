"""Clusters and single stocks as series, so that a link between any two can be followed through time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from residnet.arrays import Floats, Ints
from residnet.inference.blocks import row_terms, terms_influence
from residnet.inference.typical import rescored
from residnet.monitor.contrast import Contrast

# Of the rows of its cluster's fullest member, in each stretch. A member that came or went would change
# the cluster's mean, and pass for a change in its links.
LEAST_COVERAGE = 0.9


@dataclass(frozen=True, eq=False, repr=False)
class Groups:
    """The k stocks, each a group of one with the stock's own number, and then the clusters.

    Attributes
    ----------
    members : each group's stocks, the most central first.
    home : (groups,) the cluster that a stock is in, else -1.
    series : (n, groups) a stock's scores, or the mean of a cluster's as scores in their turn.
    """

    contrast: Contrast
    members: list[Ints]
    home: Ints
    series: Floats

    @property
    def clusters(self) -> Ints:
        return np.arange(len(self.contrast.stocks), len(self.members))

    def sides(self, a: int, b: int) -> tuple[Ints, Ints]:
        """The stocks at the two ends of a link. A stock is set against the rest of its own cluster."""
        return self.members[a], self.members[b][self.members[b] != a]

    def terms(self, a: Ints, b: Ints) -> Floats:
        """The `row_terms` of these links. A cluster's link with itself is the mean link of its members."""
        scores, other = self.contrast.scores, self.series[:, b]
        if len(own := np.flatnonzero(self.home[a] == b)):
            other[:, own] = self._without_each[:, a[own]]
        terms = row_terms(self.series[:, a], other)
        for link in np.flatnonzero(a == b):
            terms[:, :, link] = _inner_terms(scores[:, self.members[a[link]]])
        return terms

    @cached_property
    def _without_each(self) -> Floats:
        """(n, k): the series of the rest of each stock's cluster."""
        scores = self.contrast.scores
        rest = np.full(scores.shape, np.nan, order="F")
        for members in self.members[scores.shape[1] :]:
            present, values = np.isfinite(scores.T[members]), np.nan_to_num(scores.T[members])
            others = values.sum(axis=0) - values, present.sum(axis=0) - present
            rest[:, members] = _as_scores(*others, len(members) - 1)
        return rest

    def influence(self, a: Ints, b: Ints) -> Floats:
        """Each row's influence on each link's change, as (links, n)."""
        terms, split = self.terms(a, b), self.contrast.split
        return np.hstack([-terms_influence(terms[:, :split]), terms_influence(terms[:, split:])])


def groups_of(contrast: Contrast, clusters: list[list[str]]) -> Groups:
    """``clusters`` must have been chosen on both stretches together.

    That choice does not depend on which rows came before and which after, so it cannot favour a change.
    """
    k, place = len(contrast.stocks), {name: stock for stock, name in enumerate(contrast.stocks)}
    rows = np.array([np.isfinite(part).sum(axis=0) for part in contrast.parts(contrast.scores)])
    steady = []
    for names in clusters:
        members = np.array([place[name] for name in names])
        covered = (rows[:, members] >= LEAST_COVERAGE * rows[:, members].max(axis=1, keepdims=True)).all(
            axis=0
        )
        if covered.sum() > 1:
            steady.append(members[covered])
    home = np.full(k + len(steady), -1)
    for number, members in enumerate(steady, start=k):
        home[members] = number
    series = np.asfortranarray(np.hstack([contrast.scores, _mean_scores(contrast.scores, steady)]))
    return Groups(contrast, [*np.arange(k)[:, None], *steady], home, series)


def _mean_scores(scores: Floats, groups: list[Ints]) -> Floats:
    if not groups:
        return np.empty((len(scores), 0))
    counts = np.array([np.isfinite(scores[:, members]).sum(axis=1) for members in groups])
    sums = np.array([np.nansum(scores[:, members], axis=1) for members in groups])
    return _as_scores(sums, counts, np.array([[len(members)] for members in groups]))


def _as_scores(sums: Floats, counts: Ints, sizes: Ints | int) -> Floats:
    """(n, groups) from the members' sums as (groups, n), on the rows that most of a group's members have."""
    present = 2 * counts > sizes
    return np.where(present, rescored(sums / np.maximum(counts, 1), present), np.nan).T


def _inner_terms(scores: Floats) -> Floats:
    """(4, n): the `row_terms` of all pairs of these columns, summed."""
    others = np.maximum(np.isfinite(scores).sum(axis=1) - 1, 0)
    total, squares = np.nansum(scores, axis=1), np.nansum(scores * scores, axis=1)
    return np.array([total**2 - squares, others * squares, others * squares, others > 0])
