"""Two-sided exponentially weighted means of many series."""

from functools import lru_cache
from math import isqrt

import numpy as np

from residnet.arrays import Bools, Floats

SHORTEST_BLOCK = 16


def local_mean(series: Floats, present: Floats | Bools, width: float) -> Floats:
    """Each row's mean over its present values; 0 stands for missing. A weight is 1 / e at ``width``."""
    totals = _weighted_sums(present[:1] if present.all() else present, width)
    return _weighted_sums(series, width) / np.maximum(totals, 1e-300)


def _weighted_sums(series: Floats | Bools, width: float) -> Floats:
    """By matrix products, which free the interpreter. A block needs two numbers from all the others."""
    count, n = series.shape
    within, to_ends, between = _kernels(n, width)
    blocks, length = len(between), len(to_ends)
    whole, rest = divmod(n, length)
    table = np.zeros((count, blocks, length + 2))
    table[:, :whole, :length] = series[:, : n - rest].reshape(count, whole, length)
    table[:, whole:, :rest] = series[:, None, n - rest :]
    rows = table.reshape(count * blocks, length + 2)
    forward, backward = (to_ends.T @ rows[:, :length].T).reshape(2, count, blocks)
    table[:, :, length], table[:, :, length + 1] = forward @ between, backward @ between.T
    return (rows @ within).reshape(count, blocks * length)[:, :n]


@lru_cache(maxsize=4)
def _kernels(n: int, width: float) -> tuple[Floats, Floats, Floats]:
    """From a block and what reaches its two ends to its sums; from it to those ends; from end to end."""

    def weight(distance: np.ndarray) -> Floats:
        # Subnormal numbers are slow.
        return np.where((distance >= 0) & (distance < 400 * width), np.exp(-np.abs(distance) / width), 0.0)

    length = max(SHORTEST_BLOCK, isqrt(n // 4))
    place, block = np.arange(length), np.arange(-(-n // length))
    within = weight(np.vstack([np.abs(place - place[:, None]), place + 1, length - place]))
    to_ends = weight(np.column_stack([place[::-1], place]))
    return within, to_ends, weight((block - block[:, None] - 1) * length)
