"""Decide which of the rows above a table name its columns."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, combinations

from residnet.errors import DataError
from residnet.prices.files import names
from residnet.prices.files.body import TextRow
from residnet.prices.files.table import Table
from residnet.prices.files.thresholds import MOST, MOST_COLUMNS
from residnet.tables.dates import looks_like_date
from residnet.tables.numbers import looks_like_number

ROWS_WEIGHED = 20  # the lowest above the data: vendors put a dozen rows of details there
_UNIT = re.compile(
    r"[\W_]+|\w{0,2}[$€£¥]|usd|eur|gb[px]|jpy|chf|cad|aud|hkd|cny|inr|sek|nok|dkk|pln|brl|krw|元"
    r"|percent|shares|points|units?|daily|[(\[].*[)\]]",
    re.IGNORECASE,
)
_NOTE_LABEL = re.compile(
    r"currenc|unit|einheit|frequen|update|source|multiplier|scale|sector|exchange|country"
)


@dataclass(frozen=True)
class Headings:
    """``labels`` has a heading for each column of the grid, and is all empty if the table has none.

    With ``second``, only two rows together tell the columns apart. Otherwise another row may give the
    ``title`` of a single ticker, or the ``fields`` of columns that ``labels`` names as tickers.
    """

    labels: list[str]
    row: TextRow | None = None
    second: "Headings | None" = None
    title: str | None = None
    fields: list[str] | None = None

    def find(self, wanted: str, columns: list[int], setting: str) -> list[int]:
        """The columns with this heading, or else the one at this position."""
        for spell in (str, str.casefold, names.squash):
            if found := [c for c in columns if self.labels[c] and spell(self.labels[c]) == spell(wanted)]:
                return found
        if wanted.isdigit() and int(wanted) - 1 in columns:
            return [int(wanted) - 1]
        raise names.no_such_column(wanted, map(self.name, columns), setting)

    def name(self, column: int) -> str:
        """As a setting would give it."""
        return self.labels[column] or str(column + 1)


def read_headings(table: Table, line: int | None) -> Headings:
    rows = [row for row in table.above[-ROWS_WEIGHED:] if any(row.cells)]
    columns = table.holding("numbers", "figures") or list(table.contents)
    if line is not None:
        chosen = [row for row in table.above if table.grid.lines[row.row] == line]
        if not chosen:
            raise DataError(f"Line {line} is not among the headings above the data. Correct `header_line`.")
        if _tells_apart(chosen[0].cells, columns):
            return _beside(chosen[0], [row for row in rows if row.row != chosen[0].row], columns)
    if not rows:
        return Headings([""] * table.grid.width)
    if len(rows) == 1:
        return Headings(rows[0].cells, rows[0])

    rows = [_without_copy_numbers(row) for row in rows]
    naming = [row for row in rows if not _is_note(row, columns)] or rows
    distinct = [row for row in naming if _tells_apart(row.cells, columns)]
    if not distinct and (pair := _pair(naming, columns)):
        return pair
    most = max(len({row.cells[c] for c in columns} - {""}) for row in naming)
    if most < MOST * len(columns):
        # Tickers such as EUR or 101 look like units.
        distinct = [row for row in rows if _tells_apart(row.cells, columns)]
    nearly = [row for row in naming if len({row.cells[c] for c in columns} - {""}) >= MOST * most]
    best = max(distinct or nearly, key=lambda row: _preference(row, columns, table.grid.turned))
    return _beside(best, [row for row in naming if row is not best], columns)


def _without_copy_numbers(row: TextRow) -> TextRow:
    """pandas reads Close, Close as Close, Close.1, and saves them so."""
    present = set(row.cells)
    bases = [re.sub(r"(?<=\D)\.\d+$", "", cell) for cell in row.cells]
    return TextRow(
        row.row, row.label, [b if b in present else c for b, c in zip(bases, row.cells, strict=True)]
    )


def _tells_apart(cells: list[str], columns: list[int]) -> bool:
    return len({cells[column] for column in columns} - {""}) == len(columns)


def _share(row: TextRow, columns: list[int], test: Callable[[str], object]) -> float:
    cells = [row.cells[column] for column in columns[:MOST_COLUMNS] if row.cells[column]]
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def _is_labelled(row: TextRow) -> bool:
    return names.ticker_label_rank(row.label) is not None


def _is_note(row: TextRow, columns: list[int]) -> bool:
    """Units, currencies, counts or dates, which may differ from column to column but name none."""
    if names.is_date_label(row.label) or _is_labelled(row):
        return False
    if _NOTE_LABEL.search(row.label.casefold()):
        return True
    return (
        _share(row, columns, lambda cell: _UNIT.fullmatch(cell) or looks_like_date(cell) or _is_amount(cell))
        > 0.5
    )


def _is_amount(cell: str) -> bool:
    """Four digits or more are a code, as Asian tickers are."""
    return looks_like_number(cell) and not (cell.isdigit() and len(cell) > 3)


def _preference(row: TextRow, columns: list[int], turned: bool) -> tuple[int, ...]:
    """The row beside "Date", then one beside "Ticker", one with a close, the lowest.

    A row of nothing but closes names nothing.
    """
    if turned:
        # These were the columns to the left of the dates, where the first is the key.
        return True, names.names_tickers(row.label), _is_labelled(row), -row.row
    closes = _share(row, columns, lambda cell: names.close_rank(cell) is not None) == 1
    naming = _is_labelled(row) or not closes or len(columns) == 1
    known = len(columns) > 1 and _share(row, columns, names.is_close) > 0
    return naming, names.is_date_label(row.label), _is_labelled(row), known, row.row


def _merged(cells: list[str]) -> list[str]:
    """Spreadsheets merge a row's repeats into one cell."""
    filled = accumulate((column if cell else 0 for column, cell in enumerate(cells)), max)
    return [cells[column] for column in filled]


