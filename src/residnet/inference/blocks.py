"""Correlations on a stretch of rows, each with a variance from blocks of those rows (batch means)."""

from typing import NamedTuple

import numpy as np

from residnet.arrays import Floats, Ints, chunks, pair_position
from residnet.inference.moments import FEWEST_ROWS

# Blocks times pairs in one step, so that a tile stays in the processor's cache.
CELLS_PER_TILE = 250_000
# Fisher's z is infinite at 1.
LARGEST_CORRELATION = 1 - 1e-6


class Stretch(NamedTuple):
    """One entry a correlation. ``rho`` is NaN where there are too few rows.

    ``variance`` is that of Fisher's z times the rows, so about 1 for independent Gaussian rows,
    and ``dof`` is its degrees of freedom.
    """

    n: Floats
    rho: Floats
    variance: Floats
    dof: Floats


def in_blocks(series: Floats, length: int) -> Floats:
    """(n, k) as (blocks, rows, k), with blocks of about ``length`` rows. Shorter ones end in NaN."""
    count = max(round(len(series) / length), 1)
    edges = np.arange(count + 1) * len(series) // count
    rows = edges[:-1, None] + np.arange(np.diff(edges).max())
    return np.where((rows < edges[1:, None])[:, :, None], series[np.minimum(rows, len(series) - 1)], np.nan)


def stretch_of(xy: Floats, xx: Floats, yy: Floats, rows: Floats) -> Stretch:
    """From each block's sums of products, of squares and of rows. Blocks lie along the first axis."""

    def over_blocks(a: Floats, b: Floats) -> Floats:
        return np.einsum("b...,b...->...", a, b)

    n, size_x, size_y = rows.sum(axis=0), xx.sum(axis=0), yy.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale, x, y = np.sqrt(size_x * size_y), xx / size_x, yy / size_y
        rho = np.clip(xy.sum(axis=0) / scale, -LARGEST_CORRELATION, LARGEST_CORRELATION)
        # A block's influence on rho is xy / scale - rho (x + y) / 2. These are its squares, multiplied out.
        squares = (
            over_blocks(xy, xy) / scale**2
            - rho * (over_blocks(xy, x) + over_blocks(xy, y)) / scale
            + rho**2 * (over_blocks(x, x) + 2 * over_blocks(x, y) + over_blocks(y, y)) / 4
        )
        blocks = n**2 / over_blocks(rows, rows)
        variance = n * np.maximum(squares, 0) / np.square(1 - rho**2) * blocks / (blocks - 1)
    known = (n >= FEWEST_ROWS) & np.isfinite(variance)
    return Stretch(*np.broadcast_arrays(n, np.where(known, rho, np.nan), variance, blocks - 1))


def column_stretch(x: Floats, y: Floats, length: int) -> Stretch:
    """Each column of ``x`` (n, m; NaN allowed) with the same column of ``y``."""
    both = np.isfinite(x + y)
    return row_stretch(*(np.where(both, terms, 0.0) for terms in (x * y, x * x, y * y, 1.0)), length=length)


def row_stretch(*terms: Floats, length: int) -> Stretch:
    """From each row's terms (n, m) in the four sums of `stretch_of`."""
    count = max(round(len(terms[0]) / length), 1)
    starts = np.arange(count) * len(terms[0]) // count
    return stretch_of(*(np.add.reduceat(term, starts) for term in terms))


def pair_stretch(series: Floats, length: int) -> Stretch:
    """Every two columns of ``series`` (n, k; NaN allowed) on their shared rows, in triangular order."""
    k, gappy = series.shape[1], np.isnan(series).any(axis=0)
    blocks = in_blocks(series, length)
    side = max(int(np.sqrt(CELLS_PER_TILE / len(blocks))), 1)
    tiles = [
        _Tile.of(blocks, columns, complete)
        for complete in (True, False)
        for columns in chunks(np.flatnonzero(gappy != complete), side)
    ]
    table = np.empty((len(Stretch._fields), k * (k - 1) // 2))
    for place, a in enumerate(tiles):
        for b in tiles[place:]:
            left, left_squares, left_present = (part.transpose(0, 2, 1) for part in a[1:])
            found = stretch_of(
                left @ b.values, left_squares @ b.present, left_present @ b.squares, left_present @ b.present
            )
            wanted = (a.columns[:, None] < b.columns) | (a is not b)
            table[:, pair_position(a.columns[:, None], b.columns, k)[wanted]] = np.array(found)[:, wanted]
    return Stretch(*table)


class _Tile(NamedTuple):
    """Some columns in blocks. Complete ones share one column of ``present``, which then broadcasts."""

    columns: Ints
    values: Floats
    squares: Floats
    present: Floats

    @classmethod
    def of(cls, blocks: Floats, columns: Ints, complete: bool) -> "_Tile":
        own = np.ascontiguousarray(blocks[:, :, columns])
        values = np.nan_to_num(own)
        return cls(columns, values, values * values, np.isfinite(own[:, :, :1] if complete else own) * 1.0)
