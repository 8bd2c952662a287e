"""The stocks that best offset each stock's residual risk."""

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats

# The weakest correlation that is worth the cost of selling a stock, and of buying one. Buying adds
# market risk, and a weak negative link often says only that both stocks are in the market factor.
WEAKEST_TO_SELL, WEAKEST_TO_BUY = 0.1, -0.3


def best_hedges(residual_covariance: pd.DataFrame, allowed: Bools, most: int) -> pd.DataFrame:
    """Up to ``most`` hedges of each stock, the best first, indexed by (ticker, hedge).

    ``allowed`` has a row for each stock, and marks those that may hedge it. The covariance is the forecast
    one, so a stock that fitted by luck, or on a few days, has already lost its place.
    """
    names, covariance = residual_covariance.index, residual_covariance.to_numpy()
    size = np.sqrt(covariance.diagonal())
    correlation = covariance / np.outer(size, size)
    strong = (correlation >= WEAKEST_TO_SELL) | (correlation <= WEAKEST_TO_BUY)
    usable = np.where(allowed & strong, correlation, 0.0)
    hedge = np.argsort(-np.abs(usable), axis=1, kind="stable")[:, :most]
    rho = np.take_along_axis(usable, hedge, axis=1)
    listed, scale = rho != 0, size[:, None] / size[hedge]
    basket, together = _baskets(correlation, hedge, rho)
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


def _baskets(correlation: Floats, hedge: np.ndarray, rho: Floats) -> tuple[Floats, Floats]:
    """The slopes on all of a stock's hedges at once, and the share that its first 1, 2, ... remove."""
    listed = rho != 0
    among = correlation[hedge[:, :, None], hedge[:, None, :]]
    among = np.where(listed[:, :, None] & listed[:, None, :], among, np.eye(hedge.shape[1]))
    root = np.linalg.cholesky(among)
    steps = np.linalg.solve(root, rho[:, :, None])
    return np.linalg.solve(root.transpose(0, 2, 1), steps)[:, :, 0], np.cumsum(steps[:, :, 0] ** 2, axis=1)
