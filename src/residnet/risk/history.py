"""What replays and scenarios need of the given returns, beyond the rows that were fitted."""

from dataclasses import replace
from typing import Any

import pandas as pd

from residnet.fit.result import Fit
from residnet.tables.frames import as_table


def with_history(fit: Fit, returns: Any, factors: Any) -> Fit:
    """The fit, knowing which series are levels, and the returns of the dates that it left out."""
    declared = {
        str(name) for table in (returns, factors) for name in getattr(table, "attrs", {}).get("levels", ())
    }
    found: dict[str, Any] = {
        "levels": tuple(name for name in (*fit.stocks, *fit.factor_names) if name in declared)
    }
    if isinstance(fit.dates, pd.DatetimeIndex) and len(returns) > len(fit.dates):
        found["history"] = as_table(returns, "returns"), as_table(factors, "factors")
    return replace(fit, **found)
