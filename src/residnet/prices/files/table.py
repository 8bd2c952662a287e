"""A table's dated rows, with what each of its columns holds."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from residnet.arrays import Floats
from residnet.errors import DataError
from residnet.prices.files.body import Body, TextRow
from residnet.prices.files.date_columns import DateColumn
from residnet.prices.files.names import squash
from residnet.prices.files.options import PriceFile
from residnet.prices.files.thresholds import FEWEST_STEPS, HISTORY_ROWS, RECENT_ROWS
from residnet.tables.grid import Grid, encoded
from residnet.tables.limits import check_limits
from residnet.tables.numbers import decimal_mark, is_missing, read_numbers, written_cells

# Sizes of samples, chosen for speed.
ROWS_SAMPLED, _CELLS_SAMPLED, _COLUMNS_SAMPLED, _ENDED_SERIES_SAMPLED = 24, 200, 100, 20
_CELLS_WORTH_SAMPLING = 20_000
_COUNTING_SHARE = 0.7  # a judgement: a count of the rows skips those that were dropped
# "figures" look like numbers but cannot be read: where they are wanted, that is an error.
Content = Literal["numbers", "figures", "text", "dates", "times", "row numbers", "empty"]


@dataclass(frozen=True)
class Table:
    """``days`` dates each of ``rows``. ``contents`` has every column of the grid but the date's own."""

    grid: Grid
    above: list[TextRow]
    rows: np.ndarray
    days: np.ndarray
    decimal: str
    contents: dict[int, Content]
    _codes: dict[int, tuple[np.ndarray, list[str]]] = field(default_factory=dict)
    _recent: dict[tuple[int, ...], Floats] = field(default_factory=dict)

    def holding(self, *contents: Content) -> list[int]:
        return [column for column, content in self.contents.items() if content in contents]

    def codes(self, column: int) -> tuple[np.ndarray, list[str]]:
        if column not in self._codes:
            self._codes[column] = encoded(self.grid.text(self.rows, [column]))
        return self._codes[column]

    def only(self, kept: np.ndarray) -> "Table":
        return replace(self, rows=self.rows[kept], days=self.days[kept], _codes={}, _recent={})

    @cached_property
    def repeats(self) -> int:
        """How many rows have the date of an earlier row."""
        return len(self.days) - _distinct(self.days)

    def recent(self, columns: list[int]) -> Floats:
        """About a year of `history`, which is enough for most questions."""
        if tuple(columns) not in self._recent:
            self._recent[tuple(columns)] = self.history(columns, most=RECENT_ROWS)
        return self._recent[tuple(columns)]

    def history(
        self, columns: list[int], groups: np.ndarray | None = None, most: int = HISTORY_ROWS
    ) -> Floats:
        """The latest rows in the order of time, with a row of NaN between two of the ``groups``."""
        groups = np.zeros(len(self.rows), dtype=int) if groups is None else groups
        order = np.lexsort((self.days.view(np.int64), groups))
        chosen = order[-most:]
        values = read_numbers(self.grid, self.rows[chosen], columns, self.decimal)
        for index in np.flatnonzero(np.isnan(values).all(axis=0))[
            : _ENDED_SERIES_SAMPLED * (len(chosen) < len(order))
        ]:
            # A series that ended early speaks through its own last rows.
            whole = read_numbers(self.grid, self.rows[order], [columns[index]], self.decimal)[:, 0]
            end = max([len(chosen), *(np.flatnonzero(~np.isnan(whole))[-1:] + 1)])
            values[:, index] = whole[end - len(chosen) : end]
        values[np.isinf(values)] = np.nan
        return np.insert(values, np.flatnonzero(np.diff(groups[chosen])) + 1, np.nan, axis=0)


