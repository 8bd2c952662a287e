"""Test whether each pair's last half-year differs from the rest of the window."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from residnet.arrays import Floats, Ints
from residnet.inference.change import change_test
from residnet.inference.moments import FEWEST_ROWS
from residnet.inference.multiple import adjust
from residnet.prices.spacing import spacing_of

if TYPE_CHECKING:
    from residnet.network.result import Network


def recent_rows(index: pd.Index) -> int:
    """Half a year, or the fewest rows that can be tested; 0 if the rest would be shorter."""
    rows = max(spacing_of(index).per_year // 2, FEWEST_ROWS)
    return rows if len(index) >= 2 * rows - 5 and len(index) - rows >= FEWEST_ROWS else 0


def recent_changes(network: "Network") -> pd.DataFrame:
    from residnet.network.comparison import _centred_products

    names, settings = network.returns.columns, network.settings
    split = len(network.returns) - network.recent_rows
    typical = settings.variance == "adaptive"
    first, second = np.triu_indices(len(names), 1)
    untested = np.isnan(network.correlation.to_numpy()[first, second])
    stretches = slice(split), slice(split if network.recent_rows else 0, None)
    before, after = (
        network.scores(list(names), rows, typical=typical).without(untested) for rows in stretches
    )
    change = change_test(before, after, settings.alpha)

    def influence(pairs: Ints) -> Floats:
        series = (network.typical_scores if typical else network.residuals).to_numpy()
        old, new = (_centred_products(series[rows], first[pairs], second[pairs]) for rows in stretches)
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
    tested = np.flatnonzero(np.isfinite(change.p_value) & (network.recent_rows > 0))
    order = tested[np.lexsort((-np.abs(change.difference[tested]), adjusted[tested] > settings.alpha))]
    ends = {"a": names.take(first[order]), "b": names.take(second[order])}
    return pd.DataFrame(ends | {name: values[order] for name, values in columns.items()}, copy=False)
