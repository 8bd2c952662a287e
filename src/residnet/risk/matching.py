"""Match a portfolio's holdings to a network's stocks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import pandas as pd

from residnet.errors import DataError, listing
from residnet.fit.result import Fit
from residnet.holdings.positions import Holdings, added_up, as_holdings, is_cash, match_tickers
from residnet.holdings.weights import read_amounts

CASH, ABSENT, UNTESTED = "cash", "not in the run", "not tested"


@dataclass(frozen=True, eq=False)
class Matched:
    """A portfolio in a fit's terms. Every weight is a share of ``capital``.

    Attributes
    ----------
    weights : by stock or factor, with the stand-ins folded in.
    left_out : the ``weight`` and ``reason`` of each line whose risk is not counted.
    stand_ins : the ``proxy`` and ``weight`` of each line that another series stands for.
    capital, currency : the money that is 100%, where it is known.
    unit, reading : how the amounts were read: a word, and a sentence.
    notes : what to warn of.
    """

    weights: pd.Series
    left_out: pd.DataFrame
    stand_ins: pd.DataFrame
    capital: float | None
    currency: str | None
    unit: str
    reading: str
    notes: list[str]


def match(
    fit: Fit,
    weights: Any,
    *,
    unit: str | None = None,
    capital: float | None = None,
    currency: str | None = None,
    rates: Any = None,
    rename: Mapping[str, str] | None = None,
    proxies: Mapping[str, str] | None = None,
    **reading: Any,
) -> Matched:
    """Match weights, a file or one ticker to the fit's stocks and factors."""
    series, tested = [*fit.factor_names, *fit.stocks], fit.stocks[fit.has_residuals]
    is_ticker = isinstance(weights, str) and match_tickers([weights], series)
    holdings = holdings_from({weights: 1.0} if is_ticker else weights, tested)
    tickers = match_tickers(holdings.amounts, series)
    amounts = added_up((tickers.get(label, label), amount) for label, amount in holdings.amounts.items())
    read = read_amounts(pd.Series(amounts, dtype=float), unit or holdings.unit)
    reasons = {
        name: UNTESTED if name in fit.stocks else CASH if is_cash(name) else ABSENT
        for name in amounts
        if name not in tested and name not in fit.factor_names
    }
    held = read.weights.drop(list(reasons))
    if not held.any():
        raise none_held(amounts, tested)
    left_out = {"weight": read.weights[list(reasons)], "reason": pd.Series(reasons, dtype=str)}
    if capital is None and read.unit == "values":
        capital = float(pd.Series(amounts).abs().sum() / read.weights.abs().sum())
    stand_ins = pd.DataFrame({"proxy": pd.Series(dtype=str), "weight": pd.Series(dtype=float)})
    tables = pd.DataFrame(left_out).rename_axis("ticker"), stand_ins.rename_axis("ticker")
    return Matched(held, *tables, capital, currency, read.unit, read.words, holdings.notes)


def stored_match(fit: Fit, record: Mapping[str, Any]) -> tuple[Matched, Matched | None]:
    """The portfolio and its benchmark, from run.json's ``holdings``."""
    return match(fit, record["amounts"], unit=record["unit"]), None


def holdings_from(weights: Any, stocks: Iterable[str] = ()) -> Holdings:
    """From a file's path, or from weights given in Python."""
    stocks = list(stocks)
    if isinstance(weights, PathLike) or (isinstance(weights, str) and weights not in stocks):
        from residnet.holdings.read import read_holdings

        return read_holdings(weights)
    return weights if isinstance(weights, Holdings) else as_holdings(weights, stocks)


def none_held(labels: Iterable[str], stocks: Iterable[str]) -> DataError:
    return DataError(
        f"Nothing that is held ({listing(labels)}) is among the stocks ({listing(stocks)}). "
        "Check the tickers, or add them to the stocks."
    )
