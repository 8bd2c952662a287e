"""How much a series' suspect rows move its links. Least squares stands in for the learners."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, columns_by_pattern
from residnet.prices.quality import Flag

# Suspect rows that hold less than this of a series' variance, and of its rows, cannot move much.
_MATERIAL_SHARE = 0.1
_STOCKS_WATCHED_FOR_A_FACTOR = 50
_FEWEST_ROWS = 20


@dataclass(frozen=True)
class Effect:
    """The pair whose correlation differs most with and without the suspect rows."""

    a: str
    b: str
    as_given: float
    without: float

    @property
    def size(self) -> float:
        return abs(self.as_given - self.without)


def largest_effects(returns: pd.DataFrame, factors: pd.DataFrame, flags: list[Flag]) -> dict[str, Effect]:
    """For each flagged series whose suspect rows weigh enough to matter."""
    if not flags:
        return {}
    names = returns.columns.append(factors.columns)
    stocks = returns.shape[1]
    values = np.hstack([returns, factors])
    suspect = np.zeros(values.shape, dtype=bool)
    for flag in flags:
        for column in np.flatnonzero(names == flag.ticker):
            suspect[:, column] |= _suspect_rows(flag, values[:, column], returns.index)
    flagged = [c for c in np.flatnonzero(suspect.any(axis=0)) if _is_material(values[:, c], suspect[:, c])]
    if not flagged:
        return {}

    for_factors = range(min(stocks, _STOCKS_WATCHED_FOR_A_FACTOR) if max(flagged) >= stocks else 0)
    watched = np.array(sorted({*for_factors, *(column for column in flagged if column < stocks)}))
    as_given = _correlations(values, stocks, watched)
    without = _correlations(np.where(suspect, np.nan, values), stocks, watched)
    change = np.nan_to_num(np.abs(as_given - without))
    effects = {}
    for column in flagged:
        own = change * (watched == column)[:, None] if column < stocks else change
        row, other = divmod(int(own.argmax()), stocks)
        if own[row, other] > 0:
            pair = names[watched[row]], names[other]
            effects[names[column]] = Effect(*pair, as_given[row, other], without[row, other])
    return effects


def row_of_flag(date: str, index: pd.Index) -> int:
    """A day's flag falls in the week or month that ends on or after it."""
    if isinstance(index, pd.DatetimeIndex):
        return int(index.searchsorted(pd.Timestamp(date)))
    return int(pd.Index([str(label) for label in index]).get_indexer([date])[0])


def _suspect_rows(flag: Flag, own: Floats, index: pd.Index) -> Bools:
    rows = np.zeros(len(own), dtype=bool)
    if flag.kind == "unchanged":
        rows = own == 0
        # The return after a run of them makes up for the whole run.
        rows[2:] |= rows[1:-1] & rows[:-2]
    elif flag.kind != "ends-early":
        rows[row_of_flag(flag.date, index) : row_of_flag(flag.until or flag.date, index) + 1] = True
    return rows & np.isfinite(own)


def _is_material(own: Floats, suspect: Bools) -> bool:
    of_rows = suspect.sum() / np.isfinite(own).sum()
    return bool(
        of_rows >= _MATERIAL_SHARE / 2 or np.square(own[suspect]).sum() >= _MATERIAL_SHARE * np.nansum(own**2)
    )


def _correlations(values: Floats, stocks: int, watched: np.ndarray) -> Floats:
    """Of each watched stock's residuals with every stock's, on the rows that both have."""
    values = values[np.isfinite(values[:, stocks:]).all(axis=1)]
    design = np.column_stack([np.ones(len(values)), values[:, stocks:]])
    present = np.isfinite(values[:, :stocks])
    residuals = np.where(present, values[:, :stocks], 0.0)
    for columns in columns_by_pattern(present) if present.size else []:
        z = design * present[:, columns[:1]]
        y = residuals[:, columns]
        residuals[:, columns] = y - z @ (np.linalg.pinv(z.T @ z, hermitian=True) @ (z.T @ y))
    weights, squares = present.astype(float), np.square(residuals)
    scale = np.sqrt((squares[:, watched].T @ weights) * (weights[:, watched].T @ squares))
    enough = weights[:, watched].T @ weights >= max(_FEWEST_ROWS, 2 * design.shape[1])
    return residuals[:, watched].T @ residuals / np.where(enough & (scale > 0), scale, np.nan)
