"""Each pair's correlation and the three moments that its variance needs.

With u, v scaled to unit mean square, q = u v and w = (u^2 + v^2) / 2, the correlation is r
exactly when q - r w has mean zero. The variance of that score is qq - 2 r qw + r^2 ww.
Pairs are in the order of ``numpy.triu_indices``, and each uses the rows that both columns have.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import combinations_with_replacement, product

import numpy as np

from residnet.arrays import (
    Bools,
    Floats,
    Ints,
    chunks,
    columns_by_pattern,
    marked,
    pair_position,
    pair_values,
)
from residnet.inference import cosines
from residnet.inference.scores import Scores
from residnet.parallel import run_tasks
from residnet.settings import SERIAL, Variance

FEWEST_ROWS = 30
TILE = 110
# Below this many pairs with the same rows, transforming each product beats matrix products.
PAIRS_WORTH_TILING = 1000
CELLS_PER_BATCH, CELLS_PER_SIDE = 200_000, 1_000_000

# Some pairs' positions, and their n, rho, qq, qw and ww.
_Piece = tuple[Ints, Sequence[Floats | float] | Floats]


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
    # Every pair is in one piece.
    n, rho, *moments = table = [np.empty(k * (k - 1) // 2) for _ in range(5)]
    large = len(n) >= PAIRS_WORTH_TILING
    for positions, piece in run_tasks(tasks, jobs=jobs, where="threads" if large else "here"):
        for row, values in zip(table, piece, strict=True):
            row[positions] = values
    if dof is not None and variance != "gaussian":
        used = np.minimum(dof / np.maximum(np.isfinite(series).sum(axis=1), 1), 0.9)
        spare = pair_values(np.add.outer(0.5 - used / 2, 0.5 - used / 2))
        for moment in moments:
            moment /= spare
    return Scores(variance, n.astype(int), np.clip(rho, -1, 1, out=rho), *moments)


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

    def crossed(self, first: "_Side", second: "_Side") -> list[Floats]:
        """rho, qq, qw and ww of every series of one side with every one of the other."""
        n, scale = first.series.shape[1], np.outer(first.scale, second.scale)
        rho = first.series @ second.series.T * scale / n
        if self.variance not in SERIAL:
            u, v = first.weighted * first.scale[:, None], second.weighted * second.scale[:, None]
            uu, vv = u * u, v * v
            qq = uu @ vv.T / n
            fourth = (uu * uu).mean(axis=1)[:, None] + (vv * vv).mean(axis=1)
            return [rho, qq, ((uu * u) @ v.T + u @ (vv * v).T) / (2 * n), fourth / 4 + qq / 2]
        q, wu, wv = (
            first.spectra.product_coefficients(second.spectra),
            first.half_squares,
            second.half_squares,
        )
        qq = np.einsum("cij,cij->ij", q, q) * np.square(scale)
        qw = (np.einsum("cij,ci->ij", q, wu) + np.einsum("cij,cj->ij", q, wv)) * scale
        ww = np.vecdot(wu.T, wu.T)[:, None] + 2 * wu.T @ wv + np.vecdot(wv.T, wv.T)
        return [rho, qq / len(q), qw / len(q), ww / len(q)]


class _Side:
    """Some complete series, with what all the tiles that they are a side of can share.

    ``scale`` would give each unit mean square. It is applied to the results, so that a late listing can
    meet the others' rows where they lie, with no copy.
    """

    def __init__(self, series: Floats, squares: Floats, formula: _Formula) -> None:
        if formula.halves:
            series = formula.scaled(series)
            squares = np.square(series)
        weights, size = formula.row_weights, squares @ np.ones(squares.shape[1]) / squares.shape[1]
        self.series, self.scale = series, np.where(size > 0, size, np.nan) ** -0.5
        self.weighted = series if weights is None else series * np.sqrt(weights)
        self.spectra = cosines.Spectra(self.weighted)
        if formula.variance in SERIAL:
            slow = cosines.coefficients(squares if weights is None else squares * weights)
            self.half_squares = slow * (np.square(self.scale) / 2)


def _second_moments(q: Floats, w: Floats) -> list[Floats]:
    return [np.einsum("i...,i...->...", x, y) / len(q) for x, y in ((q, q), (q, w), (w, w))]


def _plan(series: Floats, formula: _Formula) -> list[Callable[[], _Piece]]:
    """Tiles for the pairs that touch a large group with the same rows; batches for the rest."""
    k = len(series)
    present = np.isfinite(series)
    groups = [
        _Group(columns, series[columns], present[columns[0]])
        for columns in sorted(columns_by_pattern(present.T), key=len, reverse=True)
    ]
    tasks: list[Callable[[], _Piece]] = []
    while groups and len(groups[0].columns) * (len(groups[0].columns) - 1) >= 2 * PAIRS_WORTH_TILING:
        tasks += [tile for other in groups for tile in _tiles(other, groups[0], k, formula)]
        del groups[0]

    rest = np.sort(np.concatenate([np.empty(0, int), *(group.columns for group in groups)]))
    flags, (first, second) = present[rest].astype(np.float32), np.triu_indices(len(rest), 1)
    lengths, first, second = (flags @ flags.T)[first, second].astype(int), rest[first], rest[second]
    order = np.argsort(lengths, kind="stable")
    for same_length in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1):
        for batch in chunks(same_length, CELLS_PER_BATCH // max(series.shape[1], 1)):
            tasks.append(partial(_batch, series, present, first[batch], second[batch], formula))
    return tasks


class _Group:
    """The series that have the same rows."""

    def __init__(self, columns: Ints, series: Floats, present: Bools) -> None:
        self.columns, self.series, self.squares, self.present = columns, series, np.square(series), present

    def sides(self, rows: Bools, width: int, formula: _Formula) -> list[tuple[Ints, Callable[[], _Side]]]:
        kept = marked(rows)

        def side(part: slice) -> _Side:
            return _Side(self.series[part][:, kept], self.squares[part][:, kept], formula)

        parts = [slice(part[0], part[-1] + 1) for part in chunks(np.arange(len(self.columns)), width)]
        return [(self.columns[part], partial(side, part)) for part in parts]


def _tiles(some: _Group, group: _Group, k: int, formula: _Formula) -> list[Callable[[], _Piece]]:
    rows = some.present & group.present
    n = int(rows.sum())

    def tile(a: Ints, first: Callable[[], _Side], b: Ints, second: Callable[[], _Side]) -> _Piece:
        wanted = a[:, None] < b if a is b else slice(None)
        values = (moment[wanted] for moment in formula.crossed(first(), second()))
        return pair_position(a[:, None], b, k)[wanted], [n, *values]

    def too_few() -> _Piece:
        wanted = some.columns[:, None] < group.columns if some is group else slice(None)
        return pair_position(some.columns[:, None], group.columns, k)[wanted], _untested(n)

    if n < FEWEST_ROWS:
        return [too_few]
    if some is group:
        sides = [(columns, cache(side)) for columns, side in group.sides(rows, TILE, formula)]
        return [partial(tile, *first, *second) for first, second in combinations_with_replacement(sides, 2)]
    # A late listing meets each side once, so to keep those would only cost memory.
    width = max(TILE, min(TILE**2 // len(some.columns), CELLS_PER_SIDE // n))
    return [
        partial(tile, *first, *second)
        for first, second in product(some.sides(rows, TILE, formula), group.sides(rows, width, formula))
    ]


def _untested(n: int) -> list[float]:
    return [n, np.nan, np.nan, np.nan, np.nan]


def _batch(series: Floats, present: Bools, a: Ints, b: Ints, formula: _Formula) -> _Piece:
    u, v, positions = series[a], series[b], pair_position(a, b, len(series))
    both = present[a] & present[b]
    n = int(both[0].sum())
    if n < FEWEST_ROWS:
        return positions, _untested(n)
    if n < series.shape[1]:
        u, v = u[both].reshape(-1, n), v[both].reshape(-1, n)
    return positions, formula.matched(u, v)
