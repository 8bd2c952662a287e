"""GARCH(1,1) and DCC by quasi-maximum likelihood on a grid, for hundreds of stocks at once.

arch fits one series at a time, which would take hours here. tests/risk/test_peers.py compares the two.
"""

import numpy as np
from scipy.signal import lfilter

GARCH_BETAS = (0, 0.3, 0.5, 0.6, 0.7, 0.76, 0.81, 0.85, 0.88, 0.9, 0.92, 0.94, 0.955, 0.97, 0.98, 0.99)
# alpha / (1 - beta), about: the share of the variance that follows recent returns.
GARCH_SHARES = (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.78, 0.85, 0.91, 0.96)
DCC_BETAS = (0.8, 0.9, 0.94, 0.96, 0.975, 0.985, 0.992)
DCC_SHARES = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8)
# The weights of the first rows in the starting variance, as in arch.
BACKCAST = 0.94 ** np.arange(75)


def _smoothed(values: np.ndarray, beta: float, start: np.ndarray) -> np.ndarray:
    """The EWMA known before each row, and after the last."""
    later = lfilter([1 - beta], [1, -beta], values, axis=0, zi=beta * start[None])[0]
    return np.vstack([start, later]).astype(np.float32)


def garch(returns: np.ndarray, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's variance, and the mean of the forecasts for the next ``horizon`` rows."""
    usual = np.square(returns).mean(axis=0)
    squares = (np.square(returns) / usual).astype(np.float32)
    best, path = np.full(len(usual), np.inf), np.ones((len(returns) + 1, len(usual)))
    omega, persistence = np.ones(len(usual)), np.zeros(len(usual))
    for beta in GARCH_BETAS:
        recent = _smoothed(squares, beta, BACKCAST @ squares[: len(BACKCAST)] / BACKCAST.sum())
        for share in GARCH_SHARES:
            shape = 1 - share + share * recent
            # The likelihood's best multiple of this shape has a closed form.
            level = (squares / shape[:-1]).mean(axis=0)
            loss = np.log(level) + np.log(shape[:-1]).mean(axis=0)
            better = (loss < best) & (level * share < 1)
            best[better], path[:, better] = loss[better], shape[:, better] * level[better]
            omega[better] = (1 - beta) * (1 - share) * level[better]
            persistence[better] = beta + (1 - beta) * share * level[better]
    ahead = [path[-1]]
    for _ in range(horizon - 1):
        ahead.append(omega + persistence * ahead[-1])
    return usual * path[:-1], usual * np.mean(ahead, axis=0)


def dcc_correlation(
    standardised: np.ndarray, target: np.ndarray, horizon: int, parameters: tuple[float, float] | None = None
) -> np.ndarray:
    """The mean forecast over the horizon. Alpha and beta are estimated unless they are given."""
    target = _unit_diagonal(target)
    alpha, beta = parameters or _composite_likelihood(standardised, target)
    weights = alpha * beta ** np.arange(len(standardised))[::-1]
    tomorrow = _unit_diagonal((1 - weights.sum()) * target + (standardised.T * weights) @ standardised)
    return target + np.mean((alpha + beta) ** np.arange(horizon)) * (tomorrow - target)


def _composite_likelihood(standardised: np.ndarray, target: np.ndarray) -> tuple[float, float]:
    """The best alpha and beta for the pairs of neighbouring columns."""
    x, usual = standardised.astype(np.float32), np.diag(target, 1).astype(np.float32)
    squares, products = x * x, x[:, 1:] * x[:, :-1]
    losses = {}
    for beta in DCC_BETAS:
        own, joint = _smoothed(squares, beta, np.ones(len(target))), _smoothed(products, beta, usual)
        for share in DCC_SHARES:
            size = np.sqrt(1 - share + share * own[:-1])
            r = ((1 - share) * usual + share * joint[:-1]) / (size[:, 1:] * size[:, :-1])
            loss = np.log(1 - r * r) + (squares[:, 1:] + squares[:, :-1] - 2 * r * products) / (1 - r * r)
            losses[share * (1 - beta), beta] = loss.mean(dtype=float)
    return min(losses, key=losses.__getitem__)


def _unit_diagonal(matrix: np.ndarray) -> np.ndarray:
    return matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
