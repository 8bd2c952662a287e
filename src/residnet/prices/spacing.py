"""How far apart a table's rows are."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Spacing:
    """``unit`` is the word for one row in a message; ``per_year`` scales a variance to a year."""

    frequency: str
    unit: str
    per_year: int


DAILY = Spacing("daily", "day", 252)
WEEKLY = Spacing("weekly", "week", 52)
MONTHLY = Spacing("monthly", "month", 12)


def spacing_of(index: pd.Index) -> Spacing:
    """From the usual step between dates. Rows without dates count as days."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return DAILY
    days = (index[1:] - index[:-1]).median() / pd.Timedelta(days=1)
    return DAILY if days < 5 else WEEKLY if days < 20 else MONTHLY
