"""Turn a table's row labels into days, however they are written."""

from calendar import FRIDAY, SUNDAY
from datetime import date

import numpy as np
import pandas as pd

from residnet.arrays import Bools
from residnet.errors import DataError
from residnet.tables.dates import EASTERN_MIDNIGHT, looks_like_date, month_end, parse_dates

_DAY = pd.Timedelta(days=1)
_CLOCK = r"\d:\d\d"
_ZONE = r"(?<=:\d\d)(\.\d+)?\s*(Z|UTC|[+-]\d\d:?\d\d)$"


def as_dates(labels: pd.Index) -> pd.DatetimeIndex | None:
    """The labels as dates, or None if they are something else, such as row numbers."""
    if isinstance(labels, pd.DatetimeIndex):
        return labels
    if isinstance(labels, pd.PeriodIndex):
        ends = labels.to_timestamp(how="end").normalize()
        return labels.to_timestamp() if ends.dropna().has_duplicates else ends
    known = labels.dropna() if labels.nlevels == 1 else labels[:0]
    if known.empty or isinstance(labels, pd.RangeIndex):
        return None
    if pd.api.types.is_integer_dtype(labels):
        return _from_digits(labels)
    if isinstance(known[0], str):
        return _from_text(labels)
    if all(isinstance(label, date | np.datetime64) for label in known):
        # One at a time, so that each keeps the day of its own zone.
        return pd.DatetimeIndex([pd.Timestamp(label).tz_localize(None) for label in labels], name=labels.name)
    return None


def _from_digits(labels: pd.Index) -> pd.DatetimeIndex | None:
    """20240131, or 202401 for a month."""
    for low, high, pattern in ((1800_01_01, 2100_12_31, "%Y%m%d"), (1800_01, 2100_12, "%Y%m")):
        if low <= labels.min() and labels.max() <= high:
            dates = pd.to_datetime(labels.astype(str), format=pattern, errors="coerce")
            if not dates.hasnans:
                return dates if "%d" in pattern else dates + pd.offsets.MonthEnd(0)
    return None


def _from_text(labels: pd.Index) -> pd.DatetimeIndex | None:
    texts = pd.Index(labels.astype(object).map(lambda label: str(label).strip(), na_action="ignore"))
    known = texts.dropna()
    if not texts.hasnans and all(map(month_end, texts)):
        return pd.DatetimeIndex([pd.Timestamp(month_end(text)) for text in texts], name=labels.name).as_unit(
            "us"
        )
    others = [text for text in known if not looks_like_date(text)]
    if 2 * len(others) > len(known):
        return None
    if others:
        raise DataError(f"The row {others[0]!r} is among dates but is not one. Drop it.")
    if known.str.match(r"\d{4}-\d\d-\d\d").all():
        local = texts.str.replace(_ZONE, "", regex=True)
        dates = pd.to_datetime(local, format="ISO8601", errors="coerce")
        if dates.isna().sum() == texts.isna().sum():
            return dates
    try:
        days = parse_dates(known, None)
    except DataError as error:
        cause = str(error).partition(" Set `date_order`")[0]
        raise DataError(f"{cause} Convert the dates with pandas.to_datetime and its `format`.") from None
    dates = pd.DatetimeIndex([days.get(text) for text in texts], name=labels.name)
    if dates.has_duplicates and known.str.contains(_CLOCK).all():
        clock = pd.to_datetime(texts.str.extract(r"(\d+:\d\d.*)", expand=False), format="mixed")
        return dates + (clock - clock.normalize())
    return dates


def local_days(stamps: pd.DatetimeIndex, present: Bools) -> pd.DatetimeIndex:
    """The day that each row belongs to. ``present`` marks the cells that hold a value.

    Joining series from two zones puts them in UTC, where a midnight east of Greenwich is the evening
    before. That shows as a week of Sunday to Thursday, and such rows are moved on to their own day.
    """
    clock = stamps.tz_localize(None)
    days = clock.normalize()
    times = clock - days
    # Every zone is a whole number of quarter hours from UTC.
    evenings = times[(times >= pd.Timedelta(hours=EASTERN_MIDNIGHT)) & (clock.minute % 15 == 0)].unique()
    moved = np.zeros(len(days), dtype=bool)
    own_zone = stamps.tz is not None and str(stamps.tz) != "UTC" and times.nunique() == 1
    for time in () if own_zone else evenings:
        rows = np.asarray(times == time)
        on_sundays, on_fridays = (
            present[rows & (days.day_of_week == d)].any(axis=0) for d in (SUNDAY, FRIDAY)
        )
        london_summer = time == pd.Timedelta(hours=23) and (
            str(stamps.tz) == "UTC" or times.min() == 0 * _DAY
        )
        if london_summer or (on_sundays & ~on_fridays).any():
            moved |= rows
    return days.where(~moved, days + _DAY) if moved.any() else days
