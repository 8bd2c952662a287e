"""Test whether correlations differ between two samples that share no rows."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np

from residnet.arrays import Bools, Floats, Ints, row_blocks
from residnet.inference.blocks import Stretch, row_terms, terms_influence
from residnet.inference.multiple import ScoreSeries, adjust
from residnet.inference.scores import Scores
from residnet.inference.student import critical_value, upper_tail
from residnet.inference.typical import KEPT, to_typical
from residnet.settings import SERIAL, Settings

# What the other pairs say of one pair's variance counts as this many blocks of its own.
# Chosen on shuffled returns of 2008-2010, 2015-2017 and smaller stocks: more is liberal in one-year windows.
PRIOR_DOF = 50


@dataclass(frozen=True)
class Change:
    """A family of tests, one entry each and NaN where there is none. ``se`` is that of `difference`."""

    before: Floats
    after: Floats
    se: Floats
    dof: Floats
    p_value: Floats
    p_adjusted: Floats
    alpha: float

    @classmethod
    def joined(cls, families: Sequence["Change"], alpha: float) -> "Change":
        """End to end, each with its own correction."""
        arrays = {
            part.name: np.concatenate([[], *(getattr(family, part.name) for family in families)])
            for part in fields(cls)
            if part.name != "alpha"
        }
        return cls(**arrays, alpha=alpha)

    @property
    def difference(self) -> Floats:
        return self.after - self.before

    @property
    def changed(self) -> Bools:
        return self.p_adjusted <= self.alpha

    def interval(self) -> tuple[Floats, Floats]:
        """Of each difference by itself, so not corrected."""
        difference, margin = self.difference, critical_value(self.alpha, self.dof) * self.se
        return np.maximum(difference - margin, -2), np.minimum(difference + margin, 2)

    def take(self, tests: Ints) -> Self:
        arrays = {name: value[tests] for name, value in vars(self).items() if name != "alpha"}
        return replace(self, **arrays)

    def ranking(self) -> Ints:
        """The significant changes first, and then by size."""
        return np.lexsort((-np.abs(self.difference), ~self.changed))

    def largest(self, most: int) -> Ints:
        """The first significant changes by size, without ranking all the tests."""
        changed = np.flatnonzero(self.changed)
        return changed[np.argsort(-np.abs(self.after[changed] - self.before[changed]), kind="stable")[:most]]

    def columns(self) -> dict[str, np.ndarray]:
        """As the tables of changes name them."""
        low, high = self.interval()
        estimates = {"before": self.before, "after": self.after, "change": self.difference}
        tests = {"p_value": self.p_value, "p_adjusted": self.p_adjusted, "changed": self.changed}
        return estimates | {"ci_low": low, "ci_high": high} | tests

    def corrected(self, settings: Settings, influence: ScoreSeries) -> Self:
        return replace(self, p_adjusted=adjust(self.p_value, settings, influence))


def change_test(before: Scores, after: Scores, alpha: float) -> Change:
    """Both variances are taken at the pooled correlation, as the null says; Welch's t for time series."""
    pooled = (before.n * before.rho + after.n * after.rho) / np.maximum(before.n + after.n, 1)
    first, second = before.se_at(pooled) ** 2, after.se_at(pooled) ** 2
    dof, se = before.dof, np.sqrt(first + second)
    if before.variance in SERIAL:
        share = first / (first + second)
        dof = 1 / (share**2 / before.dof + (1 - share) ** 2 / after.dof)
    p_value = 2 * upper_tail(np.abs(after.rho - before.rho) / se, dof)
    return Change(before.rho, after.rho, se, dof, p_value, p_value, alpha)


def block_test(
    before: Stretch,
    after: Stretch,
    alpha: float,
    fitted_share: float,
    *,
    alike: bool = True,
    overwrite: bool = False,
) -> Change:
    """A moderated t test of the difference of Fisher's z, for typical-day scores.

    It is the closed form of permuting blocks of rows between the stretches: both share one
    variance, from all their blocks. Where the family's members are ``alike``, each variance is shrunk
    towards the family's, as in Smyth (2004), "Linear models and empirical Bayes methods for assessing
    differential expression in microarray experiments". That gives the tail which many tests need.

    Parameters
    ----------
    before, after : the same correlations on each stretch.
    alpha : the level of `Change.changed` and of the intervals.
    fitted_share : the regressions' parameters a row. They inflate the variance, as in the pair test.
    alike : whether the correlations are all of one kind.
    overwrite : put the result in the stretches' memory.
    """
    columns = [*before, after.rho] if overwrite else list(np.empty((5, len(before.rho))))
    family = _family_of(before, after, alike)
    for step in row_blocks(before.rho):
        one, other = (Stretch(*(part[step] for part in stretch)) for stretch in (before, after))
        for column, values in zip(columns, _moderated_t(one, other, family, fitted_share), strict=True):
            column[step] = values
    earlier, later, se, dof, p_value = columns
    return Change(earlier, later, se, dof, p_value, p_value, alpha)


