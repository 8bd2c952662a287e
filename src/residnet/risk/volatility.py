"""Fast EWMA variances, for forecasts of the next days."""

import numpy as np

from residnet.arrays import Floats

CAP = 9


def capped_ewma(squares: Floats, half_life: float, start: Floats) -> Floats:
    """Row t is the variance known before row t, so there is one row more than in ``squares``."""
    rate, path = 1 - 0.5 ** (1 / half_life), [start]
    for row in squares:
        path.append(path[-1] + rate * (np.minimum(row, CAP * path[-1]) - path[-1]))
    return np.array(path)
