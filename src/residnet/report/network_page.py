"""The main report."""

from typing import Any, NamedTuple

import numpy as np

from residnet.arrays import Ints
from residnet.briefing.compose import briefing_of
from residnet.diagnostics.data_warnings import SUSPECT
from residnet.diagnostics.scale import percent_warnings
from residnet.fit.result import Fit
from residnet.network.result import Network, fit_of
from residnet.report.changes_data import changed_pairs, changes_section, largest_changes
from residnet.report.first_screen import first_screen
from residnet.report.held_pairs import held_pairs, strongest
from residnet.report.moves_data import moves_section
from residnet.report.network_data import fit_details, network_data
from residnet.report.page import render_explorer
from residnet.report.portfolio_data import portfolio_section
from residnet.report.universe import MOST_STOCKS, Universe
from residnet.risk.matching import stored_match
from residnet.risk.portfolio import risk_of
from residnet.structure.findings import findings, leading_pair

ROWS_WITHOUT_SCRIPT = 25
MOST_LEADERS, MOST_LISTED = 3, 12


class _Row(NamedTuple):
    a: str
    b: str
    rho: float
    p_adjusted: float
    raw_rho: float
    direct_rho: float


def network_page(network: Network, record: dict[str, Any] | None = None) -> str:
    """``record`` is run.json's content, where the network comes from a run; it may name holdings."""
    holdings = record.get("holdings") if record else None
    fit = fit_of(network)
    matched = stored_match(fit, holdings) if holdings else None
    risk = risk_of(fit, matched[0], network.names, matched[1]) if matched else None
    changed, held = changed_pairs(fit), None
    if len(fit.stocks) > MOST_STOCKS:
        owned = risk.stocks["weight"].abs().sort_values(ascending=False).index if risk else []
        held = held_pairs(fit, largest_changes(fit, 3000), list(owned))
    universe = Universe(network, network.order, held=held)
    briefing = [line for line in briefing_of(fit, record) if line.kind != "warning"]
    sections = {
        "moves": moves_section(universe, briefing),
        "changes": changes_section(universe, record),
        "portfolio": portfolio_section(universe, risk),
    }
    return render_explorer(
        "network",
        universe,
        *network_data(universe, changed),
        dates=" to ".join(fit.span),
        alerts=record["alerts"] if record else _grave(network.warnings, fit),
        warnings=record["warnings"] if record else network.warnings,
        sections=sections,
        record=record,
        has_holdings=risk is not None,
        first=first_screen(briefing, sections["portfolio"].line, sections["changes"].line, leading_pair(fit)),
        **_summary(fit),
    )


def _grave(warnings: list[str], fit: Fit) -> list[str]:
    """Those that would head a run's page."""
    return [
        warning for warning in warnings if warning.startswith(SUSPECT) or warning in percent_warnings(fit)
    ]


def _summary(fit: Fit) -> dict[str, Any]:
    """What the page says in words, with no script."""
    pairs, stocks, found = fit.pairs, fit_details(fit), findings(fit)
    kinds = {
        "tested": ~np.isnan(pairs["rho"]),
        "edges": pairs["edge"],
        "negative": pairs["edge"] & (pairs["rho"] < 0),
        "direct": pairs["direct_edge"],
        "wald_only": pairs["wald_edge"] & ~pairs["edge"],
    }
    return {
        "counts": {kind: int(np.count_nonzero(chosen)) for kind, chosen in kinds.items()},
        "leaders": _rows(fit, found.leaders[:MOST_LEADERS]),
        "twins": _rows(fit, found.twins),
        "most_negative": next(iter(_rows(fit, strongest(fit, kinds["negative"], 1))), None),
        "wald_only": _rows(fit, strongest(fit, kinds["wald_only"], MOST_LISTED)),
        "first_rows": _rows(fit, strongest(fit, kinds["tested"], ROWS_WITHOUT_SCRIPT)),
        "typical": stocks[["r2", "r2_linear", "excess_kurtosis"]].median(),
        "nonlinear_gain": (stocks["r2"] - stocks["r2_linear"]).mean(),
        "mean_weights": dict(
            zip(fit.learners, fit.learner_weights[fit.has_residuals].mean(axis=0), strict=True)
        ),
    }


def _rows(fit: Fit, chosen: Ints) -> list[_Row]:
    a, b = fit.pair_names(chosen).values()
    shown = (fit.pairs[name][chosen] for name in ("rho", "p_adjusted", "raw_rho", "direct_rho"))
    return [_Row(*row) for row in zip(a, b, *shown, strict=True)]
