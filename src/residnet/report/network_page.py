"""The main report."""

from typing import Any

import numpy as np

from residnet.network.result import Network
from residnet.report.page import chart_data, flag_bits, in_drawing_order, most_linked, packed, render

# Together these keep the file under 15 MB, so that it can be sent by e-mail.
MOST_STOCKS = 520
MOST_RESIDUALS = 800_000
ROWS_WITHOUT_SCRIPT = 100
MOST_LISTED = 12
# Above this, two tickers are most likely share classes of one company, which is no finding.
TWINS = 0.95


def network_page(network: Network, record: dict[str, Any] | None = None) -> str:
    """``record`` is run.json's content, where the network comes from a run."""
    pairs, stocks = network.pairs, network.stocks
    order = most_linked(pairs, network.order, MOST_STOCKS)
    alerts = record["alerts"] if record else []
    tested, direct = pairs.dropna(subset="rho"), network.links("direct")
    edges = pairs[pairs["edge"]]
    twins = edges[edges["rho"] > TWINS] if (edges["rho"] <= TWINS).any() else edges.head(0)
    leaders = edges.drop(twins.index).head(4)
    opening = (leaders if len(leaders) else pairs).iloc[0][["a", "b"]]
    scatter_days = min(len(network.returns), MOST_RESIDUALS // len(order))
    return render(
        "network.html",
        data=_payload(network, order, scatter_days)
        | {"opening": [order.index(name) for name in opening] if set(opening) <= set(order) else [0, 1]},
        network=network,
        settings=network.settings,
        record=record,
        alerts=alerts,
        warnings=[w for w in (record["warnings"] if record else network.warnings) if w not in alerts],
        shown_stocks=len(order),
        scatter_days=scatter_days,
        counts={
            "stocks": len(stocks),
            "tested": len(tested),
            "edges": len(edges),
            "negative": int((edges["rho"] < 0).sum()),
            "direct": len(direct),
            "strong": int(pairs["strong_edge"].sum()),
            "wald_only": int((pairs["wald_edge"] & ~pairs["edge"]).sum()),
        },
        leaders=list(leaders.itertuples()),
        twins=list(twins.head(MOST_LISTED).itertuples()),
        most_negative=next(edges[edges["rho"] < 0].itertuples(), None),
        wald_only=list(pairs[pairs["wald_edge"] & ~pairs["edge"]].head(MOST_LISTED).itertuples()),
        first_rows=list(pairs.head(ROWS_WITHOUT_SCRIPT).itertuples()),
        stocks=list(stocks.loc[order].itertuples()),
        typical=stocks[["r2", "r2_linear", "excess_kurtosis"]].median(),
        nonlinear_gain=(stocks["r2"] - stocks["r2_linear"]).mean(),
        mean_weights=network.weights[stocks["r2"].notna()].mean(),
        opening_view="direct" if len(direct) else "backbone",
    )


def _payload(network: Network, order: list[str], scatter_days: int) -> dict[str, Any]:
    pairs = in_drawing_order(network.pairs, order)
    stability = network.stability(order)
    paths = [(s.rho, *s.interval(network.settings.alpha)) for s in stability.values()]
    reasons, reason_codes = np.unique(pairs["reason"].to_numpy(str), return_inverse=True)
    residuals = (network.residuals[order] / network.residuals[order].std()).tail(scatter_days)
    stocks = network.stocks.loc[order]
    return chart_data(order, network.groups) | {
        "alpha": network.settings.alpha,
        "columns": {
            **{
                c: packed(pairs[c], "int16", 1e4)
                for c in ("rho", "ci_low", "ci_high", "raw_rho", "direct_rho")
            },
            **{c: packed(pairs[c], "float32") for c in ("p_adjusted", "direct_p_adjusted")},
            "n": packed(pairs["n"], "int16" if len(network.returns) < 2**15 else "int32"),
            "flags": packed(flag_bits(pairs), "int8"),
        },
        "reasons": reasons.tolist(),
        "reasonOf": {int(i): int(reason_codes[i]) for i in np.flatnonzero(pairs["reason"] != "")[:20_000]},
        "stretches": [list(span) for span in stability],
        "stability": packed(paths, "int8", 100),
        "days": residuals.index.astype(str).tolist(),
        "residuals": packed(residuals.T, "int16", 500),
        "r2": packed(stocks["r2"], "float32"),
        "centrality": packed(stocks["centrality"], "float32"),
        "community": stocks["community"].tolist(),
    }
