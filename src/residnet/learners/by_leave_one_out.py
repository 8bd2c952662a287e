"""Blend smoothers by their closed-form leave-one-out errors, for all folds and targets at once."""

from collections.abc import Sequence

import numpy as np

from residnet.arrays import Bools, Floats, columns_by_pattern
from residnet.learners.blend import Blend, convex_weights
from residnet.learners.focused import FOCUSED
from residnet.learners.least_squares import LeastSquares
from residnet.learners.smoothers import DRIFT, LINEAR, Predictions, Smoother

# Standard errors of held-out gain that a smoother needs: over OLS to join the blend, over the additive
# smoothers to call in the costly focused kernel, and over OLS to be followed on a crash day.
ERRORS_TO_JOIN = 1.0
ERRORS_TO_FOCUS = 1.5
ERRORS_TO_TRUST = 3.0
# Deviance that drifting betas must save. It is low, since drift that is left in looks like a link.
DRIFT_EVIDENCE = 1.0
# In multiples of the mean leverage, and with few factors in standard deviations. Chosen on windows to
# 2017: any lower, and drift is left on ordinary days.
HIGH_LEVERAGE, NEAREST_CRASH = 3.0, 3.0


def blend_smoothers(library: Sequence[Smoother], ols: LeastSquares) -> Blend:
    """Where betas drift, `drift` takes the place of OLS, as a learner and beneath the curves.

    As one more candidate it would be averaged with OLS, and the drift that is left would look like a link.
    """
    if DRIFT not in library or LINEAR not in library:
        return _blend(library, ols)[0]
    blend, curves = _blend([smoother for smoother in library if smoother != DRIFT], ols)
    ridge = DRIFT.ridge(ols.refitted(ols.given - curves) if curves.any() else ols)
    drifts = ridge.evidence > DRIFT_EVIDENCE
    ridge.coefficients[~drifts] = 0
    weights = np.insert(blend.weights, library.index(DRIFT), 0.0, axis=2)
    weights[..., library.index(DRIFT)] = drifts * weights[..., library.index(LINEAR)]
    weights[drifts, library.index(LINEAR)] = 0
    anchor = np.where(_proven(curves, ols)[..., None], blend.fitted, ols.fitted)
    fitted = np.add(blend.fitted, ridge.beyond_linear(), out=blend.fitted)
    _fade_on_crashes(fitted, anchor, ols)
    return Blend(fitted, ols.fitted, weights, blend.dof + drifts * (ridge.dof - ols.terms))


def _proven(curves: Floats, ols: LeastSquares) -> Bools:
    """Where the curves beat OLS beyond doubt. To fade those would leave a shared curve in the residuals."""
    curved = np.asarray(curves.any(axis=2))
    errors = (ols.residuals / ols.slack)[curved]
    curved[curved] = _gains(errors - curves[curved], errors, ERRORS_TO_TRUST)
    return curved


def _fade_on_crashes(fitted: Floats, anchor: Floats, ols: LeastSquares) -> None:
    """On a row of high leverage, a small error in a local beta or curve is a large one in the prediction."""
    high = np.maximum(HIGH_LEVERAGE * ols.terms, 1 + NEAREST_CRASH**2) / ols.rows
    trust = np.minimum(high[..., None] / ols.leverage, 1) ** 2
    folds, _, rows = np.nonzero(trust < 1)
    safe = anchor[folds, :, rows]
    fitted[folds, :, rows] = safe + trust[folds, :, rows] * (fitted[folds, :, rows] - safe)


def _blend(library: Sequence[Smoother], ols: LeastSquares) -> tuple[Blend, Floats]:
    """Also returns what the blend adds to OLS's held-out predictions."""
    fits, allowed = _candidates(library, ols)
    weights, fitted, curves = allowed.astype(float), ols.fitted.copy(), np.zeros(ols.fitted.shape)
    dof = ols.terms + np.zeros(ols.squares.shape)
    blended = np.argwhere(allowed[..., [smoother != LINEAR for smoother in library]].any(axis=2))
    used = np.broadcast_to(ols.used, fitted.shape)
    # The folds and targets that blend the same smoothers go together.
    for alike in columns_by_pattern(allowed[*blended.T].T):
        cells = tuple(blended[alike].T)
        places = np.flatnonzero(allowed[cells][0])
        chosen = [fits[library[place]] for place in places.tolist()]
        errors, y = np.stack([fit.errors[cells] for fit in chosen], axis=1), ols.y[cells[1]] * used[cells]
        shares = convex_weights(y[:, None] - errors, y) if len(chosen) > 1 else np.ones((len(y), 1))
        weights[cells[0][:, None], cells[1][:, None], places] = shares
        fitted[cells] += sum(
            share[:, None] * fit.beyond_linear[cells] for share, fit in zip(shares.T, chosen, strict=True)
        )
        dof[cells] = np.vecdot(shares, np.column_stack([fit.dof[cells] for fit in chosen]))
        if LINEAR in fits:
            curves[cells] = (shares[:, None] @ (fits[LINEAR].errors[cells][:, None] - errors))[:, 0]
    if (unweighted := ~weights.any(axis=2)).any():
        fitted[unweighted] = ols.means[unweighted][:, None]
    return Blend(fitted, ols.fitted, weights, dof), curves


def _candidates(library: Sequence[Smoother], ols: LeastSquares) -> tuple[dict[Smoother, Predictions], Bools]:
    """Each smoother's fit, and (folds, targets, learners) where it may join the blend."""
    fits = {smoother: smoother.fit(ols) for smoother in library if smoother != FOCUSED}
    allowed = {smoother: np.ones(ols.squares.shape, dtype=bool) for smoother in library}
    if FOCUSED in library:
        allowed[FOCUSED] = _show_interactions(fits, allowed[FOCUSED])
        if allowed[FOCUSED].any():
            fits[FOCUSED] = FOCUSED.fit_some(ols, allowed[FOCUSED])
    if LINEAR in library:
        # On returns a few wild days would otherwise hand weight to curves that do not generalise.
        for smoother in fits.keys() - {LINEAR}:
            allowed[smoother] = _beats(fits[smoother], fits[LINEAR], ERRORS_TO_JOIN, allowed[smoother])
    return fits, np.stack(list(allowed.values()), axis=2)


def _beats(fit: Predictions, rival: Predictions, standard_errors: float, among: Bools) -> Bools:
    """For the folds and targets ``among``, whether the held-out loss is that far below the rival's."""
    # Few have a lower total loss, so only those are examined row by row.
    wins = among & (fit.loss < rival.loss)
    if wins.any():
        wins[wins] = _gains(fit.errors[wins], rival.errors[wins], standard_errors)
    return wins


def _gains(errors: Floats, rival: Floats, standard_errors: float) -> Bools:
    gain = np.square(rival) - np.square(errors)
    return gain.sum(axis=1) > standard_errors * np.sqrt(np.vecdot(gain, gain))


def _show_interactions(fits: dict[Smoother, Predictions], everywhere: Bools) -> Bools:
    """Where some smoother beats every additive one; everywhere, if none can be compared."""
    additive = [fit for smoother, fit in fits.items() if smoother.is_additive]
    richer = [fit for smoother, fit in fits.items() if not smoother.is_additive]
    if not additive or not richer:
        return everywhere
    wanted = ~everywhere
    for fit in richer:
        wins = ~wanted
        for rival in additive:
            wins = _beats(fit, rival, ERRORS_TO_FOCUS, wins)
        wanted |= wins
    return wanted
