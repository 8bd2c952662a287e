"""How well the factors explain each stock, and what about the fit needs a warning."""

import numpy as np
import pandas as pd

from residnet.errors import listing
from residnet.fit.panel import Panel
from residnet.inference.crossfit import CrossFit

NEARLY_EXPLAINED = 0.999


def fit_quality(fit: CrossFit, panel: Panel) -> pd.DataFrame:
    y = panel.returns.to_numpy()
    counts = np.isfinite(fit.residuals).sum(axis=0)
    total = np.nansum(np.square(y - np.nansum(y, axis=0) / np.maximum(counts, 1)), axis=0)
    total[counts == 0] = np.nan
    r2, r2_linear = (
        1 - np.nansum(np.square(e), axis=0) / total for e in (fit.residuals, fit.linear_residuals)
    )
    return pd.DataFrame({"r2": r2, "r2_linear": r2_linear, "dof": fit.dof}, index=panel.returns.columns)


def fit_warnings(fit: CrossFit, quality: pd.DataFrame) -> list[str]:
    names = quality.index
    warnings = [
        f"The learner {message} and got weight 0 for {listing(names[i] for i in sorted(targets))}."
        for message, targets in fit.failures.items()
    ]
    explained = quality["r2"] > NEARLY_EXPLAINED
    if explained.any():
        warnings.append(
            f"The factors explain over {NEARLY_EXPLAINED:.1%} of {listing(names[explained])}. "
            "What remains may be rounding or fitting error, so do not rely on those pairs."
        )
    return warnings