def _pooled(before: Stretch, after: Stretch) -> tuple[Floats, Floats]:
    """Both stretches' variance, and their squared correlation."""
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = (before.dof * before.variance + after.dof * after.variance) / (before.dof + after.dof)
        return variance, np.square((before.n * before.rho + after.n * after.rho) / (before.n + after.n))


class _Family(NamedTuple):
    """The variances' regression line on the links' strength, since strong links wander more.

    ``spread`` is the strengths' sum of squares, and ``noise`` each stretch's mean variance over both's.
    """

    size: int
    variance: float
    strength: float
    spread: float
    slope: float
    least: float
    noise: tuple[float, float]
    most_dof: float

    def prior(self, strength: Floats, dof: Floats) -> tuple[Floats, Floats]:
        """The line and its dof. In a small family it rests on the pair itself, and tells little more."""
        centred = strength - self.strength
        leverage = 1 / self.size + centred**2 / self.spread
        line = np.maximum(self.variance + self.slope * centred, self.least)
        return line, np.clip(dof * (1 / leverage - 1), 0, self.most_dof)


def _family_of(before: Stretch, after: Stretch, alike: bool) -> _Family:
    size, sums, least = 0, np.zeros(6), np.inf
    for step in row_blocks(before.rho):
        one, other = (Stretch(*(part[step] for part in stretch)) for stretch in (before, after))
        variance, strength = _pooled(one, other)
        tested = np.isfinite(strength)
        terms = (variance, strength, strength * strength, strength * variance, one.variance, other.variance)
        sums += [term.sum(where=tested) for term in terms]
        size, least = size + int(tested.sum()), variance.min(where=tested, initial=least)
    mean, centre, square, product, first, second = sums / max(size, 1)
    spread, scale = max(size * (square - centre**2), 1e-12), max(mean, 1e-300)
    slope = max(size * (product - centre * mean) / spread, 0)
    noise = first / scale, second / scale
    return _Family(max(size, 1), mean, centre, spread, slope, least, noise, PRIOR_DOF * alike)


def _moderated_t(before: Stretch, after: Stretch, family: _Family, fitted_share: float) -> list[Floats]:
    """The fields of a `Change`, up to its p-value."""
    (variance, strength), dof = _pooled(before, after), before.dof + after.dof
    earlier, later = to_typical(before.rho), to_typical(after.rho)
    distance = np.arctanh(after.rho) - np.arctanh(before.rho)
    with np.errstate(divide="ignore", invalid="ignore"):
        prior, prior_dof = family.prior(strength, dof)
        variance, dof = (dof * variance + prior_dof * prior) / (dof + prior_dof), dof + prior_dof
        first, second = 1 / (before.n - 3), 1 / (after.n - 3)
        # If the whole family is noisier in the shorter stretch, one shared variance is too small.
        weight = np.maximum(first + second, family.noise[0] * first + family.noise[1] * second)
        se = np.sqrt(np.maximum(variance, 1e-12) * weight / (1 - fitted_share))
    # To the reported scale by one factor, so that the interval still agrees with the test.
    slope = np.divide(later - earlier, distance, out=(1 - strength) / KEPT, where=np.abs(distance) > 1e-9)
    dof = np.fmax(dof.round(), 1)
    return [earlier, later, se * slope, dof, 2 * upper_tail(np.abs(distance) / se, dof)]


def change_influence(before: Floats, after: Floats, a: Ints, b: Ints) -> Floats:
    """Each day's influence on each pair's change, as (pairs, days of both samples)."""
    earlier, later = (terms_influence(row_terms(part[:, a], part[:, b])) for part in (before, after))
    return np.hstack([-earlier, later])
