"""The main report."""

from typing import Any

import numpy as np
import pandas as pd

from residnet.network.pair_table import pair_table
from residnet.network.result import Network, fit_of
from residnet.report.changes_data import changes_section
from residnet.report.network_data import network_data
from residnet.report.page import render_explorer
from residnet.report.portfolio_data import portfolio_section
from residnet.report.universe import Universe, most_linked
from residnet.risk.matching import stored_match
from residnet.risk.portfolio import risk_of
from residnet.structure.findings import findings

ROWS_WITHOUT_SCRIPT = 25
MOST_LEADERS, MOST_LISTED = 4, 12


def network_page(network: Network, record: dict[str, Any] | None = None) -> str:
    """``record`` is run.json's content, where the network comes from a run; it may name holdings."""
    holdings = record.get("holdings") if record else None
    fit = fit_of(network)
    matched = stored_match(fit, holdings) if holdings else None
    risk = risk_of(fit, matched[0], network.names, matched[1]) if matched else None
    pairs, stocks = network.pairs, network.stocks
    held = [name for name in risk.stocks.index if name in stocks.index] if risk else []
    universe = Universe(network, most_linked(pairs, network.order, held))
    own, arrays = network_data(universe)
    sections = {"changes": changes_section(universe), "portfolio": portfolio_section(universe, risk)}
    found = findings(fit)
    negative = pairs["edge"] & (pairs["rho"] < 0)
    wald_only = pairs["wald_edge"] & ~pairs["edge"]
    return render_explorer(
        "network",
        universe,
        own,
        arrays,
        dates=" to ".join(network.span),
        alerts=record["alerts"] if record else [],
        warnings=record["warnings"] if record else network.warnings,
        record=record,
        sections=sections,
        changed_line=sections["changes"].line,
        risk=risk,
        counts={
            "stocks": len(stocks),
            "tested": int(pairs["rho"].count()),
            "edges": int(pairs["edge"].sum()),
            "negative": int(negative.sum()),
            "direct": int(pairs["direct_edge"].sum()),
            "wald_only": int(wald_only.sum()),
        },
        leaders=list(pair_table(fit, found.leaders[:MOST_LEADERS]).itertuples()),
        twins=list(pair_table(fit, found.twins).itertuples()),
        most_negative=next(iter(_first(pairs, negative, 1)), None),
        wald_only=_first(pairs, wald_only, MOST_LISTED),
        first_rows=list(pairs.head(ROWS_WITHOUT_SCRIPT).itertuples()),
        typical=stocks[["r2", "r2_linear", "excess_kurtosis"]].median(),
        nonlinear_gain=(stocks["r2"] - stocks["r2_linear"]).mean(),
        mean_weights=network.weights[stocks["r2"].notna()].mean(),
    )


def _first(table: pd.DataFrame, chosen: pd.Series, most: int) -> list[Any]:
    return list(table.iloc[np.flatnonzero(chosen)[:most]].itertuples())