def make_table(grid: Grid, body: Body, date: DateColumn, dates: list[DateColumn], file: PriceFile) -> Table:
    days = date.days(grid, body.rows, file.date_order)
    check_limits(dates=_distinct(days))
    sampled = body.rows[np.unique(np.linspace(0, len(body.rows) - 1, ROWS_SAMPLED).astype(int))]
    other_dates = {d.position for d in dates if _are_dates(d, date, len(body.rows))} - set(date.columns)
    columns = [c for c in range(grid.width) if c not in date.columns and c not in other_dates]
    decimal = file.decimal or _decimal(grid, body.rows, sampled, columns)

    values = read_numbers(grid, sampled, columns, decimal)
    contents: dict[int, Content] = dict.fromkeys(other_dates, "dates")
    whole = (np.nan_to_num(values, posinf=0.5, neginf=0.5) % 1 == 0).all(axis=0)
    # A column may repeat each date's year, month or day.
    parts = np.array([day.timetuple()[:3] for day in days[np.searchsorted(body.rows, sampled)].tolist()])
    in_date = (values[:, :, None] == parts[:, None]).all(axis=0).any(axis=1) & (len(parts) > FEWEST_STEPS)
    for i, (column, numeric) in enumerate(zip(columns, np.isfinite(values).sum(axis=0), strict=True)):
        if numeric and whole[i] and len(columns) > 1 and _numbers_rows(grid, body, column, date):
            contents[column] = "row numbers"
        elif numeric:
            contents[column] = "dates" if in_date[i] and len(columns) > 1 else "numbers"
        else:
            contents[column] = _content(grid, body.rows, column, decimal)
    return Table(grid, body.above, body.rows, days, decimal, dict(sorted(contents.items())))


def _distinct(days: np.ndarray) -> int:
    numbers = days.view(np.int64)
    return int(np.count_nonzero(np.bincount(numbers - numbers.min())))


def _are_dates(other: DateColumn, date: DateColumn, rows: int) -> bool:
    """A title's date does not make a column of dates, nor does a heading such as DAY."""
    return 2 * other.count > min(rows, date.count) and other.style in ("written", date.style)


def _decimal(grid: Grid, rows: np.ndarray, sampled: np.ndarray, columns: list[int]) -> str:
    """From a few rows if they leave no doubt, else from all."""
    cells = written_cells(grid, sampled, columns[:_COLUMNS_SAMPLED])
    with suppress(DataError):
        # The extra cell is ambiguous, so this returns only if other cells decide.
        return decimal_mark([*cells, "1,234"], grid.separator)
    no_commas = grid.separator == "," and not any("," in cell for cell in cells)
    all_numbers = grid.numbers is not None and not any(cells)
    if (no_commas or all_numbers) and len(rows) * len(columns) > _CELLS_WORTH_SAMPLING:
        return "."
    return decimal_mark(written_cells(grid, rows, columns), grid.separator)


def _content(grid: Grid, rows: np.ndarray, column: int, decimal: str) -> Content:
    distinct = grid.text(rows, [column]).unique()
    cells = [cell for cell in distinct[:_CELLS_SAMPLED].to_pylist() if not is_missing(cell)]
    if not cells:
        return "empty"
    if all(re.match(r"\d\d?:\d\d", cell) for cell in cells):
        return "times"
    figures = sum(bool(re.match(r"[-+]?\d|\D{0,4}\d+[.,]\d", cell)) for cell in cells)
    if 2 * figures < len(cells):
        return "text"
    return "numbers" if np.isfinite(read_numbers(grid, rows, [column], decimal)).any() else "figures"


def _numbers_rows(grid: Grid, body: Body, column: int, date: DateColumn) -> bool:
    """Whether whole numbers are a count of the rows, as pandas and R write one."""
    if not body.above:
        return False
    heading = next((squash(row.cells[column]) or "#" for row in body.above[::-1] if row.cells[column]), "")
    indexed = heading in ("index", "time")
    if heading and column > date.position and not indexed:
        return False
    numbers = read_numbers(grid, body.rows[:RECENT_ROWS], [column], ".")[:, 0]
    steps = np.abs(np.diff(numbers[np.isfinite(numbers)]))
    counting = len(steps) > 0 and np.mean(steps == 1) > _COUNTING_SHARE
    if not heading:
        # Codes of securities stay the same from row to row, or come round again.
        return bool(counting or (column < date.position and len(set(numbers)) > len(numbers) / 2))
    if indexed:
        return bool(counting or len(set(numbers)) == 1 or numbers.max() < len(body.rows))
    return bool(len(steps) >= FEWEST_STEPS and (steps == 1).all() and numbers[0] in (0, 1))
