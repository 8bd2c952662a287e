"""How the forecast for the next few rows differs from the long-run one.

The factors and the residuals are each split into a market direction and the rest, and every piece gets a
faster EWMA variance. docs/risk-validation.md has the method and its record.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from residnet.arrays import Floats
from residnet.inference.smoothing import local_mean
from residnet.inference.typical import LEAST_VOLATILITY, VOLATILITY_WIDTH
from residnet.risk.volatility import (
    CAP,
    EWMA_SHARE,
    HALF_LIFE,
    MEDIUM_HALF_LIFE,
    Blend,
    ewma_weights,
    frozen,
    leverage_tilt,
    row_means,
    turbulence,
    winsorised,
)

# These were chosen on S&P 500 stocks up to 2017.
# In rows, for each stock's loading on the mean residual.
LOADING_HALF_LIFE = 60
# The share of a stock's jumps that keep to the quarters, as earnings do, give or take so many days.
SEASONAL_SHARE, SEASON_SLACK = 0.8, 3
# A return is one stock's own jump beyond this multiple of its mean size, or more on a turbulent row.
JUMP = 2
# The market's volatility leads the residuals', which rise by this power of its rise.
SPILLOVER = 0.15
# The variance of the share by which all betas move towards their mean together.
BETA_COMPRESSION = 0.12
# A beta moves by at most this many times the stock's own volatility over the market's, so an index
# fund's stays put.
LARGEST_COMPRESSION = 2

YEAR_DAYS = 365.25
QUARTER_DAYS = YEAR_DAYS / 4
# Of a direction that is replaced, this share stays, which keeps the matrix positive definite.
KEPT = 0.001
# As a share of the long-run residual variance, for a stock that is all of the mean residual.
LEAST_OWN_VARIANCE = 0.01


@dataclass(frozen=True, eq=False)
class Update:
    """All that a horizon changes, small enough for a page to carry. Per period.

    Attributes
    ----------
    betas, factor_covariance : (k, p) and (p, p), in place of the long-run ones.
    scale : (k,) multiplies each stock's long-run residual.
    loadings, strengths : (k, m) and (m,) directions that are added to the residuals, or taken out.
    """

    betas: Floats
    factor_covariance: Floats
    scale: Floats
    loadings: Floats
    strengths: Floats

    def residual_covariance(self, long_run: Floats) -> Floats:
        covariance = np.outer(self.scale, self.scale)
        covariance *= long_run
        for loading, strength in zip(self.loadings.T, self.strengths, strict=True):
            covariance += strength * np.outer(loading, loading)
        return covariance


def fit_update(
    returns: Floats, factors: Floats, parts: tuple[Floats, ...], blend: Blend, season: Floats
) -> Update:
    """``parts`` are the betas, and the long-run covariances of the factors and of the residuals."""
    betas, factor_covariance, covariance = parts
    tilt, exposure = leverage_tilt(returns), betas.mean(axis=0)
    factor_covariance = _factor_covariance(factors, exposure, factor_covariance, blend, tilt)

    # Where the factors miss part of these stocks' market, as a large-cap index does for small stocks,
    # the mean residual is that part.
    residuals = np.where(frozen(returns), np.nan, returns - factors @ betas.T)
    residuals -= np.nanmean(residuals, axis=0)
    weights = covariance.diagonal() ** -0.5
    mean = row_means(residuals, weights)
    slopes = _slopes(residuals, mean)
    loading = slopes * np.sqrt(_variances(residuals, weights, blend, tilt)[0])

    own = _own_variances(residuals - np.outer(mean, slopes), blend, season)
    own *= np.divide(*_variances(returns, None, blend, tilt)) ** SPILLOVER
    own /= 1 - (factors.shape[1] + 1) / np.isfinite(returns).sum(axis=0)
    own = np.maximum(own, LEAST_OWN_VARIANCE * covariance.diagonal())
    replaced = _direction(covariance, weights)
    scale = np.sqrt(own / (covariance.diagonal() - replaced**2))

    # An optimiser hedges the market with low betas, and a shock moves all betas towards their mean.
    with_market = betas @ factor_covariance @ exposure + loading * loading.mean()
    market = np.sqrt(max(with_market.mean(), 1e-300))
    limit = LARGEST_COMPRESSION * np.sqrt(own)
    compression = np.clip(market - with_market / market, -limit, limit)

    loadings = np.column_stack([scale * replaced, loading, compression])
    return Update(betas, factor_covariance, scale, loadings, np.array([-1, 1, BETA_COMPRESSION]))


def seasonal_weights(dates: pd.Index, years_ahead: float) -> Floats:
    """Weights on the rows, most on those a whole number of quarters before the days ahead."""
    even = np.full(len(dates), 1 / len(dates))
    if not isinstance(dates, pd.DatetimeIndex):
        return even
    day = ((dates - dates[-1]) / pd.Timedelta(days=1)).to_numpy()
    # A row is dated by its end, and a jump falls anywhere in it.
    day = day - np.median(np.diff(day)) / 2
    phase, length = day % QUARTER_DAYS, min(years_ahead * YEAR_DAYS, QUARTER_DAYS)
    edges = phase + QUARTER_DAYS * np.arange(-1, 2)[:, None]
    inside = (ndtr(edges / SEASON_SLACK) - ndtr((edges - length) / SEASON_SLACK)).sum(axis=0)
    # Last week's earnings are not next week's.
    inside *= day + QUARTER_DAYS / 2 < max(length - QUARTER_DAYS / 2, 0)
    weights = SEASONAL_SHARE * inside * QUARTER_DAYS / length + 1 - SEASONAL_SHARE
    return weights / weights.sum()


def _factor_covariance(
    factors: Floats, exposure: Floats, long_run: Floats, blend: Blend, tilt: Floats
) -> Floats:
    """The market is the average stock's ``exposure``. Scaling it apart keeps like factors alike."""
    slow = exposure @ long_run @ exposure
    if not slow > 0:
        return long_run
    factors = factors - factors.mean(axis=0)
    market, loading = factors @ exposure, long_run @ exposure / slow
    others = np.square(factors - np.outer(market, loading))
    rest = long_run - np.outer(*[_direction(long_run, exposure)] * 2)
    others_slow = np.maximum(long_run.diagonal() - slow * loading**2, 0)
    scale = np.sqrt(blend.path(others, others_slow)[-1] / rest.diagonal())
    return blend.path(market**2, slow, tilt)[-1] * np.outer(loading, loading) + rest * np.outer(scale, scale)


