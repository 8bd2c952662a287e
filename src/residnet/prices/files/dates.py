"""Read a column of dates in any one spelling, and refuse to guess between day and month."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from statistics import median

from residnet.errors import DataError

# English, German, French, Spanish, Italian, Dutch and Portuguese, by their first letters.
_MONTH_NAMES = (
    "jan jän ene gen",
    "feb fév fev",
    "mar mär mrz mrt maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = re.compile(
    r"(?:t|,?\s+)(?P<hour>\d{1,2}):\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:[a-z]{1,5})?\s*(?:[+-][\d:]{2,5})?$"
)
_PART = r"(\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
_GAP = r"(?:[-/.,年月\s]+(?:de\s+)?)"
_PARTS = re.compile(rf"{_PART}{_GAP}{_PART}{_GAP}(\d{{1,4}})[.日]?")
_COMPACT = re.compile(r"((?:18|19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)|(\d{1,2})([a-z]{3})(\d{4})")
_SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?|\d{9,10}|\d{12,13}")
_EXCEL_EPOCH = date(1899, 12, 30)


def _split(text: str) -> tuple[tuple[str, ...] | None, int]:
    """A date's three parts, and its hour."""
    text, hour = _WEEKDAY.sub("", text.lower().lstrip("'")), 0
    if time := _TIME.search(text):
        text, hour = text[: time.start()], int(time["hour"])
    match = _PARTS.fullmatch(text) or _COMPACT.fullmatch(text)
    parts = tuple(part for part in match.groups() if part) if match else ()
    named = [part for part in parts if not part.isdigit()]
    if not parts or len(named) > 1 or (named and not _month(named[0])):
        return None, hour
    # Three-digit groups are a number with thousands marks.
    return (None if any(part.isdigit() and len(part) == 3 for part in parts) else parts), hour


def _month(name: str) -> int | None:
    return _MONTHS.get(name[:4]) or _MONTHS.get(name[:3])


def looks_like_date(text: str, serials: bool = False) -> bool:
    """``serials`` also admits Excel day numbers and Unix times, which only a header can vouch for."""
    return len(text) < 60 and (_split(text)[0] is not None or (serials and bool(_SERIAL.fullmatch(text))))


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
    return day_named if 1700 < number < 2200 else None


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
        readings = {name: days for name, days in readings.items() if _row_step(days) < 200} or readings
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


def _from_serial(number: float) -> tuple[date, int]:
    if number < 1e5:
        return _EXCEL_EPOCH + timedelta(days=int(number)), 0
    moment = datetime.fromtimestamp(number / 1000 if number > 1e11 else number, UTC)
    return moment.date(), moment.hour


def _undo_utc_midnights(days: dict[str, date], hours: dict[str, int]) -> dict[str, date]:
    """Midnight east of Greenwich, saved as UTC, is the evening before: a week of Sunday to Thursday."""
    late = {text: day for text, day in days.items() if hours[text] >= 10}
    weekdays = {day.weekday() for day in late.values()}
    if 6 in weekdays and not weekdays & {4, 5}:
        return days | {text: day + timedelta(days=1) for text, day in late.items()}
    return days
