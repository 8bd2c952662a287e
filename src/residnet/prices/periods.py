"""Named date ranges."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from residnet.errors import ConfigError, DataError
from residnet.tables.frames import as_table

_ISO_PREFIX = re.compile(r"\d{4}(-\d{1,2}){0,2}")


@dataclass(frozen=True)
class Period:
    """Both ends are inclusive."""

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
        ends: list[Any] = re.split(r":|\.\.| to ", text)
    else:
        ends = list(value)
    try:
        if len(ends) not in (1, 2):
            raise ValueError
        start, end = _span(ends[0]).start_time, _span(ends[-1]).end_time.normalize()
    except (ValueError, TypeError):
        raise ConfigError(
            f"Cannot read the period {value!r}. Write it as 2020, 2018:2019 or 2020-02-20:2020-06-30."
        ) from None
    if start > end:
        raise ConfigError(f"The period {value!r} ends before it starts. Swap its dates.")
    return Period(name or f"{start.date()} to {end.date()}", start, end)


def _span(end: Any) -> pd.Period:
    if not isinstance(end, str | int):
        return pd.Period(end, "D")
    if not _ISO_PREFIX.fullmatch(str(end).strip()):
        raise ValueError
    return pd.Period(str(end).strip())


def dated(data: Any, what: str) -> pd.DataFrame:
    table = as_table(data, what)
    if not isinstance(table.index, pd.DatetimeIndex):
        raise DataError(f"The {what} need dates to be cut into periods. Give them a DatetimeIndex.")
    return table
