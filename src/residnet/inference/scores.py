"""Tests and intervals for correlations, all from one score so that they agree."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from residnet.arrays import Bools, Floats, Ints
from residnet.inference.cosines import cosine_count
from residnet.inference.student import critical_value, upper_tail
from residnet.inference.typical import from_typical, to_typical
from residnet.settings import SERIAL, Variance


@dataclass(frozen=True)
class Scores:
    """One entry a pair; NaN where it cannot be tested. See `moments` for qq, qw and ww.

    Under `adaptive`, ``rho`` and `se_at` concern the scores, and `estimate`, `interval` and the
    tests' null values are typical-day correlations.
    """

    variance: Variance
    n: Ints
    rho: Floats
    qq: Floats
    qw: Floats
    ww: Floats

    def __repr__(self) -> str:
        shown = (np.array2string(x, precision=2, threshold=10) for x in (self.estimate, *self.interval(0.05)))
        return "Scores(estimate={}, 95% interval from {} to {})".format(*shown)

    def without(self, untestable: Bools) -> Self:
        return replace(self, rho=np.where(untestable, np.nan, self.rho))

    def take(self, pairs: Ints | slice) -> Self:
        arrays = {name: getattr(self, name)[pairs] for name in ("n", "rho", "qq", "qw", "ww")}
        return replace(self, **arrays)

    @cached_property
    def dof(self) -> Floats:
        """Of the reference t distribution; infinite for a normal one."""
        return cosine_count(self.n) * 1.0 if self.variance in SERIAL else np.full(len(self.n), np.inf)

    @property
    def estimate(self) -> Floats:
        return self._reported(self.rho)

    def _reported(self, rho: Floats) -> Floats:
        return to_typical(rho) if self.variance == "adaptive" else rho

    def se_at(self, r: Floats | float) -> Floats:
        """The standard error of rho if the true correlation is ``r``."""
        if self.variance == "gaussian":
            spread = (1 - np.square(r)) ** 2
        else:
            spread = self.qq - 2 * r * self.qw + np.square(r) * self.ww
        return np.sqrt(np.maximum(spread, 1e-300) / np.maximum(self.n, 1)) + 0 * self.rho

    def p_value(self) -> Floats:
        """Two-sided, for no correlation."""
        return 2 * upper_tail(np.abs(self.rho) / self.se_at(0.0), self.dof)

    def wald_p_value(self) -> Floats:
        """The paper's test, whatever the variance."""
        return 2 * special.ndtr(-np.sqrt(self.n) * np.abs(self.rho))

    def strength_p_value(self, size: Floats | float) -> Floats:
        """For |rho| <= size. The far tail is added so that size 0 gives `p_value`."""
        size = from_typical(size) if self.variance == "adaptive" else size
        se = self.se_at(np.where(self.rho < 0, -size, size))
        near, far = (upper_tail((np.abs(self.rho) + shift) / se, self.dof) for shift in (-size, size))
        return np.minimum(near + far, 1.0)

    def interval(self, alpha: float) -> tuple[Floats, Floats]:
        """The values of r that the test does not reject; under `gaussian`, the paper's interval."""
        low, high = self._kept_values(alpha)
        return self._reported(low), self._reported(high)

    def typical_columns(self, alpha: float) -> dict[str, Floats]:
        """The typical-day correlation and its interval, which `adaptive` alone has."""
        names = ("typical_rho", "typical_ci_low", "typical_ci_high")
        if self.variance != "adaptive":
            return {name: np.full(len(self.rho), np.nan) for name in names}
        return dict(zip(names, (self.estimate, *self.interval(alpha)), strict=True))

    def _kept_values(self, alpha: float) -> tuple[Floats, Floats]:
        critical = critical_value(alpha, self.dof)
        if self.variance == "gaussian":
            margin = critical * self.se_at(self.rho)
            return np.maximum(self.rho - margin, -1), np.minimum(self.rho + margin, 1)

        # r is kept where a r^2 - 2 b r + c <= 0, which always holds at r = rho.
        scale = critical**2 / np.maximum(self.n, 1)
        a, b, c = 1 - scale * self.ww, self.rho - scale * self.qw, self.rho**2 - scale * self.qq
        with np.errstate(divide="ignore", invalid="ignore"):
            pivot = b + np.copysign(np.sqrt(b * b - a * c), b)
            roots = np.array([pivot / a, c / pivot])
        low = np.where(roots <= self.rho, roots, -1).max(axis=0, initial=-1)
        high = np.where(roots >= self.rho, roots, 1).min(axis=0, initial=1)
        # If one day dominates, the kept values come in two pieces. Zero's piece must be covered.
        low, high = np.where((c <= 0) & (low > 0), -1, low), np.where((c <= 0) & (high < 0), 1, high)
        exact = self.se_at(self.rho) < 1e-7
        return np.where(exact, self.rho, low + 0 * self.rho), np.where(exact, self.rho, high + 0 * self.rho)
