"""Each pair's correlation and the three moments that its variance needs.

With u, v scaled to unit mean square, q = u v and w = (u^2 + v^2) / 2, the correlation is r
exactly when q - r w has mean zero. The variance of that score is qq - 2 r qw + r^2 ww.
Pairs are in the order of ``numpy.triu_indices``, and each uses the rows that both columns have.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from residnet.arrays import Bools, Floats, Ints, chunks, columns_by_pattern, pair_position
from residnet.inference import cosines
from residnet.inference.scores import Scores
from residnet.parallel import run_tasks
from residnet.settings import SERIAL, Variance

FEWEST_ROWS = 30
TILE = 110
# Below this many pairs with the same rows, transforming each product beats matrix products.
PAIRS_WORTH_TILING = 1000
CELLS_PER_BATCH = 200_000

# First columns, second columns, and their rows of (n, rho, qq, qw, ww).
_Piece = tuple[Ints, Ints, Floats]


def pair_scores(
    residuals: Floats,
    variance: Variance,
    *,
    halves: bool = False,
    dof: Floats | None = None,
    row_weights: Floats | None = None,
    jobs: int | None = 1,
) -> Scores:
    """Score every pair of columns of ``residuals`` (n, k; NaN allowed).

    Under `adaptive` the columns must be those of `typical.tested_series`.

    Parameters
    ----------
    halves : average the correlations of the two halves of the rows, as the paper does.
    dof : (k,) parameters fitted for each column. They inflate the variance by n / (n - dof).
    row_weights : (n,) multiply each row's score inside the variance. For complete columns only.
    """
    k = residuals.shape[1]
    series = np.ascontiguousarray(residuals.T)
    tasks = _plan(series, _Formula(variance, halves, row_weights))
    table = np.full((5, k * (k - 1) // 2), np.nan)
    large = table.shape[1] >= PAIRS_WORTH_TILING
    for a, b, values in run_tasks(tasks, jobs=jobs, where="threads" if large else "here"):
        table[:, pair_position(a, b, k)] = values
    n, rho = table[0].astype(int), np.clip(table[1], -1, 1)
    if dof is not None and variance != "gaussian":
        first, second = np.triu_indices(k, 1)
        rows = np.isfinite(series).sum(axis=1)
        used = np.minimum(dof / np.maximum(rows, 1), 0.9)
        table[2:] /= 1 - (used[first] + used[second]) / 2
    return Scores(variance, n, rho, table[2], table[3], table[4])


def matched_moments(u: Floats, v: Floats, shared: Bools, variance: Variance) -> Floats:
    """The rows of (n, rho, qq, qw, ww) for u[i] with v[i], each pair on its ``shared`` columns."""
    formula, lengths = _Formula(variance, False, None), shared.sum(axis=1)
    table = np.full((5, len(u)), np.nan)
    table[0] = lengths
    for n in np.unique(lengths[lengths >= FEWEST_ROWS]):
        kept = shared & (lengths == n)[:, None]
        parts = (u, v) if kept.all() else (u[kept].reshape(-1, n), v[kept].reshape(-1, n))
        table[:, lengths == n] = formula.matched(*parts)
    return table


def pair_products(residuals: Floats, pairs: Ints, first: Ints, second: Ints) -> Floats:
    """The series u v of the chosen pairs, as (pairs, n), with 0 where either is missing."""
    products = residuals.T[first[pairs]] * residuals.T[second[pairs]]
    products[np.isnan(products)] = 0.0
    return products


class _Formula:
    """The moments of series that are complete, one series a row."""

    def __init__(self, variance: Variance, halves: bool, row_weights: Floats | None) -> None:
        self.variance, self.halves = variance, halves
        self.row_weights = row_weights

    def scaled(self, series: Floats) -> Floats:
        """Unit mean square; with equal squares in each half, mean(u v) averages the halves' rho."""
        n = series.shape[1]
        parts = np.split(series, [n // 2], axis=1) if self.halves else [series]
        sizes = [np.sqrt(np.einsum("ij,ij->i", part, part) * len(parts) / n) for part in parts]
        scaled = [p * (1 / np.where(s > 0, s, np.nan))[:, None] for p, s in zip(parts, sizes, strict=True)]
        return np.hstack(scaled) if self.halves else scaled[0]

    def matched(self, u: Floats, v: Floats) -> Floats:
        """Of u[i] with v[i], as (5, len(u))."""
        u, v = self.scaled(u), self.scaled(v)
        n = u.shape[1]
        # In place, with w halved last: with gaps in every stock the time goes into these passes.
        q, w = u * v, np.add(np.square(u, out=u), np.square(v, out=v), out=u)
        rho = q.mean(axis=1)
        if self.row_weights is not None:
            q, w = q * self.row_weights, w * self.row_weights
        q, w = (cosines.coefficients(q), cosines.coefficients(w)) if self.variance in SERIAL else (q.T, w.T)
        return np.array([np.full(len(u), n), rho, *_second_moments(q, w / 2)])

    def crossed(self, first: "_Side", second: "_Side") -> Floats:
        """Of every series of one side with every one of the other, as (5, len(first), len(second))."""
        u, v, n = first.weighted, second.weighted, first.scaled.shape[1]
        rho = first.scaled @ second.scaled.T / n
        if self.variance in SERIAL:
            q, wu, wv = (
                first.spectra.product_coefficients(second.spectra),
                first.half_squares,
                second.half_squares,
            )
            qw = np.einsum("cij,ci->ij", q, wu) + np.einsum("cij,cj->ij", q, wv)
            ww = np.vecdot(wu.T, wu.T)[:, None] + 2 * wu.T @ wv + np.vecdot(wv.T, wv.T)
            moments = [moment / len(q) for moment in (np.einsum("cij,cij->ij", q, q), qw, ww)]
        else:
            uu, vv = u * u, v * v
            qq = uu @ vv.T / n
            fourth = (uu * uu).mean(axis=1)[:, None] + (vv * vv).mean(axis=1)
            moments = [qq, ((uu * u) @ v.T + u @ (vv * v).T) / (2 * n), fourth / 4 + qq / 2]
        return np.array([np.full(rho.shape, n), rho, *moments])


class _Side:
    """Some complete series, with what all the tiles that they are a side of can share."""

    def __init__(self, series: Floats, formula: _Formula) -> None:
        self.scaled, weights = formula.scaled(series), formula.row_weights
        self.weighted = self.scaled if weights is None else self.scaled * np.sqrt(weights)
        self.spectra = cosines.Spectra(self.weighted)
        if formula.variance in SERIAL:
            self.half_squares = cosines.coefficients(np.square(self.weighted)) / 2


def _second_moments(q: Floats, w: Floats) -> list[Floats]:
    return [np.einsum("i...,i...->...", x, y) / len(q) for x, y in ((q, q), (q, w), (w, w))]


def _plan(series: Floats, formula: _Formula) -> list[Callable[[], _Piece]]:
    """Tiles for the pairs that touch a large group with the same rows; batches for the rest."""
    k = len(series)
    present = np.isfinite(series)
    groups = sorted(columns_by_pattern(present.T), key=len, reverse=True)
    tasks: list[Callable[[], _Piece]] = []
    left = np.triu(np.ones((k, k), dtype=bool), 1)
    for position, group in enumerate(groups):
        if len(group) * (len(group) - 1) < 2 * PAIRS_WORTH_TILING:
            break
        for other in groups[position:]:
            rows = np.flatnonzero(present[group[0]] & present[other[0]])
            if len(rows) >= FEWEST_ROWS:
                left[np.ix_(group, other)] = left[np.ix_(other, group)] = False
                tasks += _tiles(series, other, group, rows, formula)

    first, second = np.nonzero(left)
    flags = present.astype(np.float32)
    lengths = (flags @ flags.T)[first, second].astype(int) if len(first) else first
    order = np.argsort(lengths, kind="stable")
    for same_length in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1):
        for batch in chunks(same_length, CELLS_PER_BATCH // max(series.shape[1], 1)):
            tasks.append(partial(_batch, series, present, first[batch], second[batch], formula))
    return tasks


def _tiles(
    series: Floats, some: Ints, group: Ints, rows: Ints, formula: _Formula
) -> list[Callable[[], _Piece]]:
    kept = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows

    def side(columns: Ints) -> Callable[[], _Side]:
        def make() -> _Side:
            return _Side(
                series[:, kept][columns] if isinstance(kept, slice) else series[columns][:, kept], formula
            )

        # A late listing meets each side once, so to keep those would only cost memory.
        return cache(make) if some is group else make

    def tile(a: Ints, first: Callable[[], _Side], b: Ints, second: Callable[[], _Side]) -> _Piece:
        values = formula.crossed(first(), second())
        i, j = np.nonzero(a[:, None] < b if a[0] == b[0] else np.ones((len(a), len(b)), dtype=bool))
        return a[i], b[j], values[:, i, j]

    width = TILE if some is group else max(TILE, CELLS_PER_BATCH // len(rows))
    seconds = [(columns, side(columns)) for columns in chunks(group, width)]
    firsts = seconds if some is group else [(columns, side(columns)) for columns in chunks(some, TILE)]
    return [
        partial(tile, a, first, b, second)
        for a, first in firsts
        for b, second in seconds
        if some is not group or a[0] <= b[0]
    ]


def _batch(series: Floats, present: Bools, a: Ints, b: Ints, formula: _Formula) -> _Piece:
    u, v = series[a], series[b]
    both = present[a] & present[b]
    n = int(both[0].sum())
    if n < FEWEST_ROWS:
        return a, b, np.array([n, np.nan, np.nan, np.nan, np.nan])[:, None]
    if n < series.shape[1]:
        u, v = u[both].reshape(-1, n), v[both].reshape(-1, n)
    return a, b, formula.matched(u, v)
