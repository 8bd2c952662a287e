"""A Super Learner's output, and the weights that both ways of fitting it use."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats

# Up to so many learners, every subset of them is tried. Beyond this condition number they nearly tie.
FEW_LEARNERS, NEARLY_TIED = 5, 1e8


@dataclass(frozen=True)
class Blend:
    """For several folds and targets.

    Attributes
    ----------
    fitted, linear_fitted : (folds, targets, n) the blend's predictions on the test rows at least, and OLS's.
    weights : (folds, targets, learners) they sum to 1, or are all 0 where the mean was used.
    dof : (folds, targets) effective number of parameters.
    failures : a message for each learner that failed.
    """

    fitted: Floats
    linear_fitted: Floats
    weights: Floats
    dof: Floats
    failures: tuple[str, ...] = ()


def convex_weights(held_out: Floats, y: Floats) -> Floats:
    """Non-negative least squares of each ``y`` (fits, rows) on ``held_out`` (fits, learners, rows).

    Each fit's weights are divided by their sum.
    """
    _, learners, rows = held_out.shape
    few = 0 < learners <= min(FEW_LEARNERS, rows)
    weights = _by_subsets(held_out, y) if few else np.full(held_out.shape[:2], np.nan)
    for fit in np.flatnonzero(np.isnan(weights).any(axis=1)):
        from scipy.optimize import nnls

        weights[fit] = nnls(held_out[fit].T, y[fit], maxiter=1000)[0]
    total = weights.sum(axis=1, keepdims=True)
    return weights / np.where(total > 0, total, 1.0)


def _by_subsets(held_out: Floats, y: Floats) -> Floats:
    """The subset's fit that meets the Karush-Kuhn-Tucker conditions; NaN where SciPy must break a tie.

    Importing its solver takes longer than a small network's estimate.
    """
    count = held_out.shape[1]
    triangle = np.asarray(np.linalg.qr(np.hstack([held_out, y[:, None]]).mT, mode="r"))[:, None, :count]
    x, target = triangle[..., :-1], triangle[..., -1:]
    sizes = np.abs(np.linalg.diagonal(x[:, 0]))
    distinct = sizes.min(axis=1) * NEARLY_TIED > sizes.max(axis=1)
    x[~distinct] = np.eye(count)
    subsets = (np.arange(2**count)[:, None] >> np.arange(count) & 1 == 1)[..., None]
    # A learner that is left out gets a row of its own, which sets its weight to 0.
    q, r = np.linalg.qr(np.concatenate(np.broadcast_arrays(x * subsets.mT, np.eye(count) * ~subsets), axis=2))
    weights = np.linalg.solve(r, q[:, :, :count].mT @ target) * subsets
    optimal = (np.where(subsets, weights, x.mT @ (x @ weights - target)) >= 0).all(axis=2)
    found = distinct[:, None] & (optimal.sum(axis=1) == 1)
    return np.where(found, (weights[..., 0] * optimal).sum(axis=1), np.nan)
