"""Array types and the few array helpers that several layers share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

CELLS_IN_CACHE = 30_000


def standardise(x: Floats) -> Floats:
    """Centre each column and give it unit variance. A constant column becomes zero."""
    spread = x.std(axis=0)
    return (x - x.mean(axis=0)) / np.where(spread > 0, spread, 1.0)


def columns_by_pattern(present: Bools) -> list[Ints]:
    """Group the columns that have values on exactly the same rows."""
    groups: dict[bytes, list[int]] = {}
    for column, packed in enumerate(np.packbits(present, axis=0).T):
        groups.setdefault(packed.tobytes(), []).append(column)
    return [np.array(columns) for columns in groups.values()]


def row_patterns(present: Bools) -> tuple[Floats, Ints]:
    """Patterns of 0 and 1 for the rows present, and each column's. Complete columns share the first."""
    gappy = np.flatnonzero(~present.all(axis=0))
    pattern = np.zeros(present.shape[1], dtype=int)
    pattern[gappy] = np.arange(len(gappy)) + 1
    return np.column_stack([np.ones(len(present)), present[:, gappy]]), pattern


def marked(flags: Bools) -> Ints | slice:
    """An index for the marked places. One stretch, as a late listing has, is a slice and copies nothing."""
    places = np.flatnonzero(flags)
    return (
        slice(places[0], places[-1] + 1) if len(places) and places[-1] - places[0] < len(places) else places
    )


def pair_position(a: Ints, b: Ints, k: int) -> Ints:
    """Where the pair of columns a and b stands among the pairs of k columns."""
    low, high = np.minimum(a, b), np.maximum(a, b)
    return low * (2 * k - low - 3) // 2 + high - 1


def pairs_of(column: int, k: int) -> Ints:
    """Where one column's pairs with all the others stand."""
    return pair_position(np.array(column), np.delete(np.arange(k), column), k)


def pairs_reordered(order: Ints) -> Ints:
    """Where each pair of the columns ``order`` stood before the columns were put in that order."""
    rows = (pair_position(column, order[i:], len(order)) for i, column in enumerate(order, start=1))
    return np.concatenate([order[:0], *rows])


def pair_matrix(values: np.ndarray, k: int, diagonal: float = np.nan) -> np.ndarray:
    """A value for each pair of k columns as a symmetric matrix, of the diagonal's type."""
    matrix = np.full((k, k), diagonal)
    upper = np.triu(np.ones((k, k), dtype=bool), 1)
    matrix[upper] = matrix.T[upper] = values
    return matrix


def pair_values(matrix: np.ndarray) -> np.ndarray:
    """The inverse of `pair_matrix`."""
    return matrix[~np.tri(len(matrix), dtype=bool)]


def row_blocks(array: np.ndarray) -> list[slice]:
    """A few rows at a time, so that several steps on a large array stay in the processor's cache."""
    rows = max(CELLS_IN_CACHE * len(array) // max(array.size, 1), 1)
    return [slice(start, start + rows) for start in range(0, len(array), rows)]


def descending(values: Floats) -> Ints:
    """The stable order of sizes, the largest first and NaN last, in half of argsort's time.

    Floats that are not negative sort as their bits do. With its position in its last bits, each sorts
    nearly into place.
    """
    position = (1 << len(values).bit_length()) - 1
    order = ~np.fmax(values, 0.0).view(np.int64) & ~position
    order |= np.arange(len(values))
    order.sort()
    order &= position
    nearly = values[order]
    return order[np.argsort(np.negative(nearly, out=nearly), kind="stable")]


def chunks(indices: Ints, size: int) -> list[Ints]:
    """Split indices into nearly equal runs of at most ``size``."""
    return np.array_split(indices, -(-len(indices) // max(size, 1))) if len(indices) else []


def redundant_columns(x: Floats, tolerance: float = 1e-8) -> Bools:
    """Mark each column of which the columns before it leave under ``tolerance`` of its square."""
    gram = x.T @ x
    factor = np.zeros_like(gram)
    redundant = np.zeros(len(gram), dtype=bool)
    # Cholesky without pivoting, so that the first of a collinear set is the one kept.
    for j in range(len(gram)):
        rest = gram[j:, j] - factor[j:, :j] @ factor[j, :j]
        redundant[j] = rest[0] <= tolerance * gram[j, j]
        if not redundant[j]:
            factor[j:, j] = rest / np.sqrt(rest[0])
    return redundant
