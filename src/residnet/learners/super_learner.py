"""The Super Learner: a convex blend of learners, weighted by their held-out predictions."""

from collections.abc import Sequence
from typing import cast

from residnet.arrays import Bools, Floats
from residnet.learners.bases import Bases
from residnet.learners.blend import Blend
from residnet.learners.by_cross_validation import blend_by_cross_validation
from residnet.learners.by_leave_one_out import blend_smoothers
from residnet.learners.least_squares import LeastSquares
from residnet.learners.library import Learner, is_shared
from residnet.learners.smoothers import Smoother


def super_learn(
    library: Sequence[Learner], bases: Bases, train: Bools, test: Bools, y: Floats, seed: int
) -> Blend:
    """Fit ``y`` (targets, n) on each fold's ``train`` rows (folds, n) and predict its ``test`` rows.

    Smoothers alone are fitted to all folds and targets at once. Any other library takes one of each a call.
    """
    ols = LeastSquares(bases, train, y)
    if is_shared(library):
        return blend_smoothers(cast(Sequence[Smoother], library), ols)
    return blend_by_cross_validation(library, ols, test[0], seed)
