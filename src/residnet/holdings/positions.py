"""A portfolio's lines as the user gave them, and what their labels mean."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import DataError, listing
from residnet.tables.frames import as_pandas

_CASH = re.compile(
    r"\W*(usd|eur|gbp|chf|jpy|cad|aud|us dollars?|[a-z]{3}xx|fcash|pending activity)\W*"
    r"|(.*[\W_])?(cash|money market|sweep|kasse|bargeld|liquidit\w+|liquidez|efectivo)([\W_].*)?",
    re.IGNORECASE,
)
_SHARE_CLASS = re.compile(r"([A-Z]{1,5})[./ ]([ABC])")
_SYMBOL = re.compile(r"\^?[A-Z0-9&]{1,12}(-[A-Z0-9]{1,4})?([.=][A-Z]{1,3})?")
_CUSIP_OR_ISIN = re.compile(r"\d{3}[A-Z0-9]{5}\d|[A-Z]{2}[A-Z0-9]{9}\d")
_US_LISTING = re.compile(r"(?:(?:NYSE|NASDAQ|AMEX|NYSEARCA):)?(.+?)(?: U[SNWQ](?: EQUITY)?|\.US)?")
_EXAMPLE = "{'JPM': 0.6, 'XOM': 0.4}"


@dataclass(frozen=True)
class Holdings:
    """``unit`` is "values", "percent" or "fractions" where the source says so. ``notes`` are for the user."""

    amounts: dict[str, float]
    unit: str | None = None
    notes: list[str] = field(default_factory=list)


def is_cash(label: str) -> bool:
    return bool(_CASH.fullmatch(label))


def _symbol(label: str) -> str:
    """Yahoo's spelling of a US listing: BRK-B for BRK.B or "BRK/B US Equity"."""
    listed = _US_LISTING.fullmatch(label.strip().upper())
    symbol = listed[1] if listed else ""
    return "-".join(parts.groups()) if (parts := _SHARE_CLASS.fullmatch(symbol)) else symbol


def yahoo_symbol(label: str) -> str | None:
    """None for cash, and for what cannot be a symbol: a bond's number, an option, a description."""
    symbol = _symbol(label)
    is_symbol = _SYMBOL.fullmatch(symbol) and not _CUSIP_OR_ISIN.fullmatch(symbol)
    return symbol if is_symbol and not is_cash(label) else None


def match_tickers(labels: Iterable[str], tickers: Iterable[str]) -> dict[str, str]:
    """The ticker that each label names, whatever its case or punctuation. Other labels are left out."""
    exact = {ticker: ticker for ticker in tickers}
    # CASH and USD are tickers too, but only when spelled so.
    loose = {_key(ticker): ticker for ticker in exact if not is_cash(ticker)}
    found = {label: exact.get(label) or loose.get(_key(label)) for label in labels}
    return {label: ticker for label, ticker in found.items() if ticker}


def _key(label: str) -> str:
    return re.sub(r"[./ ]", "-", _symbol(label))


def added_up(lines: Iterable[tuple[str, float]]) -> dict[str, float]:
    amounts: dict[str, float] = {}
    for label, amount in lines:
        amounts[label] = amounts.get(label, 0.0) + amount
    return amounts


def as_holdings(weights: Any, stocks: Sequence[str] = ()) -> Holdings:
    """From a mapping, a Series, a small table, a list of tickers, or an array in the order of ``stocks``."""
    lines = _lines(as_pandas(weights), stocks)
    if not lines:
        raise DataError(f"The portfolio is empty. Give each ticker's weight, as {_EXAMPLE}.")
    marked = {str(amount).strip().endswith("%") for _, amount in lines}
    if len(marked) > 1:
        raise DataError("Some weights have a % sign and some have none. Write them all one way.")
    amounts = added_up((str(label).strip(), _amount(label, amount)) for label, amount in lines)
    return Holdings(amounts, "percent" if marked == {True} else None)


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
