"""Many significant changes, told as a few stories."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, Ints, chunks, pair_position
from residnet.fit.result import Fit, once
from residnet.inference.change import Change
from residnet.inference.components import unit_columns
from residnet.inference.moments import FEWEST_ROWS
from residnet.inference.typical import to_typical
from residnet.monitor.change_words import group_name, in_words
from residnet.monitor.connectedness import quarter_rows
from residnet.monitor.group_changes import CELLS_PER_STEP, GroupChanges, group_changes
from residnet.monitor.groups import Groups
from residnet.monitor.recent_changes import pair_changes
from residnet.parallel import single_threaded_blas

MOST_STORIES = 5
# Long windows and share classes make smaller changes significant, but they are no news.
LEAST_CHANGE = 0.1
# The next four only choose among significant changes. They were set by reading the stories of 2016 to 2026.
# Two changes are one story if their rows' influences correlate this much: the same days made both.
SAME_STORY = 0.25
# A change weighs its size, times the link's strength, times this power of the pairs of stocks in it.
SIZE_POWER = 0.15
# For variety, what is left of that weight after each story that names the same group, or goes the same way.
SAME_GROUP, SAME_WAY = 0.5, 0.8
# The weightiest changes of groups, and of pairs, that are sorted into stories.
MOST_GROUP_CHANGES, MOST_PAIR_CHANGES = 1500, 200
MOST_RELATED = 3


@dataclass(frozen=True, eq=False)
class ChangeStory:
    """One significant change, which stands for those like it.

    Attributes
    ----------
    headline, sentence : short and without figures; and in full.
    before, after : the correlation in each stretch.
    stocks : those that the sentence speaks of.
    sides : those on each side of it, with those of the related changes in the same direction.
    related, related_count : sentences for the largest changes that it stands for, and how many there are.
    pairs : the positions of its significantly changed pairs, the largest change first.
    path : the correlation through time, over a quarter at a time.
    """

    headline: str
    sentence: str
    before: float
    after: float
    stocks: tuple[str, ...]
    sides: tuple[tuple[str, ...], tuple[str, ...]]
    related: tuple[str, ...]
    related_count: int
    pairs: Ints
    path: pd.Series

    @property
    def direction(self) -> int:
        return 1 if self.after > self.before else -1


@once
def change_stories(fit: Fit) -> tuple[ChangeStory, ...]:
    """Of the last half-year against the rest of the window."""
    return stories_of(group_changes(fit), pair_changes(fit))


def stories_of(found: GroupChanges, pairs: Change) -> tuple[ChangeStory, ...]:
    """The weightiest change leads a story and takes in those like it. So on with the rest."""
    stories: list[ChangeStory] = []
    with single_threaded_blas():
        news = _news(found, pairs)
        untold, worth = np.ones(len(news.a), dtype=bool), news.weights * news.own_news()
        while untold.any() and len(stories) < MOST_STORIES:
            lead = int(np.argmax(np.where(untold, worth, -1)))
            untold[lead] = False
            related = np.flatnonzero(untold & news.like(lead))
            untold[related] = False
            worth *= np.where(news.within(lead).any(axis=0), SAME_GROUP, 1)
            worth *= np.where(news.direction == news.direction[lead], SAME_WAY, 1)
            stories.append(_story(news, lead, related, pairs))
    return tuple(stories)


@dataclass(frozen=True, eq=False)
class _News:
    """Significant changes of the links between the groups ``a`` and ``b``, the weightiest first."""

    groups: Groups
    a: Ints
    b: Ints
    before: Floats
    after: Floats
    kinds: np.ndarray
    weights: Floats

    @property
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

    def within(self, lead: int) -> Bools:
        """(2, changes): whether each end is one of the lead's groups, or a member of one."""
        ends, own = np.array([self.a, self.b]), [self.a[lead], self.b[lead]]
        return np.isin(ends, own) | np.isin(self.groups.home[ends], own)

    def like(self, lead: int) -> Bools:
        """Those made by the same days, and those among the same stocks."""
        return self.within(lead).all(axis=0) | (self.influence @ self.influence[lead] >= SAME_STORY)

    def words(self, change: int, *, in_full: bool) -> str:
        sides, kind = self.sides(change), self.kinds[change]
        if self.a[change] == self.b[change] and len(sides[0]) == 2:
            sides, kind = (sides[0][:1], sides[0][1:]), "together" if kind == "tightened" else "apart"
        first, second = (group_name(self.groups.contrast, side, in_full=in_full) for side in sides)
        return in_words(kind, first, second, self.before[change], self.after[change])

    def sentence(self, change: int) -> str:
        return f"{self.words(change, in_full=True)}: {self.before[change]:z.2f} to {self.after[change]:z.2f}."


