"""Tails and quantiles of Student's t for millions of pairs. Infinite degrees of freedom give the normal."""

from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import Chebyshev, chebpts2
from scipy import special

from residnet.arrays import Floats

MOST_QUANTILES = MOST_TAILS = 5000
# Within this range the tail is interpolated, to 12 digits of SciPy's in a tenth of its time.
LARGEST_STATISTIC, FEWEST_DOF, MOST_DOF = 16, 8, 1000
PIECES_A_UNIT, TERMS = 16, 6


def upper_tail(statistic: Floats, dof: Floats) -> Floats:
    """Computed directly, never as 1 - cdf, so that small p-values keep their digits."""
    if np.isinf(dof).all():
        return special.ndtr(-statistic)
    size, whole = np.abs(statistic), np.fmin(np.fmax(dof, FEWEST_DOF), MOST_DOF).astype(int)
    usual = (whole == dof) & (size < LARGEST_STATISTIC)
    if np.count_nonzero(usual) <= MOST_TAILS:
        return special.stdtr(dof, -statistic)
    needed = np.bincount(whole) > 0
    table = np.hstack([_log_tail(int(each)) for each in np.flatnonzero(needed)])
    place = np.where(usual, size, 0.0) * PIECES_A_UNIT
    piece = place.astype(int)
    place -= piece
    piece += (LARGEST_STATISTIC * PIECES_A_UNIT * (np.cumsum(needed) - 1))[whole]
    tail = table[0].take(piece)
    for coefficients in table[1:]:
        tail *= place
        tail += coefficients.take(piece)
    tail = np.minimum(np.exp(tail, out=tail), 0.5, out=tail)
    tail = np.where(statistic < 0, 1 - tail, tail)
    others = np.flatnonzero(~usual)
    tail[others] = special.stdtr(dof[others], -statistic[others])
    return tail


@cache
def _log_tail(dof: int) -> Floats:
    """(terms, pieces) each piece's polynomial on [0, 1], through Chebyshev's points, highest power first."""
    points = (chebpts2(TERMS) + 1) / 2
    sizes = (points[:, None] + np.arange(LARGEST_STATISTIC * PIECES_A_UNIT)) / PIECES_A_UNIT
    return np.linalg.solve(np.vander(points), np.log(special.stdtr(dof, -sizes)))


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
