"""Find where a grid keeps its dates: in one column, in one column a ticker, or across the top."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from residnet.errors import DataError
from residnet.prices.files.names import is_date_label, no_such_column, squash
from residnet.prices.files.thresholds import MOST, NEARLY_ALL
from residnet.tables.dates import EXCEL_DAYS, SERIAL, looks_like_date, month_end, parse_days, unix_seconds
from residnet.tables.grid import Grid, Positions, encoded, filled, matches

# Judgements: how far down the data may start, and its headings; and how far right unheaded dates may stand.
ROWS_SEARCHED, HEADER_ROWS, _LEADING_COLUMNS = 200, 30, 3
# The calendar's steps: in days, over a long weekend, a week or a month; and the most in months.
_DAY_STEPS, _QUARTER = (1, 2, 3, 4, 7, 28, 29, 30, 31), 3
_SECONDS_A_DAY = 86_400
_PROBED_ROWS = (2, 4, 8, 16, 32, 64, 128)
_COMMON_DATE = (
    r"(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[T ]\d\d:\d\d:\d\d(?:[+-]\d\d:\d\d)?)?"
    r"|(?:18|19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d"
)
Style = Literal["written", "month", "serial"]


@dataclass(frozen=True)
class DateColumn:
    """``columns`` is one column, or a year's, a month's and a day's. The counts are of the first rows."""

    columns: tuple[int, ...]
    style: Style
    labelled: bool = False
    count: int = 0
    distinct: int = 0

    @property
    def position(self) -> int:
        return self.columns[0]

    def text(self, grid: Grid, rows: Positions) -> pa.Array:
        parts = [grid.text(rows, [column]) for column in self.columns]
        return pc.binary_join_element_wise(*parts, pa.scalar("-", parts[0].type)) if parts[1:] else parts[0]

    def days(self, grid: Grid, rows: Positions, order: str | None) -> np.ndarray:
        coded = self.text(grid, rows).dictionary_encode()
        if self.style == "month":
            days = np.array([month_end(text) for text in coded.dictionary.to_pylist()], dtype="datetime64[D]")
        else:
            days = parse_days(coded.dictionary, order)
        return days[coded.indices.to_numpy()]


def is_dated(text: pa.Array, style: Style) -> np.ndarray:
    dated = np.zeros(len(text), dtype=bool)
    if style != "month":
        dated |= matches(text, _COMMON_DATE if style == "written" else f"{SERIAL}|{_COMMON_DATE}")
    doubtful = np.flatnonzero(~dated)
    if not len(doubtful):
        return dated
    # Months may be whole numbers, but no date is written as a plain decimal.
    number = r"-?\d{1,5}|-?\d{1,5}\.\d+|" if style == "month" else r"-?\d+(?:\.\d+)?|"
    doubtful = doubtful[~matches(text.take(doubtful), number + r"|\D+")]
    codes, rest = encoded(text.take(doubtful))
    test = month_end if style == "month" else looks_like_date
    dated[doubtful] = np.array([bool(test(cell)) for cell in rest], dtype=bool)[codes]
    return dated


def date_columns(grid: Grid) -> list[DateColumn]:
    """Every column that holds dates, the likeliest to date the rows first."""
    probed = [row for row in _PROBED_ROWS if row < grid.height - 1] + [min(grid.height, ROWS_SEARCHED) - 1]
    probe = grid.text(probed, np.arange(grid.width))
    # Prices are passed over, but not long whole numbers, nor Excel's day numbers with a time of day.
    hopeful = ~matches(probe, r"\D*|[-$]?\d{1,4}|[-$]?(?:\d+,)*\d+[.,]\d+").reshape(len(probed), -1)
    hopeful |= matches(probe, SERIAL).reshape(hopeful.shape) & (np.arange(grid.width) < _LEADING_COLUMNS)
    columns = {0, *np.flatnonzero(hopeful.any(axis=0)).tolist()}
    found = [date for column in sorted(columns) if (date := _as_dates(grid, column))] or _in_parts(grid)
    most = max((date.count for date in found), default=0)
    varied = max((date.distinct for date in found if date.count >= most / 2), default=0)
    # A stray labelled column, such as the ticker DAY with five-digit prices, loses to written dates.
    return sorted(
        found,
        key=lambda d: (
            d.count >= most / 2,
            d.style == "written",
            d.labelled,
            d.distinct > varied / 2,
            d.count,
        ),
        reverse=True,
    )