def _news(found: GroupChanges, pairs: Change) -> _News:
    groups, contrast = found.groups, found.groups.contrast
    sizes = np.array([len(members) for members in groups.members])
    clean = np.array([2 * contrast.doubtful[members].sum() < len(members) for members in groups.members])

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
    order = np.argsort(-weights(tests, a, b), kind="stable")
    return _News(
        groups,
        a[order],
        b[order],
        tests.before[order],
        tests.after[order],
        kinds[order],
        weights(tests, a, b)[order],
    )


def _story(news: _News, lead: int, related: Ints, pairs: Change) -> ChangeStory:
    tickers, (first, second) = news.groups.contrast.stocks, news.sides(lead)
    direction = news.direction
    across = np.unique(pair_position(first[:, None], second, len(tickers))[first[:, None] != second])
    tests = pairs.take(across)
    order = tests.ranking()
    own = np.isin(np.arange(len(news.groups.members)), [*first, *second])
    # A change among the lead's own stocks is shown with its pairs.
    wider = related[~(own[news.a[related]] & own[news.b[related]])]
    one, other = _wide_sides(news, lead, related[direction[related] == direction[lead]])
    return ChangeStory(
        headline=news.words(lead, in_full=False),
        sentence=news.sentence(lead),
        before=float(news.before[lead]),
        after=float(news.after[lead]),
        stocks=tuple(tickers[pd.unique(np.concatenate([first, second]))]),
        sides=(tuple(tickers[one]), tuple(tickers[other])),
        related=tuple(map(news.sentence, wider[:MOST_RELATED])),
        related_count=len(wider),
        pairs=across[order[(tests.changed & (tests.difference * direction[lead] > 0))[order]]],
        path=_path(news.groups, news.a[lead], news.b[lead]),
    )


def _wide_sides(news: _News, lead: int, related: Ints) -> tuple[Ints, Ints]:
    """Each related change's ends go to the lead's ends that they resemble more."""
    changes = np.array([lead, *related])
    a, b = (unit_columns(news.groups.series[:, end[changes]]) for end in (news.a, news.b))
    crossed = a[:, 0] @ b + b[:, 0] @ a > a[:, 0] @ a + b[:, 0] @ b
    ends = [news.sides(change)[:: -1 if swap else 1] for change, swap in zip(changes, crossed, strict=True)]
    one, other = (pd.unique(np.concatenate(side)) for side in zip(*ends, strict=True))
    first, second = news.sides(lead)
    if news.a[lead] == news.b[lead]:
        return one, other
    return one[~np.isin(one, second)], other[~np.isin(other, first)]


def _path(groups: Groups, a: int, b: int) -> pd.Series:
    contrast, span = groups.contrast, quarter_rows(groups.contrast.spacing)
    terms = groups.terms(np.array([a]), np.array([b]))[:, :, 0].T
    pieces = [terms] if contrast.adjoining else contrast.parts(terms)
    sums = np.vstack([pd.DataFrame(piece).rolling(span, min_periods=1).sum() for piece in pieces])
    xy, xx, yy, rows = sums.T
    known = rows >= max(FEWEST_ROWS, span / 2)
    values = to_typical(xy / np.sqrt(np.maximum(xx * yy, 1e-300)))
    return pd.Series(np.where(known, values, np.nan), contrast.dates)
