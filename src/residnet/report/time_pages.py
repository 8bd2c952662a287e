"""The reports of `windows` and `compare`."""

from collections.abc import Sequence
from math import isqrt

import numpy as np
import pandas as pd

from residnet.network.comparison import Comparison
from residnet.network.windows import Windows
from residnet.report.figures import change_heatmap, largest_changes
from residnet.report.frames import MOST_LABELS
from residnet.report.network_page import MOST_STOCKS
from residnet.report.page import chart_data, flag_bits, in_drawing_order, most_linked, packed, render

# Pairs times windows that keep the file under 15 MB.
MOST_CELLS = 750_000
MOST_ROWS = 200


def windows_page(windows: Windows, alerts: Sequence[str] = ()) -> str:
    networks = list(windows.networks.values())
    latest = networks[-1]
    order = most_linked(latest.pairs, latest.order, max(isqrt(2 * MOST_CELLS // len(networks)), 2))
    pairs = pd.concat([in_drawing_order(network.pairs, order) for network in networks])
    summary = windows.summary
    data = chart_data(order, latest.groups) | {
        "alpha": latest.settings.alpha,
        "windows": summary[["window", "start", "end"]].to_dict("records"),
        "columns": {c: packed(pairs[c], "int16", 1e4) for c in ("rho", "ci_low", "ci_high", "direct_rho")}
        | {"flags": packed(flag_bits(pairs), "int8")},
    }
    return render(
        "windows.html",
        data=data,
        summary=list(summary.itertuples()),
        peak=summary.iloc[int(np.argmax(summary["mean_abs_rho"].fillna(0)))],
        trough=summary.iloc[int(np.argmin(summary["mean_abs_rho"].fillna(1)))],
        network=latest,
        settings=latest.settings,
        names=order,
        alerts=alerts,
        warnings=windows.warnings,
    )


def comparison_page(comparison: Comparison, alerts: Sequence[str] = ()) -> str:
    pairs = comparison.pairs
    return render(
        "compare.html",
        figures={"changes": largest_changes(comparison), "heatmap": change_heatmap(comparison, MOST_STOCKS)},
        comparison=comparison,
        network=comparison.after,
        settings=comparison.after.settings,
        changed=int(pairs["changed"].sum()),
        tested=int(pairs["change"].count()),
        leader=next(pairs[pairs["changed"]].itertuples(), None),
        rows=list(pairs.head(MOST_ROWS).itertuples()),
        most_stocks=MOST_STOCKS,
        most_labels=MOST_LABELS,
        alerts=alerts,
        warnings=comparison.warnings,
    )
