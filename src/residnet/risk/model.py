"""The risk model: betas, the factors' covariance and the residuals' covariance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.inference.components import unit_columns
from residnet.risk.exposures import estimate_exposures


@dataclass(frozen=True, eq=False)
class RiskModel:
    """A forecast per period: ``betas @ factor_covariance @ betas.T + residual_covariance``."""

    betas: pd.DataFrame
    factor_covariance: pd.DataFrame
    residual_covariance: pd.DataFrame
    per_year: int

    def covariance(self) -> pd.DataFrame:
        common = self.betas @ self.factor_covariance @ self.betas.T
        return (common + common.T) / 2 + self.residual_covariance

    def volatilities(self) -> pd.DataFrame:
        """Each stock's ``volatility`` and ``residual_volatility``, a year."""
        residual = self.residual_covariance.to_numpy().diagonal()
        total = residual + (self.betas @ self.factor_covariance * self.betas).sum(axis=1)
        return np.sqrt(self.per_year * pd.DataFrame({"volatility": total, "residual_volatility": residual}))


def fit_risk_model(
    returns: pd.DataFrame, factors: pd.DataFrame, residuals: Floats, scores: Floats, per_year: int
) -> RiskModel:
    stocks = returns.columns
    betas = estimate_exposures(returns.to_numpy(), factors.to_numpy(), 0.05).beta
    unit = unit_columns(scores)
    correlation = 0.9 * unit.T @ unit / len(unit)
    np.fill_diagonal(correlation, 1.0)
    size = np.nanstd(residuals, axis=0)
    return RiskModel(
        pd.DataFrame(betas, stocks, factors.columns),
        factors.cov(),
        pd.DataFrame(correlation * np.outer(size, size), stocks, stocks),
        per_year,
    )
