"""Find the positions in a holdings file, among titles, other tables and footers."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from residnet.errors import DataError, listing
from residnet.prices.files.holding_columns import Headings, headings_of
from residnet.prices.files.numbers import is_missing, looks_like_number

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
        return next((row[column] for column in others if not is_missing(row[column])), "")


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
        return [_unlabelled(cells, wordy)], []

    def kind(table: Table) -> list[str]:
        return [table.headings.cells[column] for column in table.amount]

    best = min(usable, key=lambda table: [source[0] for source in _SOURCES].index(table.source))
    others = [start for start, table in tables.items() if not table or kind(table) != kind(best)]
    return [table for table in usable if kind(table) == kind(best)], others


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


def _unlabelled(cells: list[list[str]], wordy: list[int]) -> Table:
    """With no known headings: a column of tickers, and at most one column of numbers."""
    rows = [r for r, row in enumerate(cells) if any(map(_is_figure, row))]
    if not rows and not wordy:
        return _list_of_tickers(cells)
    above = [r for r in wordy if r < min(rows, default=len(cells))]
    headings = headings_of(cells[above[-1]] if above else [""] * len(cells[0]))
    numeric = [c for c in range(len(cells[0])) if 2 * sum(_is_figure(cells[r][c]) for r in rows) > len(rows)]
    tickers = headings.roles["ticker"] or [c for c in range(len(cells[0])) if _symbols(cells, rows, c)]
    if not tickers and len(numeric) == 2:  # tickers that are numbers, as 7203
        tickers = numeric[:1]
    numeric = [column for column in numeric if column not in tickers[:1]]
    if set(numeric) & set(headings.roles["quantity"]):
        raise DataError(
            "It counts shares but does not say what they are worth. "
            "Add a column `market value`, `weight` or `price`."
        )
    if not tickers or len(numeric) != 1 or numeric[0] in headings.roles["other number"]:
        among = f" among {listing(filter(None, headings.cells))}" if above else ""
        raise DataError(f"No tickers with weights or market values were found{among}. {ADVICE}")
    source = next((role for role in ("value", "weight") if numeric[0] in headings.roles[role]), "")
    # A first line with a ticker and no number is a position, not a header.
    is_header = above and not is_missing(headings.cells[numeric[0]])
    table = Table(headings, list(range(len(cells))), tickers[0], (numeric[0],), source)
    return replace(table, rows=table.rows[above[-1] + 1 :]) if is_header else table


def _symbols(cells: list[list[str]], rows: list[int], column: int) -> bool:
    texts = [cells[r][column] for r in rows]
    return 2 * sum(bool(re.search(r"[^\W\d]", text)) and not _is_figure(text) for text in texts) >= len(texts)


def _list_of_tickers(cells: list[list[str]]) -> Table:
    column = max(range(len(cells[0])), key=lambda c: sum(bool(row[c]) for row in cells))
    headings = headings_of(cells[0])
    return Table(headings, list(range(bool(headings.roles["ticker"]), len(cells))), column, (), "")
