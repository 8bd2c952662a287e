"""Find the positions in a holdings file, among titles, other tables and footers."""

import re
from dataclasses import dataclass
from itertools import pairwise

from residnet.errors import DataError, listing
from residnet.holdings.columns import Headings, headings_of
from residnet.tables.numbers import is_missing, looks_like_number

ADVICE = "Give it a column `ticker`, and a column `weight` or `market value`."
# By precedence: the weights in a file of several accounts add up to 100% in each.
_SOURCES = (("value",), ("weight",), ("quantity", "price"))


@dataclass(frozen=True)
class Table:
    """A position's amount is the product of the columns ``amount``; with none, all weigh the same."""

    headings: Headings
    rows: list[int]
    ticker: int
    amount: tuple[int, ...]
    source: str

    def cell(self, row: list[str], role: str) -> str:
        others = (column for column in self.headings.roles[role] if column != self.ticker)
        return next((row[column] for column in others if has_text(row[column])), "")


def find_tables(cells: list[list[str]]) -> tuple[list[Table], list[int]]:
    """The tables of positions, one for each account, and the header rows of any other tables."""
    wordy = [r for r, row in enumerate(cells) if sum(map(bool, row)) > 1 and not any(map(_is_figure, row))]
    headers = {r: found for r in wordy if _is_header(found := headings_of(cells[r]))}
    tables = {
        start: _table(headers[start], _own_rows(cells, start, stop), cells)
        for start, stop in pairwise([*headers, len(cells)])
    }
    usable = [table for table in tables.values() if table]
    if not usable:
        return [_unlabelled(cells)], []

    def kind(table: Table) -> list[str]:
        return [table.headings.cells[column] for column in table.amount]

    best = min(usable, key=lambda table: [source[0] for source in _SOURCES].index(table.source))
    others = [start for start, table in tables.items() if table and kind(table) != kind(best)]
    return [table for table in usable if kind(table) == kind(best)], others


def has_text(cell: str) -> bool:
    """NA is a ticker and USD a currency, though neither would do for a number."""
    return cell.isalpha() or not is_missing(cell)


def _is_figure(cell: str) -> bool:
    return bool(cell) and looks_like_number(cell)


def _is_header(headings: Headings) -> bool:
    known = {column for columns in headings.roles.values() for column in columns}
    return bool(headings.roles["ticker"]) and len(known) > 1


def _own_rows(cells: list[list[str]], start: int, stop: int) -> list[int]:
    rows = range(start + 1, stop)
    if cells[start][1] != "Header":
        return list(rows)
    # An Interactive Brokers statement tags each row with its section, and lists each position's lots.
    return [r for r in rows if cells[r][:2] == [cells[start][0], "Data"] and cells[r][2] != "Lot"]


def _table(headings: Headings, rows: list[int], cells: list[list[str]]) -> Table | None:
    def filled(role: str) -> int | None:
        return next((c for c in headings.roles[role] if any(_is_figure(cells[r][c]) for r in rows)), None)

    currency = headings.column("currency")
    currencies = set() if currency is None else {cells[r][currency] for r in rows} - {""}
    sources = [_SOURCES[1], *_SOURCES] if len(currencies) > 1 else _SOURCES
    for source in sources:
        amount = tuple(column for role in source if (column := filled(role)) is not None)
        tickers = [c for c in headings.roles["ticker"] if c not in amount and any(cells[r][c] for r in rows)]
        if len(amount) == len(source) and tickers:
            return Table(headings, rows, tickers[0], amount, source[0])
    return None


def runs_across(first: list[str], second: list[str]) -> bool:
    """Whether a file of two rows has the tickers in the first and their amounts in the second."""
    amounts = sum(map(_is_figure, second))
    return (
        amounts >= max(len(second) - 1, 2)
        and not any(map(_is_figure, first))
        and not _is_header(headings_of(first))
    )


def _unlabelled(cells: list[list[str]]) -> Table:
    """With no known headings: a column of tickers, and at most one column of numbers."""
    rows, columns = [r for r, row in enumerate(cells) if any(map(_is_figure, row))], range(len(cells[0]))
    if not rows and all(sum(map(bool, row)) == 1 for row in cells):
        return _list_of_tickers(cells)
    numeric = [c for c in columns if 2 * sum(_is_figure(cells[r][c]) for r in rows) > len(rows)]
    above = cells[rows[0] - 1 if rows else 0]
    # A first line with a ticker and no number is a position, not a header.
    has_header = not rows or (rows[0] > 0 and any(not is_missing(above[c]) for c in numeric))
    headings = headings_of(above if has_header else [""] * len(columns))
    tickers = headings.roles["ticker"] or [c for c in columns if _symbols(cells, rows, c)]
    if not tickers and len(numeric) == 2 and all(cells[r][numeric[0]].isdecimal() for r in rows):
        tickers = numeric[:1]  # as in Tokyo and Hong Kong
    numeric = [column for column in numeric if column not in tickers[:1]]
    if set(numeric) & set(headings.roles["quantity"]):
        raise DataError(
            "It counts shares but does not say what they are worth. "
            "Add a column `market value`, `weight` or `price`."
        )
    not_amounts = [*headings.roles["other number"], *headings.roles["price"]]
    if not tickers or len(numeric) != 1 or numeric[0] in not_amounts or tickers[0] in headings.roles["date"]:
        among = f" among {listing(filter(None, headings.cells))}" if has_header else ""
        raise DataError(f"No tickers with weights or market values were found{among}. {ADVICE}")
    source = next((role for role in ("value", "weight") if numeric[0] in headings.roles[role]), "")
    return Table(headings, list(range(rows[0] * has_header, len(cells))), tickers[0], (numeric[0],), source)


def _symbols(cells: list[list[str]], rows: list[int], column: int) -> bool:
    texts = [cells[r][column] for r in rows]
    return 2 * sum(bool(re.search(r"[^\W\d]", text)) and not _is_figure(text) for text in texts) >= len(texts)


def _list_of_tickers(cells: list[list[str]]) -> Table:
    column = max(range(len(cells[0])), key=lambda c: sum(bool(row[c]) for row in cells))
    headings = headings_of(cells[0])
    return Table(headings, list(range(bool(headings.roles["ticker"]), len(cells))), column, (), "")
