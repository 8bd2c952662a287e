"""A kernel smoother that learns which directions of the factors one target bends along."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Bools
from residnet.learners.bases import KERNEL_SHARPNESS
from residnet.learners.least_squares import LeastSquares
from residnet.learners.smoothers import UNDERSMOOTHING, Predictions, Ridge, Smoother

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
        return self.fit_some(ols, np.ones(ols.squares.shape, dtype=bool))

    def fit_some(self, ols: LeastSquares, wanted: Bools) -> Predictions:
        """For the ``wanted`` (folds, targets), with zeros for the rest."""
        result = Predictions(np.zeros(ols.fitted.shape), np.zeros(ols.fitted.shape), np.zeros(wanted.shape))
        for fold, target in np.argwhere(wanted):
            fit = _fit_one(ols.refitted(ols.given[[target]], slice(fold, fold + 1)))
            result.errors[fold, target], result.dof[fold, target] = fit.errors, fit.dof.item()
            result.beyond_linear[fold, target] = fit.beyond_linear
        return result


def _fit_one(ols: LeastSquares) -> Predictions:
    bases, z, train = ols.bases, ols.bases.bounded, ols.train[0]
    landmarks = bases.landmarks(min(MOST_LANDMARKS, len(z) // 3))
    metric = np.eye(z.shape[1])
    for _ in range(ROUNDS):
        metric *= KERNEL_SHARPNESS / max(np.trace(metric), 1e-300)
        features, similarity, whitening = bases.gaussian_kernel(metric, landmarks)
        design = np.hstack([bases.linear, SPLINE_SCALE * bases.splines, features])
        ridge = Ridge(ols, design, design.T @ design, UNDERSMOOTHING)
        if not features.size:
            break
        pull = similarity[train] * (whitening @ ridge.coefficients[0, 0, -features.shape[1] :])
        gradients = (pull @ z[landmarks] - pull.sum(axis=1, keepdims=True) * z[train]) @ metric
        # Centred, because a constant gradient belongs to the linear part.
        gradients -= gradients.mean(axis=0)
        metric = gradients.T @ gradients
    return ridge.predictions()


FOCUSED = Focused("focused")
