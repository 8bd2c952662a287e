"""Read a portfolio from a file: two typed columns, a broker's export or a fund's list."""

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from residnet.errors import DataError, listing
from residnet.prices.files.formats import read_grid
from residnet.prices.files.grid import Grid
from residnet.prices.files.holding_columns import is_percent
from residnet.prices.files.holding_tables import ADVICE, Table, find_tables
from residnet.prices.files.names import clean_text, clean_ticker
from residnet.prices.files.numbers import decimal_mark, is_missing, looks_like_number, read_number
from residnet.prices.holdings import Holdings, added_up, is_cash, yahoo_symbol

_TOTAL = re.compile(
    r"(.*\W)?((sub|grand)?totals?|totale|summe|gesamt\w*|合计|合計)(\W.*)?|sum", re.IGNORECASE
)
_NOT_A_STOCK = re.compile(r"^(opt|fut|bond)$|option|future|warrant|swap|forward", re.IGNORECASE)
_SHORT = ("short", "s", "sell", "sold")


@dataclass(frozen=True)
class _Position:
    label: str
    amount: float
    has_percent_sign: bool
    currency: str
    date: str


def read_holdings(
    path: str | PathLike[str], *, encoding: str | None = None, decimal: str | None = None
) -> Holdings:
    """Each line's weight or market value. ``decimal`` settles numbers that could be read in two ways."""
    try:
        holdings = _holdings(read_grid(Path(path).expanduser(), encoding), decimal)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    return Holdings(
        holdings.amounts, holdings.unit, [f"{Path(path).name}: {note}" for note in holdings.notes]
    )


def _holdings(grid: Grid, decimal: str | None) -> Holdings:
    cells = [[" ".join(str(cell).split()) for cell in row] for row in grid.cells]
    tables, others = find_tables(cells)
    mark = _decimal_mark(tables, cells, grid.separator, decimal)
    lines = [position for table in tables for position in _positions(table, cells, grid, mark)]
    positions = [line for line in lines if not np.isnan(line.amount)]
    if not positions:
        raise DataError(f"It lists no positions. {ADVICE}")
    _refuse_history(positions)
    amounts = added_up((position.label, position.amount) for position in positions)

    notes = []
    if empty := [line.label for line in lines if np.isnan(line.amount)]:
        notes.append(f"Left out, with no weight or value: {listing(empty, 30)}.")
    if others:
        notes.append(f"The other tables are not read (from line {listing(grid.lines[others], 4)}).")
    currencies = sorted({position.currency for position in positions} - {""})
    if len(currencies) > 1 and tables[0].source != "weight":
        notes.append(f"It lists {listing(currencies)}. The values are taken to be in one currency already.")
    if not tables[0].amount:
        notes.append("It gives no weights, so every ticker gets the same.")
        return Holdings({label: 1 / len(amounts) for label in amounts}, "fractions", notes)
    return Holdings(amounts, _unit(tables[0], positions), notes)


def _decimal_mark(
    tables: list[Table], cells: list[list[str]], separator: str | None, given: str | None
) -> str:
    amounts = [cells[row][column] for table in tables for row in table.rows for column in table.amount]
    others = [
        cell for table in tables for row in table.rows for cell in cells[row] if looks_like_number(cell)
    ]
    try:
        return decimal_mark([*amounts, *others], separator)
    except DataError:
        # Unlike a price, a sum of money is seldom written with three decimals.
        if given is None and (separator == "," or any(re.search("[$£]", cell) for cell in amounts)):
            return "."
        if given is None:
            raise
        return given


def _positions(table: Table, cells: list[list[str]], grid: Grid, mark: str) -> list[_Position]:
    positions: list[_Position] = []
    for r in table.rows:
        row, line = cells[r], grid.lines[r]
        ticker = (
            "" if is_missing(row[table.ticker]) and not row[table.ticker].isalpha() else row[table.ticker]
        )
        amount = float(np.prod([read_number(row[column], mark) for column in table.amount]))
        if not (np.isfinite(amount) and table.amount) and not yahoo_symbol(ticker) and not is_cash(ticker):
            continue  # a title or a footnote
        if np.isinf(amount):
            written = listing(repr(row[column][:40]) for column in table.amount)
            raise DataError(f"Line {line}: {written} for {ticker} is not a number. Correct that line.")
        if _is_total(ticker, row, amount, positions):
            continue
        is_short = (
            table.cell(row, "side").casefold() in _SHORT or read_number(table.cell(row, "quantity"), mark) < 0
        )
        positions.append(
            _Position(
                _label(table, row, ticker) or f"line {line}",
                -abs(amount) if is_short else amount,
                any("%" in row[column] for column in table.amount),
                table.cell(row, "currency"),
                table.cell(row, "date"),
            )
        )
    return positions


def _is_total(ticker: str, row: list[str], amount: float, above: list[_Position]) -> bool:
    if ticker:
        return bool(_TOTAL.fullmatch(ticker))
    words = [cell for cell in row if not is_missing(cell) and not looks_like_number(cell)]
    # A fund may have "Total" in its name, and a total may have no label.
    if any(_TOTAL.fullmatch(cell) and len(cell.split()) <= 3 for cell in words):
        return True
    sums = np.nancumsum([position.amount for position in reversed(above)])[1:]
    return not any(map(is_cash, words)) and bool(np.isclose(sums, amount, rtol=1e-3).any())


def _label(table: Table, row: list[str], ticker: str) -> str:
    """A derivative or a cash balance keeps apart from the stock that has the same symbol."""
    kind = table.cell(row, "kind")
    label = clean_text(ticker.rstrip("*") or table.cell(row, "description") or next(filter(is_cash, row), ""))
    if _NOT_A_STOCK.search(kind) or (is_cash(kind) and label and not is_cash(label)):
        return f"{label} ({clean_text(kind).lower()})"
    return label if is_cash(label) or not ticker else clean_ticker(label)


def _refuse_history(positions: list[_Position]) -> None:
    by_date: dict[str, set[str]] = {}
    for position in positions:
        by_date.setdefault(position.date, set()).add(position.label)
    # Lots of one stock have their own dates too, but those list few of the stocks each.
    everything = set().union(*by_date.values())
    whole = [date for date, labels in by_date.items() if date and len(labels) > max(len(everything) / 2, 1)]
    if len(whole) > 1:
        raise DataError(f"It lists the portfolio on several dates ({listing(whole, 3)}). Keep one date.")


def _unit(table: Table, positions: list[_Position]) -> str | None:
    signed = {position.has_percent_sign for position in positions if position.amount}
    if len(signed) > 1:
        raise DataError("Some weights have a % sign and some have none. Write them all one way.")
    if signed == {True}:
        return "percent"
    if table.source in ("value", "quantity"):
        return "values"
    # A spreadsheet stores 60% as 0.6, whatever the heading says.
    is_large = sum(abs(position.amount) for position in positions) > 5
    return "percent" if is_percent(table.headings.cells[table.amount[0]]) and is_large else None
