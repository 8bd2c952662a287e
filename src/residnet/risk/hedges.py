"""The stocks that best offset each stock's residual risk."""

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, pair_matrix
from residnet.errors import ConfigError
from residnet.fit.lookup import tested_stock
from residnet.fit.result import Fit, once
from residnet.risk.model import risk_model

# The weakest correlation that is worth the cost of selling a stock, and of buying one. Buying adds
# market risk, and a weak negative link often says only that both stocks are in the market factor.
WEAKEST_TO_SELL, WEAKEST_TO_BUY = 0.1, -0.3
# A stock with no return in this many trading days, or in the last row if that is longer, cannot be traded.
LAST_DAYS = 10
# The report lists so many of a stock's hedges, and stocks.csv the first of them.
LISTED_HEDGES = 3


def hedges_of(fit: Fit, ticker: str | None, most: int) -> pd.DataFrame:
    """A hedge has a significant link with the stock, and still trades."""
    if most < 1:
        raise ConfigError(f"`most` cannot be {most}. Give the number of hedges to list, 1 or more.")
    if ticker is None:
        return _all_hedges(fit, most).copy()
    covariance = risk_model(fit).residual_covariance
    own = covariance.index == tested_stock(fit, ticker)
    return best_hedges(covariance, _allowed(fit) & own[:, None], most).droplevel("ticker")


@once
def _all_hedges(fit: Fit, most: int) -> pd.DataFrame:
    return best_hedges(risk_model(fit).residual_covariance, _allowed(fit), most)


def _allowed(fit: Fit) -> Bools:
    kept = fit.has_residuals
    trading = (np.abs(fit.returns[-fit.spacing.rows_in_days(LAST_DAYS) :]) > 0).any(axis=0)
    return (pair_matrix(fit.pairs["edge"], len(kept), diagonal=False) & trading)[kept][:, kept]


def best_hedges(residual_covariance: pd.DataFrame, allowed: Bools, most: int) -> pd.DataFrame:
    """Up to ``most`` hedges of each stock, the best first, indexed by (ticker, hedge).

    ``allowed`` has a row for each stock, and marks those that may hedge it. The covariance is the forecast
    one, so a stock that fitted by luck, or on a few days, has already lost its place.
    """
    names, covariance = residual_covariance.index, residual_covariance.to_numpy()
    size = np.sqrt(covariance.diagonal())
    rho = np.zeros((len(size), min(most, len(size))))
    hedge = rho.astype(int)
    for stock in np.flatnonzero(allowed.any(axis=1)):
        own = covariance[stock] / (size[stock] * size)
        others = np.flatnonzero(allowed[stock] & ((own >= WEAKEST_TO_SELL) | (own <= WEAKEST_TO_BUY)))
        best = others[np.argsort(-np.abs(own[others]), kind="stable")[:most]]
        hedge[stock, : len(best)], rho[stock, : len(best)] = best, own[best]
    listed, scale = rho != 0, size[:, None] / size[hedge]
    one, other = hedge[:, :, None], hedge[:, None, :]
    basket, together = _baskets(covariance[one, other] / (size[one] * size[other]), rho)
    columns = {
        "ratio": rho * scale,
        "risk_removed": rho**2,
        "correlation": rho,
        "basket_ratio": basket * scale,
        "basket_risk_removed": together,
    }
    ends = [names[np.nonzero(listed)[0]], names[hedge[listed]]]
    index = pd.MultiIndex.from_arrays(ends, names=["ticker", "hedge"])
    return pd.DataFrame({name: values[listed] for name, values in columns.items()}, index)


def _baskets(among: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """The slopes on all of a stock's hedges at once, and the share that its first 1, 2, ... remove."""
    listed = rho != 0
    among = np.where(listed[:, :, None] & listed[:, None, :], among, np.eye(rho.shape[1]))
    root = np.linalg.cholesky(among)
    steps = np.linalg.solve(root, rho[:, :, None])
    return np.linalg.solve(root.transpose(0, 2, 1), steps)[:, :, 0], np.cumsum(steps[:, :, 0] ** 2, axis=1)
