"""How large a residual is against the size that the rows before it led one to expect."""

import numpy as np

from residnet.arrays import Floats
from residnet.fit.result import Fit, once

# In trading days, and at least so many rows: two weekly rows say little about a variance.
HALF_LIFE = 10
# The EWMA's share of the forecast. The rest is the window's variance.
EWMA_SHARE = 0.5
# Squares are winsorised at three standard deviations, so that one shock does not hide the next.
CAP = 9.0
_WINSORISING_ROUNDS = 3


def usual_size(fit: Fit, series: Floats) -> Floats:
    """For each row of ``series`` (n, m; NaN allowed), the forecast standard deviation; NaN if it is 0."""
    present = np.isfinite(series)
    squares, rows = np.square(np.where(present, series, 0.0)), np.maximum(present.sum(axis=0), 1)
    window = squares.sum(axis=0) / rows
    for _ in range(_WINSORISING_ROUNDS):
        window = np.minimum(squares, CAP * window).sum(axis=0) / rows
    squares = np.ascontiguousarray(np.where(present, squares, window))

    step = 1 - 0.5 ** (1 / max(fit.spacing.rows_in_days(HALF_LIFE), HALF_LIFE))
    variance, forecast = np.empty_like(squares), window
    for row, square in enumerate(squares):
        variance[row] = forecast
        # The recursion of (1 - share) window + share EWMA.
        latest = (1 - EWMA_SHARE) * window + EWMA_SHARE * np.minimum(square, CAP * forecast)
        forecast = forecast + step * (latest - forecast)
    return np.sqrt(np.where(variance > 0, variance, np.nan))


@once
def stock_size(fit: Fit) -> Floats:
    """(n, k) the forecast standard deviation of each residual."""
    return usual_size(fit, fit.residuals)


@once
def stock_z(fit: Fit) -> Floats:
    """(n, k) each residual over the size that was forecast for it; NaN in gaps."""
    return fit.residuals / stock_size(fit)


def middle_values(values: Floats) -> tuple[Floats, Floats]:
    """The lower and the upper median of each row, of the values that it has; NaN if it has none."""
    ranked, count = np.sort(values, axis=1), np.isfinite(values).sum(axis=1)
    rows = np.arange(len(values))
    return ranked[rows, (count - 1) // 2], ranked[rows, count // 2]
