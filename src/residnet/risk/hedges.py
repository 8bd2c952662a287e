"""The stocks that best offset each stock's residual risk."""

import numpy as np
import pandas as pd

from residnet.risk.model import RiskModel

# A hedge that removes less of the residual variance is not worth its cost.
LEAST_REMOVED = 0.01


def best_hedges(model: RiskModel, most: int) -> pd.DataFrame:
    """Up to ``most`` rows a stock, the best first, indexed by (ticker, hedge)."""
    names, covariance = model.residual_covariance.index, model.residual_covariance.to_numpy()
    size = np.sqrt(covariance.diagonal())
    correlation = covariance / np.outer(size, size) - np.eye(len(size))
    hedge = np.argsort(-np.abs(correlation), axis=1, kind="stable")[:, :most].ravel()
    stock = np.repeat(np.arange(len(size)), len(hedge) // len(size))
    rho = correlation[stock, hedge]
    table = pd.DataFrame(
        {"ratio": rho * size[stock] / size[hedge], "risk_removed": rho**2, "correlation": rho},
        pd.MultiIndex.from_arrays([names[stock], names[hedge]], names=["ticker", "hedge"]),
    )
    return table[table["risk_removed"] >= LEAST_REMOVED]
