"""How far apart a table's rows are, and how many of them make up a length of time."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from residnet.arrays import Floats, columns_by_pattern
from residnet.errors import ConfigError
from residnet.prices.window import parse_length


@dataclass(frozen=True)
class Spacing:
    """``unit`` is the word for one row in a message; ``per_year`` scales a variance to a year.

    It is ``assumed`` where neither the dates nor the user have settled it. Intraday rows last a ``bar``.
    """

    frequency: str
    unit: str
    per_year: int
    assumed: bool = field(default=False, compare=False)
    bar: pd.Timedelta | None = field(default=None, compare=False)

    def rows_in_days(self, trading_days: float) -> int:
        """The rows that make up so many trading days, and at least one."""
        days_a_year = self.per_year if self.frequency == "daily" else DAILY.per_year
        return max(round(trading_days * self.per_year / days_a_year), 1)


DAILY = Spacing("daily", "day", 252)
EVERY_DAY = Spacing("daily", "day", 365)
WEEKLY = Spacing("weekly", "week", 52)
MONTHLY = Spacing("monthly", "month", 12)
# The least and most days between rows, which holidays stretch and shrink.
_STEPS = {
    WEEKLY: (5, 10),
    MONTHLY: (26, 35),
    Spacing("quarterly", "quarter", 4): (85, 97),
    Spacing("yearly", "year", 1): (360, 371),
}
_REGULAR_SHARE = 0.6
_LONG_WEEKEND = 4
# Rows picked from a regular series, such as the falling days, still follow each other this often.
_PICKED_SHARE = 0.05
_CLOCK = re.compile(r"([1-9]\d{0,4})\s*(h|min)(?:ours?|utes?|s)?", re.IGNORECASE)


def spacing_of(index: pd.Index, periods_per_year: int | None = None) -> Spacing:
    """From the usual step between dates, unless ``periods_per_year`` is given. Undated rows count as days."""
    found = _from_dates(index)
    if periods_per_year is None:
        return found
    named = [
        spacing for spacing in (found, DAILY, EVERY_DAY, *_STEPS) if spacing.per_year == periods_per_year
    ]
    if named:
        return replace(named[0], assumed=False)
    # A market with more holidays or a longer session has the same kind of row.
    if found.bar or abs(periods_per_year / found.per_year - 1) < 0.25:
        return replace(found, per_year=periods_per_year, assumed=False)
    return Spacing("irregular", "period", periods_per_year)


def _from_dates(index: pd.Index) -> Spacing:
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return replace(DAILY, assumed=True)
    steps = np.abs(np.diff(index.values) / np.timedelta64(1, "D"))
    usual = np.median(steps)
    if usual < 0.5:
        days = index.normalize().unique()
        per_year = round(len(index) / len(days) * spacing_of(days).per_year)
        return Spacing("intraday", "bar", per_year, bar=pd.Timedelta(days=usual))
    daily = EVERY_DAY if (index.day_of_week >= 5).mean() > 0.25 and len(index) > 14 else DAILY
    if usual < 1.5 or (len(steps) < 5 and usual <= _LONG_WEEKEND):
        return daily
    # Every third trading day is five days apart as often as not, but never seven.
    if (regular := _regular(steps)) and not (regular == WEEKLY and usual < 6 and len(steps) > 10):
        return regular
    for spacing, (low, high) in {daily: (0.5, 1.5), **_STEPS}.items():
        consecutive = ((steps >= low) & (steps <= high)).sum()
        if consecutive >= max(_PICKED_SHARE * len(steps), 2) and (steps < low).mean() < _PICKED_SHARE:
            return replace(spacing, assumed=True)
    per_year = max(round(365.25 / steps.mean()), 1)
    # Every second or tenth trading day is even, though weekends and holidays stretch some steps.
    even = np.quantile(steps, 0.9) <= np.quantile(steps, 0.1) * 1.25 + _LONG_WEEKEND / 2
    return Spacing("irregular", "period", per_year, assumed=not even)


def _regular(steps: Floats) -> Spacing | None:
    shares = {spacing: ((steps >= low) & (steps <= high)).mean() for spacing, (low, high) in _STEPS.items()}
    return next((spacing for spacing, share in shares.items() if share >= _REGULAR_SHARE), None)


def slower_series(table: pd.DataFrame) -> dict[int, Spacing]:
    """By position, the columns that have a value once a week, month, quarter or year."""
    if not isinstance(table.index, pd.DatetimeIndex):
        return {}
    days = table.index.values.astype("datetime64[D]").astype(float)
    present = table.notna().to_numpy()
    slower: dict[int, Spacing] = {}
    for columns in columns_by_pattern(present) if present.size else []:
        steps = np.diff(days[present[:, columns[0]]])
        # Two values a week apart are a daily series with a gap, unless the table has no other rows.
        if len(steps) >= max(min(2, len(days) - 1), 1) and (spacing := _regular(steps)):
            slower |= dict.fromkeys(columns.tolist(), spacing)
    # A series too short or too broken to show its spacing has that of the series whose dates it keeps to.
    for spacing in _STEPS:
        rows = present[:, [column for column in slower if slower[column] == spacing]].any(axis=1)
        if rows.any():
            within = np.flatnonzero(present[rows].any(axis=0) & ~present[~rows].any(axis=0))
            slower = dict.fromkeys(within.tolist(), spacing) | slower
    return dict(sorted(slower.items()))


def rows_in(length: int | str, spacing: Spacing, setting: str) -> int:
    """A count as it stands, or the rows in "1y", "6m", "13w", "90d" (trading days), "2h" or "30min"."""
    if not isinstance(length, str) or length.strip().removeprefix("-").isdecimal():
        return int(length)
    if spacing.bar and (clock := _CLOCK.fullmatch(length.strip())):
        span = pd.Timedelta(int(clock[1]), "h" if clock[2].lower() == "h" else "min")
        return max(round(span / spacing.bar), 1)
    try:
        count, unit = parse_length(length)
    except ValueError:
        raise ConfigError(
            f"The window's {setting} cannot be {length!r}. "
            f"Give a number of {spacing.unit}s, or write it as 1y, 6m or 13w."
        ) from None
    if unit == "days":
        return spacing.rows_in_days(count)
    in_a_year = {"years": 1, "months": 12, "weeks": 52}[unit]
    if unit == "weeks" and spacing == DAILY:
        return 5 * count
    return max(round(count * spacing.per_year / in_a_year), 1)
