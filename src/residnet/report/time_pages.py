"""The reports of `windows` and `compare`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from residnet.arrays import Floats, Ints, pair_matrix
from residnet.network.comparison import Comparison
from residnet.network.result import Network, fit_of
from residnet.network.windows import Windows
from residnet.report.packing import packed, packed_flags, packed_p_values
from residnet.report.page import render_explorer
from residnet.report.universe import Universe, most_linked
from residnet.structure.findings import leading_pair

# Pairs times windows that keep the file under 12 MB.
MOST_CELLS = 1_000_000
ROWS_WITHOUT_SCRIPT = 25
_WINDOW_FLAGS = ("edge", "direct_edge", "backbone")


def windows_page(windows: Windows, alerts: Sequence[str] = ()) -> str:
    networks, summary = list(windows.networks.values()), windows.summary
    latest = networks[-1]
    universe = Universe(latest, most_linked(latest.pairs, latest.order))
    kept, similarity = _pairs_to_keep(universe, networks)
    prefix = "typical_" * (latest.settings.variance == "adaptive")
    # The interval is that of the correlation which is tested.
    sources = {name: name for name in ("rho", "typical_rho", "direct_rho", *_WINDOW_FLAGS)}
    sources |= {"low": f"{prefix}ci_low", "high": f"{prefix}ci_high"}
    tables = [
        {name: values[kept] for name, values in universe.triangle(n.pairs, list(sources.values())).items()}
        for n in networks
    ]
    columns = {name: np.array([table[source] for table in tables]) for name, source in sources.items()}
    arrays = {name: packed(columns[name], "int8", 100) for name in sources if name not in _WINDOW_FLAGS}
    rows = summary.assign(mean_abs_rho=summary["mean_abs_rho"].fillna(0))
    peak = int(np.argmax(rows["mean_abs_rho"]))
    leaders = [leading_pair(fit_of(network)) for network in networks]
    return render_explorer(
        "windows",
        replace(universe, similarity=similarity),
        {"windows": rows[["window", "start", "end", "mean_abs_rho"]].to_dict("records")},
        arrays | {"flags": packed_flags(columns), "kept": packed(kept, "int32")},
        dates=f"{summary['start'].min()} to {summary['end'].max()}",
        alerts=alerts,
        warnings=windows.warnings,
        summary=list(summary.itertuples()),
        leaders=leaders,
        peak=peak,
        trough=int(np.argmin(summary["mean_abs_rho"].fillna(1))),
        kept=len(kept),
    )


def _pairs_to_keep(universe: Universe, networks: list[Network]) -> tuple[Ints, Floats]:
    """The pairs whose whole path the page holds, and the (stocks, stocks) mean over the windows.

    Where not all fit, direct links come first, then each stock's closest peers at their peak.
    """
    k = len(universe.order)
    upper = np.triu_indices(k, 1)
    total, peak, direct = np.zeros((3, len(upper[0])))
    for network in networks:
        own = universe.triangle(network.pairs, ["rho", "direct_edge", "backbone"])
        total += np.nan_to_num(own["rho"])
        peak = np.fmax(peak, own["rho"])
        direct += (own["direct_edge"] == 1) + (own["backbone"] == 1) / len(networks)

    mean = total / len(networks)
    rank = (-pair_matrix(peak + mean, k, 0.0)).argsort(axis=1, kind="stable").argsort(axis=1)
    priority = np.lexsort((np.minimum(rank, rank.T)[upper], -direct))
    return np.sort(priority[: max(MOST_CELLS // len(networks), 1)]), pair_matrix(mean, k, 0.0)


def comparison_page(comparison: Comparison, alerts: Sequence[str] = ()) -> str:
    before, after = comparison.before, comparison.after
    tested = ["rho_before", "rho_after", "change", "ci_low", "ci_high"]
    if after.settings.variance == "adaptive":
        tested = ["typical_before", "typical_after", "typical_change", "typical_ci_low", "typical_ci_high"]
    names = ["before", "after", "change", "low", "high"]
    pairs = comparison.pairs.assign(
        **{name: comparison.pairs[source] for name, source in zip(names, tested, strict=True)}
    )
    pairs = pairs.iloc[np.lexsort((-pairs["change"].abs(), ~pairs["changed"]))]
    universe = Universe(after, most_linked(pairs, after.order))
    codes, reasons = pairs["reason"].factorize()
    names += ["rho_before", "rho_after"]
    columns = universe.triangle(pairs.assign(reason=codes), [*names, "p_adjusted", "changed", "reason"])
    arrays = {name: packed(columns[name], "int16", 1e4) for name in names} | {
        "p_adjusted": packed_p_values(columns["p_adjusted"]),
        "reason": packed(columns["reason"], "int8"),
        "flags": packed_flags(columns),
    }
    spans = [" to ".join(network.span) for network in (before, after)]
    return render_explorer(
        "compare",
        universe,
        {"before": spans[0], "after": spans[1], "reasons": reasons.tolist()},
        arrays,
        dates=" against ".join(spans),
        alerts=alerts,
        warnings=comparison.warnings,
        changed=int(pairs["changed"].sum()),
        tested=int(pairs["change"].count()),
        rows=list(pairs.head(ROWS_WITHOUT_SCRIPT).itertuples()),
    )
