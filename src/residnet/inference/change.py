"""Test whether correlations differ between two samples that share no rows."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Bools, Floats, Ints
from residnet.inference.scores import Scores, critical_value, upper_tail
from residnet.settings import SERIAL


@dataclass(frozen=True)
class Change:
    difference: Floats
    se: Floats
    low: Floats
    high: Floats
    p_value: Floats


@dataclass(frozen=True)
class Changes:
    """A family of corrected tests of change, one entry each."""

    before: Floats
    after: Floats
    difference: Floats
    low: Floats
    high: Floats
    p_value: Floats
    p_adjusted: Floats
    changed: Bools


def change_test(before: Scores, after: Scores, alpha: float) -> Change:
    """Both variances are taken at the pooled correlation, as the null says; Welch's t for time series."""
    pooled = (before.n * before.rho + after.n * after.rho) / np.maximum(before.n + after.n, 1)
    first, second = before.se_at(pooled) ** 2, after.se_at(pooled) ** 2
    dof = before.dof
    if before.variance in SERIAL:
        dof = _welch(first / (first + second), before, after)
    if before.variance == "adaptive":
        # Welch's figure rises just when a short period's variance comes out small, and misleads in the tail.
        expected = _welch(after.n / np.maximum(before.n + after.n, 1), before, after)
        dof = np.where(second > 1e-200, np.minimum(dof, expected), dof)
    difference, se = after.rho - before.rho, np.sqrt(first + second)
    p_value = 2 * upper_tail(np.abs(difference) / se, dof)
    # To the reported scale by one factor, so that the interval still agrees with the test.
    reported = after.estimate - before.estimate
    se = se * np.divide(reported, difference, out=np.ones(len(se)), where=np.abs(difference) > 1e-9)
    margin = critical_value(alpha, dof) * se
    return Change(reported, se, np.maximum(reported - margin, -2), np.minimum(reported + margin, 2), p_value)


def _welch(share_before: Floats, before: Scores, after: Scores) -> Floats:
    return 1 / (share_before**2 / before.dof + (1 - share_before) ** 2 / after.dof)


def change_influence(before: Floats, after: Floats, a: Ints, b: Ints) -> Floats:
    """Each day's influence on each pair's change, as (pairs, days of both samples)."""
    return np.hstack([-_centred_products(before, a, b), _centred_products(after, a, b)])


def _centred_products(residuals: Floats, a: Ints, b: Ints) -> Floats:
    """Each day's influence on each pair's correlation, as (pairs, days)."""
    both = np.isfinite(residuals.T[a] + residuals.T[b])
    u, v = (np.where(both, residuals.T[side], 0.0) for side in (a, b))
    u, v = (x / np.linalg.norm(x, axis=1, keepdims=True) for x in (u, v))
    return u * v - (u * v).sum(axis=1, keepdims=True) * (u * u + v * v) / 2
