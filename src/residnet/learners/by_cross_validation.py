"""Blend any learners as the paper does, for one fold and one target."""

from collections.abc import Sequence

import numpy as np

from residnet.arrays import Bools, Floats
from residnet.learners.blend import Blend, convex_weights
from residnet.learners.least_squares import LeastSquares
from residnet.learners.library import Learner
from residnet.learners.smoothers import Smoother

INNER_FOLDS = 5
# Trees and BFGS amplify the last bits, which change with a series' units; rounding removes them.
DECIMALS = 5


def blend_by_cross_validation(library: Sequence[Learner], ols: LeastSquares, test: Bools, seed: int) -> Blend:
    """5-fold predictions, weights, then a refit on all training rows."""
    train, y = ols.train[0], ols.y[0]
    folds = np.full(len(y), -1)
    folds[train] = np.random.default_rng(seed).permutation(train.sum()) % INNER_FOLDS
    held_out = np.zeros((len(library), len(y)))
    allowed = np.ones(len(library), dtype=bool)
    failures = []

    def attempt(index: int, fit: LeastSquares, rows: Bools) -> tuple[Floats, float]:
        if allowed[index]:
            try:
                return _predict(library[index], fit, rows, seed)
            except Exception as error:  # a plug-in may raise anything
                allowed[index] = False
                failures.append(f"{library[index].name} failed ({type(error).__name__}: {error})")
        return np.zeros(rows.sum()), 0.0

    for fold in range(INNER_FOLDS if len(library) > 1 else 0):
        out = folds == fold
        inner = LeastSquares(ols.bases, ols.train & ~out, ols.y)
        for index in range(len(library)):
            held_out[index, out] = attempt(index, inner, out)[0]

    refits: dict[int, tuple[Floats, float]] = {}
    while True:
        weights = allowed * 1.0
        if len(library) > 1:
            weights[allowed] = convex_weights(held_out[allowed][None, :, train], y[None, train])[0]
        used = np.flatnonzero(weights).tolist()
        refits.update({index: attempt(index, ols, test) for index in used if index not in refits})
        if allowed[used].all():
            break
    fitted, dof = np.full(len(y), 0.0 if used else y[train].mean()), 0.0
    for index in used:
        fitted[test] += weights[index] * refits[index][0]
        dof += weights[index] * refits[index][1]
    return Blend(fitted[None, None], ols.fitted, weights[None, None], np.array([[dof]]), tuple(failures))


def _predict(learner: Learner, ols: LeastSquares, test: Bools, seed: int) -> tuple[Floats, float]:
    """Test predictions and degrees of freedom. A regressor's are unknown, so OLS's stand in."""
    if isinstance(learner, Smoother):
        fit = learner.fit(ols)
        return (ols.fitted + fit.beyond_linear)[0, 0, test], fit.dof.item()
    z = ols.bases.z.round(DECIMALS)
    # Ordered by content, so that the order in which the factors were listed cannot matter.
    z = z[:, np.lexsort(z[::-1])]
    y = ols.y[0, ols.train[0]]
    centre, spread = y.mean(), y.std() or 1.0
    prediction = learner.fit_predict(z[ols.train[0]], ((y - centre) / spread).round(DECIMALS), z[test], seed)
    if not np.isfinite(prediction).all():
        raise ValueError("its predictions are not finite")
    return centre + spread * prediction, ols.terms.item()
