"""The principal components of the scores that random signs cannot explain."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from residnet.arrays import Floats

MOST_COMPONENTS = 40
# Few columns make the largest eigenvalue vary more, and make draws cheap.
DRAWS, COLUMNS_TIMES_DRAWS = (5, 20), 1000
# Above the draws' mean, in their standard deviations: beyond the Tracy-Widom law's 99th percentile.
MARGIN = 3.0


@dataclass(frozen=True)
class Components:
    """``weights`` (k, m) are unit eigenvectors; ``variances`` (m,) their eigenvalues, largest first."""

    weights: Floats
    variances: Floats


def unit_columns(series: Floats) -> Floats:
    """Unit mean square on each column's own rows, and 0 where it is missing."""
    filled = np.nan_to_num(series)
    squares = np.einsum("ij,ij->j", filled, filled) / np.maximum(np.isfinite(series).sum(axis=0), 1)
    filled /= np.sqrt(np.where(squares > 0, squares, 1.0))
    return filled


def hidden_components(scores: Floats, seed: int) -> Components:
    """Those of ``scores`` (n, k; NaN allowed) that exceed the largest one found after random signs."""
    x = unit_columns(scores) / np.sqrt(len(scores))
    gram = _smaller_gram(x)
    chance = _largest_by_chance(x, seed)
    values, vectors = eigh(gram, subset_by_value=(chance, np.inf), check_finite=False)
    values, vectors = values[::-1], vectors[:, ::-1]
    if len(gram) < x.shape[1]:
        vectors = x.T @ vectors / np.sqrt(values)
    # One strong link is no common movement, so a component must stand without that of its two leaders.
    leaders = np.argsort(-np.abs(vectors), axis=0)[:2]
    link = (
        2 * np.take_along_axis(vectors, leaders, axis=0).prod(axis=0) * x[:, leaders].prod(axis=1).sum(axis=0)
    )
    common = np.flatnonzero(values - link > chance)[:MOST_COMPONENTS]
    values, vectors = values[common], vectors[:, common]
    # An eigenvector's sign is arbitrary. The side with the more extreme members is the positive one.
    return Components(vectors * np.where((vectors**3).sum(axis=0) < 0, -1, 1), values)


def _smaller_gram(x: np.ndarray) -> np.ndarray:
    return x.T @ x if x.shape[1] <= len(x) else x @ x.T


def _largest_by_chance(x: Floats, seed: int) -> float:
    n, k = x.shape
    rng, single = np.random.default_rng(seed), x.astype(np.float32)
    top = [min(n, k) - 1] * 2
    largest = [
        eigh(_smaller_gram(single * signs), eigvals_only=True, subset_by_index=top, check_finite=False)[0]
        for _ in range(np.clip(COLUMNS_TIMES_DRAWS // k, *DRAWS))
        for signs in [2 * rng.integers(2, size=x.shape, dtype=np.int8) - 1]
    ]
    # Johnstone's scale for Gaussian data is a floor, since a few draws may agree by chance.
    gaussian_spread = 1.27 * (np.sqrt(n) + np.sqrt(k)) * np.cbrt(1 / np.sqrt(n) + 1 / np.sqrt(k)) / n
    return float(np.mean(largest) + MARGIN * max(np.std(largest, ddof=1), gaussian_spread))
