"""The statistics of one pair, written plainly from their definitions. It shares no code with residnet."""

import numpy as np
from scipy import stats


def statistic(x, y, variance, r=0.0, dof_share=0.0, weights=1.0):
    """Return (rho, the test statistic for "the correlation is r", its reference distribution)."""
    both = ~np.isnan(x) & ~np.isnan(y)
    u, v = (s[both] / np.sqrt(np.mean(s[both] ** 2)) for s in (x, y))
    n, rho = len(u), np.mean(u * v)
    score = (u * v - r * (u**2 + v**2) / 2) * weights
    if variance == "gaussian":
        return rho, np.sqrt(n) * (rho - r) / (1 - r**2), stats.norm()
    if variance == "robust":
        spread, law = np.mean(score**2), stats.norm()
    else:
        nu = int(0.4 * n ** (2 / 3) + 1e-9)
        waves = [np.sqrt(2 / n) * np.cos(np.pi * j * (np.arange(n) + 0.5) / n) for j in range(1, nu + 1)]
        spread, law = np.mean([(wave @ score) ** 2 for wave in waves]), stats.t(nu)
    return rho, np.sqrt(n * (1 - dof_share)) * (rho - r) / np.sqrt(spread), law


def p_value(*arguments, **options):
    _, value, law = statistic(*arguments, **options)
    return 2 * law.sf(abs(value))


def ols_residuals(y, x):
    return y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
