"""Tails and quantiles of Student's t for millions of pairs. Infinite degrees of freedom give the normal."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import special

from residnet.arrays import Floats

MOST_QUANTILES = MOST_TAILS = 5000
# Within this range the interpolated tail is SciPy's to 12 digits, in a third of the time.
LARGEST_STATISTIC, FEWEST_DOF, TAIL_DEGREE = 8.0, 12, 34


def upper_tail(statistic: Floats, dof: Floats) -> Floats:
    """Computed directly, never as 1 - cdf, so that small p-values keep their digits."""
    if np.isinf(dof).all():
        return special.ndtr(-statistic)
    size, most = np.abs(statistic), dof.max()
    # Pairs without gaps share their degrees of freedom.
    usual = (dof == most) & (size <= LARGEST_STATISTIC)
    if not FEWEST_DOF <= most < np.inf or np.count_nonzero(usual) <= MOST_TAILS:
        return special.stdtr(dof, -statistic)
    tail = np.exp(_log_tail(most)(np.fmin(size, LARGEST_STATISTIC)))
    tail = np.where(statistic < 0, 1 - tail, np.minimum(tail, 0.5))
    tail[~usual] = special.stdtr(dof[~usual], -statistic[~usual])
    return tail


@lru_cache(maxsize=8)
def _log_tail(dof: float) -> Chebyshev:
    return Chebyshev.interpolate(
        lambda size: np.log(special.stdtr(dof, -size)), TAIL_DEGREE, (0, LARGEST_STATISTIC)
    )


def critical_value(alpha: float, dof: Floats) -> Floats:
    """Two-sided."""
    if np.isinf(dof).all():
        return np.full(len(dof), -special.ndtri(alpha / 2))
    distinct = np.unique(dof)
    if len(distinct) > MOST_QUANTILES:
        # Welch's degrees of freedom differ for every pair, and the quantile is smooth in their inverse.
        quantile = Chebyshev.interpolate(
            lambda inverse: -special.stdtrit(1 / inverse, alpha / 2),
            24,
            (0.99 / np.nanmax(dof), 1 / np.nanmin(dof)),
        )
        return quantile(1 / dof)
    return -special.stdtrit(distinct, alpha / 2)[np.searchsorted(distinct, dof)]
