"""Match a portfolio's holdings to a network's stocks."""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from residnet.errors import DataError, listing, suggestion
from residnet.holdings.positions import Holdings, added_up, as_holdings, is_cash, match_tickers
from residnet.holdings.weights import read_amounts
from residnet.risk.portfolio import Risk, portfolio_risk

if TYPE_CHECKING:
    from residnet.network.result import Network

CASH, ABSENT, UNTESTED = "cash", "not in the run", "not tested"


def holdings_from(weights: Any, stocks: Iterable[str] = ()) -> Holdings:
    """From a file's path, or from weights given in Python."""
    stocks = list(stocks)
    if isinstance(weights, PathLike) or (isinstance(weights, str) and weights not in stocks):
        from residnet.holdings.read import read_holdings

        return read_holdings(weights)
    return weights if isinstance(weights, Holdings) else as_holdings(weights, stocks)


def risk_of(network: "Network", weights: Any, unit: str | None = None) -> Risk:
    """`Network.risk`, without its warnings."""
    model = network.risk_model
    holdings = holdings_from(weights, model.betas.index)
    tickers = match_tickers(holdings.amounts, [*network.factors.columns, *network.returns.columns])
    amounts = added_up((tickers.get(label, label), amount) for label, amount in holdings.amounts.items())
    reading = read_amounts(pd.Series(amounts, dtype=float), unit or holdings.unit)
    reasons = {
        name: UNTESTED if name in network.returns else CASH if is_cash(name) else ABSENT
        for name in amounts
        if name not in model.betas.index and name not in model.betas.columns
    }
    if not reading.weights.drop(list(reasons)).any():
        raise none_held(amounts, model.betas.index)
    return portfolio_risk(model, reading, reasons, network.names)


def none_held(labels: Iterable[str], stocks: Iterable[str]) -> DataError:
    return DataError(
        f"Nothing that is held ({listing(labels)}) is among the stocks ({listing(stocks)}). "
        "Check the tickers, or add them to the stocks."
    )


def tested_stock(network: "Network", label: str) -> str:
    """The network's spelling of a ticker that has residuals."""
    stocks = network.returns.columns
    ticker = match_tickers([str(label)], stocks).get(str(label))
    if ticker is None:
        what = f"{label} is a factor, so it has no residual" if label in network.factors else None
        raise DataError(
            f"{what or f'Unknown ticker: {label}'}.{suggestion(str(label), stocks)} "
            f"The stocks are {listing(stocks)}."
        )
    if network.residuals[ticker].isna().all():
        raise DataError(f"{ticker} was not tested, so it has no residuals. The network's `warnings` say why.")
    return ticker
