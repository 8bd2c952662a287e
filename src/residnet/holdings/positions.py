"""A portfolio's lines as the user gave them, and what their labels mean."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import DataError, listing
from residnet.tables.frames import as_pandas
from residnet.tables.tickers import us_spelling

_CASH = re.compile(
    r"\W*(usd|eur|gbp|chf|jpy|cad|aud|[a-z]{3}xx|fcash|pending activity|margin (balance|loan)|euro"
    r"|(u\.?s\.?|canadian|australian|hong kong|singapore) dollars?|pound sterling|swiss franc|japanese yen"
    r"|\w+ish kron[ae])\W*"
    r"|(.*[\W_])?(cash|money market|sweep|kasse|bargeld|barmittel|liquidit\w+|liquidez|efectivo"
    r"|likvida medel|\w*konto(stand)?)([\W_].*)?",
    re.IGNORECASE,
)
# A bank and a fund.
ALSO_TICKERS = ("CASH", "USD")
_SYMBOL = re.compile(r"\^?[A-Z0-9&]{1,12}(-[A-Z0-9]{1,4})?([.=][A-Z]{1,3})?")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d")
_CUSIP_OR_SEDOL = re.compile(r"[A-Z0-9]\d{2}[A-Z0-9]{5}\d|B[B-DF-HJ-NP-TV-Z0-9]{5}\d")
# New York's share classes, which funds write without the hyphen. Nasdaq's, such as FOXA, have none.
_CLASS_RUN_ON = re.compile(r"(BRK|BF|LEN|HEI|MOG|GEF|CWEN|UHAL|LGF|CRD|WSO|PBR)([AB])")
_FILLER = re.compile(
    r"inc|corp(oration)?|co(m|mpany|mmon)?|ltd|limited|plc|the|and|of|group|holdings?|class|cl|stock|shares"
    r"|sa|ag|nv|se|new"
)
FOREIGN_FORM = re.compile(r" (plc|ag|se|s\.?a|n\.?v|ab|asa|s\.?p\.?a|oyj|a/s|ltd|limited)\b", re.IGNORECASE)
_EXAMPLE = "{'JPM': 0.6, 'XOM': 0.4}"


@dataclass(frozen=True)
class Position:
    """One line of a portfolio. Lines with the same ``label`` are one security.

    ``currency`` is the amount's, if known, and ``is_presumed`` if only the ticker suggests it. ``written`` is
    the ticker before its market was added. ``aliases`` are what else `rename` and `proxies` may call it.
    ``price`` is the file's quote, where only the ticker says which security it is.
    """

    label: str
    amount: float
    currency: str = ""
    is_cash: bool = False
    is_presumed: bool = False
    is_foreign: bool = False
    is_share: bool = True
    written: str = ""
    name: str = ""
    aliases: tuple[str, ...] = ()
    price: float | None = None

    @property
    def symbol(self) -> str | None:
        """What can be asked of Yahoo."""
        is_priced = self.label in ALSO_TICKERS and self.written
        return None if self.is_cash else self.label if is_priced else yahoo_symbol(self.label)


@dataclass(frozen=True)
class Holdings:
    """``unit`` is "values", "percent" or "fractions" where the source says so. ``notes`` are for the user.

    ``unsized`` are the labels of what is held in some quantity, but with no amount.
    """

    positions: tuple[Position, ...]
    unit: str | None = None
    notes: list[str] = field(default_factory=list)
    unsized: tuple[str, ...] = ()

    @property
    def amounts(self) -> dict[str, float]:
        """By label. They are comparable only once they are in one currency."""
        return added_up((position.label, position.amount) for position in self.positions)


def is_cash(label: str) -> bool:
    return bool(_CASH.fullmatch(label))


def is_isin(text: str) -> bool:
    return bool(_ISIN.fullmatch(text))


def is_identifier(text: str) -> bool:
    """An ISIN, a CUSIP or a SEDOL."""
    return is_isin(text) or bool(_CUSIP_OR_SEDOL.fullmatch(text))


def yahoo_symbol(label: str) -> str | None:
    """None for cash, and for what cannot be a symbol: a bond's number, an option, a description."""
    symbol = us_spelling(label)
    symbol = "-".join(parts.groups()) if (parts := _CLASS_RUN_ON.fullmatch(symbol)) else symbol
    return symbol if _SYMBOL.fullmatch(symbol) and not is_identifier(symbol) and not is_cash(label) else None


