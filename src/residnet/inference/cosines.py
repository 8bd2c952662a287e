"""The low-frequency cosine coefficients behind `hac`, the equal-weighted cosine (EWC) long-run variance."""

from functools import lru_cache

import numpy as np

from residnet.arrays import Floats

COSINES_PER_BLOCK = 5
SERIES_WORTH_A_BASIS = 12
SERIES_WORTH_A_FACTORISATION = 5


def cosine_count(n: np.ndarray | int) -> np.ndarray:
    """nu = floor(0.4 n^(2/3)), the rule of Lazarus, Lewis, Stock and Watson."""
    return np.maximum(np.floor(0.4 * np.cbrt(n) ** 2 + 1e-9), 1).astype(int)


def coefficients(series: Floats) -> Floats:
    """Orthonormal DCT-II coefficients 1..nu of each row of ``series`` (series, n), as (nu, series)."""
    if len(series) < SERIES_WORTH_A_BASIS:
        from scipy.fft import dct

        return dct(series, norm="ortho")[:, 1 : cosine_count(series.shape[1]) + 1].T
    # So few are needed that a matrix product beats a fast transform, most of all where n is prime.
    return _basis(series.shape[1]) @ series.T


@lru_cache(maxsize=4)
def _basis(n: int) -> Floats:
    circle = np.sqrt(2 / n) * np.cos(np.pi / (2 * n) * np.arange(4 * n))
    return circle[np.outer(np.arange(1, int(cosine_count(n)) + 1), 2 * np.arange(n) + 1) % (4 * n)]


def product_coefficients(u: Floats, v: Floats) -> Floats:
    """The coefficients of u[i] * v[j] for all i and j, as (nu, len(u), len(v)), by matrix products."""
    if len(u) < SERIES_WORTH_A_FACTORISATION:
        return ((_basis(u.shape[1])[:, None] * u).reshape(-1, u.shape[1]) @ v.T).reshape(-1, len(u), len(v))
    blocks, mix = _factorised_basis(u.shape[1])
    parts, done = np.empty((mix.shape[1] * len(u), len(v))), 0
    for rows, weights in blocks:
        weighted = (weights[:, None, :] * u[:, rows]).reshape(-1, weights.shape[1])
        np.matmul(weighted, v[:, rows].T, out=parts[done : done + len(weighted)])
        done += len(weighted)
    return (mix @ parts.reshape(mix.shape[1], -1)).reshape(-1, len(u), len(v))


@lru_cache(maxsize=8)
def _factorised_basis(n: int) -> tuple[list[tuple[slice, Floats]], Floats]:
    """Factor the cosines block by block in time, exactly to rounding.

    Within a short block all nu slow cosines span few dimensions, so the products cost
    a fixed number of passes over the rows and not nu, which grows with n.
    """
    nu = int(cosine_count(n))
    basis = _basis(n)
    edges = np.linspace(0, n, max(nu // COSINES_PER_BLOCK, 1) + 1).astype(int)
    blocks, mixes = [], []
    for rows in map(slice, edges[:-1], edges[1:]):
        left, singular, right = np.linalg.svd(basis[:, rows], full_matrices=False)
        keep = singular > 1e-13
        blocks.append((rows, right[keep]))
        mixes.append(left[:, keep] * singular[keep])
    return blocks, np.hstack(mixes)
