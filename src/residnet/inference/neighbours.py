"""Choose the few columns that each column depends on, once the hidden drivers are removed."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Bools, Floats, Ints, chunks, columns_by_pattern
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

    def screen(self, pairs: Ints, present: Bools) -> tuple[Floats, Bools]:
        """The correlation of each pair's own parts, and whether the pair is worth an exact test."""
        a, b = pairs.T
        flags = present * 1.0
        n, squares = (flags.T @ flags)[a, b], np.square(self.own_parts).T @ flags
        rho = (self.own_parts.T @ self.own_parts)[a, b] / np.sqrt(squares[a, b] * squares[b, a] + 1e-300)
        rho[n < FEWEST_ROWS] = np.nan
        # NONE marks the spare last column.
        chosen = np.zeros((len(squares), len(squares) + 1), dtype=bool)
        np.put_along_axis(chosen, self.neighbours, True, axis=1)
        return rho, chosen[a, b] | chosen[b, a] | (np.abs(rho) * np.sqrt(n) > SCREEN)


def choose_neighbourhoods(x: Floats, present: Bools, drivers: Floats) -> Neighbourhoods:
    """Forward selection for each column of ``x`` (n, k; 0 where missing), while the gain tops 2 log(k) / n.

    ``drivers`` (k, m) are weights on the columns. Each column sees them rebuilt without itself.
    """
    n, k = x.shape
    counts = present.sum(axis=0)
    neighbours, filters = np.full((k, MOST_NEIGHBOURS), NONE), np.zeros((k, k))
    for columns in columns_by_pattern(present | (counts >= NEARLY_COMPLETE * n)):
        rows = x if counts[columns[0]] >= NEARLY_COMPLETE * n else x[present[:, columns[0]]]
        gram = rows.T @ rows
        for targets in chunks(columns, CELLS_PER_STEP // (k * (drivers.shape[1] + MOST_NEIGHBOURS))):
            neighbours[targets], filters[targets] = _select(gram, drivers, targets, counts[targets])
    return Neighbourhoods(neighbours, (x @ filters.T) * present)


def _select(gram: Floats, drivers: Floats, targets: Ints, counts: Ints) -> tuple[Ints, Floats]:
    """Each target's neighbours, and the weights on the columns that give its residual."""
    k, m = drivers.shape
    each = np.arange(len(targets))
    # A target's regressors are kept orthonormal: their weights on the columns, and covariances with them.
    weights, covariances = np.zeros((2, len(targets), m + MOST_NEIGHBOURS, k))
    weights[:, :m] = drivers.T
    weights[each, :m, targets] = 0
    covariances[:, :m] = drivers.T @ gram - drivers[targets][:, :, None] * gram[targets][:, None, :]
    spread = covariances[:, :m] @ weights[:, :m].transpose(0, 2, 1) + 1e-9 * gram.max() * np.eye(m)
    whitening = np.linalg.inv(np.linalg.cholesky(spread))
    weights[:, :m], covariances[:, :m] = whitening @ weights[:, :m], whitening @ covariances[:, :m]

    with_target = gram[targets] - np.einsum("tj,tjk->tk", covariances[each, :m, targets], covariances[:, :m])
    unexplained = gram.diagonal() - np.square(covariances[:, :m]).sum(axis=1)
    least_share, floor = -np.expm1(-2 * np.log(k) / counts), 1e-6 * gram.diagonal() + 1e-300
    chosen = np.full((len(targets), MOST_NEIGHBOURS), NONE)
    for step in range(MOST_NEIGHBOURS):
        gains = np.where(unexplained > floor, np.square(with_target) / np.maximum(unexplained, floor), 0)
        gains[each, targets] = 0
        best = gains.argmax(axis=1)
        left = np.maximum(unexplained[each, targets], floor[targets])
        going = np.flatnonzero(
            (gains[each, best] > least_share * left) & (step < counts // ROWS_PER_NEIGHBOUR)
        )
        if not len(going):
            break
        best, done = best[going], m + step
        overlap, size = covariances[going, :done, best][:, None], np.sqrt(unexplained[going, best])[:, None]
        weights[going, done] = -(overlap @ weights[going, :done])[:, 0] / size
        weights[going, done, best] += 1 / size[:, 0]
        added = (gram[best] - (overlap @ covariances[going, :done])[:, 0]) / size
        covariances[going, done], chosen[going, step] = added, best
        with_target[going] -= added[np.arange(len(going)), targets[going], None] * added
        unexplained[going] -= np.square(added)

    filters = -np.einsum("tj,tjk->tk", covariances[each, :, targets], weights)
    filters[each, targets] = 1
    return chosen, filters
