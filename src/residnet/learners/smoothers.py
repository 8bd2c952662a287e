"""Linear smoothers: one factorisation a fold serves every target, with leave-one-out in closed form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from residnet.arrays import Floats
from residnet.learners.least_squares import LEAST_SLACK, LeastSquares
from residnet.parallel import out_of_turn

# Per training row; the feature blocks have about unit variance.
PENALTIES = np.logspace(2, -8, 41)
# Smoothing bias is shared by two targets and looks like correlation; estimation noise is not.
UNDERSMOOTHING = 0.5
# On fewer rows than this, drift is barely seen and is shrunk too far, so its penalty is cut further.
ROWS_TO_SEE_DRIFT, DEEPEST_CUT = 1200, 0.3


@dataclass(frozen=True)
class Predictions:
    """One learner's output for several folds and targets.

    Attributes
    ----------
    errors : (folds, targets, n) each training row's error when fitted without that row; 0 on other rows.
    beyond_linear : (folds, targets, n) what the learner adds to OLS's fit, on all rows.
    dof : (folds, targets) effective number of parameters.
    """

    errors: Floats
    beyond_linear: Floats
    dof: Floats

    @cached_property
    def loss(self) -> Floats:
        return np.vecdot(self.errors, self.errors)


class Ridge:
    """OLS plus a penalty on the columns of ``design`` after the linear ones, chosen for each target.

    ``coefficients`` is (folds, targets, columns); ``evidence`` (folds, targets) is the restricted
    deviance saved against OLS.
    """

    def __init__(
        self,
        ols: LeastSquares,
        design: Floats,
        gram: Floats,
        undersmoothing: Floats | float,
        robust: bool = False,
    ) -> None:
        self.ols, self.design = ols, design
        linear = ols.bases.linear.shape[1]
        # The training Gram matrices by subtraction, then the features' part beyond the linear axes.
        grams = gram - np.array([rows.T @ rows for rows in (design[~train] for train in ols.train)])
        overlap = ols.whitening.mT @ grams[:, :linear, linear:]
        beyond = grams[:, linear:, linear:] - overlap.mT @ overlap
        with out_of_turn():
            values, vectors = np.linalg.eigh(beyond)
        values = np.maximum(values, 0.0)[:, None]
        self._rotation = np.concatenate([-ols.whitening @ (overlap @ vectors), vectors], axis=1)
        scores = _stacked_product(ols.residuals, design) @ self._rotation

        inflation = _variance_inflation(design[:, linear:], ols) if robust else 1.0
        penalties, self.evidence = _best_penalties(values, scores / np.sqrt(inflation), ols)
        self._inverse = 1 / (values + (undersmoothing * penalties)[..., None])
        self.coefficients = (scores * self._inverse) @ self._rotation.mT
        self.dof = ols.terms + np.vecdot(values, self._inverse)

    def beyond_linear(self) -> Floats:
        return _stacked_product(self.coefficients, self.design.T)

    def predictions(self) -> Predictions:
        added = self.beyond_linear()
        # In place, and a fold at a time: the time goes into passes over memory.
        errors, axes = np.empty_like(added), np.empty((self._rotation.shape[2], len(self.design)))
        for rotation, inverse, leverage in zip(self._rotation, self._inverse, errors, strict=True):
            np.matmul(rotation.T, self.design.T, out=axes)
            np.matmul(inverse, np.square(axes, out=axes), out=leverage)
        slack = np.maximum(np.subtract(self.ols.slack, errors, out=errors), LEAST_SLACK, out=errors)
        np.divide(self.ols.used, slack, out=errors)
        errors *= self.ols.residuals - added
        return Predictions(errors, added, self.dof)


def _variance_inflation(features: Floats, ols: LeastSquares) -> Floats:
    """How far the features' sandwich variance exceeds the usual one, as (folds, targets, 1).

    Residuals are large when the factors are, so a crash would pass for evidence of drift.
    """
    size = np.vecdot(features, features)
    usual = ols.squares * (ols.used @ size) / ols.used.sum(axis=2)
    return np.maximum(np.square(ols.residuals) @ size / np.maximum(usual, 1e-300), 1)[..., None]


def _stacked_product(stack: Floats, matrix: Floats) -> Floats:
    """``stack @ matrix`` as one product, which is quicker than one for each fold."""
    folds, targets, columns = stack.shape
    return (stack.reshape(folds * targets, columns) @ matrix).reshape(folds, targets, matrix.shape[1])


def _best_penalties(values: Floats, scores: Floats, ols: LeastSquares) -> tuple[Floats, Floats]:
    """Each target's penalty by restricted maximum likelihood, and the deviance that it saves."""
    penalties, spare = ols.rows * PENALTIES, ols.rows - ols.terms
    total = ols.squares[..., None]
    unexplained = total - np.square(scores) @ (1 / (values.mT + penalties[:, None]))
    deviance = spare[..., None] * np.log(np.maximum(unexplained, 1e-12 * total + 1e-300))
    deviance += np.log1p(values / penalties[..., None]).sum(axis=2)[:, None]
    saved = spare * np.log(ols.squares + 1e-300) - deviance.min(axis=2)
    return np.take_along_axis(penalties, deviance.argmin(axis=2), axis=1), saved


@dataclass(frozen=True)
class Smoother:
    """OLS plus ridge on the named blocks of `Bases`."""

    name: str
    blocks: tuple[str, ...] = ()

    @property
    def is_additive(self) -> bool:
        return self.name in ("linear", "splines")

    def undersmoothing(self, rows: np.ndarray | int) -> Floats | float:
        if "drift" not in self.blocks:
            return UNDERSMOOTHING
        return UNDERSMOOTHING * np.clip(rows / ROWS_TO_SEE_DRIFT, DEEPEST_CUT, 1)

    def ridge(self, ols: LeastSquares) -> Ridge:
        return Ridge(
            ols, *ols.bases.design(self.blocks), self.undersmoothing(ols.rows), "drift" in self.blocks
        )

    def fit(self, ols: LeastSquares) -> Predictions:
        if self.blocks:
            return self.ridge(ols).predictions()
        nothing = np.broadcast_to(0.0, ols.residuals.shape)
        return Predictions(ols.residuals / ols.slack, nothing, ols.terms + nothing[..., 0])


LINEAR = Smoother("linear")
DRIFT = Smoother("drift", ("drift",))
SMOOTHERS = (
    LINEAR,
    Smoother("splines", ("splines",)),
    Smoother("interactions", ("splines", "products")),
    Smoother("kernel", ("splines", "products", "kernel")),
    DRIFT,
)