def _slopes(residuals: Floats, mean: Floats) -> Floats:
    """Of each stock's residual on the mean one, with less weight on old and on turbulent rows."""
    weights = ewma_weights(len(mean), LOADING_HALF_LIFE, EWMA_SHARE) / turbulence(residuals) ** 2
    squares = np.where(np.isfinite(residuals), np.square(mean)[:, None], np.nan)
    return _means(weights, residuals * mean[:, None]) / (_means(weights, squares) + 1e-300)


def _variances(table: Floats, weights: Floats | None, blend: Blend, tilt: Floats) -> tuple[float, float]:
    """Of the mean of the columns: the forecast, and the slow variance that it reverts to."""
    slow = ewma_weights(len(table), HALF_LIFE, EWMA_SHARE)
    whole, shared = (
        np.square(row_means(part, weights)) + 1e-300 for part in (table, winsorised(table, JUMP))
    )
    usual = float(slow @ whole)
    return usual * blend.path(shared, slow @ shared, tilt)[-1] / (slow @ shared), usual


def _direction(covariance: Floats, weights: Floats) -> Floats:
    """Its outer product is the part of the covariance that a portfolio explains, less the share kept."""
    with_portfolio = covariance @ weights
    return with_portfolio * np.sqrt((1 - KEPT) / (weights @ with_portfolio))


def _own_variances(residuals: Floats, blend: Blend, season: Floats) -> Floats:
    """A level that all stocks share, times each one's ordinary days and its jumps."""
    rows, sizes = len(residuals), np.abs(winsorised(residuals, JUMP))
    slow = ewma_weights(rows, HALF_LIFE, EWMA_SHARE)
    level = np.square(row_means(sizes / (np.nanmean(sizes, axis=0) + 1e-300)))
    local = local_mean(level[None], np.ones((1, rows)), VOLATILITY_WIDTH)[0]
    ahead = blend.path(level, slow @ level)[-1] / np.maximum(local, LEAST_VOLATILITY**2)
    squares = np.square(residuals) * ahead[:, None]
    # From the mean size, which a jump inflates less than it does the mean square.
    usual = np.pi / 2 * np.square(_means(slow, np.sqrt(squares)))
    ordinary = np.minimum(squares, CAP * usual)
    share = blend.fast + blend.medium
    recent = share * ewma_weights(rows, MEDIUM_HALF_LIFE, 1.0) + (1 - share) * slow
    return _means(recent, ordinary) + _means(season, squares - ordinary)


def _means(weights: Floats, values: Floats) -> Floats:
    """Each column's weighted mean over the rows on which it has a value."""
    return row_means(values.T, weights)
