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
_PAIR_FLAGS = ("edge", "wald_edge", "strong_edge", "direct_edge")
_PAIR_NUMBERS = ("rho", "direct_rho", "direct_p_value", "direct_p_adjusted")
_NUMBERS_BEFORE_FORMAT_3 = ("n", "ci_low", "ci_high", "p_value", "p_adjusted", "raw_rho")


def check_record(record: dict[str, Any]) -> None:
    """Raise unless this is the content of a run.json."""
    require(all(isinstance(record[key], kind) for key, kind in _RECORD.items()))
    datetime.fromisoformat(record["created_at"])
    results = record["results"]
    require(record["format_version"] >= 1 and isinstance(results["direct_rows"], int))
    require(isinstance(results["order"], list))
    labels = [*results["sectors"].values(), *results.get("names", {}).values()]
    require(all(isinstance(text, str) for text in (*results["order"], *labels, *record["warnings"])))
    if (holdings := record.get("holdings")) is not None:
        amounts = holdings["amounts"].values()
        require(isinstance(holdings["unit"], str) and all(isinstance(x, int | float) for x in amounts))


def check_labels(days: pd.Index, stocks: pd.Index) -> None:
    require(isinstance(days, pd.DatetimeIndex) and days.tz is None and len(days) > 0)
    require(days.is_unique and days.is_monotonic_increasing and stocks.is_unique)
    require(len(stocks) > 1 and all(isinstance(name, str) for name in stocks))


def check_tables(tables: dict[str, pd.DataFrame], version: int) -> None:
    """Raise unless the tables are those of one network."""
    pairs, (days, stocks) = tables["pairs"], tables["returns"].axes
    check_labels(days, stocks)
    require(all(tables[name].index.equals(days) for name in ("factors", "residuals")))
    named = (tables["residuals"].columns, tables["weights"].index, tables["fit"].index)
    require(all(axis.equals(stocks) for axis in named) and {"r2", "r2_linear", "dof"} <= set(tables["fit"]))
    numbers = [*_PAIR_NUMBERS, *_NUMBERS_BEFORE_FORMAT_3 * (version < 3)]
    numeric = [table for name, table in tables.items() if name != "pairs"] + [pairs[numbers]]
    require(all(dtype.kind in "fiu" for table in numeric for dtype in table.dtypes))
    require(all(pairs[flag].dtype == bool for flag in _PAIR_FLAGS) and "reason" in pairs)
    require(len(pairs) == len(stocks) * (len(stocks) - 1) // 2)
    require(version >= 3 or all(pairs[side].isin(stocks).all() for side in "ab"))


def require(holds: object) -> None:
    if not holds:
        raise ValueError("not the shape of a stored run")
