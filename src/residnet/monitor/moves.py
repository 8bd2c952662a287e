"""The groups and the lone stocks that moved beyond the factors on a day, and which of them are news."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from residnet.arrays import Bools, Floats
from residnet.diagnostics.doubtful import catching_up, doubtful_stocks
from residnet.fit.result import Fit, once
from residnet.monitor.group_moves import JOINS_AT, Joined, group_weight, groups_of, stories_by_row
from residnet.monitor.surprise import middle_values, stock_z

# The shares of the window's rows that raise an alert, and that have a move worth a sentence. The first
# leaves room for a portfolio's own alerts within one day in twenty, give or take.
ALERT_SHARE, NEWS_SHARE = 0.045, 0.2
# With this many groups, half of the alerts go to lone stocks. Among hundreds of stocks some company
# has news every day, so nearly all go to groups. A lone stock always has this share of the sentences.
GROUPS_FOR_HALF, LEAST_LONE_NEWS = 4, 0.25
# A member moved on its own if its z is this large, and its group shares less than this of it.
OWN_Z, SHARED_PART = 3.0, 1 / 4
MOST_GROUPS_A_DAY, MOST_STOCKS_A_DAY = 4, 2


@dataclass(frozen=True)
class Move:
    """``move`` is the median residual of the ``members``, among which those that moved most come first.

    ``last_seen`` is the last earlier row on which they moved as far, the same way.
    """

    row: int
    kind: Literal["group", "stock"]
    members: tuple[str, ...]
    move: float
    z: float
    alert: bool
    last_seen: int | None


class Bars(NamedTuple):
    """What a story's weight, and the size of a lone stock's z, must exceed."""

    group: float
    stock: float


def moves_on(fit: Fit, row: int) -> list[Move]:
    """Every group and every stock outside them, with the members that moved on their own.

    Groups come first, and then the size of z decides.
    """
    row %= len(fit.dates)
    groups, stories = groups_of(fit), stories_by_row(fit)[row]
    told = {group for story in stories for group in story.groups}
    rest = [
        Joined([group], float(z), len(groups.members[group]))
        for group, z in enumerate(groups.z[row])
        if group not in told
    ]
    present = np.isfinite(stock_z(fit)[row])
    moves, alone = [], _alone(fit)[row].copy()
    for story in (*stories, *rest):
        members = groups.members[story.groups[0]]
        if present[members].sum() > 1:
            moves.append(_group_move(fit, row, story))
        else:
            alone[members] = True
    moves += [stock_move(fit, row, stock) for stock in np.flatnonzero(alone & present).tolist()]
    return sorted(moves, key=lambda move: (move.kind != "group", -abs(move.z), move.members))


def news_on(fit: Fit, row: int) -> list[Move]:
    """The few moves that are worth a sentence: `by_importance`."""
    bars, lone = _bars(fit)[1], _lone_sizes(fit)[row]
    stories = [story for story in stories_by_row(fit)[row] if story.weight > bars.group]
    stocks = sorted(np.flatnonzero(lone > bars.stock).tolist(), key=lambda stock: -lone[stock])
    moves = [_group_move(fit, row, story) for story in stories[:MOST_GROUPS_A_DAY]]
    moves += [stock_move(fit, row, stock) for stock in stocks[:MOST_STOCKS_A_DAY]]
    return by_importance(fit, moves)


@once
def news_by_day(fit: Fit) -> dict[int, list[Move]]:
    """`news_on` for each row that has any."""
    (group, stock), bars = _daily_maxima(fit), _bars(fit)[1]
    return {
        row: news_on(fit, row) for row in np.flatnonzero((group > bars.group) | (stock > bars.stock)).tolist()
    }


def biggest_days(fit: Fit, most: int = 10) -> list[Move]:
    """The leading move of each of the window's biggest days, the biggest first."""
    return by_importance(fit, [moves[0] for moves in news_by_day(fit).values()])[:most]


