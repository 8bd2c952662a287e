"""Exponentially weighted (EWMA) variances, and how far a forecast should lean on the fast ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats
from residnet.inference.smoothing import local_mean
from residnet.inference.typical import LEAST_VOLATILITY, VOLATILITY_WIDTH
from residnet.prices.spacing import DAILY

# Every constant here was chosen on S&P 500 stocks up to 2017; docs/risk-validation.md scores later years.
# In rows, not days: fewer rows would be too noisy at any frequency.
FAST_HALF_LIFE, MEDIUM_HALF_LIFE, HALF_LIFE = 3, 20, 90
# The share of the slow weights that decays; the rest is even.
EWMA_SHARE = 0.8
# The fast EWMA's share of tomorrow's variance, and the days ahead over which it is half of that.
FAST_SHARE, FAST_DAYS = 0.65, 25
# The same for the fast and the medium EWMA together.
RECENT_SHARE, RECENT_DAYS = 0.9, 150
# A square is winsorised at this multiple of the variance, since a jump says little about the next days.
CAP = 9
# The leverage effect: a square counts 1 + this when the market falls, and 1 - this when it rises.
LEVERAGE = 0.6
# A price that has not changed for so many rows is stale, and says nothing of the stock's volatility.
FROZEN_ROWS = 5


@dataclass(frozen=True)
class Blend:
    """The shares of the fast and the medium EWMA in a forecast. A slow variance has the rest."""

    fast: float
    medium: float

    @classmethod
    def over(cls, horizon: int, per_year: int) -> "Blend":
        """Volatility reverts, so a longer horizon leans less on recent rows, and so do longer rows."""
        row = max(DAILY.per_year / per_year, 1)
        days = horizon * row + MEDIUM_HALF_LIFE * (row - 1) / 2
        fast = FAST_SHARE / (1 + days / FAST_DAYS)
        return cls(fast, RECENT_SHARE / (1 + days / RECENT_DAYS) - fast)

    def path(self, squares: Floats, slow: Floats | float, tilt: Floats | float = 1.0) -> Floats:
        """The variance that is forecast after each row, from that row and earlier ones."""
        # The cap rises with the fast variance, so it stops a lone jump and lets a crash through.
        usual = np.maximum(ewma(squares, FAST_HALF_LIFE), ewma(squares, HALF_LIFE))
        capped = tilt * np.minimum(squares, CAP * np.concatenate([squares[:1], usual[:-1]]))
        fast, medium = (ewma(capped, life) for life in (FAST_HALF_LIFE, MEDIUM_HALF_LIFE))
        return self.fast * fast + self.medium * medium + (1 - self.fast - self.medium) * slow


def ewma(values: Floats, half_life: float) -> Floats:
    """The weighted mean of each row and those before it. An infinite half-life weighs them evenly."""
    table = pd.DataFrame(values)
    window = table.expanding() if half_life == np.inf else table.ewm(halflife=half_life)
    return window.mean().to_numpy().reshape(values.shape)


def ewma_weights(n_obs: int, half_life: float, ewma_share: float) -> Floats:
    """A mix of exponentially weighted (EWMA) and equal weights, the newest row last. They add up to 1."""
    # The floor keeps a stock that ended long ago from underflowing.
    decaying = np.maximum(0.5 ** (np.arange(n_obs)[::-1] / half_life), 1e-30)
    return ewma_share * decaying / decaying.sum() + (1 - ewma_share) / n_obs


def row_means(values: Floats, weights: Floats | None = None) -> Floats:
    """Each row's mean over the columns that have a value, and 0 where none has."""
    present = np.isfinite(values)
    weights = np.ones(values.shape[1]) if weights is None else weights
    return np.where(present, values, 0.0) @ weights / np.maximum(present @ weights, 1e-300)


def frozen(returns: Floats) -> Bools:
    """Where a price has stood still for `FROZEN_ROWS`, as known on that row."""
    still = returns == 0
    found = np.zeros_like(still)
    ends = range(len(returns) - FROZEN_ROWS + 1, len(returns) + 1)
    found[FROZEN_ROWS - 1 :] = np.all([still[start:end] for start, end in enumerate(ends)], axis=0)
    return found


def winsorised(table: Floats, multiple: float) -> Floats:
    """Each column within a multiple of its mean size, or more on a row where most columns are large.

    So one stock's news does not pass for a storm, and a storm stays.
    """
    usual = np.nanmean(np.abs(table), axis=0) + 1e-300
    typical = np.square(row_means(np.sqrt(np.abs(table) / usual)))
    limit = multiple * np.outer(np.maximum(typical / (typical.mean() + 1e-300), 1), usual)
    return np.clip(table, -limit, limit)


def leverage_tilt(returns: Floats) -> Floats:
    """How much each row counts in the market's volatility. The market falls when most stocks do."""
    return 1 - LEVERAGE * np.sign(row_means(np.sign(returns)))


def turbulence(residuals: Floats) -> Floats:
    """The stocks' mean local volatility, as a multiple of the usual."""
    present = np.isfinite(residuals)
    sizes = np.where(present, np.abs(residuals), 0.0)
    totals = sizes @ (present.sum(axis=0) / sizes.sum(axis=0))
    local = local_mean(totals[None], present.sum(axis=1)[None] * 1.0, VOLATILITY_WIDTH)
    return np.maximum(local[0], LEAST_VOLATILITY)
