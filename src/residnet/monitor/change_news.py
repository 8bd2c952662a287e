"""The significant changes that are worth telling, and how they relate to each other.

The constants only choose among significant changes. They were set by reading the stories of 2008 to 2026.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from residnet.arrays import Bools, Floats, Ints, chunks
from residnet.inference.change import Change
from residnet.monitor.group_changes import CELLS_PER_STEP, GroupChanges
from residnet.monitor.groups import Groups

# Long windows and share classes make smaller changes significant, but they are no news.
LEAST_CHANGE = 0.1
# Two changes are one story if their rows' influences correlate this much: the same days made both.
SAME_STORY = 0.25
# A change weighs its size, times the link's strength, times this power of the pairs of stocks in it.
SIZE_POWER = 0.15
# A cluster belongs to a bloc if its links with the others have this share of the first link's strength.
BLOC_STRENGTH = 0.8
# As many clusters as one line can name.
LARGEST_BLOC = 4
# The weightiest changes of groups, and of pairs, that are sorted into stories.
MOST_GROUP_CHANGES, MOST_PAIR_CHANGES = 1500, 200


@dataclass(frozen=True, eq=False)
class News:
    """Significant changes of the links between the groups ``a`` and ``b``, the weightiest first."""

    groups: Groups
    a: Ints
    b: Ints
    before: Floats
    after: Floats
    kinds: np.ndarray
    weights: Floats
    bonferroni: Floats

    @cached_property
    def direction(self) -> Floats:
        return np.sign(self.after - self.before)

    @cached_property
    def influence(self) -> Floats:
        """(changes, n) of unit length, and signed so that a positive value adds to the change."""
        steps = chunks(np.arange(len(self.a)), CELLS_PER_STEP // len(self.groups.series))
        rows = np.vstack([self.groups.influence(self.a[step], self.b[step]) for step in steps])
        lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-300)
        return rows * (self.direction / lengths)[:, None]

    def sides(self, change: int) -> tuple[Ints, Ints]:
        return self.groups.sides(self.a[change], self.b[change])

    def own_news(self) -> Bools:
        """False where a stock only did what its whole cluster did, by half as much or more in Fisher's z."""
        ends, change = np.array([self.a, self.b]), np.arctanh(self.after) - np.arctanh(self.before)
        wider = np.where(self.groups.home[ends] < 0, ends, self.groups.home[ends])
        changes = {frozenset(link): size for link, size in zip(ends.T.tolist(), change, strict=True)}
        of_wider = np.array([changes.get(frozenset(link), 0.0) for link in wider.T.tolist()])
        return (
            (ends == wider).all(axis=0) | np.isin(self.kinds, ["joined", "left"]) | (of_wider / change < 0.5)
        )

    def within(self, groups: list[int]) -> Bools:
        """(2, changes): whether each end is one of these groups, or a member of one."""
        ends = np.array([self.a, self.b])
        return np.isin(ends, groups) | np.isin(self.groups.home[ends], groups)

    def same_days(self, lead: int) -> Bools:
        return self.influence @ self.influence[lead] >= SAME_STORY

    def bloc(self, lead: int, taken: list[int]) -> tuple[list[int], Ints]:
        """The lead's two groups and the clusters that went with them, and the changes among those.

        Every two of a bloc changed significantly in the same direction: it is a clique, grown greedily.
        The clusters that are ``taken`` are in no second one.
        """
        bloc, first = [int(self.a[lead]), int(self.b[lead])], len(self.groups.contrast.stocks)
        strength = np.maximum(self.before, self.after)
        between_clusters = (self.a >= first) & (self.a != self.b) & ~self.within(taken).any(axis=0)
        links = np.flatnonzero(between_clusters & (self.direction == self.direction[lead]))
        if lead not in links or strength[lead] <= -min(self.before[lead], self.after[lead]):
            return bloc, np.array([lead])
        a, b, count = self.a[links] - first, self.b[links] - first, len(self.groups.clusters)
        ties = np.full((count, count), -np.inf)
        ties[a, b] = ties[b, a] = strength[links]
        members, least = [group - first for group in bloc], BLOC_STRENGTH * strength[lead]
        while len(members) < LARGEST_BLOC and (closeness := ties[members].mean(axis=0)).max() >= least:
            members.append(int(closeness.argmax()))
        return [first + member for member in members], links[np.isin(a, members) & np.isin(b, members)]


def news_of(found: GroupChanges, pairs: Change) -> News:
    """A group in which half of the stocks are dirty is no news."""
    groups, contrast = found.groups, found.groups.contrast
    sizes = np.array([len(members) for members in groups.members])
    clean = np.array([2 * contrast.dirty[members].sum() < len(members) for members in groups.members])

    def weights(tests: Change, a: Ints, b: Ints) -> Floats:
        strength = np.maximum(np.abs(tests.before), np.abs(tests.after))
        return np.abs(tests.difference) * strength * (sizes[a] * sizes[b]) ** SIZE_POWER

    def weightiest(tests: Change, a: Ints, b: Ints, most: int) -> Ints:
        at = np.flatnonzero(tests.changed)
        at = at[(np.abs(tests.take(at).difference) >= LEAST_CHANGE) & clean[a[at]] & clean[b[at]]]
        return at[np.argsort(-weights(tests.take(at), a[at], b[at]), kind="stable")[:most]]

    first, second = contrast.pair_ends
    of_groups = weightiest(found.tests, found.a, found.b, MOST_GROUP_CHANGES)
    of_pairs = weightiest(pairs, first, second, MOST_PAIR_CHANGES)
    # By name, so that the order of the columns cannot reach the sentence.
    swap = contrast.stocks[first[of_pairs]] > contrast.stocks[second[of_pairs]]
    ends = np.where(swap, [second[of_pairs], first[of_pairs]], [first[of_pairs], second[of_pairs]])
    a, b = np.hstack([[found.a[of_groups], found.b[of_groups]], ends])
    tests = Change.joined([found.tests.take(of_groups), pairs.take(of_pairs)], pairs.alpha)
    rose = pairs.take(of_pairs).difference > 0
    kinds = np.concatenate([found.kinds[of_groups], np.where(rose, "together", "apart")])
    weight, tested = weights(tests, a, b), np.count_nonzero(np.isfinite(pairs.p_value))
    bonferroni = np.concatenate([found.bonferroni[of_groups], pairs.p_value[of_pairs] * tested])
    order = np.argsort(-weight, kind="stable")
    columns: list[np.ndarray] = [a, b, tests.before, tests.after, kinds, weight, bonferroni]
    return News(groups, *(column[order] for column in columns))
