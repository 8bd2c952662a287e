"""How far apart a table's rows are, and how many of them make up a length of time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Floats, columns_by_pattern
from residnet.errors import ConfigError
from residnet.prices.window import parse_length


@dataclass(frozen=True)
class Spacing:
    """``unit`` is the word for one row in a message; ``per_year`` scales a variance to a year."""

    frequency: str
    unit: str
    per_year: int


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


def spacing_of(index: pd.Index) -> Spacing:
    """From the usual step between dates. Rows without dates count as days."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return DAILY
    steps = np.abs(np.diff(index.values) / np.timedelta64(1, "D"))
    usual = np.median(steps)
    if usual < 0.5:
        days = index.normalize().unique()
        return Spacing("intraday", "bar", round(len(index) / len(days) * spacing_of(days).per_year))
    if usual < 1.5 or (len(steps) < 5 and usual <= _LONG_WEEKEND):
        return EVERY_DAY if (index.day_of_week >= 5).mean() > 0.25 and len(index) > 14 else DAILY
    return _regular(steps) or Spacing("irregular", "period", max(round(365.25 / steps.mean()), 1))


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
    """A count of rows as it stands, or the rows in "1y", "6m", "13w" or "90d" (trading days)."""
    if not isinstance(length, str) or length.strip().removeprefix("-").isdecimal():
        return int(length)
    try:
        count, unit = parse_length(length)
    except ValueError:
        raise ConfigError(
            f"The window's {setting} cannot be {length!r}. "
            f"Give a number of {spacing.unit}s, or write it as 1y, 6m or 13w."
        ) from None
    days_a_year = spacing.per_year if spacing.frequency == "daily" else DAILY.per_year
    in_a_year = {"years": 1, "months": 12, "weeks": 52, "days": days_a_year}[unit]
    if unit == "weeks" and spacing == DAILY:
        return 5 * count
    return max(round(count * spacing.per_year / in_a_year), 1)
