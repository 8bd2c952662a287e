"""The shape that a stored run must have. Files can parse and still hold something else."""

from datetime import datetime
from typing import Any

import pandas as pd

_RECORD = {
    "format_version": int,
    "created_at": str,
    "settings": dict,
    "data": dict,
    "results": dict,
    "changes": dict | None,
    "alerts": list,
    "warnings": list,
}
_PAIR_FLAGS = ("edge", "wald_edge", "strong_edge", "direct_edge", "backbone")
_PAIR_NUMBERS = ("n", "rho", "ci_low", "ci_high", "p_value", "p_adjusted", "raw_rho", "direct_rho")


def check_record(record: dict[str, Any]) -> None:
    """Raise unless this is the content of a run.json."""
    _require(all(isinstance(record[key], kind) for key, kind in _RECORD.items()))
    datetime.fromisoformat(record["created_at"])
    results = record["results"]
    _require(record["format_version"] >= 1 and isinstance(results["direct_rows"], int))
    _require(isinstance(results["order"], list))
    labels = [*results["sectors"].values(), *results.get("names", {}).values()]
    _require(all(isinstance(text, str) for text in (*results["order"], *labels, *record["warnings"])))
    if (holdings := record.get("holdings")) is not None:
        amounts = holdings["amounts"].values()
        _require(isinstance(holdings["unit"], str) and all(isinstance(x, int | float) for x in amounts))


def check_tables(tables: dict[str, pd.DataFrame]) -> None:
    """Raise unless the tables are those of one network."""
    pairs, (days, stocks) = tables["pairs"], tables["returns"].axes
    _require(isinstance(days, pd.DatetimeIndex) and days.tz is None and len(days) > 0)
    _require(days.is_unique and days.is_monotonic_increasing and stocks.is_unique)
    _require(all(isinstance(name, str) for name in stocks))
    _require(all(tables[name].index.equals(days) for name in ("factors", "residuals")))
    named = (tables["residuals"].columns, tables["weights"].index, tables["fit"].index)
    _require(all(axis.equals(stocks) for axis in named) and {"r2", "r2_linear", "dof"} <= set(tables["fit"]))
    numeric = [table for name, table in tables.items() if name != "pairs"] + [pairs[list(_PAIR_NUMBERS)]]
    _require(all(dtype.kind in "fiu" for table in numeric for dtype in table.dtypes))
    _require(all(pairs[flag].dtype == bool for flag in _PAIR_FLAGS) and "reason" in pairs)
    _require(len(pairs) == len(stocks) * (len(stocks) - 1) // 2)
    _require(pairs["a"].isin(stocks).all() and pairs["b"].isin(stocks).all())


def _require(holds: object) -> None:
    if not holds:
        raise ValueError("not the shape of a stored run")
