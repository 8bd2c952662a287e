"""Choose the few columns that each column depends on, once the hidden drivers are removed."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import (
    Bools,
    Floats,
    Ints,
    chunks,
    columns_by_pattern,
    marked,
    pair_values,
    row_blocks,
    row_patterns,
)
from residnet.inference.moments import FEWEST_ROWS

MOST_NEIGHBOURS = 15
ROWS_PER_NEIGHBOUR = 10
# A column with this share of the rows chooses on all rows, its gaps counted as zeros.
NEARLY_COMPLETE = 0.9
CELLS_PER_STEP = 500_000
# In standard errors. A corrected test of many pairs needs nearly 4.
SCREEN = 2.5
NONE = -1


@dataclass(frozen=True)
class Neighbourhoods:
    """``neighbours`` (k, most) is padded with NONE.

    ``own_parts`` (n, k) is what its neighbours and the drivers leave of each column; 0 where it is missing.
    """

    neighbours: Ints
    own_parts: Floats

    def of_both(self, pairs: Ints) -> Ints:
        return np.hstack([self.neighbours[pairs[:, 0]], self.neighbours[pairs[:, 1]]])

    def screen(self, present: Bools) -> tuple[Floats, Bools]:
        """The correlation of each pair's own parts, and whether the pair is worth an exact test."""
        patterns, pattern = row_patterns(present)
        counts, sizes = patterns.T @ patterns, np.sqrt(np.square(self.own_parts).T @ patterns + 1e-150)
        rho = self.own_parts.T @ self.own_parts
        # NONE marks the spare last column.
        passed = np.zeros((len(rho), len(rho) + 1), dtype=bool)
        np.put_along_axis(passed, self.neighbours, True, axis=1)
        passed = passed[:, :-1] | passed[:, :-1].T
        for rows in row_blocks(rho):
            n = counts[pattern[rows]].take(pattern, axis=1)
            scale = sizes[rows].take(pattern, axis=1) * sizes.T[pattern[rows]]
            rho[rows] = np.where(n < FEWEST_ROWS, np.nan, rho[rows] / scale)
            passed[rows] |= np.square(rho[rows]) * n > SCREEN**2
        return pair_values(rho), pair_values(passed)


