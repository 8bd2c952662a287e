"""What each row of a table of holdings is: a position, cash, a lot, a total or text."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from residnet.arrays import Floats
from residnet.errors import DataError, listing
from residnet.holdings.positions import ALSO_TICKERS, is_cash, yahoo_symbol
from residnet.holdings.sections import Table, has_text, is_figure
from residnet.holdings.transactions import is_date
from residnet.prices.currency import is_currency
from residnet.prices.files.names import clean_text, clean_ticker

POSITION, CASH, LOT, TOTAL, TEXT = "position", "cash", "lot", "total", "text"

_TOTAL = re.compile(
    r"(\S+ ){0,2}(sub-?|grand)?total[es]?:?|(gesamt)?summe|(\w+-)?gesamt\w*|totaal|totalt|合计|合計"
    r"|total (portfolio|account|net|market|assets|value|holdings|positions|investments)( \w+)?:?"
    r"|(sub-?)?total (for )?(?-i:(?!S[AE]$)[A-Z.]{1,5})",
    re.IGNORECASE,
)
_TOTAL_OF = re.compile(r"(sub-?|grand )?totals?\b.{0,60}|.{0,60}\b(sub-?)?totals?:?", re.IGNORECASE)
# But not a class that has shares too, as "Stocks / Options" has, nor a fund of derivatives.
_NOT_THE_STOCK = re.compile(
    r"^(opt|fop|fut|war|call|put|fx)$"
    r"|^(?!stocks ?(/|&|and)|managed|.*(etf|fund)s?$).*(option|future|warrant|swap|forward)",
    re.IGNORECASE,
)
# As the OCC writes one, or in words.
_OPTION = re.compile(r"\d{6} ?[CP]\d|\d.* (call|put|[CP])$|/\d+ [CP][\d.]+$|^(call|put) .*\d", re.IGNORECASE)
# A coupon and a maturity.
_BOND = re.compile(r"\d ?%.*\b(\d\d?/\d\d|20\d\d)\b|\btreas\w* (bill|note|bond)s?\b.*\d", re.IGNORECASE)
_FUND = re.compile(r"\b(etf|f(un)?ds?|trust|income|bonds?|bd)\b", re.IGNORECASE)
# An option on shares is quoted for one of the hundred that it covers.
CONTRACT_SIZE = 100
_CASH_KIND = re.compile(r"^cash|^money market|^currency$", re.IGNORECASE)
_NAME_WITH_TICKER = re.compile(
    r".{3,} \((\w+: ?)?([A-Z][A-Z0-9.-]{0,9})\)|([A-Z]{1,5}(?:\.[A-Z]{1,2})?) - .*[a-z].*"
)
_ISSUER = re.compile(r"\b(inc|corp|etf)\b|shares\b", re.IGNORECASE)
# In an account's name, PEN is a pension and RON a person.
_CODE_IN_NAME = re.compile(r"(?<![A-Za-z])(?!PEN|RON|COP)[A-Z]{3}(?![A-Za-z])")
_SHORT = re.compile(
    r"short|sld|(market.|short.?)?(sell|sold|sale)(.?short|.to.open|.to.close)?", re.IGNORECASE
)
_PAYMENT = re.compile(r"dividend|interest|fees?", re.IGNORECASE)
_SHORTS_BELOW = re.compile(
    r"shorts?( (positions?|holdings|book|stocks|equities))?|.* sold short", re.IGNORECASE
)
# Sums of rounded amounts miss their total by up to this share.
ROUNDING = 1e-3


@dataclass(eq=False)
class Line:
    """A row of a table, and what has been made of it so far. ``amount`` is NaN where it gives none.

    ``written`` is the amount before any conversion, and ``instrument`` is set for what is not a share.
    ``is_presumed`` marks a currency that only the ticker suggests. ``described`` is from other rows.
    """

    table: Table
    row: int
    place: str
    cells: list[str]
    numbers: Floats
    is_kept: bool
    fate: str = POSITION
    ticker: str = ""
    label: str = ""
    instrument: str = ""
    written: float = math.nan
    amount: float = math.nan
    currency: str = ""
    is_presumed: bool = False
    is_foreign: bool = False
    described: dict[str, str] = field(default_factory=dict)

    def text(self, role: str) -> str:
        column = self.table.columns.get(role)
        own = self.cells[column] if column is not None and has_text(self.cells[column]) else ""
        return own or self.described.get(role, "")

    def number(self, role: str) -> float:
        column = self.table.columns.get(role)
        number = math.nan if column is None else float(self.numbers[column])
        if role == "quantity" and "pledged" in self.table.columns:
            number += np.nansum(self.numbers[self.table.headings.roles["pledged"]])
        return number if math.isfinite(number) else math.nan

    def decimals(self, role: str) -> int:
        return len(re.sub(r"^[^.,]*|\D", "", self.text(role)))

    @property
    def accounts(self) -> list[str]:
        """Its account's number and names."""
        headings = self.table.headings
        return [self.cells[c] for c in headings.roles["account"] if "fund" not in headings.cells[c].lower()]

    @property
    def date(self) -> str:
        """The first in any column."""
        return next(filter(is_date, self.cells), "")

    @property
    def is_held(self) -> bool:
        return self.fate in (POSITION, CASH) and not math.isnan(self.amount)

    @property
    def is_counted(self) -> bool:
        """Whether it has a quantity or a price, as no total of several securities has."""
        return abs(self.number("quantity")) > 0 or self.number("price") > 0

    @property
    def worth(self) -> float:
        """Quantity times price, without its sign."""
        multiplier = self.number("multiplier")
        return abs(self.number("quantity") * self.number("price") * (multiplier if multiplier > 0 else 1))


