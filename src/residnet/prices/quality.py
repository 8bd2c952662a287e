"""Flag suspect prices by ticker and date. Nothing is altered."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

UNCHANGED_DAYS = 10
EARLY_END_DAYS = 5
LONGEST_HOLIDAY = pd.Timedelta(days=12)
# Short of 2-for-1, so that the day's own move or a spin-off's odd ratio does not hide one.
SPLIT_SIZE = np.log(1.8)
THREE_FOR_TWO = np.log(1.5)
CALM_MARKET = 0.03
TIMES_USUAL_MOVE = 12


@dataclass(frozen=True)
class Flag:
    ticker: str
    date: str
    kind: str
    message: str


def check_quality(prices: pd.DataFrame) -> list[Flag]:
    """``prices`` are positive, on the trading calendar, and hold no series of another kind."""
    return [*_jumps(prices), *_unchanged_runs(prices), *_early_ends(prices)]


def calendar_warnings(dates: pd.DatetimeIndex) -> list[str]:
    steps = dates[1:] - dates[:-1]
    if len(steps) and steps.median() > pd.Timedelta(days=4):
        return [f"The rows are about {steps.median().days} days apart: these are not daily returns."]
    return [
        f"No prices between {dates[i].date()} and {dates[i + 1].date()}; one return spans that hole."
        for i in np.flatnonzero(steps > LONGEST_HOLIDAY)[:5]
    ]


def _jumps(prices: pd.DataFrame) -> Iterator[Flag]:
    """A split comes out of the blue; a crash moves the other stocks, or the days around it, too."""
    # Indices do not split, and ^VIX does double in a day.
    stocks = prices.loc[:, ~prices.columns.str.contains(r"^\^|^VIX")]
    moves = np.log(stocks).ffill().diff().where(stocks.notna())
    size = moves.abs()
    for row, column in np.argwhere((size >= THREE_FOR_TWO - 0.03).to_numpy()):
        move, nearby = size.iat[row, column], size.iloc[max(row - 10, 0) : row + 11, column]
        calm = not abs(moves.iloc[row].drop(stocks.columns[column]).median()) > CALM_MARKET
        sudden = move > TIMES_USUAL_MOVE * nearby.median()
        split_sized = move >= SPLIT_SIZE or abs(move - THREE_FOR_TWO) < 0.015
        if sudden and split_sized and (calm or move > 2 * SPLIT_SIZE):
            name, day = stocks.columns[column], str(stocks.index[row].date())
            change = np.expm1(moves.iat[row, column])
            advice = "Check for an unadjusted split or spin-off."
            yield Flag(name, day, "jump", f"{name} moves {change:+.0%} on {day}. {advice}")


def _unchanged_runs(prices: pd.DataFrame) -> Iterator[Flag]:
    same = prices.diff() == 0
    for name in prices.columns[same.sum() >= UNCHANGED_DAYS]:
        run = same[name].groupby((~same[name]).cumsum()).cumsum().to_numpy()
        if run.max() >= UNCHANGED_DAYS:
            day = str(prices.index[run.argmax() - run.max()].date())
            extent = f"for {run.max()} days from {day}, and on {same[name].sum()} days in all"
            yield Flag(name, day, "unchanged", f"{name} is unchanged {extent}.")


def _early_ends(prices: pd.DataFrame) -> Iterator[Flag]:
    end = prices.index[-1].date()
    for name in prices.columns[prices.iloc[-EARLY_END_DAYS:].isna().all() & prices.notna().any()]:
        day = str(prices[name].last_valid_index().date())
        yield Flag(name, day, "ends-early", f"{name} ends early, on {day}; the rest run to {end}.")
