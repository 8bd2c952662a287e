"""Read a column of dates in any one spelling, and refuse to guess between day and month."""

import re
from calendar import FRIDAY, SATURDAY, SUNDAY, monthrange
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from statistics import median

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from residnet.errors import DataError
from residnet.tables.grid import matches

# By their first letters: the languages of western Europe, then Polish, Turkish and Russian.
_MONTH_NAMES = (
    "jan jän ene gen sty oca янв",
    "feb fév fev lut şub фев",
    "mar mär mrz mrt maa мар",
    "apr avr abr kwi nis апр",
    "may mai mag mei maj май мая",
    "jun juin giu cze haz июн",
    "jul juil lug lip tem июл",
    "aug aoû aou ago sie ağu авг",
    "sep set wrz eyl сен",
    "oct okt ott out paź eki окт",
    "nov lis kas ноя",
    "dec dez déc dic des gru ara дек",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|\s*[(（]\w{1,3}[)）]$")
_TIME = re.compile(
    r"(?:t|,?\s+)(?P<hour>\d{1,2}):\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:[a-z]{1,5})?\s*(?:[+-][\d:]{2,5})?$"
)
_PART = r"(\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
_GAP = r"(?:[-/.,年月년월\s]+(?:de\s+)?)"
_PARTS = re.compile(rf"{_PART}{_GAP}{_PART}{_GAP}(\d{{1,4}})[.日일]?")
_COMPACT = re.compile(r"((?:18|19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)|(\d{1,2})([a-z]{3})(\d{4})")
# Excel's day numbers, and Unix times from seconds to nanoseconds.
SERIAL = r"[1-7]\d{4}(?:[.,]\d+)?|(?:\d{9,10}|\d{12,13}|\d{15,16}|\d{18,19})(?:\.0+)?"
_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_MONTH_SPELLINGS = tuple(
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}(?P<month>\d\d)(?:\.0)?",
        rf"{_YEAR}(?:[-/:]|-?m|[年년]\s*)(?P<month>\d\d?)[月월]?",
        rf"{_YEAR}[-\s](?P<month>[^\W\d_]{{3,10}})",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"(?P<month>[^\W\d_]{{3,10}})[-/.,\s]*{_YEAR}",
        r"(?P<month>[^\W\d_]{3,4})-(?P<year>\d\d)",
    )
)
_EXCEL_EPOCH = date(1899, 12, 30)
# Excel's day numbers stay below the first until 2173, and Unix seconds below the second until 2286.
EXCEL_DAYS, _UNIX_SECONDS = 1e5, 1e10
_YEARS = range(1701, 2200)  # within what pandas holds in nanoseconds
EASTERN_MIDNIGHT = 10  # the earliest hour in UTC that is midnight somewhere, at UTC+14
_LONGEST_DATE = 60  # characters, with a weekday, a time and a zone
_LONGEST_STEP = 200  # days between rows: above half a year, and well below a whole one


def _split(text: str) -> tuple[tuple[str, ...] | None, int]:
    """A date's three parts, and its hour."""
    text, hour = _WEEKDAY.sub("", text.lower().lstrip("'")), 0
    if time := _TIME.search(text):
        text, hour = text[: time.start()], int(time["hour"])
    # Taiwan counts its years from 1912, and Thailand from 543 BC.
    text = re.sub(r"^1[01]\d(?=/\d\d/\d\d$)", lambda year: str(int(year[0]) + 1911), text)
    text = re.sub(r"(?<=\d/)25\d\d$", lambda year: str(int(year[0]) - 543), text)
    match = _PARTS.fullmatch(text) or _COMPACT.fullmatch(text)
    parts = tuple(part for part in match.groups() if part) if match else ()
    named = [part for part in parts if not part.isdigit()]
    if not parts or len(named) > 1 or (named and not _month(named[0])):
        return None, hour
    # Three-digit groups are a number with thousands marks.
    return (None if any(part.isdigit() and len(part) == 3 for part in parts) else parts), hour


def _month(name: str) -> int | None:
    return _MONTHS.get(name[:4]) or _MONTHS.get(name[:3])


def looks_like_date(text: str) -> bool:
    return len(text) < _LONGEST_DATE and _split(text)[0] is not None


def month_end(text: str) -> date | None:
    """The last day of a month that is written as 202401, 2024-01, 2024M01, Jan 2024 or Jan-24."""
    match = next(filter(None, (spelling.fullmatch(text.lower()) for spelling in _MONTH_SPELLINGS)), None)
    first = _build((match["year"], match["month"], "1"), "ymd") if match else None
    return first.replace(day=monthrange(first.year, first.month)[1]) if first else None


