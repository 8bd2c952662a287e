"""Each stock's betas to the factors over the whole window, with intervals."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats, columns_by_pattern
from residnet.inference import cosines
from residnet.inference.scores import critical_value


@dataclass(frozen=True)
class Exposures:
    """Each is (stocks, factors), and NaN where a stock's rows cannot tell a beta."""

    beta: Floats
    se: Floats
    ci_low: Floats
    ci_high: Floats


def estimate_exposures(returns: Floats, factors: Floats, alpha: float) -> Exposures:
    """Least squares with an intercept, each stock on its own rows."""
    table = np.full((3, returns.shape[1], factors.shape[1]), np.nan)
    present = np.isfinite(returns)
    for stocks in columns_by_pattern(present):
        rows = present[:, stocks[0]]
        if rows.any():
            z, y = factors[rows] - factors[rows].mean(axis=0), returns[np.ix_(rows, stocks)]
            influence = np.linalg.pinv(z)
            beta = influence @ y
            errors = (y - y.mean(axis=0) - z @ beta).T
            se = np.array(
                [
                    np.sqrt(len(z) * np.square(cosines.coefficients(errors * row)).mean(axis=0))
                    for row in influence
                ]
            )
            critical = critical_value(alpha, np.array([cosines.cosine_count(len(z))], float))
            table[:, stocks] = beta.T, se.T, critical * se.T
    beta, se, margin = table
    return Exposures(beta, se, beta - margin, beta + margin)
