"""Which rows are trading days."""

import re

import numpy as np
import pandas as pd

from residnet.arrays import Bools
from residnet.prices.spacing import spacing_of

# Indices, currencies, futures and coins have values on days when the exchange is shut.
_OFF_EXCHANGE = re.compile(r"^\^|^VIX|=[XF]$|-(USD|EUR)$")
# Half of the two days in seven that a series which never closes has at weekends.
_WEEKEND_SHARE = 1 / 7
LONGEST_HOLIDAY = pd.Timedelta(days=12)


def trading_days(table: pd.DataFrame, is_price: Bools, is_factor: Bools) -> Bools:
    """Mark the days on which at least half of the exchange-traded series then listed have a price."""
    present = table.notna().to_numpy()
    closes = ~open_all_week(table)
    votes = closes & is_price & np.array([not _OFF_EXCHANGE.search(str(name)) for name in table], dtype=bool)
    voters = present[:, votes if votes.any() else closes if closes.any() else slice(None)]
    listed = np.logical_or.accumulate(voters) & np.logical_or.accumulate(voters[::-1])[::-1]
    days = voters.any(axis=1) & (2 * voters.sum(axis=1) >= listed.sum(axis=1))
    if is_factor.any() and not is_factor.all():
        stocks = present[:, ~is_factor].sum(axis=1)
        testable = (stocks >= 2) & present[:, is_factor].all(axis=1) & votes[is_factor].any()
        days = (days & (stocks > 0)) | testable
    return days


def open_all_week(table: pd.DataFrame) -> Bools:
    """Mark the series that have values on Saturdays and Sundays as a rule, as coins do."""
    if not isinstance(table.index, pd.DatetimeIndex) or not (table.index.day_of_week == 5).any():
        return np.zeros(table.shape[1], dtype=bool)
    present = table.notna().to_numpy()
    days = table.index.normalize()
    saturdays = np.flatnonzero((days[:-1].day_of_week == 5) & (days[1:] - days[:-1] == pd.Timedelta(days=1)))
    weekends = (present[saturdays] & present[saturdays + 1]).sum(axis=0)
    return 2 * weekends > _WEEKEND_SHARE * present.sum(axis=0)


def hole_warnings(returns: pd.DataFrame) -> list[str]:
    """Name the stretches without any price, other than holidays, that a return spans."""
    dates = returns.index
    if not isinstance(dates, pd.DatetimeIndex):
        return []
    longest = max(LONGEST_HOLIDAY, pd.Timedelta(days=1.6 * 365 / spacing_of(dates).per_year))
    return [
        f"No prices between {dates[i].date()} and {dates[i + 1].date()}; one return spans that hole."
        for i in np.flatnonzero(dates[1:] - dates[:-1] > longest)
        if returns.iloc[i + 1].notna().any()
    ][:5]
