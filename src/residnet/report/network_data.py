"""The results that the main report's scripts draw on: `NetworkData` in scripts/core/types.d.ts."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from residnet.network.result import Network, fit_of
from residnet.report.changes_data import changed_pairs
from residnet.report.packing import FLAGS, Packed, packed, packed_flags, packed_p_values
from residnet.report.universe import Universe

# Rows times stocks, which keeps the file under 12 MB. Longer series are cut to their latest rows.
MOST_RESIDUALS = 800_000
MOST_HEDGES = 3
# Enough for the longest stretch that a pair's path uses.
MOST_COSINES = 200
_CORRELATIONS = (
    "rho",
    "ci_low",
    "ci_high",
    "typical_rho",
    "typical_ci_low",
    "typical_ci_high",
    "raw_rho",
    "direct_rho",
)
_P_VALUES = ("p_adjusted", "direct_p_adjusted")


def network_data(universe: Universe) -> tuple[dict[str, Any], dict[str, Packed]]:
    network, order = universe.network, universe.order
    rows = min(len(network.returns), MOST_RESIDUALS // len(order))
    index = network.returns.index
    reasons, pair_arrays = _pair_arrays(universe)
    own = {
        "dates": (index.astype(str) if isinstance(index, pd.DatetimeIndex) else index.map(str))[
            -rows:
        ].tolist(),
        "rows": len(index),
        "perYear": fit_of(network).spacing.per_year,
        "reasons": reasons,
        "learners": [str(name) for name in network.weights],
        "hedges": _hedges(network, order),
        "critical": (-stdtrit(np.arange(1, MOST_COSINES + 1), network.settings.alpha / 2)).round(5).tolist(),
    }
    return own, pair_arrays | _stock_arrays(network, order, rows)


def _pair_arrays(universe: Universe) -> tuple[list[str], dict[str, Packed]]:
    network = universe.network
    codes, reasons = network.pairs["reason"].factorize()
    columns = universe.triangle(
        network.pairs.assign(reason=codes), [*_CORRELATIONS, *_P_VALUES, "n", "reason", *FLAGS[:-1]]
    )
    return reasons.tolist(), {
        **{name: packed(columns[name], "int16", 1e4) for name in _CORRELATIONS},
        **{name: packed_p_values(columns[name]) for name in _P_VALUES},
        **{name: packed(columns[name], "int32") for name in ("n", "reason")},
        "flags": packed_flags(columns | {"changed": changed_pairs(universe.fit)[universe.pairs]}),
    }


def _stock_arrays(network: Network, order: list[str], rows: int) -> dict[str, Packed]:
    """A stock's values lie together."""
    residuals, stocks = network.residuals[order].tail(rows), network.stocks.loc[order]
    intervals = network.exposure_intervals
    parts = intervals.columns.get_level_values(0)
    # Each series fills its integers, however extreme its largest move.
    largest = residuals.abs().max()
    tables = {
        **{name: stocks[name] for name in ("r2", "r2_linear", "excess_kurtosis", "centrality", "community")},
        **{name: intervals.loc[order, parts == name] for name in ("beta", "ci_low", "ci_high")},
        "n": stocks["n"],
        "weights": network.weights.loc[order],
        "dof_share": network.fit["dof"][order] / len(network.returns),
        "largest_residual": largest,
    }
    return {f"stock_{name}": packed(table, "float32") for name, table in tables.items()} | {
        "residuals": packed((residuals / largest).T, "int16", 8000),
        "scores": packed(network.typical_scores[order].tail(rows).T, "int8", 72),
    }


def _hedges(network: Network, order: list[str]) -> list[list[dict[str, Any]]]:
    table = network.hedges(most=MOST_HEDGES)
    found: dict[str, list[dict[str, Any]]] = {name: [] for name in network.returns}
    for (ticker, hedge), ratio, removed in zip(
        table.index, table["ratio"], table["risk_removed"], strict=True
    ):
        found[ticker].append({"ticker": hedge, "ratio": round(ratio, 5), "removed": round(removed, 5)})
    return [found[name] for name in order]
