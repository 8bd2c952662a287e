"""A kernel smoother that learns which directions of the factors one target bends along."""

from dataclasses import dataclass

import numpy as np

from residnet.learners.bases import KERNEL_SHARPNESS
from residnet.learners.smoothers import LeastSquares, Predictions, Smoother, fit_ridge

ROUNDS = 3
MOST_LANDMARKS = 100
# The splines keep a small share of the prior, so that the kernel takes what it can explain.
SPLINE_SCALE = 0.3


@dataclass(frozen=True)
class Focused(Smoother):
    """Fit, set the kernel's metric to the covariance of the fitted gradients, and fit again.

    A shared kernel spreads its detail over every direction, and what it misses in two targets
    looks like correlation between them. This one costs a factorisation a target.
    """

    def fit(self, ols: LeastSquares) -> Predictions:
        fits = [_fit_one(ols.of_targets([target])) for target in range(ols.y.shape[1])]
        return Predictions(
            np.hstack([fit.held_out for fit in fits]),
            np.hstack([fit.test for fit in fits]),
            np.hstack([fit.dof for fit in fits]),
        )


def _fit_one(ols: LeastSquares) -> Predictions:
    bases, z = ols.bases, ols.bases.bounded
    landmarks = bases.landmarks(min(MOST_LANDMARKS, len(z) // 3))
    metric = np.eye(z.shape[1])
    for _ in range(ROUNDS):
        metric *= KERNEL_SHARPNESS / max(np.trace(metric), 1e-300)
        features, similarity, whitening = bases.gaussian_kernel(metric, landmarks)
        design = np.hstack([bases.linear, SPLINE_SCALE * bases.splines, features])
        predictions, coefficients = fit_ridge(ols, design, design.T @ design)
        if not features.size:
            break
        pull = similarity[ols.train] * (whitening @ coefficients[-features.shape[1] :, 0])
        gradients = (pull @ z[landmarks] - pull.sum(axis=1, keepdims=True) * z[ols.train]) @ metric
        # Centred, because a constant gradient belongs to the linear part.
        gradients -= gradients.mean(axis=0)
        metric = gradients.T @ gradients
    return predictions


FOCUSED = Focused("focused")
