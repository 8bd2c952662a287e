"""Test whether each pair's last half-year differs from the rest of the window."""

import numpy as np
import pandas as pd

from residnet.arrays import Floats, Ints
from residnet.fit.correlations import scores_on
from residnet.fit.result import Fit, once
from residnet.inference.change import Changes, change_influence, change_test
from residnet.inference.cosines import cosine_count
from residnet.inference.moments import FEWEST_ROWS
from residnet.inference.multiple import adjust
from residnet.inference.sample import sample_of
from residnet.inference.scores import Scores
from residnet.parallel import single_threaded_blas

# The rest of the window, as a multiple of the recent rows: the shortest that is tested, and a long one.
SHORTEST_REST, LONG_REST = 0.9, 2.5
# The share of a step that the variance's slow cosines pick up, at the least.
STEP_IN_COSINES = 0.9


def recent_rows(fit: Fit) -> int:
    """Half a year, or the fewest rows that can be tested; 0 if the rest of the window is too short."""
    rows = max(fit.spacing.per_year // 2, FEWEST_ROWS)
    return rows if len(fit.dates) - rows >= max(SHORTEST_REST * rows, FEWEST_ROWS) else 0


@once
def pair_changes(fit: Fit) -> Changes:
    """Arrays in the fit's order of pairs, NaN where a pair is not tested."""
    settings, rows = fit.settings, recent_rows(fit)
    typical, series, (first, second) = fit.adaptive, fit.series, fit.pair_ends
    # With no recent rows, both stretches are the whole window and no pair is tested.
    untested = np.isnan(fit.pairs["rho"]) | (rows == 0)
    earlier, recent = slice(len(series) - rows), slice(-rows, None)
    with single_threaded_blas():
        if typical and len(series) - rows >= LONG_REST * rows:
            before, after = _with_one_variance(fit, series[earlier], series[recent])
        else:
            before, after = (scores_on(fit, slice(None), stretch, typical) for stretch in (earlier, recent))
        after = after.without(untested)
        change = change_test(before, after, settings.alpha)

        def influence(pairs: Ints) -> Floats:
            return change_influence(series[earlier], series[recent], first[pairs], second[pairs])

        adjusted = adjust(change.p_value, settings, influence)
    return Changes(
        before.estimate,
        after.estimate,
        change.difference,
        change.low,
        change.high,
        change.p_value,
        adjusted,
        adjusted <= settings.alpha,
    )


def recent_changes(fit: Fit) -> pd.DataFrame:
    found, (first, second) = pair_changes(fit), fit.pair_ends
    columns = {
        "before": found.before,
        "recent": found.after,
        "change": found.difference,
        "ci_low": found.low,
        "ci_high": found.high,
        "p_value": found.p_value,
        "p_adjusted": found.p_adjusted,
        "changed": found.changed,
    }
    tested = np.flatnonzero(np.isfinite(found.p_value))
    # No change exceeds 2, so this puts the significant ones first.
    order = tested[np.argsort(-np.abs(found.difference[tested]) - 3 * found.changed[tested])]
    ends = {"a": fit.stocks.take(first[order]), "b": fit.stocks.take(second[order])}
    return pd.DataFrame(ends | {name: values[order] for name, values in columns.items()}, copy=False)


def _with_one_variance(fit: Fit, earlier: Floats, recent: Floats) -> tuple[Scores, Scores]:
    """The two stretches' typical-day scores, with one variance a row for both, as in a pooled t test.

    Scores have the same size in calm and in turbulent times, so with no change that holds. Beside
    a long stretch, half a year's own variance would decide the test, and it is so rough that some of
    many pairs would seem changed only because it came out small.
    The first scores carry the whole variance, so that its degrees of freedom apply.
    """
    (n_before, before), (n_after, after) = _correlations(earlier), _correlations(recent)
    n, window = np.maximum(n_before + n_after, 1), fit.tested.n * fit.tested.se_at(fit.tested.rho) ** 2
    cosines, zero = cosine_count(n), np.zeros(len(n))
    # A change adds to the window's variance, and would hide itself.
    step = STEP_IN_COSINES * n_before * n_after / n * np.square(after - before)
    # At least half of what independent Gaussian rows give at the stronger of the two correlations.
    least = np.square(1 - np.maximum(before**2, after**2)) / 2
    within = np.maximum((cosines * window - step) / np.maximum(cosines - 1, 1), least)
    return (
        Scores("adaptive", n_before, before, within * n / np.maximum(n_after, 1), zero, zero),
        Scores("adaptive", n_after, after, zero, zero, zero),
    )


def _correlations(series: Floats) -> tuple[Ints, Floats]:
    sample, upper = sample_of(series, np.ones(len(series))), np.triu_indices(series.shape[1], 1)
    rows = sample.rows[upper].round().astype(int)
    return rows, np.where(rows > 0, sample.correlation[upper], np.nan)
