"""Log returns on one trading calendar."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from residnet.errors import ConfigError, DataError, listing, suggestion, warn
from residnet.prices import codes
from residnet.prices.calendar import hole_warnings
from residnet.prices.files.options import Kind
from residnet.prices.frequency import Frequency, blocks_by_spacing
from residnet.prices.quality import Flag, flag_summary, flags_in_levels
from residnet.prices.resample import at_period_ends
from residnet.prices.spacing import spacing_of
from residnet.settings import validated
from residnet.tables.frames import label_text, numeric_table


class _Options(BaseModel):
    kinds: dict[str, Kind]
    frequency: Frequency


@dataclass(frozen=True)
class Returns:
    """``dates`` are those of the prices used. Unless those are returns already, the first has no return."""

    table: pd.DataFrame
    dates: pd.Index
    flags: list[Flag]
    warnings: list[str]


def log_returns(
    prices: Any,
    *,
    kinds: Mapping[Any, str] | str | None = None,
    factors: Collection[Any] = (),
    frequency: str | None = None,
) -> pd.DataFrame:
    """Return ``log(p[t] / p[t-1])`` between consecutive trading days, weeks or months. Nothing is filled in.

    A holiday row costs no return. A gap in one series costs that series the returns that touch it.
    Suspect prices raise a warning and are left as they are.

    Parameters
    ----------
    prices : pandas or polars DataFrame of shape (dates, series)
        The dates are the index or, in polars, a column. A Series will do for one.
    kinds : str or mapping, optional
        For series that are not prices: "return", "percent-return", "log-return" or "level", by column or
        one for all. By default, what `read_prices` found or was told. Returns are compounded over any days
        that the calendar skips, and end before a loss of 100%; levels are differenced.
    factors : collection of str, optional
        The columns that are factors, so that they alone never make a trading day.
    frequency : {"daily", "weekly", "monthly"}, optional
        That of the data by default. Weekly returns suit markets that close at different hours.

    Returns
    -------
    pandas DataFrame of shape (periods, series), or a Series for a Series
        Each row is dated by the period's last trading day. The first price has no row.
        ``attrs["levels"]`` names any series of kind "level", whose changes are in their own units.

    Raises
    ------
    DataError
        If a price is zero, negative or infinite, or a date or a column is repeated.

    Examples
    --------
    >>> import residnet
    >>> prices = residnet.sample_prices()[["JPM", "BAC"]]
    >>> residnet.log_returns(prices).loc["2018-01-04"].round(4).to_dict()
    {'JPM': 0.0142, 'BAC': 0.013}
    >>> len(residnet.log_returns(prices, frequency="monthly"))
    59
    """
    is_series = len(getattr(prices, "shape", ())) == 1 and not isinstance(prices, np.ndarray)
    returns = compute_returns(prices, kinds, () if is_series else factors, frequency)
    warn([*returns.warnings, *flag_summary(returns.flags)])
    table = _labelled_like(returns.table, getattr(prices, "index", None))
    return table.iloc[:, 0] if is_series else table


def compute_returns(
    prices: Any, kinds: Mapping[Any, str] | str | None, factors: Collection[Any], frequency: str | None
) -> Returns:
    """`log_returns`, with its flags and warnings kept on the result and not raised."""
    declared = getattr(prices, "attrs", {}).get("kinds", {})
    prices = _checked(prices)
    columns = prices.columns
    names = pd.Index([str(name) for name in columns], dtype=object)
    prices = prices.set_axis(names, axis=1)
    if isinstance(kinds, str):
        declared, kinds = dict.fromkeys(names, kinds), None
    given = {str(name): kind for name, kind in declared.items() if str(name) in names}
    is_table_of_returns = bool(given)
    given |= {str(name): kind for name, kind in dict({} if kinds is None else kinds).items()}
    options = validated(_Options, {"kinds": given, "frequency": frequency})
    for name in options.kinds.keys() - set(names):
        raise ConfigError(f"{name!r} is declared but is not a column.{suggestion(name, names)}")
    kind = np.array([options.kinds.get(name, "price") for name in names], dtype=object)
    is_factor = names.isin([str(name) for name in ([factors] if isinstance(factors, str) else factors)])
    is_return = (kind != "price") & (kind != "level")

    levels, dropped = _levels(prices, kind)
    blocks, target, warnings = blocks_by_spacing(levels, kind == "price", is_factor, options.frequency)
    # A risk-free rate or a spread may well stand still, so only prices and stocks' returns are checked.
    checked = names[(kind == "price") | (is_return & ~is_factor & is_factor.any())]
    flags = [flag for block in blocks for flag in flags_in_levels(block.levels.filter(checked))]
    if target is None:
        closes, whole = blocks[0].levels.reindex(columns=names), is_return
    else:
        closes, notes = at_period_ends(blocks, target)
        closes, warnings = closes.reindex(columns=names), warnings + notes
        whole = is_return & names.isin([name for b in blocks if b.spacing == target for name in b.levels])

    returns = closes.diff()
    if whole.any():
        # A return needs no value on the row before: its level starts from whatever came last.
        running = levels.loc[:, whole] if target is None else closes.loc[:, whole]
        running = running.ffill().fillna(0.0)
        before = running.shift(fill_value=0.0).loc[closes.index[:1]]
        steps = np.diff(running.loc[closes.index], axis=0, prepend=before)
        returns.loc[:, whole] = np.where(closes.loc[:, whole].notna(), steps, np.nan)
    held = pd.concat([block.levels.count() for block in blocks]).reindex(names).to_numpy()
    if len(closes) > 2 and (empty := (held > 2) & ~returns.notna().to_numpy().any(axis=0)).any():
        warnings.append(
            f"No returns for {listing(names[empty])}: no two of the prices fall on consecutive "
            f"{spacing_of(closes.index).unit}s. If their spacing differs from the rest, set `frequency`."
        )
    table = returns.iloc[0 if is_table_of_returns and whole.all() else 1 :].set_axis(columns, axis=1)
    if differenced := list(names[kind == "level"]):
        table.attrs["levels"] = differenced
    return Returns(table, closes.index, flags, dropped + warnings + hole_warnings(returns))


def _checked(prices: Any) -> pd.DataFrame:
    prices = numeric_table(prices, "prices")
    if pd.api.types.is_numeric_dtype(prices.index):
        prices = prices.sort_index()
    names = pd.Index([str(name) for name in prices.columns], dtype=object)
    if names.has_duplicates:
        raise DataError(f"The prices repeat the column {listing(names[names.duplicated()], 3)}. Keep one.")
    _refuse(prices, np.isinf(prices), "Empty that cell or, if the series is not a price,")
    return prices


def _levels(prices: pd.DataFrame, kind: np.ndarray) -> tuple[pd.DataFrame, list[str]]:
    """Series whose differences are the returns, and warnings of the values that are no returns."""
    values = prices.to_numpy(copy=True)
    simple = (kind == "percent-return") | (kind == "return")
    summed = simple | (kind == "log-return")
    unexpected, losses = {}, []
    for column in np.flatnonzero((kind != "price") | (values < 0).any(axis=0)):
        own, name = values[:, column], prices.columns[column]
        unexpected[name] = codes.blank(own, kind[column])
        own /= 100 if kind[column] == "percent-return" else 1
        if simple[column] and (lost := codes.total_losses(own)).any():
            own[lost] = np.nan
            losses.append(f"{name} on {label_text(prices.index[lost.argmax()])}")
    advice = "A price cannot be zero or negative. Empty that cell or, if the series is not a price,"
    _refuse(prices, (values <= 0) & (kind == "price"), advice)
    _refuse(prices, (values <= -1) & simple, "That is a loss of 100% or more. If the series is in percent,")
    np.log(values, out=values, where=kind == "price")
    np.log1p(values, out=values, where=simple)
    values[:, summed] = np.where(np.isnan(values[:, summed]), np.nan, np.nancumsum(values[:, summed], axis=0))
    warnings = codes.code_warnings(unexpected) + codes.total_loss_warnings(losses)
    return pd.DataFrame(values, prices.index, prices.columns, copy=False), warnings


def _refuse(table: pd.DataFrame, wrong: Any, advice: str) -> None:
    wrong = np.asarray(wrong)
    columns = np.flatnonzero(wrong.any(axis=0))
    if len(columns):
        row, names = wrong[:, columns[0]].argmax(), table.columns[columns]
        others = f" (also wrong: {listing(names[1:])})" if len(names) > 1 else ""
        raise DataError(
            f"{names[0]} is {table.iat[row, columns[0]]:g} on {label_text(table.index[row])}{others}. "
            f"{advice} declare its kind (return, percent-return, log-return or level) with `kinds`, "
            "or a whole file's with `kind` (--kind)."
        )


def _labelled_like(returns: pd.DataFrame, given: Any) -> pd.DataFrame:
    """Give back the caller's own periods, zone or times, so that the result joins their other tables."""
    if not isinstance(given, pd.DatetimeIndex | pd.PeriodIndex) or given.hasnans:
        return returns
    rows = numeric_table(pd.Series(np.arange(len(given)), given), "prices").iloc[:, 0]
    if len(rows) < len(given) or not returns.index.isin(rows.index).all():
        return returns
    return returns.set_axis(given[rows[returns.index].astype(int)])
