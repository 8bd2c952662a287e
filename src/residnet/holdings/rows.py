"""What each row of a table of holdings is: a position, cash, a total or a footnote."""

import re
from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats
from residnet.errors import DataError, listing
from residnet.holdings.positions import is_cash, yahoo_symbol
from residnet.holdings.sections import Table, has_text
from residnet.prices.files.names import clean_text, clean_ticker
from residnet.tables.grid import Grid
from residnet.tables.numbers import is_missing, looks_like_number

_TOTAL = re.compile(
    r"(\S+ ){0,2}(sub-?|grand)?total[es]?:?|summe|gesamt\w*|合计|合計"
    r"|total (portfolio|account|net|market|assets|value|holdings|positions|investments)( \w+)?:?",
    re.IGNORECASE,
)
# Funds have "Total" in their names, and SUM is a ticker. Such a row is a total only if it adds up.
_MAYBE_TOTAL = re.compile(r"\b(totals?|sum|net assets|nav)\b", re.IGNORECASE)
_NOT_THE_STOCK = re.compile(
    r"^(opt|fut|bond)$|option|future|warrant|swap|forward|^cash|^money market", re.IGNORECASE
)
_NAME_WITH_TICKER = re.compile(r".{3,} \((?:\w+: ?)?([A-Z][A-Z0-9.-]{0,9})\)")
_SHORT = ("short", "s", "sell", "sold")


@dataclass(frozen=True)
class Position:
    """``amount`` is NaN where the line gives none."""

    label: str
    amount: float
    has_percent_sign: bool
    currency: str
    date: str


def positions_in(table: Table, cells: list[list[str]], numbers: Floats, grid: Grid) -> list[Position]:
    """``numbers`` has every cell's value: NaN where it is missing, infinite where it is text."""
    positions: list[Position] = []
    for r in table.rows:
        row, written = cells[r], [cells[r][column] for column in table.amount]
        ticker = row[table.ticker] if has_text(row[table.ticker]) else ""
        amount = float(numbers[r, list(table.amount)].prod())
        if not (np.isfinite(amount) and written) and not yahoo_symbol(ticker) and not is_cash(ticker):
            if not ticker or not (any(written) or np.isfinite(numbers[r]).any()):
                continue  # a title or a footnote
            amount = np.nan
        if _is_total(ticker, row, amount, positions) or not (ticker or amount):
            continue
        if np.isinf(amount):
            shown = listing(repr(cell[:40]) for cell in written)
            raise DataError(f"{grid.place(r)}: {shown} for {ticker} is not a number. Correct it.")
        quantity = table.headings.column("quantity")
        is_short = table.cell(row, "side").casefold() in _SHORT
        is_short |= quantity is not None and bool(numbers[r, quantity] < 0)
        label = _label(table, row, ticker) or grid.place(r).lower()
        details = any("%" in cell for cell in written), table.cell(row, "currency"), table.cell(row, "date")
        positions.append(Position(label, -abs(amount) if is_short else amount, *details))
    return positions


def _is_total(ticker: str, row: list[str], amount: float, above: list[Position]) -> bool:
    words = [ticker] if ticker else [c for c in row if not is_missing(c) and not looks_like_number(c)]
    if any(map(_TOTAL.fullmatch, words)):
        return True
    is_labelled = any(map(_MAYBE_TOTAL.search, words))
    if not is_labelled and (ticker or any(map(is_cash, words))):
        return False
    sums = np.nancumsum([position.amount for position in reversed(above)])
    return bool(np.isclose(sums[0 if is_labelled and not yahoo_symbol(ticker) else 1 :], amount, 1e-3).any())


def _label(table: Table, row: list[str], ticker: str) -> str:
    """A derivative or a cash balance keeps apart from the stock that has the same symbol."""
    kind = table.cell(row, "kind")
    label = ticker.rstrip("*") or table.cell(row, "description") or next(filter(is_cash, row), "")
    if named := _NAME_WITH_TICKER.fullmatch(label):
        label = label if is_cash(label) else named[1]
    label = clean_text(label[:150])
    if label and _NOT_THE_STOCK.search(kind) and not is_cash(label):
        return f"{label} ({clean_text(kind).lower()})"
    return label if is_cash(label) or not ticker else clean_ticker(label)
