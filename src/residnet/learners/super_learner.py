"""The Super Learner: a convex blend of learners, weighted by their held-out predictions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy.optimize import nnls

from residnet.arrays import Bools, Floats, Ints
from residnet.learners.bases import Bases
from residnet.learners.focused import FOCUSED
from residnet.learners.library import Learner, is_shared
from residnet.learners.smoothers import DRIFT, LINEAR, LeastSquares, Predictions, Smoother

INNER_FOLDS = 5
# Standard errors of held-out gain that a smoother needs: over OLS to join the blend,
# and over the additive smoothers to call in the costly focused kernel.
ERRORS_TO_JOIN = 1.0
ERRORS_TO_FOCUS = 1.5
# Deviance that drifting betas must save. It is low, since drift that is left in looks like a link.
DRIFT_EVIDENCE = 1.0
# Trees and BFGS amplify the last bits, which change with a series' units; rounding removes them.
DECIMALS = 5


@dataclass(frozen=True)
class Blend:
    """A Super Learner's output for several targets.

    Attributes
    ----------
    test, linear_test : (test rows, targets) the blend's predictions, and OLS's for comparison.
    weights : (targets, learners) each row sums to 1, or is all 0 where the mean was used.
    dof : (targets,) effective number of parameters.
    failures : a message for each learner that failed.
    """

    test: Floats
    linear_test: Floats
    weights: Floats
    dof: Floats
    failures: tuple[str, ...] = ()


def super_learn(
    library: Sequence[Learner], bases: Bases, train: Ints, test: Ints, y: Floats, seed: int
) -> Blend:
    """Fit ``y`` (train rows, targets) on the ``train`` rows of ``bases`` and predict the ``test`` rows.

    Smoothers alone are fitted to all targets at once. Any other library takes one target a call.
    """
    ols = LeastSquares(bases, train, test, y)
    if is_shared(library):
        smoothers = cast(Sequence[Smoother], library)
        if DRIFT in smoothers and LINEAR in smoothers:
            return _blend_with_drift(smoothers, ols)
        return _blend_smoothers(smoothers, ols)[0]
    return _blend_by_cross_validation(library, ols, seed)


def _blend_with_drift(library: Sequence[Smoother], ols: LeastSquares) -> Blend:
    """Where betas drift, `drift` takes the place of OLS, as a learner and beneath the curves.

    As one more candidate it would be averaged with OLS, and the drift that is left would look like a link.
    """
    blend, curves = _blend_smoothers([smoother for smoother in library if smoother != DRIFT], ols)
    straightened = ols if curves is None else LeastSquares(ols.bases, ols.train, ols.test, ols.y - curves)
    fit = DRIFT.fit(straightened)
    drifts = np.broadcast_to(fit.evidence, len(fit.dof)) > DRIFT_EVIDENCE
    weights = np.insert(blend.weights, library.index(DRIFT), 0.0, axis=1)
    swapped = np.array([library.index(DRIFT), library.index(LINEAR)])
    weights[np.ix_(drifts, swapped)] = weights[np.ix_(drifts, swapped[::-1])]
    test = blend.test + drifts * (fit.test - straightened.test_fit)
    return Blend(test, ols.test_fit, weights, blend.dof + drifts * (fit.dof - ols.dof))


def _blend_smoothers(library: Sequence[Smoother], ols: LeastSquares) -> tuple[Blend, Floats | None]:
    """Also returns what the blend adds to OLS's held-out predictions, if it adds anything."""
    targets = ols.y.shape[1]
    fits = {smoother: smoother.fit(ols) for smoother in library if smoother != FOCUSED}
    losses = {smoother: np.square(ols.y - fit.held_out) for smoother, fit in fits.items()}
    allowed = {smoother: np.ones(targets, dtype=bool) for smoother in library}
    if FOCUSED in library:
        allowed[FOCUSED] = _show_interactions(losses, targets)
        fits[FOCUSED] = _fit_some(FOCUSED, ols, allowed[FOCUSED])
        if allowed[FOCUSED].any():
            losses[FOCUSED] = np.square(ols.y - fits[FOCUSED].held_out)
    if LINEAR in library:
        # On returns a few wild days would otherwise hand weight to curves that do not generalise.
        for smoother in losses.keys() - {LINEAR}:
            allowed[smoother] &= _beats(losses[smoother], losses[LINEAR], ERRORS_TO_JOIN)

    weights = np.column_stack(list(allowed.values())) * 1.0
    contested = np.flatnonzero(weights.sum(axis=1) > 1)
    held_out = [fits[smoother].held_out[:, contested] for smoother in library]
    weights[contested] = convex_weights(held_out, ols.y[:, contested], weights[contested])
    test, dof = (1 - weights.sum(axis=1)) * ols.y.mean(axis=0), np.zeros(targets)
    for weight, smoother in zip(weights.T, library, strict=True):
        test, dof = test + weight * fits[smoother].test, dof + weight * fits[smoother].dof
    curves = None
    if LINEAR in library and len(contested):
        curves = np.zeros(ols.y.shape)
        linear = held_out[library.index(LINEAR)]
        curves[:, contested] = sum(
            w * (h - linear) for w, h in zip(weights[contested].T, held_out, strict=True)
        )
    return Blend(test, ols.test_fit, weights, dof), curves


