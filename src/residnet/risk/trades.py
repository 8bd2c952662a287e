"""The single trades that cut a portfolio's volatility most."""

import numpy as np
import pandas as pd

from residnet.errors import ConfigError
from residnet.risk.decomposition import yearly_covariance
from residnet.risk.model import RiskModel

# A twentieth of the capital: a trade that a manager might make in a day.
TRADE_SIZE = 0.05


def best_trades(model: RiskModel, weights: pd.Series, size: float) -> pd.DataFrame:
    """For each holding, the trade against cash that leaves the least variance.

    It is at most ``size``, and may close a position but not reverse it.
    """
    if not size > 0:
        raise ConfigError(f"`size` cannot be {size!r}. Give the largest trade as a fraction, such as 0.05.")
    w, covariance = weights.to_numpy(), yearly_covariance(model, weights.index)
    with_portfolio, own = covariance @ w, covariance.diagonal()
    most_sold, most_bought = (np.where(side * w > 0, np.minimum(abs(w), size), size) for side in (1, -1))
    trade = np.clip(-with_portfolio / own, -most_sold, most_bought)
    before = np.sqrt(max(w @ with_portfolio, 0))
    after = np.sqrt(np.maximum(before**2 + trade * (2 * with_portfolio + trade * own), 0))
    table = {"weight": w, "trade": trade, "volatility": after, "change": after - before}
    return pd.DataFrame(table, weights.index.rename("ticker")).sort_values("change", kind="stable")