def is_new_york_shape(label: str) -> bool:
    """Up to five letters, and perhaps a class."""
    return bool(re.fullmatch("[A-Z]{1,5}(-[A-Z]{1,3})?", yahoo_symbol(label) or ""))


def names_agree(first: str, second: str) -> bool:
    """Whether two names can be one company's: a word of one starts a word of the other, or its initials."""
    plain = (
        unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore") for name in (first, second)
    )
    words = [
        [w for w in re.findall(r"[a-z0-9&]+", name.decode()) if not _FILLER.fullmatch(w)] for name in plain
    ]
    if not all(words):
        return True
    for own, other in (words, words[::-1]):
        starts = [*other, "".join(other), "".join(word[0] for word in other)]
        if any(start.startswith(word) for word in own for start in starts if len(word) > 2 or word == start):
            return True
    return False


def added_up(lines: Iterable[tuple[str, float]]) -> dict[str, float]:
    amounts: dict[str, float] = {}
    for label, amount in lines:
        # Fractions of a share that were bought and sold leave a rounding error, which is no holding.
        before = amounts.get(label, 0.0)
        amounts[label] = 0.0 if math.isclose(before, -amount) else before + amount
    return amounts


def as_holdings(weights: Any, stocks: Sequence[str] = ()) -> Holdings:
    """From a mapping, a Series, a small table, a list of tickers, or an array in the order of ``stocks``."""
    lines = _lines(as_pandas(weights), stocks)
    if not lines:
        raise DataError(f"The portfolio is empty. Give each ticker's weight, as {_EXAMPLE}.")
    unit = "percent" if all_in_percent(str(amount) for _, amount in lines) else None
    amounts = added_up((str(label).strip(), _amount(label, amount)) for label, amount in lines)
    positions = tuple(Position(label, amount, is_cash=is_cash(label)) for label, amount in amounts.items())
    return Holdings(positions, unit)


def all_in_percent(amounts: Iterable[str]) -> bool:
    marked = {"%" in amount for amount in amounts}
    if len(marked) > 1:
        raise DataError("Some weights have a % sign and some have none. Write them all one way.")
    return marked == {True}


def _lines(weights: Any, stocks: Sequence[str]) -> list[tuple[Any, Any]]:
    if isinstance(weights, pd.DataFrame):
        weights = _one_column(weights)
    if isinstance(weights, pd.Series) and isinstance(weights.index, pd.RangeIndex):
        weights = weights.to_numpy()
    if isinstance(weights, Mapping | pd.Series):
        return list(weights.items())
    if not isinstance(weights, Iterable) or np.isscalar(weights):
        raise DataError(f"Give each ticker's weight, as {_EXAMPLE}.")
    items = list(weights)
    if all(isinstance(item, str) for item in items):
        return [(ticker, 1 / len(items)) for ticker in items]
    if all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
        return items
    if len(items) != len(stocks):
        raise DataError(
            f"{len(items)} weights were given for {len(stocks)} stocks. Name them, as {_EXAMPLE}."
        )
    return list(zip(stocks, items, strict=True))


def _one_column(table: pd.DataFrame) -> pd.Series:
    numbers = table.select_dtypes("number")
    if isinstance(table.index, pd.RangeIndex) and numbers.shape[1] < table.shape[1]:
        numbers = numbers.set_index(table.drop(columns=numbers.columns).iloc[:, 0])
    if numbers.shape[1] == 1:
        return numbers.iloc[:, 0]
    if len(table) == 1 and numbers.shape == table.shape:
        return numbers.iloc[0]
    raise DataError(
        f"Which of {listing(table.columns)} holds the weights? Pass that column, indexed by ticker."
    )


def _amount(label: Any, amount: Any) -> float:
    try:
        number = float(amount.strip().removesuffix("%") if isinstance(amount, str) else amount)
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number):
        raise DataError(f"The weight of {label} is {amount!r}. Give a number, or leave {label} out.")
    return number