def _beats(loss: Floats, rival: Floats, standard_errors: float) -> Bools:
    """For each target, whether the held-out loss is that far below the rival's."""
    gain = rival - loss
    return gain.sum(axis=0) > standard_errors * np.sqrt(np.einsum("ij,ij->j", gain, gain))


def _show_interactions(losses: dict[Smoother, Floats], targets: int) -> Bools:
    """The targets for which some smoother beats every additive one; all, where none can be compared."""
    additive = [loss for smoother, loss in losses.items() if smoother.is_additive]
    richer = [loss for smoother, loss in losses.items() if not smoother.is_additive]
    if not additive or not richer:
        return np.ones(targets, dtype=bool)
    wanted = np.zeros(targets, dtype=bool)
    # Few targets have a lower total loss, so only those are examined row by row.
    best_additive = np.min([loss.sum(axis=0) for loss in additive], axis=0)
    for loss in richer:
        hopeful = np.flatnonzero(loss.sum(axis=0) < best_additive)
        wins = [_beats(loss[:, hopeful], rival[:, hopeful], ERRORS_TO_FOCUS) for rival in additive]
        wanted[hopeful] |= np.all(wins, axis=0)
    return wanted


def _fit_some(smoother: Smoother, ols: LeastSquares, wanted: Bools) -> Predictions:
    """Predictions for the wanted targets, and zeros for the rest."""
    result = Predictions(np.zeros(ols.y.shape), np.zeros(ols.test_fit.shape), np.zeros(len(wanted)))
    if wanted.any():
        fit = smoother.fit(ols.of_targets(np.flatnonzero(wanted).tolist()))
        result.held_out[:, wanted], result.test[:, wanted], result.dof[wanted] = (
            fit.held_out,
            fit.test,
            fit.dof,
        )
    return result


def convex_weights(held_out: Sequence[Floats], y: Floats, allowed: Floats) -> Floats:
    """Non-negative least squares with no intercept for each target, divided by the weights' sum."""
    weights = np.zeros(allowed.shape)
    for target, flags in enumerate(allowed):
        columns = np.flatnonzero(flags).tolist()
        if columns:
            design = np.column_stack([held_out[column][:, target] for column in columns])
            weights[target, columns] = nnls(design, y[:, target], maxiter=1000)[0]
    totals = weights.sum(axis=1, keepdims=True)
    return weights / np.where(totals > 0, totals, 1.0)


def _blend_by_cross_validation(library: Sequence[Learner], ols: LeastSquares, seed: int) -> Blend:
    """The paper's procedure: 5-fold predictions, weights, then a refit on all training rows."""
    folds = np.random.default_rng(seed).permutation(len(ols.train)) % INNER_FOLDS
    held_out = np.zeros((len(library), *ols.y.shape))
    allowed = np.ones((1, len(library)))
    failures = []

    def attempt(index: int, train: Ints, test: Ints, y: Floats) -> tuple[Floats, Floats]:
        if allowed[0, index]:
            try:
                return _predict(library[index], LeastSquares(ols.bases, train, test, y), seed)
            except Exception as error:  # a plug-in may raise anything
                allowed[0, index] = 0
                failures.append(f"{library[index].name} failed ({type(error).__name__}: {error})")
        return np.zeros((len(test), 1)), ols.dof

    for fold in range(INNER_FOLDS if len(library) > 1 else 0):
        out = folds == fold
        for index in range(len(library)):
            held_out[index, out] = attempt(index, ols.train[~out], ols.train[out], ols.y[~out])[0]

    refits: dict[int, tuple[Floats, Floats]] = {}
    while True:
        weights = convex_weights(list(held_out), ols.y, allowed) if len(library) > 1 else allowed.copy()
        used = np.flatnonzero(weights[0]).tolist()
        refits.update({i: attempt(i, ols.train, ols.test, ols.y) for i in used if i not in refits})
        if allowed[0, used].all():
            break
    test = np.full((len(ols.test), 1), 0.0 if used else ols.y.mean())
    dof = np.zeros(1)
    for index in used:
        test += weights[0, index] * refits[index][0]
        dof += weights[0, index] * refits[index][1]
    return Blend(test, ols.test_fit, weights, dof, tuple(failures))


def _predict(learner: Learner, ols: LeastSquares, seed: int) -> tuple[Floats, Floats]:
    """Test predictions and degrees of freedom. A regressor's are unknown, so OLS's stand in."""
    if isinstance(learner, Smoother):
        fit = learner.fit(ols)
        return fit.test, fit.dof
    z = ols.bases.z.round(DECIMALS)
    # Ordered by content, so that the order in which the factors were listed cannot matter.
    z = z[:, np.lexsort(z[::-1])]
    centre, spread = ols.y.mean(), ols.y.std() or 1.0
    target = ((ols.y[:, 0] - centre) / spread).round(DECIMALS)
    prediction = learner.fit_predict(z[ols.train], target, z[ols.test], seed)
    if not np.isfinite(prediction).all():
        raise ValueError("its predictions are not finite")
    return centre + spread * prediction[:, None], ols.dof
