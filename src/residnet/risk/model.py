"""The risk model: forecasts of the betas, the factors' covariance and the residuals' covariance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Floats, columns_by_pattern, standardise
from residnet.errors import ConfigError
from residnet.fit.result import Fit, once
from residnet.inference.sample import sample_of
from residnet.inference.typical import LEAST_VOLATILITY, VOLATILITY_WIDTH, local_mean, typical_scores
from residnet.parallel import single_threaded_blas
from residnet.risk.correlation import forecast_correlation
from residnet.risk.horizon import Update, fit_update

# In rows, not days: fewer rows would be too noisy at any frequency. Chosen on outcomes of 2010-2017.
HALF_LIFE, CORRELATION_HALF_LIFE = 90, 400
# The share of the weight that decays; the rest is even. The market's volatility reverts the soonest.
EWMA_SHARE, FACTORS_EWMA_SHARE = 0.8, 0.5


@dataclass(frozen=True, eq=False)
class RiskModel:
    """A forecast per period: ``betas @ factor_covariance @ betas.T + residual_covariance``.

    It leans on recent rows, so its betas differ from the whole window's exposures.
    """

    betas: pd.DataFrame
    factor_covariance: pd.DataFrame
    residual_covariance: pd.DataFrame
    per_year: int

    def covariance(self) -> pd.DataFrame:
        betas = self.betas.to_numpy()
        common = betas @ self.factor_covariance.to_numpy() @ betas.T
        return self.residual_covariance + (common + common.T) / 2

    def volatilities(self) -> pd.DataFrame:
        """Each stock's ``volatility`` and ``residual_volatility``, a year."""
        tables = {"volatility": self.covariance(), "residual_volatility": self.residual_covariance}
        sizes = {name: np.sqrt(self.per_year * np.diag(table)) for name, table in tables.items()}
        return pd.DataFrame(sizes, self.betas.index)


def risk_model(fit: Fit, horizon: int | None = None) -> RiskModel:
    """Of the stocks that have residuals: over the next ``horizon`` rows, or else for the long run."""
    model = _long_run(fit)
    if horizon is None:
        return model
    update = horizon_update(fit, horizon)
    stocks, factors = model.betas.axes
    residual = update.residual_covariance(model.residual_covariance.to_numpy())
    return RiskModel(
        pd.DataFrame(update.betas, stocks, factors),
        pd.DataFrame(update.factor_covariance, factors, factors),
        pd.DataFrame(residual, stocks, stocks),
        model.per_year,
    )


def horizon_update(fit: Fit, horizon: int) -> Update:
    """What turns the long-run model into that for the next ``horizon`` rows."""
    if isinstance(horizon, bool) or not isinstance(horizon, int | np.integer) or horizon < 1:
        raise ConfigError(
            f"The horizon cannot be {horizon!r}. Give a whole number of {fit.spacing.unit}s, 1 or more."
        )
    return _update(fit, int(horizon))


@once
def _update(fit: Fit, horizon: int) -> Update:
    model = _long_run(fit)
    parts = (part.to_numpy() for part in (model.betas, model.factor_covariance, model.residual_covariance))
    return fit_update(fit.returns[:, fit.has_residuals], fit.factors, *parts, horizon * 252 / model.per_year)


@once
def _long_run(fit: Fit) -> RiskModel:
    returns = fit.table(fit.returns).loc[:, fit.has_residuals]
    return fit_risk_model(returns, fit.factor_table(), fit.spacing.per_year)


def fit_risk_model(returns: pd.DataFrame, factors: pd.DataFrame, per_year: int) -> RiskModel:
    """``returns`` may have gaps, but each stock needs more rows than there are factors.

    The residuals are those of the model's own betas, not the learners', so that no risk is lost between
    the two parts.
    """
    y, z, stocks = returns.to_numpy(), factors.to_numpy(), returns.columns
    recent = ewma_weights(len(y), HALF_LIFE, EWMA_SHARE)
    with single_threaded_blas():
        # A turbulent day says less about a beta than its size suggests.
        turbulence = _turbulence(_regress(y, z, np.ones(len(y)))[1])
        betas, residuals = _regress(y, z, recent / turbulence**2)
        sample = sample_of(typical_scores(residuals, z), ewma_weights(len(y), CORRELATION_HALF_LIFE, 1.0))
        correlation = forecast_correlation(sample)
    present = np.isfinite(y)
    unfitted = 1 - (z.shape[1] + 1) / present.sum(axis=0)
    size = np.sqrt(recent @ np.square(np.where(present, residuals, 0.0)) / (recent @ present) / unfitted)
    weighted = (z - z.mean(axis=0)) * np.sqrt(ewma_weights(len(z), HALF_LIFE, FACTORS_EWMA_SHARE))[:, None]
    return RiskModel(
        pd.DataFrame(betas, stocks, factors.columns),
        pd.DataFrame(weighted.T @ weighted, factors.columns, factors.columns),
        pd.DataFrame(correlation * np.outer(size, size), stocks, stocks),
        per_year,
    )


def ewma_weights(n_obs: int, half_life: float, ewma_share: float) -> Floats:
    """A mix of exponentially weighted (EWMA) and equal weights, the newest row last. They add up to 1."""
    # The floor keeps a stock that ended long ago from underflowing.
    decaying = np.maximum(0.5 ** (np.arange(n_obs)[::-1] / half_life), 1e-30)
    return ewma_share * decaying / decaying.sum() + (1 - ewma_share) / n_obs


def _regress(y: Floats, z: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Weighted least squares with an intercept, each stock on its own rows: betas and residuals."""
    present, design = np.isfinite(y), np.column_stack([np.ones(len(z)), standardise(z)])
    sums = np.where(present, y, 0.0).T @ (design * weights[:, None])
    slopes = np.empty_like(sums)
    for stocks in columns_by_pattern(present):
        gram = (design.T * (weights * present[:, stocks[0]])) @ design
        # A factor that is constant on a stock's rows must get no beta from the intercept.
        means = gram[0, 1:] / gram[0, 0]
        centred = gram[1:, 1:] - np.outer(means, gram[0, 1:])
        inverse = np.linalg.inv(centred + 1e-10 * gram[0, 0] * np.eye(len(means)))
        slopes[stocks, 1:] = (sums[stocks, 1:] - np.outer(sums[stocks, 0], means)) @ inverse
        slopes[stocks, 0] = sums[stocks, 0] / gram[0, 0] - slopes[stocks, 1:] @ means
    return slopes[:, 1:] / z.std(axis=0), y - design @ slopes.T


def _turbulence(residuals: Floats) -> Floats:
    """The stocks' mean local volatility, as a multiple of the usual."""
    present = np.isfinite(residuals)
    sizes = np.where(present, np.abs(residuals), 0.0)
    totals = sizes @ (present.sum(axis=0) / sizes.sum(axis=0))
    local = local_mean(totals[None], present.sum(axis=1)[None] * 1.0, VOLATILITY_WIDTH)
    return np.maximum(local[0], LEAST_VOLATILITY)
