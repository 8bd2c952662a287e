"""What a column's numbers say about it, whatever its heading.

Each function takes rows in the order of time, with NaN where a value is missing or the ticker changes.
"""

import numpy as np

from residnet.arrays import Bools, Floats
from residnet.prices.files import thresholds as limit

_WEEK = 5
# Judgements. Most steps of an adjustment factor are rounding, small beside a move and a true step.
_QUIET_SHARE, _MOST_ROUNDING, _TIMES_ROUNDING = 0.6, 0.15, 10
# A factor ends at 1, or above a half if later dividends are in it, or else starts at 1. As logarithms:
_LOWEST_LAST_FACTOR, _AT_ONE = -0.7, 1e-3


def _present(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def logs(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def typical(values: Floats) -> float:
    """The mean size, without the largest tenth. Unlike a median, it survives many zeros."""
    sizes = np.sort(np.abs(_present(values)))
    return float(sizes[: len(sizes) - len(sizes) // 10].mean()) if len(sizes) else np.nan


def correlation(a: Floats, b: Floats) -> float:
    both = ~np.isnan(a + b)
    if both.sum() < 3:  # two points always lie on a line
        return np.nan
    a, b = a[both] - a[both].mean(), b[both] - b[both].mean()
    scale = np.sqrt((a @ a) * (b @ b))
    return float(a @ b / scale) if scale > 0 else np.nan


def persistence(values: Floats) -> float:
    return correlation(values[1:], values[:-1])


def moves(values: Floats) -> Floats:
    return np.diff(logs(values))


def says_enough(values: Floats) -> bool:
    return len(_present(np.diff(values))) >= limit.FEWEST_STEPS


def _is_mixed(marks: Bools, shares: tuple[float, float]) -> bool:
    return len(marks) > limit.FEWEST_STEPS and shares[0] < float(marks.mean()) < shares[1]


def is_price(values: Floats) -> bool:
    """Positive, and changing by small steps."""
    held = _present(values)
    if not len(held) or np.mean(held > 0) < limit.POSITIVE or is_volume(values):
        return False
    return not says_enough(values) or 0 < typical(moves(values)) < limit.WILDEST_PRICE


def is_volume(values: Floats) -> bool:
    """Large, never negative, and far from the day before without going anywhere."""
    held = _present(values)
    if 2 * len(held) <= limit.FEWEST_STEPS or held.min() < 0:
        return False
    whole, level = bool((held == held.round()).all()), np.median(held)
    large = level >= limit.LOT if whole else level > limit.LARGE_PRICE
    calmest = limit.CALMEST_VOLUME if level > limit.HUGE_PRICE else limit.WILDEST_PRICE
    if not (large and typical(moves(values)) > calmest):
        return False
    return persistence(moves(values)) < -limit.NO_MEMORY or not persistence(logs(values)) > limit.LONG_MEMORY


def is_returns(values: Floats) -> bool:
    """Of both signs, and with no memory of the row before."""
    held = _present(values)
    moved = held[held != 0]
    return _is_mixed(moved < 0, limit.FALLING) and not persistence(values) > limit.SMOOTHED_RETURNS


def dwarfs(values: Floats, price: Floats) -> bool:
    """On the scale of a turnover, a market value or a count of shares."""
    return typical(values) > max(limit.LARGE_AMOUNT, limit.LARGE_PRICE * typical(price))


def is_change(values: Floats, price: Floats) -> bool:
    return max(correlation(values[1:], change) > limit.IN_STEP for change in (np.diff(price), moves(price)))


def is_idle(values: Floats) -> bool:
    """The same on most rows, as dividends, split ratios and codes are."""
    held = _present(values)
    if says_enough(values) and typical(np.diff(values)) == 0 and np.nansum(values % 1) == 0:
        return True
    return not len(held) or np.unique(held, return_counts=True)[1].max() > limit.MOST * len(held)


def wanders(values: Floats, price: Floats) -> bool:
    """Whether it moves as another asset's price would, and not as an oscillator or an average does."""
    own = moves(values)
    wildest = max(limit.WILDEST_STOCK, limit.WITHIN_RANGE * typical(moves(price)))
    # In a few rows, a memory must pass two standard errors.
    smoothed = persistence(own) > max(limit.MEMORY, 2 / np.sqrt(len(_present(own)) + 1))
    return not smoothed and not typical(own) > wildest


def is_multiple(values: Floats, price: Floats) -> bool:
    """Whether it is that price times a factor that seldom changes."""
    return typical(np.diff(logs(values) - logs(price))) < limit.STEADY * typical(moves(price))


def follows(values: Floats, price: Floats) -> bool:
    """Whether it is the same asset's price at another moment, an average of it, or a multiple of it."""
    gap, own, move = logs(values) - logs(price), moves(values), typical(moves(price))
    if is_multiple(values, price) or is_multiple(values[1:], price[:-1]):
        return True
    # An average moves less than its price, and lags it by a few ranges at most.
    if (
        persistence(own) > limit.MEMORY
        and typical(own) < move / 2
        and typical(gap) < limit.WIDEST_RANGE * move
    ):
        return True
    close_by = typical(gap) < limit.CLOSE_BY * move and not persistence(gap) > limit.MEMORY
    in_step = abs(correlation(own, moves(price))) > limit.IN_STEP
    return len(_present(gap)) > limit.ENOUGH_ROWS and (close_by or in_step)


def keeps_near(values: Floats, price: Floats, adjusted: bool = False) -> bool:
    """A looser test, for a column whose heading already says that it belongs to the price.

    An ``adjusted`` close stands at another level than the open, but does not drift away from it.
    """
    gap, move = logs(values) - logs(price), typical(moves(price))
    if follows(values, price) or (
        typical(gap) < limit.WITHIN_RANGE * move and not persistence(gap) > limit.MEMORY
    ):
        return True
    drift = gap[_WEEK:] - gap[:-_WEEK]
    # Dividends give the gap a memory that grows with the rows, until in a year it says nothing.
    lasting = persistence(gap) > limit.NO_MEMORY + len(gap) / limit.RECENT_ROWS
    return adjusted and typical(np.diff(drift)) > typical(drift) and not lasting


def adjusts(values: Floats, close: Floats, hinted: bool) -> bool:
    """Whether it is that close times a factor that steps at dividends and splits, and starts or ends near 1.

    A market value or a ratio to earnings steps too, but at another level, or both ways.
    """
    ratio = logs(values) - logs(close)
    steps, held = np.diff(ratio), _present(ratio)
    if len(_present(steps)) < 2:
        return False
    noise = np.quantile(np.abs(_present(steps)), _QUIET_SHARE)
    if not noise < _MOST_ROUNDING * typical(moves(close)):
        return False
    jumped = np.abs(steps) > max(_TIMES_ROUNDING * noise, limit.LEAST_DIVIDEND)
    if hinted or not jumped.any():
        return hinted
    # A dividend raises the factor. A split is a leap of the close that the adjusted close does not make.
    sizes, split = np.abs(steps[jumped]), np.abs(steps[jumped]) > limit.LEAST_SPLIT
    right = np.where(split, (np.abs(moves(values)) < np.abs(moves(close)))[jumped], steps[jumped] > 0)
    anchored = _LOWEST_LAST_FACTOR < held[-1] < _AT_ONE or abs(held[0]) < _AT_ONE
    return bool(anchored and sizes[right].sum() > limit.MOST * sizes.sum())


def lead(early: Floats, late: Floats) -> float:
    """Well below 1 if ``late`` is the close and ``early`` the open, which starts where the close left off."""
    gaps = [logs(a[1:]) - logs(b[:-1]) for a, b in ((early, late), (late, early))]
    forward, backward = (
        typical(gap - np.mean(_present(gap))) if says_enough(gap) else np.nan for gap in gaps
    )
    return forward / backward if backward > 0 else np.nan


def cross(first: Floats, second: Floats) -> bool:
    """Whether each is often the higher."""
    return _is_mixed(_present(first - second) > 0, limit.BOTH_WAYS)


def are_open_and_close(early: Floats, late: Floats) -> bool:
    lasting = persistence(logs(late) - logs(early)) > limit.MEMORY
    return cross(late, early) and lead(early, late) < limit.CLEAR_LEAD and not lasting
