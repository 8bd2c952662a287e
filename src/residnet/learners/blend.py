"""A Super Learner's output, and the weights that both ways of fitting it use."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats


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
    from scipy.optimize import nnls

    weights = nnls(held_out.T, y, maxiter=1000)[0] if len(held_out) else np.zeros(0)
    return weights / (weights.sum() or 1.0)