def _as_dates(grid: Grid, column: int, vouched: bool = False) -> DateColumn | None:
    """Numbers count as dates under a date's heading, or if they step like a calendar."""
    text = grid.text(range(min(grid.height, ROWS_SEARCHED)), [column])
    top = text[:HEADER_ROWS].to_pylist()
    labelled = vouched or any(is_date_label(cell) for cell in top if not cell[:1].isdigit())
    best = None
    styles: tuple[Style, ...] = ("written", "month", "serial")
    for style in styles:
        if best and 2 * best.count >= len(text):
            break
        dates = text.filter(is_dated(text, style))
        distinct = dates.unique().to_pylist()
        if len(dates) > 2 * (best.count if best else 0) and _is_calendar(distinct, style, labelled):
            best = DateColumn((column,), style, labelled, len(dates), len(distinct))
    return best


def _is_calendar(texts: list[str], style: Style, labelled: bool) -> bool:
    if style == "written":
        return True
    if style == "month":
        months = np.array([month_end(text) for text in texts], dtype="datetime64[M]").astype(int)
        return labelled if len(texts) < 2 else bool(np.median(np.abs(np.diff(months))) <= _QUARTER)
    numbers = np.array([float(text.replace(",", ".")) for text in texts if re.fullmatch(SERIAL, text)])
    if labelled or len(numbers) < 3:
        return labelled
    steps = np.diff(
        numbers if numbers.max() < EXCEL_DAYS else [unix_seconds(n) / _SECONDS_A_DAY for n in numbers]
    )
    one_way = max(np.mean(steps > 0), np.mean(steps < 0)) > NEARLY_ALL
    return bool(one_way and np.isin(np.abs(steps).round(2), _DAY_STEPS).mean() > MOST)


def _in_parts(grid: Grid) -> list[DateColumn]:
    """A year, a month and perhaps a day, side by side."""
    rows = range(min(grid.height, ROWS_SEARCHED))
    parts = (r"(?:1[89]|20)\d\d", r"0?[1-9]|1[0-2]", r"0?[1-9]|[12]\d|3[01]")
    for first in range(min(grid.width - 2, _LEADING_COLUMNS + 1)):
        year, month, day = (matches(grid.text(rows, [first + i]), part) for i, part in enumerate(parts))
        if year.mean() > 0.5 and month[year].all():
            daily = day[year].all()
            columns = tuple(range(first, first + 2 + daily))
            return [DateColumn(columns, "written" if daily else "month", count=int(year.sum()))]
    return []


def named_date_column(grid: Grid, wanted: str) -> DateColumn:
    top = grid.rows(range(min(grid.height, HEADER_ROWS)))
    columns = [c for row in top for c, cell in enumerate(row) if cell and squash(cell) == squash(wanted)]
    if wanted.isdigit() and 0 < int(wanted) <= grid.width:
        columns = [int(wanted) - 1]
    if not columns:
        raise no_such_column(wanted, max(top, key=lambda row: sum(map(bool, row))), "date_column")
    if date := _as_dates(grid, columns[0], vouched=True):
        return date
    raise DataError(f"The column {wanted!r} holds no dates. Correct `date_column`.")


def turned(grid: Grid, down: list[DateColumn], forced: bool) -> Grid | None:
    """The grid on its side, if a row near the top holds more dates than any column."""
    if not forced and down and down[0].distinct > 2 and 2 * down[0].count > min(grid.height, ROWS_SEARCHED):
        return None
    for row in range(min(grid.height, HEADER_ROWS)):
        cells = grid.text([row], range(min(grid.width, ROWS_SEARCHED)))
        count = filled(cells).sum()
        across = _as_dates(grid.select(range(len(cells))).transposed([row]), 0) if count > 1 else None
        if across and (forced or (across.distinct > 1 and across.distinct >= count / 2)):
            if not forced and down and across.distinct <= down[0].count:
                continue
            below = np.arange(row + 1, grid.height)
            # Notes below the table have nothing under the dates.
            under = np.flatnonzero(is_dated(grid.text([row], range(grid.width)), across.style))
            held = filled(grid.text(below, under)).reshape(len(below), len(under)).any(axis=1)
            return grid.transposed([row, *below[held]])
    if forced:
        raise DataError("No row of dates was found. Correct `layout`.")
    return None
