"""Match the factors' rows to the stocks', and say where they do not cover the same stretches of time."""

import numpy as np
import pandas as pd

from residnet.arrays import columns_by_pattern
from residnet.errors import DataError, listing
from residnet.prices.calendar import open_all_week
from residnet.prices.resample import PERIODS
from residnet.prices.spacing import WEEKLY, spacing_of
from residnet.tables.frames import label_text

# Holidays make a few percent of a series' steps skip a row of the others.
_SKIPPING = 0.4
_FEWEST_STEPS = 4


def line_up(
    returns: pd.DataFrame, factors: pd.DataFrame, unlabelled: bool = False
) -> tuple[pd.DataFrame, list[str]]:
    """The factors on the stocks' rows, and warnings. ``unlabelled`` says that one came as a bare array."""
    if not len(returns) or not factors.size:
        return factors.reindex(returns.index), []
    dated = [isinstance(table.index, pd.DatetimeIndex) for table in (returns, factors)]
    if all(dated):
        factors, warnings = _by_period(returns, factors)
        warnings += _spacing_warnings(returns, factors)
    elif any(dated):
        have, lack = ("returns", "factors") if dated[0] else ("factors", "returns")
        raise DataError(
            f"The returns and the factors have no row in common: the {have} have dates and the {lack} "
            "do not. Give both the same date index, or in polars the date column."
        )
    else:
        factors, warnings = _by_position(returns, factors, unlabelled)
    if not factors.index.isin(returns.index).any():
        a, b = (" to ".join(map(label_text, table.index[[0, -1]])) for table in (returns, factors))
        raise DataError(
            f"The returns ({a}) and the factors ({b}) have no row in common. "
            + " ".join(warnings or ["Give both the same date index."])
        )
    return factors.reindex(returns.index), warnings


def _by_position(
    returns: pd.DataFrame, factors: pd.DataFrame, unlabelled: bool
) -> tuple[pd.DataFrame, list[str]]:
    if len(returns) == len(factors):
        return factors.set_axis(returns.index) if unlabelled else factors, []
    counts = f"The returns have {len(returns)} rows and the factors {len(factors)}, and neither has dates"
    if unlabelled:
        raise DataError(f"{counts} to match them by. Give both the same number of rows, or a date index.")
    if all(table.index.equals(pd.RangeIndex(len(table))) for table in (returns, factors)):
        return factors, [
            f"{counts}, so they are lined up from the top. If that is wrong, give both a date index."
        ]
    return factors, []


def _by_period(returns: pd.DataFrame, factors: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """One source dates a month by its first day, another by its last, a third by its last trading day."""
    if returns.index.isin(factors.index).all():
        return factors, []
    spacing = spacing_of(returns.index)
    if spacing not in PERIODS or spacing != spacing_of(factors.index):
        return factors, []
    # pandas dates a week by the Sunday that ends it.
    ours, theirs = (table.index.to_period("W" if spacing == WEEKLY else "M") for table in (returns, factors))
    if ours.has_duplicates or theirs.has_duplicates or not ours.isin(theirs).any():
        return factors, []
    matched = returns.index[ours.get_indexer(theirs[theirs.isin(ours)])]
    factors = factors[theirs.isin(ours)]
    apart = np.median(np.abs((matched - factors.index).days))
    note = (
        f"The stocks and the factors date their {spacing.unit}s differently, and are matched by "
        f"{spacing.unit}. That is right only if both returns cover the same days."
    )
    return factors.set_axis(matched), [note] if apart > (0 if spacing == WEEKLY else 4) else []


def _spacing_warnings(returns: pd.DataFrame, factors: pd.DataFrame) -> list[str]:
    """A series whose returns skip the others' dates probably covers more time with each."""
    if returns.index.equals(factors.index) and not any(
        np.isnan(t.to_numpy()).any() for t in (returns, factors)
    ):
        return []
    factors = factors.loc[returns.index[0] : returns.index[-1]]
    dates = returns.index.union(factors.index)
    present = np.hstack([table.notna().reindex(dates, fill_value=False) for table in (returns, factors)])
    names = returns.columns.append(factors.columns)
    rows = present.any(axis=1)
    present, dates = present[rows], dates[rows]
    remedy = "Put all the prices in one table and pass it through log_returns, with `frequency` if need be."

    skipping = np.zeros(len(names), dtype=bool)
    for columns in columns_by_pattern(present) if present.size else []:
        steps = np.diff(np.flatnonzero(present[:, columns[0]]))
        skipping[columns] = len(steps) >= _FEWEST_STEPS and (steps > 1).mean() >= _SKIPPING
    if skipping.any():
        others = "the other series" if skipping.all() else listing(names[~skipping], 4)
        return [
            f"The spacing differs: the returns of {listing(names[skipping], 4)} skip dates that are there "
            f"for {others}. A return over several days cannot be set against a return over one. {remedy}"
        ]
    all_week = open_all_week(pd.DataFrame(np.where(present, 0.0, np.nan), dates))
    if all_week.any() and not all_week[present.any(axis=0)].all():
        return [
            f"The spacing differs at weekends: Monday's return runs from Sunday for "
            f"{listing(names[all_week], 4)}, but from Friday for {listing(names[~all_week], 4)}. {remedy}"
        ]
    return []
