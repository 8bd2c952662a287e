"""What replays and scenarios need of the given returns, beyond the rows that were fitted."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from residnet.fit.result import Fit, once
from residnet.prices.alignment import line_up
from residnet.tables.frames import as_table


def with_levels(fit: Fit, returns: Any, factors: Any) -> Fit:
    """The fit, knowing which series `log_returns` marked as levels."""
    marked = {name for table in (returns, factors) for name in getattr(table, "attrs", {}).get("levels", ())}
    return (
        replace(fit, levels=tuple(x for x in (*fit.stocks, *fit.factor_names) if x in marked))
        if marked
        else fit
    )


def with_history(fit: Fit, returns: Any, factors: Any) -> Fit:
    """The fit, with its own copy of the returns if it left some of their dates out."""
    if not isinstance(fit.dates, pd.DatetimeIndex) or getattr(returns, "shape", (0,))[0] == len(fit.dates):
        return fit
    return replace(fit, history=(as_table(returns, "returns"), as_table(factors, "factors")))


@once
def history_of(fit: Fit) -> pd.DataFrame:
    """The log returns of the stocks and then the factors, on every date that is known."""
    stocks, factors = fit.table(fit.returns), fit.factor_table()
    if fit.history:
        given = fit.history[0][~np.isnan(fit.history[0].to_numpy()).all(axis=1)]
        factors = line_up(given, fit.history[1])[0][fit.factor_names]
        stocks = given.join(stocks[stocks.columns.difference(given.columns)])
    return pd.concat([stocks, factors.drop(columns=stocks.columns, errors="ignore")], axis=1)
