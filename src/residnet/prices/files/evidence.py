"""What a column's numbers say about it, whatever its heading.

Each function takes rows in the order of time, with NaN where a value is missing or the ticker changes.
"""

import numpy as np

from residnet.arrays import Floats

# With fewer steps from row to row than this, the numbers are taken to say nothing.
ENOUGH = 7
RECENT_ROWS, HISTORY_ROWS = 260, 5000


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
    if both.sum() < 3:
        return np.nan
    a, b = a[both] - a[both].mean(), b[both] - b[both].mean()
    scale = np.sqrt((a @ a) * (b @ b))
    return float(a @ b / scale) if scale > 0 else np.nan


def persistence(values: Floats) -> float:
    return correlation(values[1:], values[:-1])


def moves(values: Floats) -> Floats:
    return np.diff(logs(values))


def says_enough(values: Floats) -> bool:
    return len(_present(np.diff(values))) >= ENOUGH


def is_price(values: Floats) -> bool:
    """Positive, and changing by small steps."""
    held = _present(values)
    if not len(held) or np.mean(held > 0) < 0.95 or is_volume(values):
        return False
    return not says_enough(values) or 0 < typical(moves(values)) < 0.2


def is_volume(values: Floats) -> bool:
    """Large, never negative, and far from the day before without going anywhere."""
    held = _present(values)
    if len(held) < 4 or held.max() < 100 or held.min() < 0:
        return False
    whole = bool((held == held.round()).all())
    if not (whole or held.max() > 1e4) or np.median(held) < 100:
        return False
    erratic = typical(moves(values)) > (0.08 if whole and np.median(held) > 1e5 else 0.2)
    reverting = persistence(moves(values)) < -0.25 or not persistence(logs(values)) > 0.9
    return erratic and reverting and bool(whole or np.median(held) > 1e4)


def is_returns(values: Floats) -> bool:
    """Of both signs, and with no memory of the row before."""
    held = _present(values)
    moved = held[held != 0]
    return len(moved) > ENOUGH and 0.08 < float(np.mean(moved < 0)) < 0.9 and not persistence(values) > 0.7


def dwarfs(values: Floats, price: Floats) -> bool:
    """On the scale of a turnover, a market value or a count of shares."""
    return typical(values) > max(1e6, 1e4 * typical(price))


def is_change(values: Floats, price: Floats) -> bool:
    return max(correlation(values[1:], change) > 0.97 for change in (np.diff(price), moves(price)))


def is_idle(values: Floats) -> bool:
    """The same on most rows, as dividends, split ratios and codes are."""
    held = _present(values)
    if says_enough(values) and typical(np.diff(values)) == 0 and np.nansum(values % 1) == 0:
        return True
    return not len(held) or np.unique(held, return_counts=True)[1].max() > 0.8 * len(held)


def wanders(values: Floats, price: Floats) -> bool:
    """Whether it moves as another asset's price would, and not as an oscillator or an average does."""
    own = moves(values)
    smoothed = persistence(own) > 0.35 + 1.5 / np.sqrt(len(_present(own)) + 1)
    return not smoothed and not typical(own) > max(0.06, 5 * typical(moves(price)))


def is_multiple(values: Floats, price: Floats) -> bool:
    """Whether it is that price times a factor that seldom changes."""
    return typical(np.diff(logs(values) - logs(price))) < 0.1 * typical(moves(price))


def follows(values: Floats, price: Floats) -> bool:
    """Whether it is the same asset's price at another moment, an average of it, or a multiple of it."""
    gap, own, move = logs(values) - logs(price), moves(values), typical(moves(price))
    if is_multiple(values, price) or correlation(own[1:], moves(price)[:-1]) > 0.99:
        return True
    if len(_present(gap)) > 25 and abs(correlation(own, moves(price))) > 0.96:
        return True
    if persistence(own) > 0.6 and typical(gap) < 30 * move and typical(own) < 0.5 * move:
        return True
    return len(_present(gap)) > 25 and typical(gap) < 1.5 * move and not persistence(gap) > 0.4


def keeps_near(values: Floats, price: Floats, adjusted: bool = False) -> bool:
    """A looser test, for a column whose heading already says that it belongs to the price.

    An ``adjusted`` close stands at another level than the open, but does not drift away from it.
    """
    gap, move = logs(values) - logs(price), typical(moves(price))
    if follows(values, price) or (typical(gap) < 4 * move and not persistence(gap) > 0.6):
        return True
    weekly = [logs(series)[5:] - logs(series)[:-5] for series in (values, price)]
    drift = weekly[0] - weekly[1]
    return (
        adjusted and typical(np.diff(drift)) > typical(drift) and not persistence(gap) > 0.2 + len(gap) / 300
    )


def adjusts(values: Floats, close: Floats, hinted: bool) -> bool:
    """Whether it is that close times a factor that steps at dividends and splits, and starts or ends near 1.

    A market value or a ratio to earnings steps too, but at another level, or both ways.
    """
    ratio = logs(values) - logs(close)
    steps, held = np.diff(ratio), _present(ratio)
    if len(_present(steps)) < 2:
        return False
    noise = np.quantile(np.abs(_present(steps)), 0.6)
    if not noise < 0.15 * typical(moves(close)):
        return False
    jumped = np.abs(steps) > max(10 * noise, 5e-4)
    if hinted or not jumped.any():
        return hinted
    # A dividend raises the factor. A split is a leap of the close that the adjusted close does not make.
    sizes, split = np.abs(steps[jumped]), np.abs(steps[jumped]) > 0.15
    right = np.where(split, (np.abs(moves(values)) < np.abs(moves(close)))[jumped], steps[jumped] > 0)
    return bool(sizes[right].sum() > 0.8 * sizes.sum() and (-0.7 < held[-1] < 1e-3 or abs(held[0]) < 1e-3))


def lead(early: Floats, late: Floats) -> float:
    """Well below 1 if ``late`` is the close and ``early`` the open, which starts where the close left off."""
    gaps = [logs(a[1:]) - logs(b[:-1]) for a, b in ((early, late), (late, early))]
    forward, backward = (
        typical(gap - np.mean(_present(gap))) if says_enough(gap) else np.nan for gap in gaps
    )
    return forward / backward if backward > 0 else np.nan


def are_open_and_close(early: Floats, late: Floats) -> bool:
    rises = _present(np.sign(late - early))
    crossing = len(rises) > ENOUGH and 0.15 < float(np.mean(rises > 0)) < 0.85
    return crossing and lead(early, late) < 0.65 and not persistence(logs(late) - logs(early)) > 0.5
