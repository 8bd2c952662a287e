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


def stretch_of(xy: Floats, xx: Floats, yy: Floats, rows: Floats) -> Stretch:
    """From each block's sums of products, of squares and of rows. Blocks lie along the first axis."""
    n, size_x, size_y = rows.sum(axis=0), xx.sum(axis=0), yy.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y, unit = xx / size_x, yy / size_y, size_x**-0.5 * size_y**-0.5
        rho = np.clip(xy.sum(axis=0) * unit, -LARGEST_CORRELATION, LARGEST_CORRELATION)
        # A block's influence on rho is xy unit - rho (x + y) / 2. These are its squares, multiplied out.
        squared = rho * rho
        squares = (_over_blocks(xy, xy) * unit - rho * (_over_blocks(xy, x) + _over_blocks(xy, y))) * unit
        squares += squared * (_over_blocks(x, x) / 4 + _over_blocks(x, y / 2) + _over_blocks(y, y) / 4)
        blocks = n**2 / _over_blocks(rows, rows)
        variance = np.maximum(squares, 0) / np.square(1 - squared) * (n * blocks / (blocks - 1))
    rho[(n < FEWEST_ROWS) | ~np.isfinite(variance)] = np.nan
    return Stretch(*np.broadcast_arrays(n, rho, variance, blocks - 1))


def _over_blocks(a: Floats, b: Floats) -> Floats:
    """The sum of products along the first axis. A column against a row is one matrix product."""
    if a.ndim == 3 and a.shape[2] == b.shape[1] == 1:
        return a[:, :, 0].T @ b[:, 0]
    return np.einsum("b...,b...->...", a, b)


def row_terms(x: Floats, y: Floats) -> Floats:
    """(4, n, m): each row's part in the sums of `stretch_of`, for each column of x with that of y."""
    # A column's rows lie together in memory, as the scores' do.
    terms = np.empty((4, *x.shape[::-1])).transpose(0, 2, 1)
    for term, (one, other) in zip(terms, ((x, y), (x, x), (y, y)), strict=False):
        np.multiply(one, other, out=term)
    missing = np.isnan(terms[0])
    terms[3] = 1.0
    if missing.any():
        np.copyto(terms, 0.0, where=missing)
    return terms


def terms_stretch(terms: Floats, length: int) -> Stretch:
    """From `row_terms`, in blocks of about ``length`` rows."""
    return stretch_of(*np.add.reduceat(terms, _edges(terms.shape[1], length)[:-1], axis=1))


def terms_influence(terms: Floats) -> Floats:
    """Each row's influence on each correlation, as (m, n)."""
    xy, xx, yy = terms[:3]
    size_x, size_y = (np.maximum(squares.sum(axis=0), 1e-100) for squares in (xx, yy))
    products = xy / np.sqrt(size_x * size_y)
    return (products - products.sum(axis=0) * (xx / size_x + yy / size_y) / 2).T


def pair_stretch(series: Floats, length: int) -> Stretch:
    """Every two columns of ``series`` (n, k; NaN allowed) on their shared rows, in triangular order."""
    k, gappy = series.shape[1], np.isnan(series).any(axis=0)
    blocks = _in_blocks(series, length)
    side = max(int(np.sqrt(CELLS_PER_TILE / len(blocks))), 1)
    tiles = [
        _Tile.of(blocks, columns, complete)
        for complete in (True, False)
        for columns in chunks(np.flatnonzero(gappy != complete), side)
    ]
    table = [np.empty(k * (k - 1) // 2) for _ in Stretch._fields]
    for place, a in enumerate(tiles):
        # Copied, since BLAS has a much faster way for small matrices that are not transposed.
        left, left_squares, left_present = (part.transpose(0, 2, 1).copy() for part in a[1:])
        for b in tiles[place:]:
            found = stretch_of(
                left @ b.values, left_squares @ b.present, left_present @ b.squares, left_present @ b.present
            )
            wanted = a.columns[:, None] < b.columns if a is b else slice(None)
            places = pair_position(a.columns[:, None], b.columns, k)[wanted]
            for row, values in zip(table, found, strict=True):
                row[places] = values[wanted]
    return Stretch(*table)


def _edges(rows: int, length: int) -> Ints:
    count = max(round(rows / length), 1)
    return np.arange(count + 1) * rows // count


def _in_blocks(series: Floats, length: int) -> Floats:
    """(n, k) as (blocks, rows, k). The shorter blocks end in NaN."""
    edges = _edges(len(series), length)
    rows = edges[:-1, None] + np.arange(np.diff(edges).max())
    return np.where((rows < edges[1:, None])[:, :, None], series[np.minimum(rows, len(series) - 1)], np.nan)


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
