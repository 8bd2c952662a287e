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
    """Non-negative least squares of ``y`` on ``held_out`` (learners, rows), divided by the weights' sum."""
    weights = _by_subsets(held_out, y) if 0 < len(held_out) <= FEW_LEARNERS else None
    if weights is None:
        from scipy.optimize import nnls

        weights = nnls(held_out.T, y, maxiter=1000)[0] if len(held_out) else np.zeros(0)
    return weights / (weights.sum() or 1.0)


def _by_subsets(held_out: Floats, y: Floats) -> Floats | None:
    """The subset's fit that meets the Karush-Kuhn-Tucker conditions; None if SciPy must break a tie.

    Importing its solver takes longer than a small network's estimate.
    """
    count = len(held_out)
    triangle = np.asarray(np.linalg.qr(np.vstack([held_out, y]).T, mode="r"))[:count]
    x, target, sizes = triangle[:, :-1], triangle[:, -1], np.abs(triangle.diagonal())
    if len(triangle) < count or not sizes.min() * NEARLY_TIED > sizes.max():
        return None
    subsets = np.arange(2**count)[:, None] >> np.arange(count) & 1 == 1
    # A learner that is left out gets a row of its own, which sets its weight to 0.
    q, r = np.linalg.qr(np.hstack([x * subsets[:, None], np.eye(count) * ~subsets[:, None]]))
    weights = np.linalg.solve(r, (target @ q[:, :count])[..., None])[..., 0] * subsets
    slack = np.where(subsets, weights, (weights @ x.T - target) @ x)
    optimal = np.flatnonzero((slack >= 0).all(axis=1))
    return weights[optimal[0]] if len(optimal) == 1 else None
