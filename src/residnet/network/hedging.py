"""Which of a network's stocks may hedge another."""

from typing import TYPE_CHECKING

import pandas as pd

from residnet.errors import ConfigError
from residnet.risk.hedges import best_hedges
from residnet.risk.matching import tested_stock

if TYPE_CHECKING:
    from residnet.network.result import Network

# A stock with no return in this many of the last rows can no longer be traded.
LAST_ROWS = 10


def hedges_of(network: "Network", ticker: str | None, most: int) -> pd.DataFrame:
    """A hedge has a significant link with the stock, and still trades."""
    if most < 1:
        raise ConfigError(f"`most` cannot be {most}. Give the number of hedges to list, 1 or more.")
    covariance = network.risk_model.residual_covariance
    stocks = covariance.index
    trading = (network.returns.iloc[-LAST_ROWS:].abs() > 0).any()[stocks].to_numpy()
    allowed = (network.matrix("edge").loc[stocks, stocks].to_numpy() == 1) & trading
    if ticker is None:
        return best_hedges(covariance, allowed, most)
    own = stocks == tested_stock(network, ticker)
    return best_hedges(covariance, allowed & own[:, None], most).droplevel("ticker")