def agree(first: float, second: float, share: float = ROUNDING) -> bool:
    return math.isclose(first, second, rel_tol=share)


def lines_in(
    table: Table,
    cells: list[list[str]],
    numbers: Floats,
    places: list[str],
    kept: Collection[int],
    title: str,
) -> list[Line]:
    """``numbers`` has every cell's value: NaN where it is missing, infinite where it is text.

    The rows that are ``kept`` are holdings, whatever they look like. ``title`` tells the table from others.
    """
    lines = [Line(table, r, places[r], cells[r], numbers[r], r in kept) for r in table.rows]
    # Advice such as Buy, Hold or Sell says nothing of the side that is held.
    sides = {line.text("side").casefold() for line in lines} - {""}
    is_open = not any(role.endswith("currency") for role in (*table.columns, *table.headings.settled))
    heading = ""
    for line in lines:
        heading = _heading(line) or heading
        codes = filter(
            is_currency, _CODE_IN_NAME.findall(" ".join([*line.accounts * is_open, heading, title]))
        )
        is_below = _SHORTS_BELOW.fullmatch(heading or title)
        line.described = {"side": "short" * bool(is_below), "currency": next(codes, "")}
        side = line.text("side")
        is_short = _SHORT.fullmatch(side) or (side.upper() == "S" and sides <= {"s", "l", "b"})
        _read(line, bool(is_short) and "hold" not in sides)
    return lines


def _heading(line: Line) -> str:
    """A few words alone on a row head the rows below, and may give their side or their currency."""
    title, *more = [cell for cell in line.cells if cell] or [""]
    return "" if more or len(title.split()) > 4 or (title.isupper() and yahoo_symbol(title)) else title


def _read(line: Line, is_short: bool) -> None:
    table, ticker = line.table, line.text("ticker")
    written = [line.cells[column] for column in table.amount]
    amount = float(line.numbers[list(table.amount)].prod())
    if table.source == "quantity" and math.isfinite(amount):
        size = CONTRACT_SIZE if _OPTION.search(ticker) else 1
        amount = line.number("quantity") * line.number("price")
        amount *= line.number("multiplier") if line.number("multiplier") > 0 else size
    if not (math.isfinite(amount) and written) and not yahoo_symbol(ticker) and not is_cash(ticker):
        is_named = ticker or (line.text("name") and abs(line.number("quantity")) > 0)
        if not is_named or not (any(written) or np.isfinite(line.numbers).any()):
            line.fate = TEXT
            return
        amount = math.nan
    words = [ticker] if ticker else words_of(line)
    is_tagged = any(tag.casefold() in ("total", "subtotal") for tag in line.cells[:2] if tag != ticker)
    has_size = line.number("quantity") != 0 and line.number("price") > 0
    is_tagged |= (
        "quantity" in table.columns
        and not line.is_counted
        and any(_TOTAL_OF.fullmatch(word) and not is_cash(word) for word in words)
    )
    is_total = any(map(_TOTAL.fullmatch, words)) or (is_tagged and not has_size and not yahoo_symbol(ticker))
    if is_total and not line.is_kept:
        line.fate, line.written = TOTAL, amount if math.isfinite(amount) else math.nan
        return
    if math.isinf(amount):
        shown = listing(repr(cell[:40]) for cell in written)
        raise DataError(
            f"{line.place}: {shown} for {ticker} is not a number. Correct it, or set `skip_lines`."
        )
    if not (ticker or amount) or (
        _PAYMENT.fullmatch(line.text("side")) and table.heading("side").lower() != "type"
    ):
        line.fate = TEXT
        return
    # A contract that was sold may well stand at a gain.
    is_short |= line.number("quantity") < 0 and not re.search("(?i)^fx$|forward|swap", line.text("kind"))
    line.written = line.amount = -abs(amount) if is_short else amount
    line.ticker = ticker
    _name(line)


