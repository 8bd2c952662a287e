"""Each stock's betas to the factors over the whole window, with intervals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Floats, columns_by_pattern, standardise
from residnet.fit.result import Fit, once
from residnet.inference import cosines
from residnet.inference.student import critical_value
from residnet.parallel import single_threaded_blas

# Below this share of the largest, a singular value of the factors counts as zero.
COLLINEAR = 1e-7
# With more stocks than this, one matrix product beats a transform for each.
STOCKS_WORTH_A_PRODUCT = 20


@dataclass(frozen=True)
class Exposures:
    """Each is (stocks, factors), and NaN where a stock's rows cannot tell a beta."""

    beta: Floats
    se: Floats
    ci_low: Floats
    ci_high: Floats


@once
def exposure_intervals(fit: Fit) -> pd.DataFrame:
    returns = np.where(fit.has_residuals, fit.returns, np.nan)
    found = estimate_exposures(returns, fit.factors, fit.settings.alpha)
    labels = fit.stocks.rename("ticker"), fit.factor_names.rename("factor")
    return pd.concat({name: pd.DataFrame(part, *labels) for name, part in vars(found).items()}, axis=1)


def estimate_exposures(returns: Floats, factors: Floats, alpha: float) -> Exposures:
    """Least squares with an intercept, each stock on its own rows.

    The variance is the `hac` one, from slow cosines, so it allows for clustered volatility and for betas
    that wander. Residuals are those of leaving the row out, since a crash day pulls the fit to itself.
    """
    table = np.full((3, returns.shape[1], factors.shape[1]), np.nan)
    present = np.isfinite(returns)
    with single_threaded_blas():
        for stocks in columns_by_pattern(present) if factors.size else []:
            rows = present[:, stocks[0]]
            if rows.any():
                table[:, stocks] = _on_the_same_rows(returns[:, stocks][rows], factors[rows], alpha)
    beta, se, margin = table
    return Exposures(beta, se, beta - margin, beta + margin)


def _on_the_same_rows(y: Floats, factors: Floats, alpha: float) -> Floats:
    """The betas, their standard errors and their margins, as (3, stocks, factors)."""
    z = standardise(factors) * (np.ptp(factors, axis=0) > 0)
    influence = np.linalg.pinv(z, rcond=COLLINEAR)
    slopes = influence @ y
    leverage = np.einsum("ij,ji->i", z, influence) + 1 / len(z)
    errors = (y - y.mean(axis=0) - z @ slopes) / np.maximum(1 - leverage, 1e-6)[:, None]
    se = np.sqrt(len(z) * np.square(_slow_cosines(influence, errors)).mean(axis=0))
    critical = critical_value(alpha, _degrees_of_freedom(influence, errors).ravel()).reshape(se.shape)
    identified = np.einsum("ij,ji->i", influence, z) > 1 - 1e-6
    units = np.where(identified, factors.std(axis=0), np.nan)
    return np.array([slopes.T, se.T, (critical * se).T]) / units


def _degrees_of_freedom(influence: Floats, errors: Floats) -> Floats:
    """Fewer than the cosines where a few rows carry a beta, as in a crash (Satterthwaite's rule)."""
    weights, squares = np.square(influence), np.square(errors)
    concentration = np.square(weights) @ np.square(squares) / np.maximum(np.square(weights @ squares), 1e-300)
    return np.round(1 / (1 / cosines.cosine_count(len(errors)) + concentration), 1)


def _slow_cosines(influence: Floats, errors: Floats) -> Floats:
    """The coefficients of influence[i] * errors[:, j], as (cosines, factors, stocks)."""
    if errors.shape[1] > STOCKS_WORTH_A_PRODUCT:
        return cosines.Spectra(influence).product_coefficients(cosines.Spectra(errors.T))
    products = (influence[:, None] * errors.T).reshape(-1, len(errors))
    return cosines.coefficients(products).reshape(-1, len(influence), errors.shape[1])
