"""OLS on the factors for several folds and targets at once: the unpenalised part of every smoother."""

from copy import copy
from typing import Self

import numpy as np

from residnet.arrays import Bools, Floats
from residnet.learners.bases import Bases

LEAST_SLACK = 1e-8


class LeastSquares:
    """Fit ``y`` (targets, n; NaN allowed) on each fold's ``train`` rows (folds, n).

    Attributes
    ----------
    used : (folds, targets or 1, n) 1 on the training rows that a target has, and else 0.
    fitted : (folds, targets, n) on all rows.
    residuals : (folds, targets, n) 0 off the used rows, so a smoother sees a gap as a day that OLS got right.
    leverage : (folds, 1, n) the hat value, by the same formula on the rows that were not trained on.
    slack : (folds, 1, n) one minus the leverage. A residual over it is that row's leave-one-out error.
    whitening : (folds, terms, terms) maps the linear columns to orthonormal axes on the training rows.
    """

    def __init__(self, bases: Bases, train: Bools, y: Floats) -> None:
        self.bases, self.train = bases, train
        _, singular, right = np.linalg.svd(bases.linear * train[:, :, None], full_matrices=False)
        keep = singular > 1e-9 * singular[:, :1]
        self.whitening = right.mT * (keep / np.where(keep, singular, 1.0))[:, None]
        self.rows, self.terms = train.sum(axis=1, keepdims=True), keep.sum(axis=1, keepdims=True)
        self._axes = bases.linear @ self.whitening
        self.leverage = np.square(self._axes).sum(axis=2)[:, None]
        self.slack = np.maximum(1 - self.leverage, LEAST_SLACK)
        self._fit(y)

    def _fit(self, y: Floats) -> None:
        gaps, axes = np.isnan(y), self._axes
        self.used = self.train[:, None] * 1.0
        self.y = np.where(gaps, 0.0, y) if gaps.any() else y
        on_train = axes * self.train[:, :, None]
        coefficients = self.y @ on_train
        if self.y is not y:
            self.used = self.used * ~gaps
            folds, n, terms = axes.shape
            lost = (gaps * 1.0) @ (on_train[..., None] * on_train[:, :, None]).reshape(folds, n, -1)
            gram = (1 + 1e-13) * np.eye(terms) - lost.reshape(folds, -1, terms, terms)
            coefficients[:] = np.linalg.solve(gram, coefficients[..., None])[..., 0]
        self.given, self.fitted = y, coefficients @ axes.mT
        self.residuals = self.y - self.fitted
        self.residuals *= self.used
        self.squares = np.vecdot(self.residuals, self.residuals)

    def refitted(self, y: Floats, folds: slice = slice(None)) -> Self:
        """The same for other targets, (targets, n) or (folds, targets, n), on some of the folds."""
        other = copy(self)
        for name in ("train", "whitening", "rows", "terms", "_axes", "leverage", "slack"):
            setattr(other, name, getattr(self, name)[folds])
        other._fit(y)
        return other

    @property
    def means(self) -> Floats:
        """(folds, targets) over the training rows."""
        return np.vecdot(self.y, self.used) / self.used.sum(axis=2)
