"""Daily log returns on one trading calendar."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from pydantic import BaseModel

from residnet.errors import ConfigError, DataError, listing, suggestion
from residnet.prices.files.options import Kind
from residnet.settings import validated

# Indices, currencies, futures and coins have values on days when the exchange is shut.
_OFF_EXCHANGE = re.compile(r"^\^|^VIX|=[XF]$|-(USD|EUR)$")
# The French library's marks for a missing return.
_MISSING_PERCENT = (-99.99, -999.0)


class _Kinds(BaseModel):
    kinds: dict[str, Kind]


def log_returns(
    prices: pd.DataFrame, *, kinds: Mapping[str, str] | None = None, factors: Collection[str] = ()
) -> pd.DataFrame:
    """Return ``log(p[t] / p[t-1])`` between consecutive trading days. Nothing is filled in.

    A holiday row costs no return. A gap in one series costs that series the returns that touch it.

    Parameters
    ----------
    prices : DataFrame of shape (days, series)
    kinds : for series that are not prices, one of "return", "percent-return", "log-return" or "level".
        Returns are compounded over any days that the calendar skips; levels are differenced.
    factors : the columns that are factors, so that they alone never make a trading day.
    """
    if isinstance(prices, pd.Series):
        return log_returns(prices.to_frame(), kinds=kinds).iloc[:, 0]
    prices = _checked(prices)
    kinds = validated(_Kinds, {"kinds": dict(kinds or {})}).kinds
    for name in kinds.keys() - set(prices.columns):
        raise ConfigError(
            f"{name!r} is declared but is not a column.{suggestion(name, map(str, prices.columns))}"
        )
    kinds = {name: kind for name, kind in kinds.items() if kind != "price"}

    plain = prices.drop(columns=list(kinds))
    _refuse(
        plain,
        plain <= 0,
        "A price cannot be zero or negative. Empty that cell or, if the series is not a price,",
    )
    levels = np.log(plain).assign(**{name: _as_level(prices[name], kind) for name, kind in kinds.items()})
    days = trading_days(prices, kinds, factors)
    returns = levels.loc[days, prices.columns].diff()
    for name in (name for name, kind in kinds.items() if kind != "level"):
        # A return needs no value on the day before: its level starts from whatever came last.
        running = levels[name].ffill().fillna(0.0)[days]
        returns[name] = running.diff().where(levels.loc[days, name].notna())
    return returns.iloc[1:]


def trading_days(prices: pd.DataFrame, not_prices: Collection[str], factors: Collection[str]) -> np.ndarray:
    """Mark the days on which at least half of the exchange-traded series then listed have a price."""
    present = prices.notna().to_numpy()
    is_factor = prices.columns.isin(factors)
    votes = np.array(
        [name not in not_prices and not _OFF_EXCHANGE.search(str(name)) for name in prices.columns]
    )
    voters = present[:, votes] if votes.any() else present
    listed = np.logical_or.accumulate(voters) & np.logical_or.accumulate(voters[::-1])[::-1]
    days = voters.any(axis=1) & (2 * voters.sum(axis=1) >= listed.sum(axis=1))
    if is_factor.any() and not is_factor.all():
        stocks = present[:, ~is_factor].sum(axis=1)
        testable = (stocks >= 2) & present[:, is_factor].all(axis=1) & votes[is_factor].any()
        days = (days & (stocks > 0)) | testable
    return days


def _checked(prices: pd.DataFrame) -> pd.DataFrame:
    try:
        prices = pd.DataFrame(prices).astype(float).sort_index()
    except (TypeError, ValueError) as error:
        raise DataError(f"Prices must be numbers ({error}). Make the dates the index.") from None
    for axis, what in ((prices.index, "date"), (prices.columns, "column")):
        if axis.has_duplicates:
            raise DataError(f"The prices repeat the {what} {listing(axis[axis.duplicated()], 3)}. Keep one.")
    _refuse(prices, np.isinf(prices), "Empty that cell or, if the series is not a price,")
    return prices


def _as_level(series: pd.Series, kind: str) -> pd.Series:
    if kind == "level":
        return series
    if kind == "percent-return":
        series = series.mask(series.isin(_MISSING_PERCENT)) / 100
    if kind != "log-return":
        table = series.to_frame()
        _refuse(table, table <= -1, "That is a loss of 100% or more. If the series is in percent,")
        series = np.log1p(series)
    return series.cumsum()


def _refuse(table: pd.DataFrame, wrong: pd.DataFrame, advice: str) -> None:
    names = table.columns[wrong.any()]
    if len(names):
        day = wrong[names[0]].idxmax()
        when = day.date() if isinstance(day, pd.Timestamp) else day
        others = f" (also wrong: {listing(names[1:])})" if len(names) > 1 else ""
        raise DataError(
            f"{names[0]} is {table.loc[day, names[0]]:g} on {when}{others}. {advice} declare its kind "
            "(`kinds`: return, percent-return, log-return or level)."
        )
