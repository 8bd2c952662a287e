"""The reports of `windows` and `compare`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from residnet.arrays import Floats, Ints, pair_matrix
from residnet.fit.correlations import strongest_first
from residnet.fit.result import Fit
from residnet.monitor.between_fits import pairs_between, stories_between
from residnet.monitor.connectedness import connectedness_over
from residnet.network.comparison import Comparison
from residnet.network.result import fit_of
from residnet.network.windows import Windows
from residnet.report.changes_data import connectedness_data, stories_data
from residnet.report.packing import packed, packed_flags, packed_p_values
from residnet.report.page import render_explorer
from residnet.report.universe import MOST_RANKED, Universe, most_linked
from residnet.structure.findings import leading_pair
from residnet.structure.graph_measures import backbone

# Pairs times windows that keep the file under 12 MB.
MOST_CELLS = 1_000_000
ROWS_WITHOUT_SCRIPT = 25
_WINDOW_FLAGS = ("edge", "direct_edge", "backbone")


def windows_page(windows: Windows, alerts: Sequence[str] = ()) -> str:
    networks, summary = list(windows.networks.values()), windows.summary
    latest, fits = networks[-1], [fit_of(network) for network in networks]
    strongest = pd.DataFrame(fits[-1].pair_names(strongest_first(fits[-1])[:MOST_RANKED]))
    universe = Universe(latest, most_linked(strongest, latest.order))
    kept, similarity = _pairs_to_keep(universe, fits)
    prefix, pairs = "typical_" * fits[-1].adaptive, universe.pairs[kept]
    # The interval is that of the correlation which is tested.
    sources = {name: name for name in ("rho", "typical_rho", "direct_rho", "edge", "direct_edge")}
    sources |= {"low": f"{prefix}ci_low", "high": f"{prefix}ci_high"}
    columns = {name: np.array([fit.pairs[source][pairs] for fit in fits]) for name, source in sources.items()}
    columns["backbone"] = np.array([backbone(fit)[pairs] for fit in fits])
    arrays = {name: packed(columns[name], "int8", 100) for name in sources if name not in _WINDOW_FLAGS}
    own = {
        "windows": summary[["window", "start", "end"]].to_dict("records"),
        "connectedness": connectedness_data(connectedness_over(fits), fits[-1]),
    }
    return render_explorer(
        "windows",
        replace(universe, similarity=similarity),
        own,
        arrays | {"flags": packed_flags(columns), "kept": packed(kept, "int32")},
        dates=f"{summary['start'].min()} to {summary['end'].max()}",
        alerts=alerts,
        warnings=windows.warnings,
        summary=list(summary.itertuples()),
        leaders=list(map(leading_pair, fits)),
        peak=int(np.argmax(summary["mean_abs_rho"].fillna(0))),
        trough=int(np.argmin(summary["mean_abs_rho"].fillna(1))),
        kept=len(kept),
    )


def _pairs_to_keep(universe: Universe, fits: list[Fit]) -> tuple[Ints, Floats]:
    """The pairs whose whole path the page holds, and the (stocks, stocks) mean over the windows.

    Where not all fit, direct links come first, then each stock's closest peers at their peak.
    """
    k = len(universe.order)
    upper = np.triu_indices(k, 1)
    total, peak, direct = np.zeros((3, len(upper[0])))
    for fit in fits:
        rho = fit.pairs["rho"][universe.pairs]
        total += np.nan_to_num(rho)
        peak = np.fmax(peak, rho)
        direct += fit.pairs["direct_edge"][universe.pairs] + backbone(fit)[universe.pairs] / len(fits)

    mean = total / len(fits)
    rank = (-pair_matrix(peak + mean, k, 0.0)).argsort(axis=1, kind="stable").argsort(axis=1)
    priority = np.lexsort((np.minimum(rank, rank.T)[upper], -direct))
    return np.sort(priority[: max(MOST_CELLS // len(fits), 1)]), pair_matrix(mean, k, 0.0)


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
    fits = fit_of(before), fit_of(after)
    stories = stories_between(*fits)
    told = [ticker for story in stories for ticker in story.stocks]
    universe = Universe(after, most_linked(pairs, after.order, told))
    codes, reasons = pairs["reason"].factorize()
    names += ["rho_before", "rho_after"]
    columns = universe.triangle(pairs.assign(reason=codes), [*names, "p_adjusted", "changed", "reason"])
    arrays = {name: packed(columns[name], "int16", 1e4) for name in names} | {
        "p_adjusted": packed_p_values(columns["p_adjusted"]),
        "reason": packed(columns["reason"], "int8"),
        "flags": packed_flags(columns),
    }
    described = stories_data(universe, stories, pairs_between(*fits), len(fits[0].dates))
    spans = [" to ".join(network.span) for network in (before, after)]
    return render_explorer(
        "compare",
        universe,
        {"before": spans[0], "after": spans[1], "reasons": reasons.tolist(), "stories": described},
        arrays,
        dates=" against ".join(spans),
        alerts=alerts,
        warnings=comparison.warnings,
        changed=int(pairs["changed"].sum()),
        tested=int(pairs["change"].count()),
        rows=list(pairs.head(ROWS_WITHOUT_SCRIPT).query("changed").itertuples()),
        told=stories,
    )
