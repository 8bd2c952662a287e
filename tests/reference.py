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


def local_volatility(x, days, width=15):
    weights = np.exp(-np.abs(days[:, None] - days) / width)
    return np.sqrt(np.pi / 2) * np.maximum(weights @ np.abs(x) / weights.sum(axis=1), 0.1 * np.abs(x).mean())


def rescored(x, days, cap=1.75):
    capped = np.clip(x / local_volatility(x, days), -cap, cap)
    return capped - capped.mean()


def typical_scores(e, z, cap=1.75):
    """One stock's adaptive scores; NaN where it has no residual."""
    days = np.flatnonzero(~np.isnan(e))
    x = e[days]
    volatility = local_volatility(x, days)
    regressors = np.column_stack([np.ones(len(x)), z[days], volatility])
    for _ in range(2):
        root = np.sqrt(np.minimum(1, cap * volatility / np.abs(x))) / volatility
        x = x - regressors @ np.linalg.lstsq(regressors * root[:, None], x * root, rcond=None)[0]
    scores = np.full(len(e), np.nan)
    scores[days] = np.clip(x / volatility, -cap, cap)
    return scores


def score_correlation(rho):
    """What the scores of Gaussian errors with correlation rho have."""
    return 0.975 * rho + 0.025 * rho**3


def drivers_without(x, weights, left_out):
    return np.delete(x, left_out, axis=1) @ np.delete(weights, left_out, axis=0)


def neighbours(x, weights, target, most=15):
    """Forward selection by refitting every candidate. Also returns the target's last residual."""
    chosen, given = [], drivers_without(x, weights, [target])

    def left(columns):
        return ols_residuals(x[:, target], np.column_stack([given, x[:, columns]]))

    while len(chosen) < min(most, len(x) // 10):
        squares = {
            c: np.sum(left([*chosen, c]) ** 2) for c in range(x.shape[1]) if c not in [target, *chosen]
        }
        best = min(squares, key=squares.get)
        if len(x) * np.log(np.sum(left(chosen) ** 2) / squares[best]) <= 2 * np.log(x.shape[1]):
            break
        chosen.append(best)
    return chosen, left(chosen)
