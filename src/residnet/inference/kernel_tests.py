"""The paper's four kernel tests. Each takes x, y, z as columns and returns (statistic, p-value)."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import pdist

from residnet.arrays import Floats, standardise

PERMUTATIONS = 1000
# Above this many rows HSIC's limiting law stands in for the permutations.
MOST_ROWS_TO_PERMUTE = 500
Z_FEATURES, XY_FEATURES = 100, 5
RIDGE = 1e-10

Outcome = tuple[float, float]


def rhsic(x: Floats, y: Floats, z: Floats, rng: np.random.Generator) -> Outcome:
    """n times the biased HSIC of two residual series, with Gaussian kernels."""
    n = len(x)
    left, right = _kernel_factor(x[:, 0]), _kernel_factor(y[:, 0])
    statistic = float(np.square(left.T @ right).sum() / n)
    if n > MOST_ROWS_TO_PERMUTE:
        spectra = (np.linalg.eigvalsh(factor.T @ factor / n) for factor in (left, right))
        return statistic, weighted_chi_square_tail(np.outer(*spectra).ravel(), statistic)
    orders = rng.permuted(np.tile(np.arange(n), (PERMUTATIONS, 1)), axis=1)
    shuffled = np.square(left.T @ right[orders]).sum(axis=(1, 2)) / n
    return statistic, (1 + int((shuffled >= statistic).sum())) / (1 + PERMUTATIONS)


def _kernel_factor(x: Floats) -> Floats:
    """F (n, rank) with F F' the centred kernel matrix to 1e-8, by pivoted Cholesky."""
    width = _median_distance(x[:1000, None]) ** 2
    remaining, factor = np.ones(len(x)), np.empty((0, len(x)))
    while remaining.max() > 1e-8:
        pivot = np.argmax(remaining)
        row = (np.exp(-np.square(x - x[pivot]) / width) - factor[:, pivot] @ factor) / np.sqrt(
            remaining[pivot]
        )
        factor, remaining = np.vstack([factor, row]), remaining - row**2
    return np.ascontiguousarray(factor.T - factor.mean(axis=1))


def rcot(x: Floats, y: Floats, z: Floats, rng: np.random.Generator) -> Outcome:
    """The covariance of random features of x and y, after regressing on random features of z."""
    n = len(x)
    features = np.hstack([_fourier_features(block, XY_FEATURES, rng) for block in (x, y)])
    if z.shape[1]:
        given = _fourier_features(z, Z_FEATURES, rng)
        covariance = given.T @ given / n + RIDGE * np.eye(Z_FEATURES)
        residuals = features - given @ np.linalg.solve(covariance, given.T @ features / n)
    else:
        residuals = features
    statistic = float(np.square(features[:, :XY_FEATURES].T @ residuals[:, XY_FEATURES:]).sum() / n)
    products = (residuals[:, :XY_FEATURES, None] * residuals[:, None, XY_FEATURES:]).reshape(n, -1)
    return statistic, weighted_chi_square_tail(np.linalg.eigvalsh(products.T @ products / n), statistic)


def rcit(x: Floats, y: Floats, z: Floats, rng: np.random.Generator) -> Outcome:
    return rcot(x, np.hstack([y, z]), z, rng)


def rrit(x: Floats, y: Floats, z: Floats, rng: np.random.Generator) -> Outcome:
    """The unconditional test, for residual series."""
    return rcot(x, y, z[:, :0], rng)


def _fourier_features(block: Floats, count: int, rng: np.random.Generator) -> Floats:
    block = standardise(block)
    frequencies = rng.standard_normal((block.shape[1], count)) / _median_distance(block[:500])
    return standardise(np.cos(block @ frequencies + rng.uniform(0, 2 * np.pi, count)))


def _median_distance(rows: Floats) -> float:
    distances = pdist(rows)
    return float(np.median(distances[distances > 0])) if distances.any() else 1.0


def weighted_chi_square_tail(weights: np.ndarray, statistic: float) -> float:
    """P(sum of weights times chi-square(1) > statistic): Lindsay-Pilla-Basak, else Hall-Buckley-Eagleson."""
    from momentchi2 import hbe, lpb4

    weights = weights[weights > 1e-12 * weights.max()]
    if not len(weights) or statistic <= 0:
        return 1.0
    weights, statistic = weights / weights.sum(), float(statistic / weights.sum())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            below = float(lpb4(weights, statistic))
        except Exception:  # its root search fails with assorted errors
            below = np.nan
        if not np.isfinite(below):
            below = float(hbe(weights, statistic))
    return float(np.clip(1 - below, np.finfo(float).eps, 1))


KERNEL_TESTS: dict[str, Callable[[Floats, Floats, Floats, np.random.Generator], Outcome]] = {
    "RHSIC": rhsic,
    "RRIT": rrit,
    "RCIT": rcit,
    "RCoT": rcot,
}
