"""Test whether each pair's last half-year differs from the rest of the window."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from residnet.arrays import Floats, Ints
from residnet.inference.change import change_test
from residnet.inference.cosines import cosine_count
from residnet.inference.moments import FEWEST_ROWS, pair_position
from residnet.inference.multiple import adjust
from residnet.inference.scores import Scores, critical_value
from residnet.inference.typical import from_typical
from residnet.parallel import single_threaded_blas
from residnet.prices.spacing import spacing_of
from residnet.risk.correlation import sample_of

if TYPE_CHECKING:
    from residnet.network.result import Network

# The rest of the window, as a multiple of the recent rows: the least that is tested, and a long one.
SHORTEST_REST, LONG_REST = 0.9, 4


def recent_rows(index: pd.Index) -> int:
    """Half a year, or the fewest rows that can be tested; 0 if the rest of the window is too short."""
    rows = max(spacing_of(index).per_year // 2, FEWEST_ROWS)
    return rows if len(index) - rows >= max(SHORTEST_REST * rows, FEWEST_ROWS) else 0


def recent_changes(network: "Network") -> pd.DataFrame:
    """The test and the correction are those of `compare_periods`, on the residuals of the one fit."""
    names, settings, rows = network.returns.columns, network.settings, network.recent_rows
    typical = settings.variance == "adaptive"
    series = (network.typical_scores if typical else network.residuals).to_numpy()
    first, second = np.triu_indices(len(names), 1)
    # With no recent rows, both stretches are the whole window and no pair is tested.
    untested = np.isnan(network.correlation.to_numpy()[first, second]) | (rows == 0)
    earlier, recent = slice(len(series) - rows), slice(-rows, None)
    with single_threaded_blas():
        after = network.scores(list(names), recent, typical=typical).without(untested)
        if len(series) - rows >= LONG_REST * rows:
            before = _with_the_windows_variance(network, series[earlier], first, second)
        else:
            before = network.scores(list(names), earlier, typical=typical)
        change = change_test(before, after, settings.alpha)

        def influence(pairs: Ints) -> Floats:
            from residnet.inference.change import centred_products

            old, new = (centred_products(series[s], first[pairs], second[pairs]) for s in (earlier, recent))
            return np.hstack([-old, new])

        adjusted = adjust(change.p_value, settings, influence)
    columns = {
        "before": before.estimate,
        "recent": after.estimate,
        "change": change.difference,
        "ci_low": change.low,
        "ci_high": change.high,
        "p_value": change.p_value,
        "p_adjusted": adjusted,
        "changed": adjusted <= settings.alpha,
    }
    tested = np.flatnonzero(np.isfinite(change.p_value))
    # No change exceeds 2, so this puts the significant ones first.
    order = tested[np.argsort(-np.abs(change.difference[tested]) - 3 * (adjusted[tested] <= settings.alpha))]
    ends = {"a": names.take(first[order]), "b": names.take(second[order])}
    return pd.DataFrame(ends | {name: values[order] for name, values in columns.items()}, copy=False)


def _with_the_windows_variance(network: "Network", series: Floats, first: Ints, second: Ints) -> Scores:
    """Scores of a long earlier stretch, with the variance a row that the run found for the whole window.

    With no change the two are the same, and a long stretch is a small part of the difference's variance.
    Finding it afresh would cost as much as the run's own test.
    """
    pairs, settings = network.pairs, network.settings
    n, se = pairs["n"].to_numpy(), pairs["se"].to_numpy()
    if settings.variance == "adaptive":
        low, high = (from_typical(pairs[f"typical_ci_{end}"].to_numpy()) for end in ("low", "high"))
        se = (high - low) / 2 / critical_value(settings.alpha, cosine_count(n) * 1.0)
    spread, zero = np.empty(len(pairs)), np.zeros(len(pairs))
    spread[pair_position(*network.pair_ends, series.shape[1])] = n * se**2
    sample = sample_of(series, np.ones(len(series)))
    rows = sample.rows[first, second].round().astype(int)
    rho = np.where(rows > 0, sample.correlation[first, second], np.nan)
    return Scores(settings.variance, rows, rho, spread, zero, zero)