def parse_days(cells: pa.Array, order: str | None) -> np.ndarray:
    """`parse_dates` as an array, and many times faster for the common spellings."""
    midnights = r"\d{4}-\d\d-\d\d[T ]0\d:[\d:.+Z-]+"
    with suppress(pa.ArrowInvalid, OverflowError):
        timed = len(cells[0].as_py()) > len("2024-01-31") and matches(cells, midnights).all()
        iso = (pc.utf8_slice_codeunits(cells, 0, 10) if timed else cells).cast(pa.date32())
        if all(day.as_py().year in _YEARS for day in pc.min_max(iso).values()):
            return iso.to_numpy(zero_copy_only=False)
    texts, formats = cells.to_pylist(), []
    if matches(cells, r"(?:18|19|20)\d{6}").all():
        formats = ["%Y%m%d"]
    elif order != "ymd" and matches(cells, r"\d\d?[-/.]\d\d?[-/.](?:1[89]|2[01])\d\d").all():
        mark = texts[0][-5]
        spellings = {"mdy": f"%m{mark}%d{mark}%Y", "dmy": f"%d{mark}%m{mark}%Y"}
        formats = [spellings[order]] if order else list(spellings.values())
    readings = []
    for spelling in formats:
        with suppress(ValueError):
            readings.append(pd.to_datetime(texts, format=spelling, cache=False).to_numpy())
    if len(readings) == 1:
        return readings[0].astype("datetime64[D]")
    days = parse_dates(texts, order)
    return pa.array([days[text] for text in texts], pa.date32()).to_numpy(zero_copy_only=False)


def parse_dates(texts: Iterable[str], order: str | None) -> dict[str, date]:
    """Map each text to the day that it names, in its own zone. ``order`` is "dmy", "mdy" or "ymd"."""
    days: dict[str, date] = {}
    hours: dict[str, int] = {}
    unsettled: dict[str, tuple[str, ...]] = {}
    for text in dict.fromkeys(texts):
        parts, hours[text] = _split(text)
        if parts is None:
            days[text], hours[text] = _from_serial(float(text.replace(",", ".")))
        elif own := _evident_order(parts):
            days[text] = _build(parts, own) or _refuse(text)
        else:
            unsettled[text] = parts
    if unsettled:
        days |= _settle(unsettled, order)
    return _undo_utc_midnights(days, hours)


def _evident_order(parts: tuple[str, ...]) -> str | None:
    if len(parts[0]) == 4 and parts[0].isdigit():
        return "ymd"
    if not parts[0].isdigit():
        return "mdy"
    return "dmy" if not parts[1].isdigit() and len(parts[2]) == 4 else None


def _build(parts: tuple[str, ...], order: str) -> date | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if not (year.isdigit() and day.isdigit()) or len(year) not in (2, 4):
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if number <= date.today().year % 100 + 1 else 1900
    try:
        day_named = date(number, int(month) if month.isdigit() else _month(month) or 0, int(day))
    except ValueError:
        return None
    return day_named if number in _YEARS else None


def _refuse(text: str, advice: str = "Correct that row.") -> date:
    raise DataError(f"{text!r} is not a valid date. {advice}")


def _settle(unsettled: dict[str, tuple[str, ...]], order: str | None) -> dict[str, date]:
    """One order must fit every date, and only one."""
    readings, misfits = {}, {}
    for candidate in [order] if order else ["mdy", "dmy", "ymd"]:
        built = {text: _build(parts, candidate) for text, parts in unsettled.items()}
        misfits[candidate] = [text for text, day in built.items() if day is None]
        if not misfits[candidate]:
            readings[candidate] = {text: day for text, day in built.items() if day}
    if not readings:
        closest = min(misfits, key=lambda candidate: len(misfits[candidate]))
        advice = "Change `date_order`." if order else "Write every date in the same way."
        _refuse(misfits[closest][0], f"The column is read as {closest}. {advice}")
    if len(readings) > 1 and "ymd" in readings:
        # With two-digit years, swapping year and day puts neighbouring rows a year apart.
        readings = {
            name: days for name, days in readings.items() if _row_step(days) < _LONGEST_STEP
        } or readings
    first, *others = readings.values()
    for text in unsettled:
        if any(other[text] != first[text] for other in others):
            options = " or ".join(f"{name} ({days[text]:%d %B %Y})" for name, days in readings.items())
            raise DataError(
                f"Day and month cannot be told apart in dates such as {text!r}: the order is ambiguous. "
                f"Set `date_order` (or --date-order) to {options}."
            )
    return first


def _row_step(days: dict[str, date]) -> float:
    return median([abs((b - a).days) for a, b in pairwise(days.values())] or [0])


def unix_seconds(number: float) -> float:
    while number > _UNIX_SECONDS:
        number /= 1000
    return number


def _from_serial(number: float) -> tuple[date, int]:
    if number < EXCEL_DAYS:
        return _EXCEL_EPOCH + timedelta(days=int(number)), 0
    moment = datetime.fromtimestamp(unix_seconds(number), UTC)
    return moment.date(), moment.hour


def _undo_utc_midnights(days: dict[str, date], hours: dict[str, int]) -> dict[str, date]:
    """Midnight east of Greenwich, saved as UTC, is the evening before: a week of Sunday to Thursday."""
    late = {text: day for text, day in days.items() if hours[text] >= EASTERN_MIDNIGHT}
    weekdays = {day.weekday() for day in late.values()}
    if SUNDAY in weekdays and not weekdays & {FRIDAY, SATURDAY}:
        return days | {text: day + timedelta(days=1) for text, day in late.items()}
    return days


def day_month_order(texts: list[str], days: np.ndarray) -> str | None:
    """The order in which these texts were read as these days, if their spelling leaves it open."""
    orders = ["mdy", "dmy", "ymd"]
    for text, day in zip(texts, days.tolist(), strict=True):
        parts = _split(text)[0]
        if parts is None or _evident_order(parts):
            return None
        orders = [order for order in orders if _build(parts, order) == day]
        if len(orders) < 2:
            break
    return next(iter(orders), None)
