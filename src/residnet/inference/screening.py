"""Find the series that would give a meaningless p-value, before anything is fitted."""

import numpy as np

from residnet.arrays import Bools, Floats, columns_by_pattern, redundant_columns, standardise
from residnet.inference.moments import FEWEST_ROWS

# As a share of variance. Loose enough to see through prices that were rounded when saved.
EXACT_FIT = 1e-7

TOO_SHORT = "has too few rows"
CONSTANT = "is constant"
EXPLAINED = "is explained exactly by the factors"


def fewest_rows(factors: int) -> int:
    return max(FEWEST_ROWS, 4 * (factors + 1))


def is_constant(x: Floats) -> Bools:
    return x.std(axis=0) <= 1e-9 * np.abs(x).max(axis=0, initial=0.0)


def useless_factors(z: Floats) -> Bools:
    """Mark the factors that are constant or a linear combination of earlier ones."""
    return redundant_columns(standardise(z) * ~is_constant(z), EXACT_FIT)


def target_problems(y: Floats, z: Floats) -> dict[int, str]:
    """For each column of ``y`` (NaN allowed) that cannot be tested, a phrase that says why."""
    problems: dict[int, str] = {}
    present = np.isfinite(y)
    for columns in columns_by_pattern(present):
        rows = present[:, columns[0]]
        needed = fewest_rows(z.shape[1])
        if rows.sum() < needed:
            problems.update(dict.fromkeys(columns.tolist(), f"{TOO_SHORT} ({rows.sum()}; {needed} needed)"))
            continue
        block = y[np.ix_(rows, columns)]
        scaled, factors = standardise(block), standardise(z[rows])
        unexplained = np.square(scaled - factors @ (np.linalg.pinv(factors) @ scaled)).mean(axis=0)
        problems.update(dict.fromkeys(columns[unexplained < EXACT_FIT].tolist(), EXPLAINED))
        problems.update(dict.fromkeys(columns[is_constant(block)].tolist(), CONSTANT))
    return problems