def by_importance(fit: Fit, moves: list[Move]) -> list[Move]:
    """Alerts first, by their size and breadth and by how far they clear their bar. Then groups."""
    bars = _bars(fit)[0]

    def rank(move: Move) -> tuple[bool, bool, float]:
        count, is_stock = len(move.members), move.kind == "stock"
        excess = abs(move.z) / bars.stock if is_stock else group_weight(move.z, count) / bars.group
        return not move.alert, is_stock and not move.alert, -excess * abs(move.move) * count**0.5

    return sorted(moves, key=rank)


def stock_move(fit: Fit, row: int, stock: int) -> Move:
    alert = bool(_lone_sizes(fit)[row, stock] > _bars(fit)[0].stock)
    series, z = fit.residuals[: row + 1, stock], float(stock_z(fit)[row, stock])
    return Move(row, "stock", (fit.stocks[stock],), float(series[-1]), z, alert, _last_seen(series))


def _group_move(fit: Fit, row: int, story: Joined) -> Move:
    groups, z = groups_of(fit), stock_z(fit)[row]
    members = np.concatenate([groups.members[group] for group in story.groups])
    members = members[np.isfinite(z[members])]
    # A member with news of its own is no example of the group's move.
    behind = _alone(fit)[row, members] | groups.second_listing[members]
    members = members[np.lexsort((-fit.residuals[row, members] * np.sign(story.z), behind))]
    series = np.mean(middle_values(fit.residuals[: row + 1, members]), axis=0)
    alert = story.weight > _bars(fit)[0].group
    tickers = tuple(fit.stocks[members].tolist())
    return Move(row, "group", tickers, float(series[-1]), story.z, alert, _last_seen(series))


def _last_seen(series: Floats) -> int | None:
    as_far = np.flatnonzero(series[:-1] * np.sign(series[-1]) >= abs(series[-1]))
    return int(as_far[-1]) if len(as_far) else None


@once
def shared_z(fit: Fit) -> Floats:
    """(n, k) the part of each stock's z that its group shares; 0 for a stock outside the groups."""
    groups = groups_of(fit)
    return np.column_stack([groups.shared, np.zeros(len(fit.dates))])[:, groups.of_stock]


@once
def _alone(fit: Fit) -> Bools:
    z = stock_z(fit)
    own = (np.abs(z) >= OWN_Z) & (shared_z(fit) * np.sign(z) < SHARED_PART * np.abs(z))
    return own | (groups_of(fit).of_stock < 0)


@once
def _lone_sizes(fit: Fit) -> Floats:
    """(n, k) the size of z where a stock moved alone and its prices can be trusted, and otherwise 0."""
    trusted = ~doubtful_stocks(fit) & ~groups_of(fit).second_listing & ~catching_up(fit)
    return np.where(_alone(fit) & trusted, np.abs(np.nan_to_num(stock_z(fit))), 0.0)


@once
def _daily_maxima(fit: Fit) -> tuple[Floats, Floats]:
    groups = np.array([stories[0].weight if stories else 0.0 for stories in stories_by_row(fit)])
    return groups, _lone_sizes(fit).max(axis=1)


@once
def _bars(fit: Fit) -> tuple[Bars, Bars]:
    """For an alert and for a sentence. The tails are far from normal, so the window's own maxima set them."""
    (group, stock), count = _daily_maxima(fit), len(groups_of(fit).members)
    for_groups = count / (count + GROUPS_FOR_HALF)

    def bars(share: float, for_groups: float) -> Bars:
        rows = round(share * len(group))
        bar = bar_exceeded(group, max(round(for_groups * rows), count > 0))
        taken = group > bar
        # Lone stocks fill the days that are left, so that the total is the same for any number of stocks.
        return Bars(bar, max(bar_exceeded(stock[~taken], rows - int(taken.sum())), JOINS_AT))

    alert, news = bars(ALERT_SHARE, for_groups), bars(NEWS_SHARE, min(for_groups, 1 - LEAST_LONE_NEWS))
    # An ordinary move is no news, however calm the window.
    return alert, Bars(min(max(news.group, JOINS_AT), alert.group), min(max(news.stock, OWN_Z), alert.stock))


def bar_exceeded(maxima: Floats, rows: int) -> float:
    """The value that so many of ``maxima`` exceed; infinite for none."""
    return float(np.sort(maxima)[-rows - 1]) if rows > 0 else np.inf
