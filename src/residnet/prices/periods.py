"""Named date ranges."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import ConfigError, DataError
from residnet.prices.spacing import rows_in, spacing_of
from residnet.tables.frames import as_table

SHORTEST_DEFAULT_WINDOW = 36
_ISO_PREFIX = re.compile(r"\d{4}(-\d{1,2}){0,2}|\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?")
# A colon parts two dates, unless it belongs to a time of day.
_BETWEEN = re.compile(r":(?!\d\d(?!\d))|\.\.| to ")


@dataclass(frozen=True)
class Period:
    """Both ends are inclusive, and a last day runs to its last second."""

    name: str
    start: pd.Timestamp
    end: pd.Timestamp


def parse_period(value: Any, name: str | None = None) -> Period:
    """Read "2020", "2020-02:2020-04", "name=2018:2019" or a (start, end) pair."""
    if isinstance(value, Period):
        return value
    if isinstance(value, str | int):
        label, _, text = str(value).rpartition("=")
        name = name or label.strip() or None
        ends: list[Any] = _BETWEEN.split(text)
    else:
        ends = list(value)
    try:
        if len(ends) not in (1, 2):
            raise ValueError
        start, end = _bounds(ends[0])[0], _bounds(ends[-1])[1]
    except (ValueError, TypeError):
        raise ConfigError(
            f"Cannot read the period {value!r}. Write it as 2020, 2018:2019 or 2020-02-20:2020-06-30."
        ) from None
    if start > end:
        raise ConfigError(f"The period {value!r} ends before it starts. Swap its dates.")
    return Period(name or f"{start.date()} to {end.date()}", start, end)


def _bounds(end: Any) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and the last moment of a year, month or day. A time of day stands for itself."""
    if isinstance(end, str | int) and not _ISO_PREFIX.fullmatch(str(end).strip()):
        raise ValueError
    if isinstance(end, str | int) and ":" not in str(end):
        span = pd.Period(str(end).strip())
    elif (moment := pd.Timestamp(end).tz_localize(None)) != moment.normalize():
        return moment, moment
    else:
        span = pd.Period(moment, "D")
    return span.start_time, span.end_time.floor("s")


def between(table: pd.DataFrame, start: Any, end: Any) -> pd.DataFrame:
    """The rows from ``start`` to ``end``, both inclusive. Either may be None, for no limit."""
    first, last = _limit("start", start, 0), _limit("end", end, 1)
    if first and last and first > last:
        raise ConfigError(f"The start ({start}) is after the end ({end}). Swap them.")
    chosen = table.loc[first:last]
    if len(table) and not len(chosen):
        held = " to ".join(str(day.date()) for day in table.index[[0, -1]])
        raise DataError(f"No returns lie between `start` and `end`; they run from {held}. Change the dates.")
    return chosen


def _limit(name: str, value: Any, side: int) -> pd.Timestamp | None:
    try:
        return None if value is None else _bounds(value)[side]
    except (ValueError, TypeError):
        raise ConfigError(f"`{name}` cannot be {value!r}. Write it as 2020, 2020-06 or 2020-06-30.") from None


def rolling_periods(
    dates: pd.Index, length: int | str | None, step: int | str, periods_per_year: int | None = None
) -> list[Period]:
    spacing = spacing_of(dates, periods_per_year)
    if length is None:
        length = max(spacing.per_year, SHORTEST_DEFAULT_WINDOW)
    length, step = rows_in(length, spacing, "length"), rows_in(step, spacing, "step")
    if length < 1 or step < 1:
        raise ConfigError(f"The window's length ({length}) and step ({step}) must be at least 1.")
    if length > len(dates):
        raise DataError(
            f"A window of {length} {spacing.unit}s does not fit in {len(dates)} returns. Shorten it."
        )
    ends = np.arange(len(dates) - 1, length - 2, -step)[::-1]
    names = dates[ends].strftime("%Y-%m-%d")
    if names.has_duplicates:
        names = dates[ends].astype(str)
    return [Period(name, dates[end - length + 1], dates[end]) for name, end in zip(names, ends, strict=True)]


def dated(data: Any, what: str) -> pd.DataFrame:
    table = as_table(data, what)
    if not isinstance(table.index, pd.DatetimeIndex):
        raise DataError(f"The {what} need dates to be cut into periods. Give them a DatetimeIndex.")
    return table
