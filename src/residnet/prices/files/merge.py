"""Put the series of every file on one index of dates."""

from itertools import pairwise

import numpy as np
import pandas as pd

from residnet.errors import DataError, listing
from residnet.prices.files.account import Found
from residnet.prices.files.evidence import is_multiple, logs, says_enough, typical
from residnet.prices.files.thresholds import LEAST_SPLIT
from residnet.tables.limits import check_limits

# Two downloads of the same adjusted close differ in about the seventh digit.
SAME_PRICE = 1e-6


def merge(pieces: dict[str, list[tuple[str, Found]]]) -> pd.DataFrame:
    """``pieces`` gives each series' parts, with the name of the file that each came from."""
    # The series of a wide table share one array of days.
    calendars = {id(found.days): found.days for parts in pieces.values() for _, found in parts}
    numbers = np.sort(np.concatenate([days.view(np.int64) for days in calendars.values()]))
    numbers = numbers[np.diff(numbers, prepend=numbers[0] - 1) > 0]
    dates = numbers.view("datetime64[D]")
    check_limits(dates=len(dates), cells=len(dates) * len(pieces))
    places = {key: numbers.searchsorted(days.view(np.int64)) for key, days in calendars.items()}
    unique = {key: np.bincount(rows).max(initial=0) <= 1 for key, rows in places.items()}

    table = np.full((len(dates), len(pieces)), np.nan, order="F")
    for column, (name, parts) in zip(table.T, pieces.items(), strict=True):
        first = parts[0][1]
        if len(parts) == 1 and unique[id(first.days)]:
            column[places[id(first.days)]] = first.values
            continue
        values = np.concatenate([found.values for _, found in parts])
        rows = np.concatenate([places[id(found.days)] for _, found in parts])
        rows, values = rows[~np.isnan(values)], values[~np.isnan(values)]
        column[rows[::-1]] = values[::-1]
        for clash in np.flatnonzero(~np.isclose(values, column[rows], rtol=SAME_PRICE, atol=0))[:1]:
            files = dict.fromkeys(file for file, _ in parts)
            raise DataError(
                f"{listing(files)}: conflicting duplicates. {name} is both {column[rows[clash]]:.10g} and "
                f"{values[clash]:.10g} on {dates[rows[clash]]}. {_remedy(name, len(files), rows)}"
            )
    held = ~np.isnan(table).all(axis=1)
    index = pd.DatetimeIndex(dates[held].astype("datetime64[us]"), name="Date")
    return pd.DataFrame(table if held.all() else table[held], index=index, columns=list(pieces), copy=False)


def move_apart(series: list[Found]) -> bool:
    """Whether neighbours in time differ on their shared days by more than an adjustment of one price."""
    for first, second in pairwise(sorted(series, key=lambda found: found.days.min())):
        _, here, there = np.intersect1d(first.days, second.days, return_indices=True)
        ours, theirs = np.abs(first.values[here]), np.abs(second.values[there])
        gap = logs(ours) - logs(theirs)
        # A few days show little but the level.
        if typical(gap) > (0 if says_enough(gap) else LEAST_SPLIT) and not is_multiple(ours, theirs):
            return True
    return False


def _remedy(name: str, files: int, rows: np.ndarray) -> str:
    if files == 1 and np.median(np.unique(rows, return_counts=True)[1]) > 1 and len(set(rows)) > 1:
        return "Most dates have several rows. Export daily closes, or set `ticker_column`."
    return "Delete the wrong row or, if these are different series, tell them apart with `rename`."
