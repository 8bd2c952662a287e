"""A fit's pairs as the table of pairs.csv."""

import pandas as pd

from residnet.arrays import Ints
from residnet.fit.correlations import strongest_first
from residnet.fit.result import Fit
from residnet.structure.graph_measures import backbone

COLUMNS = (
    *("a", "b", "n", "rho", "se", "ci_low", "ci_high", "p_value", "p_adjusted", "edge"),
    *("wald_p_value", "wald_edge", "strong_p_value", "strong_p_adjusted", "strong_edge", "raw_rho"),
    *("direct_rho", "direct_p_value", "direct_p_adjusted", "direct_edge", "backbone", "reason"),
    *("typical_rho", "typical_ci_low", "typical_ci_high"),
)


def pair_table(fit: Fit, chosen: Ints | None = None) -> pd.DataFrame:
    """A row for each of the ``chosen`` pairs, or for all, strongest first."""
    chosen = strongest_first(fit) if chosen is None else chosen
    columns = {name: values.take(chosen) for name, values in fit.pairs.items()}
    columns |= fit.pair_names(chosen)
    columns |= {"backbone": backbone(fit)[chosen], "reason": pd.Index(fit.reasons).take(columns["reason"])}
    return pd.DataFrame({name: columns[name] for name in COLUMNS}, copy=False)
