"""The scores behind the `adaptive` variance: residuals over a two-sided EWMA volatility, winsorised.

Their correlation, corrected to equal rho for Gaussian data, is the typical-day correlation.
"""

import numpy as np

from residnet.arrays import Bools, Floats, Ints, chunks, standardise
from residnet.inference.smoothing import local_mean
from residnet.settings import Variance

# Rows over which a residual's weight in the local volatility falls to 1 / e.
VOLATILITY_WIDTH = 15
# As a share of the series' mean volatility, so that a stale stretch is not magnified.
LEAST_VOLATILITY = 0.1
# In local standard deviations. Lower limits lose power on Gaussian errors and gain none on returns.
WINSOR_LIMIT = 1.75
CENTRING_ROUNDS = 2
# Gaussian errors with correlation r give scores with KEPT r + (1 - KEPT) r^3.
KEPT = 0.975
CELLS_PER_STEP = 50_000


def tested_series(residuals: Floats, factors: Floats, variance: Variance) -> Floats:
    """The series whose correlation this variance tests."""
    return typical_scores(residuals, factors) if variance == "adaptive" else residuals


def typical_scores(residuals: Floats, factors: Floats) -> Floats:
    """Divide ``residuals`` (n, k; NaN allowed) by their local volatility, re-centre and winsorise them."""
    design = np.vstack([np.ones(len(factors)), standardise(factors).T])
    scores = np.full(residuals.shape, np.nan, order="F")
    varying = np.flatnonzero((np.abs(residuals) > 0).any(axis=0))
    for columns in chunks(varying, CELLS_PER_STEP // len(residuals)):
        series = residuals.T[columns]
        present = np.isfinite(series)
        series[~present] = 0.0
        precision = present / _volatility(series, present)
        centred = _centred(series * precision, precision / precision.max(axis=1, keepdims=True), design)
        scores.T[columns] = np.where(present, np.clip(centred, -WINSOR_LIMIT, WINSOR_LIMIT), np.nan)
    return scores


def rescored(series: Floats, present: Bools) -> Floats:
    """What a regression leaves of scores has a volatility and wild days of its own. A series a row."""
    series = series if present.all() else series * present
    scores = _volatility(series, present)
    np.clip(np.divide(series, scores, out=scores), -WINSOR_LIMIT, WINSOR_LIMIT, out=scores)
    scores -= scores.sum(axis=1, keepdims=True) / _counts(present)
    return scores


def _volatility(series: Floats, present: Bools) -> Floats:
    """From the local mean size, as for Gaussian data."""
    size = np.abs(series)
    size *= np.sqrt(np.pi / 2)
    least = LEAST_VOLATILITY * size.sum(axis=1, keepdims=True) / _counts(present) + 1e-300
    return np.maximum(local_mean(size, present, VOLATILITY_WIDTH), least, out=size)


def _counts(present: Bools) -> Ints | int:
    return present.shape[1] if present.all() else np.maximum(present.sum(axis=1, keepdims=True), 1)


def _centred(scaled: Floats, precision: Floats, design: Floats) -> Floats:
    """Huber regression of each residual on the intercept, the factors and its own volatility.

    Winsorising gives skewed errors a mean, and OLS leaves a fitting error on calm days. Both follow
    the volatility, which stocks share, so either would pass for a link.
    """
    terms = len(design)
    products = (design[:, None] * design).reshape(terms * terms, -1)
    present = precision > 0
    gram, slope = np.empty((len(scaled), terms + 1, terms + 1)), np.empty((len(scaled), terms + 1))
    for _ in range(CENTRING_ROUNDS):
        weights = present * (WINSOR_LIMIT / np.maximum(np.abs(scaled), WINSOR_LIMIT))
        once, winsorised = weights * precision, weights * scaled
        gram[:, :-1, :-1] = ((once * precision) @ products.T).reshape(-1, terms, terms)
        gram[:, -1, :-1] = gram[:, :-1, -1] = once @ design.T
        gram[:, -1, -1] = weights.sum(axis=1)
        slope[:, :-1], slope[:, -1] = (winsorised * precision) @ design.T, winsorised.sum(axis=1)
        # A factor can be constant on one stock's days, and so can the volatility.
        ridge = 1e-13 * gram[:, -1:, -1:] * np.eye(terms + 1)
        shift = np.linalg.solve(gram + ridge, slope[:, :, None])[:, :, 0]
        scaled = scaled - precision * (shift[:, :-1] @ design) - present * shift[:, -1:]
    return scaled


def to_typical(score_correlation: Floats) -> Floats:
    """The inverse of `from_typical`: the real root of its cubic."""
    bend = np.sqrt(3 * (1 - KEPT) / KEPT)
    return np.clip(2 / bend * np.sinh(np.arcsinh(1.5 * bend * score_correlation / KEPT) / 3), -1, 1)


def from_typical(correlation: Floats | float) -> Floats:
    return KEPT * np.asarray(correlation) + (1 - KEPT) * np.asarray(correlation) ** 3
