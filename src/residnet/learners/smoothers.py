"""Linear smoothers: one factorisation serves every target, with leave-one-out in closed form."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats, Ints
from residnet.learners.bases import Bases

# Per training row; the feature blocks have about unit variance.
PENALTIES = np.logspace(2, -8, 41)
# Smoothing bias is shared by two targets and looks like correlation; estimation noise is not.
UNDERSMOOTHING = 0.5
# On fewer rows than this, drift is barely seen and is shrunk too far, so its penalty is cut further.
ROWS_TO_SEE_DRIFT, DEEPEST_CUT = 1200, 0.4
LEAST_SLACK = 1e-8


@dataclass(frozen=True)
class Predictions:
    """One learner's output for several targets.

    Attributes
    ----------
    held_out : (train rows, targets) each training row's prediction, made without that row.
    test : (test rows, targets)
    dof : (targets,) effective number of parameters.
    evidence : (targets,) the restricted deviance saved against OLS.
    """

    held_out: Floats
    test: Floats
    dof: Floats
    evidence: Floats | float = 0.0


class LeastSquares:
    """OLS of ``y`` (train rows, targets) on the factors: the unpenalised part of every smoother."""

    def __init__(self, bases: Bases, train: Ints, test: Ints, y: Floats) -> None:
        self.bases, self.train, self.test, self.y = bases, train, test, y
        left, singular, right = np.linalg.svd(bases.linear[train], full_matrices=False)
        keep = singular > 1e-9 * singular[0]
        # Maps the linear columns to axes that are orthonormal on the training rows.
        self.whitening = right[keep].T / singular[keep]
        axes = left[:, keep]
        coefficients = axes.T @ y
        self.residuals = y - axes @ coefficients
        self.test_fit = bases.linear[test] @ (self.whitening @ coefficients)
        self.squares = np.einsum("ij,ij->j", self.residuals, self.residuals)
        # One minus the leverage: a residual over it is that row's leave-one-out error.
        self.slack = np.maximum(1 - (axes**2).sum(axis=1, keepdims=True), LEAST_SLACK)
        self.dof = np.full(y.shape[1], float(keep.sum()))
        self.unused = np.ones(len(bases.z), dtype=bool)
        self.unused[train] = False

    def of_targets(self, targets: list[int]) -> "LeastSquares":
        return LeastSquares(self.bases, self.train, self.test, self.y[:, targets])


@dataclass(frozen=True)
class Smoother:
    """OLS plus ridge on the named blocks of `Bases`, with a penalty chosen for each target."""

    name: str
    blocks: tuple[str, ...] = ()

    @property
    def is_additive(self) -> bool:
        return self.name in ("linear", "splines")

    def undersmoothing(self, rows: int) -> float:
        cut = min(max(rows / ROWS_TO_SEE_DRIFT, DEEPEST_CUT), 1) if "drift" in self.blocks else 1
        return UNDERSMOOTHING * cut

    def fit(self, ols: LeastSquares) -> Predictions:
        design, gram = ols.bases.design(self.blocks)
        if design.shape[1] == ols.bases.linear.shape[1]:
            return Predictions(ols.y - ols.residuals / ols.slack, ols.test_fit, ols.dof)
        return fit_ridge(ols, design, gram, self.undersmoothing(len(ols.train)))[0]


def fit_ridge(
    ols: LeastSquares, design: Floats, gram: Floats, undersmoothing: float = UNDERSMOOTHING
) -> tuple[Predictions, Floats]:
    """Penalise the columns of ``design`` after the linear ones. Also returns their coefficients."""
    linear = ols.bases.linear.shape[1]
    # The training Gram matrix by subtraction, then the features' part beyond the linear axes.
    unused = design[ols.unused]
    gram = gram - unused.T @ unused
    overlap = ols.whitening.T @ gram[:linear, linear:]
    values, vectors = np.linalg.eigh(gram[linear:, linear:] - overlap.T @ overlap)
    values = np.maximum(values, 0.0)
    rotation = np.vstack([-ols.whitening @ (overlap @ vectors), vectors])
    axes = design[ols.train] @ rotation
    scores = axes.T @ ols.residuals

    penalties, evidence = _best_penalties(values, scores, ols)
    inverse = 1 / (values[:, None] + undersmoothing * penalties)
    coefficients = scores * inverse
    # In place from here: with many targets the time goes into passes over memory.
    residuals = axes @ coefficients
    np.subtract(ols.residuals, residuals, out=residuals)
    slack = np.square(axes, out=axes) @ inverse
    np.subtract(ols.slack, slack, out=slack)
    residuals /= np.maximum(slack, LEAST_SLACK, out=slack)
    predictions = Predictions(
        held_out=np.subtract(ols.y, residuals, out=residuals),
        test=ols.test_fit + design[ols.test] @ (rotation @ coefficients),
        dof=ols.dof + values @ inverse,
        evidence=evidence,
    )
    return predictions, vectors @ coefficients


def _best_penalties(values: Floats, scores: Floats, ols: LeastSquares) -> tuple[Floats, Floats]:
    """Each target's penalty by restricted maximum likelihood, and the deviance that it saves."""
    rows, linear_terms = len(ols.train), ols.whitening.shape[1]
    penalties = rows * PENALTIES
    total = ols.squares
    unexplained = total - (1 / (values + penalties[:, None])) @ scores**2
    deviance = (rows - linear_terms) * np.log(np.maximum(unexplained, 1e-12 * total + 1e-300))
    complexity = np.log1p(values / penalties[:, None]).sum(axis=1, keepdims=True)
    deviance += complexity
    gain = (rows - linear_terms) * np.log(total + 1e-300) - deviance.min(axis=0)
    return penalties[np.argmin(deviance, axis=0)], gain


LINEAR = Smoother("linear")
DRIFT = Smoother("drift", ("drift",))
SMOOTHERS = (
    LINEAR,
    Smoother("splines", ("splines",)),
    Smoother("interactions", ("splines", "products")),
    Smoother("kernel", ("splines", "products", "kernel")),
    DRIFT,
)
