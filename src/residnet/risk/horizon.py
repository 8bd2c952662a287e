"""How the forecast for the next few rows differs from the long-run one."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats
from residnet.risk.volatility import capped_ewma


@dataclass(frozen=True, eq=False)
class Update:
    """All that a horizon changes, small enough for a page to carry. Per period."""

    betas: Floats
    factor_covariance: Floats
    scale: Floats
    loadings: Floats
    strengths: Floats

    def residual_covariance(self, long_run: Floats) -> Floats:
        common = (self.loadings * self.strengths) @ self.loadings.T
        return long_run * np.outer(self.scale, self.scale) + (common + common.T) / 2


def fit_update(y: Floats, z: Floats, betas: Floats, factor: Floats, residual: Floats, days: float) -> Update:
    residuals = np.square(y - z @ betas.T) / residual.diagonal()
    squares = np.column_stack([z * z / factor.diagonal(), np.nanmean(residuals, axis=1)])
    fast, medium = (capped_ewma(squares, life, np.ones(squares.shape[1]))[-1] for life in (5, 20))
    size = np.sqrt(1 + min(1.6, (21 / days) ** 0.4) * (0.4 * fast + 0.1 * medium - 0.5))
    factor = factor * np.outer(size[:-1], size[:-1])
    return Update(betas, factor, np.full(len(betas), size[-1]), np.zeros((len(betas), 1)), np.zeros(1))
