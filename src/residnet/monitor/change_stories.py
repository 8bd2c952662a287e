"""Many significant changes, told as a few stories."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Ints, pair_position
from residnet.fit.result import Fit, once
from residnet.inference.change import Change
from residnet.inference.components import unit_columns
from residnet.inference.moments import FEWEST_ROWS
from residnet.inference.typical import to_typical
from residnet.monitor.change_news import News, news_of
from residnet.monitor.change_words import Side, bloc_words, link_words, side_of
from residnet.monitor.connectedness import quarter_rows
from residnet.monitor.group_changes import GroupChanges, group_changes
from residnet.monitor.groups import Groups
from residnet.monitor.recent_changes import pair_changes
from residnet.parallel import single_threaded_blas

MOST_STORIES, MOST_RELATED = 5, 3
# For variety, what is left of a change's weight after each story with the same group, or the same direction.
SAME_GROUP, SAME_WAY = 0.5, 0.8


@dataclass(frozen=True, eq=False)
class ChangeStory:
    """One significant change, or a bloc of them, which stands for those like it.

    Attributes
    ----------
    headline, words : what happened, in short and in full.
    before, after : the correlation in each stretch; for a bloc, the mean over its links.
    groups : those that it speaks of.
    sides : the stocks on each side of it, with those of the related changes. A bloc is both its sides.
    related, related_count : sentences for the largest changes that it stands for, and how many there are.
    pairs : the positions of its significantly changed pairs, the largest change first.
    path : the correlation through time, over a quarter at a time.
    """

    headline: str
    words: str
    before: float
    after: float
    groups: tuple[Side, ...]
    sides: tuple[tuple[str, ...], tuple[str, ...]]
    related: tuple[str, ...]
    related_count: int
    pairs: Ints
    path: pd.Series

    @property
    def sentence(self) -> str:
        return _with_figures(self.words, self.before, self.after)

    @property
    def stocks(self) -> tuple[str, ...]:
        return tuple(ticker for group in self.groups for ticker in group.tickers)

    @property
    def direction(self) -> int:
        return 1 if self.after > self.before else -1


@once
def change_stories(fit: Fit) -> tuple[ChangeStory, ...]:
    """Of the last half-year against the rest of the window."""
    return stories_of(group_changes(fit), pair_changes(fit))


def stories_of(found: GroupChanges, pairs: Change) -> tuple[ChangeStory, ...]:
    """The weightiest change leads a story and takes in those like it. So on with the rest.

    A thousand true changes lower the bar for all, and the false ones that slip in belong to no story, so
    each would start its own. A lead must therefore pass Benjamini-Hochberg with stories as the discoveries.
    """
    stories: list[ChangeStory] = []
    with single_threaded_blas():
        news = news_of(found, pairs)
        untold, worth = np.ones(len(news.a), dtype=bool), news.weights * news.own_news()
        in_blocs: list[int] = []
        while untold.any() and len(stories) < MOST_STORIES:
            sure = untold & (news.bonferroni <= (len(stories) + 1) * pairs.alpha)
            if stories and not (sure & (worth > 0)).any():
                break
            lead = int(np.argmax(np.where(sure if sure.any() else untold, worth, -1)))
            bloc, links = news.bloc(lead, in_blocs)
            in_blocs += bloc * (len(bloc) > 2)
            within, untold[lead] = news.within(bloc), False
            related = np.flatnonzero(untold & (within.all(axis=0) | news.same_days(lead)))
            untold[related] = False
            worth *= np.where(within.any(axis=0), SAME_GROUP, 1)
            worth *= np.where(news.direction == news.direction[lead], SAME_WAY, 1)
            stories.append(_story(news, lead, bloc, links, related, pairs))
    return tuple(stories)


def _with_figures(words: str, before: float, after: float) -> str:
    return f"{words}: {before:z.2f} to {after:z.2f}."


def _link(news: News, change: int) -> tuple[list[Ints], tuple[str, str]]:
    """A change's groups of stocks, and its words. A cluster of two is told as a pair."""
    (first, second), kind = news.sides(change), news.kinds[change]
    if news.a[change] == news.b[change] and len(first) == 2:
        first, second, kind = first[:1], first[1:], "together" if kind == "tightened" else "apart"
    one, other = (side_of(news.groups.contrast, members) for members in (first, second))
    words = link_words(kind, one, other, news.before[change], news.after[change])
    return [first] if one == other else [first, second], words


def _story(news: News, lead: int, bloc: list[int], links: Ints, related: Ints, pairs: Change) -> ChangeStory:
    contrast, direction = news.groups.contrast, news.direction[lead]
    if len(bloc) > 2:
        groups = [news.groups.members[group] for group in bloc]
        headline, words = bloc_words([side_of(contrast, members) for members in groups], direction > 0)
        one = other = np.concatenate(groups)
    else:
        groups, (headline, words) = _link(news, lead)
        one, other = _wide_sides(news, lead, related[news.direction[related] == direction])
    # A change among the story's own stocks is shown with its pairs.
    wider = related[~news.within(bloc)[:, related].all(axis=0)]
    return ChangeStory(
        headline=headline,
        words=words,
        before=float(news.before[links].mean()),
        after=float(news.after[links].mean()),
        groups=tuple(side_of(contrast, members) for members in groups),
        sides=(tuple(contrast.stocks[one]), tuple(contrast.stocks[other])),
        related=tuple(
            _with_figures(_link(news, change)[1][1], news.before[change], news.after[change])
            for change in wider[:MOST_RELATED]
        ),
        related_count=len(wider),
        pairs=_changed_pairs(groups, pairs, direction, len(contrast.stocks)),
        path=_path(news.groups, news.a[links], news.b[links]),
    )


def _changed_pairs(groups: list[Ints], pairs: Change, direction: float, stocks: int) -> Ints:
    """Those across the groups, or within a single one, that changed in this direction."""
    members, owner = np.concatenate(groups), np.repeat(np.arange(len(groups)), [len(g) for g in groups])
    first, second = np.triu_indices(len(members), 1)
    across = (owner[first] != owner[second]) | (len(groups) == 1)
    positions = pair_position(members[first[across]], members[second[across]], stocks)
    tests = pairs.take(positions)
    order = tests.ranking()
    return positions[order[(tests.changed & (tests.difference * direction > 0))[order]]]


def _wide_sides(news: News, lead: int, related: Ints) -> tuple[Ints, Ints]:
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


def _path(groups: Groups, a: Ints, b: Ints) -> pd.Series:
    contrast, span = groups.contrast, quarter_rows(groups.contrast.spacing)
    terms = groups.terms(a, b).mean(axis=2).T
    pieces = [terms] if contrast.adjoining else contrast.parts(terms)
    sums = np.vstack([pd.DataFrame(piece).rolling(span, min_periods=1).sum() for piece in pieces])
    xy, xx, yy, rows = sums.T
    known = rows >= max(FEWEST_ROWS, span / 2)
    values = to_typical(xy / np.sqrt(np.maximum(xx * yy, 1e-300)))
    return pd.Series(np.where(known, values, np.nan), contrast.dates)