def _belong_together(first: TextRow, second: TextRow) -> bool:
    return abs(first.row - second.row) == 1 or names.names_tickers(first.label)


def _pair(rows: list[TextRow], columns: list[int]) -> Headings | None:
    likeliest = sorted(rows, key=lambda row: (names.names_tickers(row.label), row.row), reverse=True)
    for pair in sorted(combinations(likeliest, 2), key=lambda pair: not _belong_together(*pair)):
        upper, lower = (Headings(_merged(row.cells), row) for row in sorted(pair, key=lambda row: row.row))
        keys = Counter((upper.labels[column], lower.labels[column]) for column in columns)
        if len(keys) == len(columns) and all(all(key) for key in keys):
            return Headings(lower.labels, lower.row, second=upper)
    return None


def _beside(best: TextRow, others: list[TextRow], columns: list[int]) -> Headings:
    """What the other rows add to the one that names the columns."""
    outright = any(names.is_close(best.cells[column]) for column in columns) and not _is_labelled(best)
    for row in reversed(others):
        closes = _share(row, columns, lambda cell: names.close_rank(cell) is not None)
        named = len(columns) > 1 or not names.is_field(best.cells[columns[0]]) or _is_labelled(best)
        if closes > 0.5 and named and not _is_labelled(row) and not outright:
            return Headings(best.cells, best, fields=_merged(row.cells))
    titles = []
    for row in others:
        cells = {row.cells[column] for column in columns} - {""}
        plain = abs(row.row - best.row) == 1 and (not row.label or names.is_date_label(row.label))
        repeated = len(columns) > 1 and all(row.cells[column] for column in columns)
        # A company's name further up does not displace the file's name.
        coded = _is_labelled(row) and (names.is_code_label(row.label) or abs(row.row - best.row) == 1)
        if len(cells) == 1 and (coded or plain or repeated) and not _is_note(row, columns):
            rank = names.ticker_label_rank(row.label)
            titles.append((rank is None, rank or 0, cells.pop()))
    return Headings(best.cells, best, title=min(titles)[2] if titles else None)
