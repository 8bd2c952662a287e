"""What differs between two runs. A description, not a test: the runs share most of their days."""

from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import pair_position
from residnet.fit.result import Fit

MOST_LISTED = 10
SMALLEST_MOVE = 0.0005
# An edge that came or went with a smaller move has merely crossed the threshold.
CLEAR_MOVE = 0.05
_LISTS = ("edges_gained", "edges_lost", "largest_moves")


def changes_since(earlier: Fit, fit: Fit, comparable: bool = True) -> dict[str, Any]:
    """Edges gained and lost and the largest moves, among the pairs that both runs tested alike."""
    first, second = fit.pair_ends
    places = earlier.stocks.get_indexer(fit.stocks)
    now = np.flatnonzero((places[first] >= 0) & (places[second] >= 0) & comparable)
    then = pair_position(places[first[now]], places[second[now]], len(earlier.stocks))
    columns = {"a": fit.stocks.take(first[now]), "b": fit.stocks.take(second[now])}
    for name in ("rho", "edge"):
        columns |= {name: fit.pairs[name][now], f"{name}_before": earlier.pairs[name][then]}
    both = pd.DataFrame(columns).dropna(subset=["rho", "rho_before"])
    both["move"] = both["rho"] - both["rho_before"]
    both = both.iloc[np.argsort(-both["move"].abs().to_numpy(), kind="stable")]

    def listed(name: str, chosen: pd.Series) -> dict[str, Any]:
        rows = both.loc[chosen, ["a", "b", "rho_before", "rho"]]
        clear = int(_is_clear(name, rows["rho_before"], rows["rho"]).sum())
        return {"count": len(rows), "clear": clear, "pairs": rows.head(MOST_LISTED).to_dict("records")}

    names, earlier_names = fit.stocks, earlier.stocks
    return {
        "previous_span": list(earlier.span),
        "stocks_added": list(names.difference(earlier_names)),
        "stocks_removed": list(earlier_names.difference(names)),
        "edges_gained": listed("edges_gained", both["edge"] & ~both["edge_before"]),
        "edges_lost": listed("edges_lost", ~both["edge"] & both["edge_before"]),
        "largest_moves": listed("largest_moves", both["move"].abs() >= SMALLEST_MOVE),
    }


def _is_clear(name: str, before: Any, now: Any) -> Any:
    """An edge that came must have grown, and one that went must have shrunk."""
    growth = abs(now) - abs(before)
    return {"edges_gained": growth, "edges_lost": -growth}.get(name, abs(now - before)) >= CLEAR_MOVE


def clear_changes(changes: dict[str, Any]) -> dict[str, Any]:
    """`changes_since` with only the pairs that moved clearly; ``crossed`` counts the other edges."""
    kept = {}
    for name in _LISTS:
        pairs = [p for p in changes[name]["pairs"] if _is_clear(name, p["rho_before"], p["rho"])]
        # A run stored in format 1 has no count of its own.
        kept[name] = {"count": changes[name].get("clear", len(pairs)), "pairs": pairs}
    crossed = sum(changes[name]["count"] - kept[name]["count"] for name in _LISTS[:2])
    return changes | kept | {"crossed": crossed, "least_move": CLEAR_MOVE}
