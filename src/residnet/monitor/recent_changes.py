"""Test whether each pair's last half-year differs from the rest of the window."""

import numpy as np
import pandas as pd

from residnet.arrays import Ints
from residnet.fit.correlations import scores_on
from residnet.fit.result import Fit, once
from residnet.inference.change import Change, change_influence, change_test
from residnet.inference.moments import FEWEST_ROWS
from residnet.monitor.contrast import Contrast, contrast_of
from residnet.parallel import single_threaded_blas

# The shortest rest of the window that is tested, as a multiple of the recent rows.
SHORTEST_REST = 0.9


def recent_rows(fit: Fit) -> int:
    """Half a year, or the fewest rows that can be tested; 0 if the rest of the window is too short."""
    rows = max(fit.spacing.per_year // 2, FEWEST_ROWS)
    return rows if len(fit.dates) - rows >= max(SHORTEST_REST * rows, FEWEST_ROWS) else 0


@once
def recent_contrast(fit: Fit) -> Contrast:
    return contrast_of([fit], len(fit.dates) - recent_rows(fit))


@once
def pair_changes(fit: Fit) -> Change:
    """In the fit's order of pairs. The test is that of `compare_periods`, on the residuals of the one fit."""
    contrast, (first, second) = recent_contrast(fit), fit.pair_ends
    untested = np.isnan(fit.pairs["rho"])
    if not recent_rows(fit):
        nothing = np.full(len(first), np.nan)
        return Change(nothing, nothing, nothing, np.ones(len(first)), nothing, nothing, fit.settings.alpha)
    with single_threaded_blas():
        if fit.adaptive:
            before, after = contrast.pair_stretches(fit.scores)
            after.rho[untested] = np.nan
            change = contrast.test(before, after, overwrite=True)
            del before, after
        else:
            stretches = slice(contrast.split), slice(contrast.split, None)
            earlier, recent = (scores_on(fit, slice(None), rows, False) for rows in stretches)
            change = change_test(earlier, recent.without(untested), fit.settings.alpha)
        series = contrast.parts(fit.series)
        return change.corrected(fit.settings, lambda at: change_influence(*series, first[at], second[at]))


def recent_changes(fit: Fit, pairs: Ints | None = None) -> pd.DataFrame:
    """A row for each of these pairs that was tested, or for all: significant ones first, then by size."""
    found = pair_changes(fit)
    tested = np.isfinite(found.p_value)
    pairs = np.flatnonzero(tested) if pairs is None else pairs[tested[pairs]]
    pairs = pairs[found.take(pairs).ranking()]
    ends = fit.pair_names(pairs)
    return pd.DataFrame(ends | found.take(pairs).columns(), copy=False).rename(columns={"after": "recent"})