def words_of(line: Line) -> list[str]:
    return [cell for cell in line.cells if has_text(cell) and not is_figure(cell)]


def _name(line: Line) -> None:
    """A derivative, a bond or a cash balance keeps apart from the stock that has the same symbol."""
    kind, name = line.text("kind"), line.text("name")
    label = (
        line.ticker.rstrip("*! ") or name or next(filter(is_cash, line.cells), "") or line.text("identifier")
    )
    if (named := _NAME_WITH_TICKER.fullmatch(label)) and not is_cash(label):
        symbol = "".join(named.groups("")).replace(" ", "")
        label = label if is_currency(symbol) else symbol
    label = clean_text(label[:150])
    is_money = _is_money(line, label)
    if _NOT_THE_STOCK.search(kind):
        line.instrument = clean_text(kind).lower()
    elif is_money:
        line.fate, line.instrument = CASH, "" if is_cash(label) else clean_text(kind or CASH).lower()
    else:
        marked = (
            role for role in ("option", "bond") if re.search(r"(?i)put|call|^[pc]$|[1-9]", line.text(role))
        )
        line.instrument = next(marked, "")
    if line.ticker and not is_cash(label):
        label = clean_ticker(label)
        # BTC and ETH alone are funds at Yahoo.
        label += "-USD" * (kind.lower().startswith("crypto") and label.isalnum() and not is_money)
    line.label = f"{label} ({line.instrument})" if label and line.instrument else label
    if not line.instrument and (_OPTION.search(label) or (_OPTION.match(name) and not yahoo_symbol(label))):
        line.instrument = "option"
    elif not line.instrument and line.fate != CASH and _is_bond(label, name, kind):
        line.instrument = "bond"
        line.label += " (bond)" * bool(yahoo_symbol(label))


def _is_money(line: Line, label: str) -> bool:
    name, price = line.text("name"), line.number("price")
    at_par = price == 1 or (math.isnan(price) and line.number("quantity") == line.amount)
    # A bare "Type" of Cash is the account's, as opposed to Margin.
    if _CASH_KIND.search(line.text("kind")) and (
        at_par or not line.ticker or line.table.heading("kind").lower() != "type"
    ):
        return True
    if is_cash(name) and (at_par or is_currency(label)):
        return True
    # The price of a currency is a rate, so it takes a name or a price far from any such to make USD a fund.
    if label in ALSO_TICKERS and ((_ISSUER.search(name) and not is_cash(name)) or (not name and price > 10)):
        return False
    # A fund of "cash cows" has a price of its own.
    if is_cash(label):
        return at_par or not price > 0 or is_currency(label)
    return at_par and (not line.ticker or bool(re.fullmatch(r"\D+ \D{4,}", label)))


def _is_bond(label: str, name: str, kind: str) -> bool:
    """A fund of bonds has a symbol and prices. A company's bond may go by the symbol of its shares."""
    is_debt = bool(re.search(r"(?i)bond|fixed income", kind))
    if not yahoo_symbol(label):
        return is_debt or bool(_BOND.search(f"{label} {name}"))
    return is_debt and bool(re.search(r"(?i) (inc|corp|co|plc)\.?$", name)) and not _FUND.search(name)