def choose_neighbourhoods(x: Floats, present: Bools, drivers: Floats) -> Neighbourhoods:
    """Forward selection for each column of ``x`` (n, k; 0 where missing), while the gain tops 2 log(k) / n.

    ``drivers`` (k, m) are weights on the columns. Each column sees them rebuilt without itself.
    """
    n, k = x.shape
    counts = present.sum(axis=0)
    neighbours, filters = np.full((k, MOST_NEIGHBOURS), NONE), np.zeros((k, k))
    squares, driven = np.square(x), x @ drivers
    complete = present | (counts >= NEARLY_COMPLETE * n)
    for columns in columns_by_pattern(complete):
        rows = marked(complete[:, columns[0]])
        whole = len(columns) * MOST_NEIGHBOURS > k
        gram = _Gram(x[rows], squares[rows], driven[rows], whole)
        for targets in chunks(columns, CELLS_PER_STEP // (k * MOST_NEIGHBOURS)):
            neighbours[targets], filters[targets] = _select(gram, drivers, targets, counts[targets])
    return Neighbourhoods(neighbours, (x @ filters.T) * present)


class _Gram:
    """Sums of products of the columns. A late listing needs a few rows of them, and not the ``whole``."""

    def __init__(self, x: Floats, squares: Floats, driven: Floats, whole: bool) -> None:
        self._x, self._whole = x, x.T @ x if whole else None
        self.diagonal = np.ones(len(x)) @ squares
        self.with_drivers, self.among_drivers = driven.T @ x, driven.T @ driven

    def __getitem__(self, columns: Ints) -> Floats:
        return self._x[:, columns].T @ self._x if self._whole is None else self._whole[columns]


class _OwnDrivers:
    """Each target's drivers, rebuilt without it. They differ from the shared ones by a matrix of rank 1."""

    def __init__(self, gram: _Gram, drivers: Floats, targets: Ints) -> None:
        self._shared, self._own, self.rows = gram.with_drivers, drivers[targets], gram[targets]
        halfway = self._shared.T[targets] - gram.diagonal[targets, None] * self._own / 2
        removed = self._own[:, :, None] * halfway[:, None]
        ridge = 1e-9 * gram.diagonal.max() * np.eye(drivers.shape[1])
        self._inverse = np.linalg.inv(gram.among_drivers - removed - removed.mT + ridge)

    def slopes(self, some: Ints, columns: Ints) -> Floats:
        """Of a column for each of ``some`` targets, on that target's drivers."""
        covariances = self._shared.T[columns] - self._own[some] * self.rows[some, columns, None]
        return (self._inverse[some] @ covariances[:, :, None])[:, :, 0]

    def covariances(self, some: Ints, slopes: Floats) -> Floats:
        """Of those mixes of drivers with every column."""
        return slopes @ self._shared - np.vecdot(slopes, self._own[some])[:, None] * self.rows[some]

    def explained(self) -> Floats:
        """(targets, k) the sum of squares that a target's drivers explain of each column."""
        pull = (self._inverse @ self._own[:, :, None])[:, :, 0]
        shared = np.einsum("tjk,jk->tk", self._inverse @ self._shared, self._shared)
        own = np.vecdot(pull, self._own)[:, None] * self.rows
        return shared + self.rows * (own - 2 * pull @ self._shared)


def _select(gram: _Gram, drivers: Floats, targets: Ints, counts: Ints) -> tuple[Ints, Floats]:
    """Each target's neighbours, and the weights on the columns that give its residual."""
    (k, m), each = drivers.shape, np.arange(len(targets))
    own = _OwnDrivers(gram, drivers, targets)
    # The neighbours are kept orthonormal, beyond the drivers: their covariances with the columns, and
    # their weights on the drivers and on the neighbours themselves.
    covariances = np.zeros((len(targets), MOST_NEIGHBOURS, k))
    weights = np.zeros((len(targets), MOST_NEIGHBOURS, m + MOST_NEIGHBOURS))
    on_drivers = own.slopes(each, targets)
    with_target = own.rows - own.covariances(each, on_drivers)
    unexplained = gram.diagonal - own.explained()
    least_share, floor = -np.expm1(-2 * np.log(k) / counts), 1e-6 * gram.diagonal + 1e-300
    chosen, going = np.full((len(targets), MOST_NEIGHBOURS), NONE), each
    for step in range(MOST_NEIGHBOURS):
        left, places = unexplained[going], np.arange(len(going))
        gains = np.divide(np.square(with_target[going]), left, out=np.zeros(left.shape), where=left > floor)
        gains[places, targets[going]] = 0
        best = gains.argmax(axis=1)
        needed = least_share[going] * np.maximum(left[places, targets[going]], floor[targets[going]])
        gained = (gains[places, best] > needed) & (step < counts[going] // ROWS_PER_NEIGHBOUR)
        going, best = going[gained], best[gained]
        if not len(going):
            break
        overlap, size = covariances[going, :step, best][:, None], np.sqrt(unexplained[going, best])[:, None]
        slopes = own.slopes(going, best)
        mix = -(overlap @ weights[going, :step])[:, 0]
        mix[:, :m] -= slopes
        mix[:, m + step] = 1
        added = gram[best] - own.covariances(going, slopes) - (overlap @ covariances[going, :step])[:, 0]
        added /= size
        weights[going, step], covariances[going, step], chosen[going, step] = mix / size, added, best
        with_target[going] -= added[np.arange(len(going)), targets[going], None] * added
        unexplained[going] -= np.square(added)

    slopes = np.einsum("ts,tsj->tj", covariances[each, :, targets], weights)
    filters = -(on_drivers + slopes[:, :m]) @ drivers.T
    target, place = np.nonzero(chosen != NONE)
    filters[target, chosen[target, place]] -= slopes[target, m + place]
    filters[each, targets] = 1
    return chosen, filters
