"""What differs between two runs. A description, not a test: the runs share most of their days."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, pair_position
from residnet.fit.result import Fit

MOST_LISTED = 10
SMALLEST_MOVE = 0.0005
# An edge that came or went with a smaller move has merely crossed the threshold.
CLEAR_MOVE = 0.05


@dataclass(frozen=True, eq=False)
class Earlier:
    """The little of a stored run that a comparison needs. Pairs lie as in a `Fit`."""

    stocks: pd.Index
    span: tuple[str, str]
    rho: Floats
    edge: Bools


def changes_since(earlier: Earlier, fit: Fit, comparable: bool = True) -> dict[str, Any]:
    """Edges gained and lost and the largest moves, among the pairs that both runs tested alike."""
    (first, second), rho, edge = fit.pair_ends, fit.pairs["rho"], fit.pairs["edge"]
    before, was_edge = _aligned(earlier, fit)
    move, growth = np.abs(rho - before), np.abs(rho) - np.abs(before)
    both = np.isfinite(move) & comparable

    def listed(chosen: Bools, size: Floats) -> dict[str, Any]:
        pairs = largest = np.flatnonzero(chosen & both)
        if len(pairs) > MOST_LISTED:
            largest = np.sort(pairs[np.argpartition(-move[pairs], MOST_LISTED)[:MOST_LISTED]])
        rows = [
            {
                "a": fit.stocks[first[p]],
                "b": fit.stocks[second[p]],
                "rho_before": float(before[p]),
                "rho": float(rho[p]),
            }
            for p in largest[np.argsort(-move[largest], kind="stable")]
        ]
        return {"count": len(pairs), "clear": int((size[pairs] >= CLEAR_MOVE).sum()), "pairs": rows}

    return {
        "previous_span": list(earlier.span),
        "stocks_added": list(fit.stocks.difference(earlier.stocks)),
        "stocks_removed": list(earlier.stocks.difference(fit.stocks)),
        "edges_gained": listed(edge & ~was_edge, growth),
        "edges_lost": listed(~edge & was_edge, -growth),
        "largest_moves": listed(move >= SMALLEST_MOVE, move),
    }


def _aligned(earlier: Earlier, fit: Fit) -> tuple[Floats, Bools]:
    """The earlier rho and edge of each of the fit's pairs; rho is NaN for a pair that is new."""
    if earlier.stocks.equals(fit.stocks):
        return earlier.rho, earlier.edge
    places = earlier.stocks.get_indexer(fit.stocks)
    a, b = (places[side] for side in fit.pair_ends)
    known = (a >= 0) & (b >= 0)
    then = pair_position(a, b, len(earlier.stocks)) * known
    return np.where(known, earlier.rho[then], np.nan), earlier.edge[then]
