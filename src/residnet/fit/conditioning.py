"""What the direct links are computed from: the residuals, less any factor that is made of the stocks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from residnet.arrays import Bools, Floats, redundant_columns
from residnet.inference.components import Components, hidden_components
from residnet.inference.composite import composite_factors, factor_parts, implied_partials
from residnet.inference.crossfit import CrossFit
from residnet.inference.screening import EXACT_FIT
from residnet.inference.typical import typical_scores
from residnet.settings import Settings


@dataclass(frozen=True)
class Conditioning:
    """Residuals (n, k) on the ``factors`` that direct links are conditioned on.

    Attributes
    ----------
    collinear : (k,) the stocks that copy or combine others.
    leftover : (k, k) the partial correlation that the factors left out would give each pair on their own.
    """

    residuals: Floats
    factors: Floats
    dof: Floats
    collinear: Bools
    settings: Settings
    leftover: Floats | None = None

    @cached_property
    def scores(self) -> Floats:
        return typical_scores(self.residuals, self.factors)

    @property
    def series(self) -> Floats:
        """Those that the variance tests."""
        return self.scores if self.settings.variance == "adaptive" else self.residuals

    @cached_property
    def components(self) -> Components:
        return hidden_components(self.scores, self.settings.seed)


def on_all_factors(fit: CrossFit, z: Floats, settings: Settings) -> Conditioning:
    return Conditioning(fit.residuals, z, fit.dof, _combinations(fit.linear_residuals), settings)


def without_composites(given: Conditioning, y: Floats, fit: CrossFit) -> tuple[Conditioning, Bools]:
    """Put back the factors that are portfolios of the stocks, and mark them.

    Given such a factor and all other stocks, one of a pair can only rise if the other falls.
    """
    counts = np.maximum(np.isfinite(y).sum(axis=0), 1)
    variance = np.nansum(np.square(fit.linear_residuals), axis=0) / counts
    z = given.factors
    composite = composite_factors(y, z, variance)
    if composite.any():
        # The portfolio can also cancel hidden drivers, which are not the stocks' own noise.
        driven = np.square(given.components.weights) @ given.components.variances
        composite &= composite_factors(y, z, variance * np.maximum(1 - driven, 0.1))
    if not composite.any():
        return given, composite
    series, betas = factor_parts(y, z, composite)
    part = series @ betas.T
    leftover = implied_partials(betas / np.sqrt(np.where(variance > 0, variance, 1))[:, None])
    collinear = _combinations(fit.linear_residuals + part)
    restored = Conditioning(
        fit.residuals + part, z[:, ~composite], fit.dof, collinear, given.settings, leftover
    )
    return restored, composite


def _combinations(linear_residuals: Floats) -> Bools:
    """Stocks that are a mix of others and the factors. Only OLS residuals keep that exact."""
    complete = np.isfinite(linear_residuals).all(axis=0)
    mixes = np.zeros(linear_residuals.shape[1], dtype=bool)
    if 2 * complete.sum() < len(linear_residuals):
        mixes[complete] = redundant_columns(linear_residuals[:, complete], EXACT_FIT)
    return mixes
