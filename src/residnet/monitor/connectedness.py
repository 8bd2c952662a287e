"""How strongly the residuals are tied to each other, through time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.fit.result import Fit, once
from residnet.inference.components import unit_columns
from residnet.inference.moments import FEWEST_ROWS
from residnet.inference.typical import to_typical
from residnet.parallel import single_threaded_blas
from residnet.prices.spacing import Spacing

# A quarter: short enough to show a crisis, and long enough that a dozen stocks give a steady line.
SPAN_DAYS = 63
# A quarter of intraday bars would be thousands of rows, and the cost grows with the span.
MOST_ROWS = 252


def quarter_rows(spacing: Spacing) -> int:
    """The rows behind each value of a line through time."""
    return int(np.clip(spacing.rows_in_days(SPAN_DAYS), FEWEST_ROWS, MOST_ROWS))


@once
def connectedness(fit: Fit) -> pd.Series:
    """The root mean square typical-day correlation over the last quarter, at each date that has one."""
    return _connectedness(fit.scores, fit.dates, quarter_rows(fit.spacing)).dropna()


def connectedness_over(fits: Sequence[Fit]) -> pd.Series:
    """Of windows of the same stocks. Each date has the scores of the first window that holds it.

    It is NaN for a quarter after each stretch of time that no window covers.
    """
    fits = sorted(fits, key=lambda fit: fit.dates[0])
    runs, last = [[(fits[0].scores, fits[0].dates)]], fits[0].dates[-1]
    for fit in fits[1:]:
        if not adjoins(last, fit.dates):
            runs.append([])
        first_new = fit.dates.searchsorted(last, side="right")
        runs[-1].append((fit.scores[first_new:], fit.dates[first_new:]))
        last = max(last, fit.dates[-1])
    span = quarter_rows(fits[-1].spacing)
    pieces = (zip(*run, strict=True) for run in runs)
    return pd.concat([_connectedness(np.vstack(s), d[0].append(list(d[1:])), span) for s, d in pieces])


def adjoins(last: Any, dates: pd.Index) -> bool:
    """Whether the ``dates`` begin by the one after ``last``, give or take a lost row."""
    if not isinstance(dates, pd.DatetimeIndex) or len(dates) < 2:
        return True
    return bool(dates[0] - last <= 2 * np.diff(dates.values).max())


def _connectedness(scores: Floats, dates: pd.Index, span: int) -> pd.Series:
    """A squared correlation is a sum over pairs of rows.

    Leaving out each row's pairing with itself removes what chance adds (a U-statistic), and summing over
    the stocks first avoids a k x k matrix.
    """
    with single_threaded_blas():
        agreement, size = _rolling_sums(_terms_by_lag(scores, span), span)
    squared = np.divide(agreement, size, out=np.full(len(size), np.nan), where=size > 1)
    values = to_typical(np.sqrt(np.maximum(squared, 0)))
    return pd.Series(values, dates[span - 1 :], name="connectedness").reindex(dates)


def place_in_range(series: pd.Series) -> float:
    """The share of the earlier values that lie below the last; NaN if there are none."""
    return float((series.iloc[:-1] < series.iloc[-1]).mean()) if len(series) > 1 else np.nan


def _terms_by_lag(scores: Floats, span: int) -> Floats:
    """(2, rows, span - 1): for row t and each earlier row s, x_si x_sj x_ti x_tj and x_si^2 x_tj^2.

    Both are summed over the pairs of stocks i != j that have both rows.
    """
    padding = ((span - 1, 0), (0, 0))
    x, present = np.pad(unit_columns(scores), padding), np.pad(np.isfinite(scores), padding) * 1.0
    squares, terms = x * x, np.zeros((2, len(scores), span - 1))
    for start in range(0, len(scores), span):
        rows, reach = slice(start + span - 1, start + 2 * span - 1), slice(start, start + 2 * span - 1)
        own = squares[rows] @ squares[reach].T
        agreement = np.square(x[rows] @ x[reach].T) - own
        size = (squares[rows] @ present[reach].T) * (present[rows] @ squares[reach].T) - own
        row = np.arange(len(own))[:, None]
        earlier = row + np.arange(span - 2, -1, -1)
        terms[:, start : start + span] = agreement[row, earlier], size[row, earlier]
    return terms


def _rolling_sums(terms: Floats, span: int) -> Floats:
    """Over all the pairs of rows inside each stretch of ``span`` rows."""
    stretches = max(terms.shape[1] - span + 1, 0)
    reaching_back = terms.cumsum(axis=2)
    return np.sum([reaching_back[:, lag : lag + stretches, lag - 1] for lag in range(1, span)], axis=0)
