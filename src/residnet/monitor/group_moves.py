"""Each cluster's move on every row, and the joining of related clusters into one story."""

import re
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from residnet.arrays import Bools, Floats, Ints
from residnet.diagnostics.doubtful import doubtful_stocks
from residnet.fit.correlations import typical_sample
from residnet.fit.result import Fit, once
from residnet.monitor.surprise import middle_values, stock_z, usual_size
from residnet.structure.clusters import find_clusters

# Clusters join a story if each moved by this many usual sizes, the same way, and their moves correlate
# by at least RELATED. Both were chosen on the days that benchmarks/briefing.py marks as studied.
JOINS_AT, RELATED = 2.5, 0.2
# The story must keep this share of the largest z that it has had, lest a faint echo dilute a sharp move.
KEPT_Z = 0.9
# In standard errors, for windows so short that RELATED could be chance.
_RELATED_EVIDENCE = 3.0
# Two listings are one company above the first correlation, or above the second if their tickers say so.
ONE_COMPANY, ONE_COMPANY_BY_NAME = 0.95, 0.85
_CLASS_LETTER = re.compile(r"[-./ ][A-Z]$|(?<=^[A-Z]{4})[A-Z]$")


@dataclass(frozen=True, eq=False)
class Groups:
    """The m clusters that hold two companies or more with clean prices.

    Attributes
    ----------
    members : each group's positions among the stocks.
    of_stock : (k,) each stock's group, or -1.
    second_listing : (k,) True for a share class that repeats another stock.
    shared : (n, m) the median of the members' z. Of two middle values it is the one nearer to zero, so
        that half of a group, or one stock of a pair, cannot move it.
    z : (n, m) ``shared`` over the median's usual size; 0 where fewer than two members have a residual.
    correlation : (m, m) of the winsorised medians.
    """

    members: list[Ints]
    of_stock: Ints
    second_listing: Bools
    shared: Floats
    z: Floats
    correlation: Floats


class Joined(NamedTuple):
    """One group, or several that moved as one. The first moved most."""

    groups: list[int]
    z: float
    stocks: int

    @property
    def weight(self) -> float:
        return group_weight(self.z, self.stocks)


def group_weight(z: float, stocks: int) -> float:
    """The size of z, less for few stocks: two companies often just report on the same day."""
    return abs(z) * (1 - 1 / stocks) ** 0.5


@once
def groups_of(fit: Fit) -> Groups:
    z, clean = stock_z(fit), ~doubtful_stocks(fit)
    of_stock, second = np.full(len(fit.stocks), -1), np.zeros(len(fit.stocks), dtype=bool)
    members: list[Ints] = []
    middles = []
    position = {ticker: place for place, ticker in enumerate(fit.stocks)}
    for tickers in find_clusters(fit)["members"]:
        listed = {ticker: position[ticker] for ticker in sorted(tickers) if clean[position[ticker]]}
        group = np.array(list(listed.values()), dtype=int)
        second[_second_listings(fit, listed)] = True
        if len(companies := group[~second[group]]) > 1:
            of_stock[group] = len(members)
            members.append(group)
            own = z[:, companies]
            middles.append(np.where(np.isfinite(own).sum(axis=1) > 1, middle_values(own), np.nan))
    low, high = np.reshape(middles, (len(members), 2, len(z))).transpose(1, 2, 0)
    median, shared = (low + high) / 2, np.nan_to_num(np.clip(0, low, high))
    size = usual_size(fit, median)
    tamed = np.nan_to_num(np.clip(median / size, -JOINS_AT, JOINS_AT))
    tamed /= np.maximum(np.linalg.norm(tamed, axis=0), 1e-300)
    return Groups(members, of_stock, second, shared, np.nan_to_num(shared / size), tamed.T @ tamed)


def _second_listings(fit: Fit, listed: dict[str, int]) -> list[int]:
    correlation, places = typical_sample(fit).correlation, list(listed.values())
    block = correlation[np.ix_(places, places)]
    if len(listed) > 2 and (block > ONE_COMPANY_BY_NAME).sum() == len(listed):
        return []
    # Two classes that have only each other are one company, however thinly the second trades.
    by_name = ONE_COMPANY_BY_NAME if len(listed) > 2 else 0
    return [
        listed[b]
        for a, b in combinations(listed, 2)
        if correlation[listed[a], listed[b]] > (by_name if _root(a) == _root(b) else ONE_COMPANY)
        or (b[:-1] == a and correlation[listed[a], listed[b]] > ONE_COMPANY_BY_NAME)
    ]


def _root(ticker: str) -> str:
    return _CLASS_LETTER.sub("", ticker)


@once
def stories_by_row(fit: Fit) -> list[list[Joined]]:
    """For each row, the groups that moved by `JOINS_AT` or more, or else its largest. Largest first."""
    groups = groups_of(fit)
    if not groups.members:
        return [[] for _ in fit.dates]
    related = groups.correlation >= max(RELATED, _RELATED_EVIDENCE / np.sqrt(len(fit.dates)))
    sizes = np.abs(groups.z)
    moved = (sizes >= np.minimum(sizes.max(axis=1, keepdims=True), JOINS_AT)) & (sizes > 0)
    return [
        _join(np.flatnonzero(chosen).tolist(), z, related, groups)
        for chosen, z in zip(moved, groups.z, strict=True)
    ]


def _join(moved: list[int], z: Floats, related: Bools, groups: Groups) -> list[Joined]:
    """The largest mover takes those related to it. No chain forms, which would join the whole market."""
    moved.sort(key=lambda group: -abs(z[group]))
    stories = []
    while moved:
        story = moved[:1]
        size = largest = z[moved[0]]
        for group in moved[1:]:
            if related[story[0], group] and z[group] * size > 0:
                # Stouffer's sum for correlated scores: the groups' mean against its own usual size.
                wider = [*story, group]
                joint = z[wider].sum() / np.sqrt(groups.correlation[np.ix_(wider, wider)].sum())
                if joint / largest >= KEPT_Z:
                    story, size, largest = wider, joint, max(largest, joint, key=abs)
        moved = [group for group in moved if group not in story]
        stories.append(Joined(story, float(size), sum(len(groups.members[group]) for group in story)))
    return sorted(stories, key=lambda story: -story.weight)
