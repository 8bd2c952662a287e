"""Match a portfolio's holdings to a network's stocks."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import pandas as pd

from residnet.errors import DataError, listing
from residnet.fit.result import Fit
from residnet.holdings.positions import Holdings, added_up, as_holdings, is_cash, match_tickers
from residnet.holdings.weights import read_amounts
from residnet.risk.model import risk_model
from residnet.risk.portfolio import Risk, portfolio_risk

CASH, ABSENT, UNTESTED = "cash", "not in the run", "not tested"


def holdings_from(weights: Any, stocks: Iterable[str] = ()) -> Holdings:
    """From a file's path, or from weights given in Python."""
    stocks = list(stocks)
    if isinstance(weights, PathLike) or (isinstance(weights, str) and weights not in stocks):
        from residnet.holdings.read import read_holdings

        return read_holdings(weights)
    return weights if isinstance(weights, Holdings) else as_holdings(weights, stocks)


def risk_of(fit: Fit, weights: Any, unit: str | None, names: Mapping[str, str]) -> Risk:
    """`Network.risk`, without its warnings."""
    model = risk_model(fit)
    holdings = holdings_from(weights, model.betas.index)
    tickers = match_tickers(holdings.amounts, [*fit.factor_names, *fit.stocks])
    amounts = added_up((tickers.get(label, label), amount) for label, amount in holdings.amounts.items())
    reading = read_amounts(pd.Series(amounts, dtype=float), unit or holdings.unit)
    reasons = {
        name: UNTESTED if name in fit.stocks else CASH if is_cash(name) else ABSENT
        for name in amounts
        if name not in model.betas.index and name not in model.betas.columns
    }
    if not reading.weights.drop(list(reasons)).any():
        raise none_held(amounts, model.betas.index)
    return portfolio_risk(model, reading, reasons, names)


def none_held(labels: Iterable[str], stocks: Iterable[str]) -> DataError:
    return DataError(
        f"Nothing that is held ({listing(labels)}) is among the stocks ({listing(stocks)}). "
        "Check the tickers, or add them to the stocks."
    )
