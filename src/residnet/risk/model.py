"""The risk model: forecasts of the betas, the factors' covariance and the residuals' covariance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Floats, columns_by_pattern, row_blocks, standardise
from residnet.errors import ConfigError
from residnet.fit.result import Fit, once
from residnet.inference.sample import sample_of
from residnet.inference.typical import typical_scores
from residnet.parallel import single_threaded_blas
from residnet.risk.correlation import forecast_correlation
from residnet.risk.horizon import Update, fit_update, seasonal_weights
from residnet.risk.volatility import EWMA_SHARE, HALF_LIFE, Blend, ewma_weights, turbulence, winsorised

# Chosen on outcomes of 2010-2017. The half-life is in rows.
CORRELATION_HALF_LIFE = 400
# The market's volatility reverts sooner than a stock's, so less of its weight decays.
FACTORS_EWMA_SHARE = 0.5
# With a horizon, a return counts up to this multiple of the stock's mean size. One beyond it is a takeover,
# a collapse or a bad price, and would distort the stock's betas and variance for a year.
LARGEST_RETURN = 20
ROWS_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class RiskModel:
    """A forecast per period: ``betas @ factor_covariance @ betas.T + residual_covariance``.

    It leans on recent rows, so its betas differ from the whole window's exposures. This is an approximate
    factor model: the residuals are correlated. docs/risk-validation.md has the method and its record.

    Attributes
    ----------
    betas : DataFrame
        (stocks, factors) a stock's return for one unit of the factor.
    factor_covariance : DataFrame
        (factors, factors)
    residual_covariance : DataFrame
        (stocks, stocks) of what the factors leave; positive definite.
    per_year : int
        The periods in a year.

    Notes
    -----
    The betas and the variances use exponential (EWMA) weights. The residuals' correlations average an
    average-linkage filter with the shrinkage of the eigenvalues below the Marchenko-Pastur edge.

    References
    ----------
    Laloux, Cizeau, Bouchaud and Potters (1999), "Noise dressing of financial correlation matrices",
    Physical Review Letters 83. Tola, Lillo, Gallegati and Mantegna (2008), "Cluster analysis for portfolio
    optimization", Journal of Economic Dynamics and Control.

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices())
    >>> net = residnet.estimate_network(returns[["CVX", "JPM", "XOM"]], returns[["SP500"]])
    >>> net.risk_model.volatilities().round(1).loc["XOM"].to_dict()
    {'volatility': 0.3, 'residual_volatility': 0.3}
    """

    betas: pd.DataFrame
    factor_covariance: pd.DataFrame
    residual_covariance: pd.DataFrame
    per_year: int

    def covariance(self) -> pd.DataFrame:
        """The three parts put together.

        Returns
        -------
        DataFrame
            (stocks, stocks) the returns' covariance per period.
        """
        betas = self.betas.to_numpy()
        common = betas @ self.factor_covariance.to_numpy() @ betas.T
        return self.residual_covariance + (common + common.T) / 2

    def volatilities(self) -> pd.DataFrame:
        """Each stock's risk, scaled to a year.

        Returns
        -------
        DataFrame
            A row a stock, with ``volatility`` and ``residual_volatility``.
        """
        betas, residual = self.betas.to_numpy(), np.diag(self.residual_covariance)
        common = ((betas @ self.factor_covariance.to_numpy()) * betas).sum(axis=1)
        variances = {"volatility": common + residual, "residual_volatility": residual}
        return (self.per_year * pd.DataFrame(variances, self.betas.index)) ** 0.5

    def __repr__(self) -> str:
        stocks, factors = self.betas.shape
        return (
            f"Risk model of {stocks:,} stocks on {factors} factor{'s' * (factors != 1)}: betas, "
            f"factor_covariance and residual_covariance, per period ({self.per_year:,} a year)."
        )

    def _repr_html_(self) -> str:
        table = pd.concat({"betas": self.betas, "a year": self.volatilities()}, axis=1)
        return f"<p>{self!r}</p>{table.to_html(max_rows=ROWS_SHOWN, float_format='{:.3f}'.format, border=0)}"


def risk_model(fit: Fit, horizon: int | None = None) -> RiskModel:
    """Of the stocks that have residuals: over the next ``horizon`` rows, or else for the long run."""
    model = _long_run(fit)
    return model if horizon is None else updated(model, horizon_update(fit, horizon))


def horizon_update(fit: Fit, horizon: int) -> Update:
    """What turns the long-run model into that for the next ``horizon`` rows."""
    return _update(fit, checked_horizon(horizon, fit.spacing.unit))


def checked_horizon(horizon: object, unit: str) -> int:
    if isinstance(horizon, bool) or not isinstance(horizon, int | np.integer) or horizon < 1:
        raise ConfigError(f"The horizon cannot be {horizon!r}. Give a whole number of {unit}s, 1 or more.")
    return int(horizon)


@once
def _long_run(fit: Fit) -> RiskModel:
    return fit_risk_model(_tested_returns(fit), fit.factor_table(), fit.spacing.per_year)


@once
def _update(fit: Fit, horizon: int) -> Update:
    return update_of(_long_run(fit), _tested_returns(fit), fit.factor_table(), horizon)


def _tested_returns(fit: Fit) -> pd.DataFrame:
    return fit.table(fit.returns).loc[:, fit.has_residuals]


def update_of(model: RiskModel, returns: pd.DataFrame, factors: pd.DataFrame, horizon: int) -> Update:
    """``model`` is the long-run one of these returns and factors."""
    with single_threaded_blas():
        y, z = winsorised(returns.to_numpy(), LARGEST_RETURN), factors.to_numpy()
        return fit_update(
            y,
            z,
            (
                _recent_betas(y, z)[0],
                model.factor_covariance.to_numpy(),
                model.residual_covariance.to_numpy(),
            ),
            Blend.over(horizon, model.per_year),
            seasonal_weights(returns.index, horizon / model.per_year),
        )


def updated(model: RiskModel, update: Update) -> RiskModel:
    stocks, factors = model.betas.axes
    residual = update.residual_covariance(model.residual_covariance.to_numpy())
    return RiskModel(
        pd.DataFrame(update.betas, stocks, factors),
        pd.DataFrame(update.factor_covariance, factors, factors),
        pd.DataFrame(residual, stocks, stocks, copy=False),
        model.per_year,
    )


def fit_risk_model(returns: pd.DataFrame, factors: pd.DataFrame, per_year: int) -> RiskModel:
    """``returns`` may have gaps, but each stock needs more rows than there are factors.

    The residuals are those of the model's own betas, not the learners', so that no risk is lost between
    the two parts.
    """
    y, z, stocks = returns.to_numpy(), factors.to_numpy(), returns.columns
    recent = ewma_weights(len(y), HALF_LIFE, EWMA_SHARE)
    with single_threaded_blas():
        betas, residuals = _recent_betas(y, z)
        sample = sample_of(typical_scores(residuals, z), ewma_weights(len(y), CORRELATION_HALF_LIFE, 1.0))
        correlation = forecast_correlation(sample)
    present = np.isfinite(y)
    unfitted = 1 - (z.shape[1] + 1) / present.sum(axis=0)
    size = np.sqrt(recent @ np.square(np.where(present, residuals, 0.0)) / (recent @ present) / unfitted)
    weighted = (z - z.mean(axis=0)) * np.sqrt(ewma_weights(len(z), HALF_LIFE, FACTORS_EWMA_SHARE))[:, None]
    for rows in row_blocks(correlation):
        correlation[rows] *= np.outer(size[rows], size)
    return RiskModel(
        pd.DataFrame(betas, stocks, factors.columns),
        pd.DataFrame(weighted.T @ weighted, factors.columns, factors.columns),
        pd.DataFrame(correlation, stocks, stocks, copy=False),
        per_year,
    )


def _recent_betas(y: Floats, z: Floats) -> tuple[Floats, Floats]:
    """With their residuals. A turbulent day says less about a beta than its size suggests."""
    local = turbulence(_regress(y, z, np.ones(len(y)))[1])
    return _regress(y, z, ewma_weights(len(y), HALF_LIFE, EWMA_SHARE) / local**2)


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
