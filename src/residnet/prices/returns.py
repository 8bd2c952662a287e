"""Log returns on one trading calendar."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel

from residnet.arrays import Bools
from residnet.errors import ConfigError, DataError, listing, suggestion, warn
from residnet.prices.calendar import hole_warnings, trading_days
from residnet.prices.files.options import Kind
from residnet.prices.quality import Flag, flag_summary, flags_in_levels
from residnet.prices.resample import PERIODS, Block, at_period_ends, slow_blocks
from residnet.prices.spacing import DAILY, MONTHLY, WEEKLY, Spacing, slower_series, spacing_of
from residnet.prices.tables import label_text, numeric_table
from residnet.settings import Word, validated

Frequency = Annotated[Literal["daily", "weekly", "monthly"] | None, Word]
_SPACINGS = {spacing.frequency: spacing for spacing in (DAILY, WEEKLY, MONTHLY)}
# Fewer weekly or monthly stocks than this do not slow the others down unasked.
_SHARE_THAT_SETS_THE_PACE = 0.1
# The French library's marks for a missing return.
_MISSING_PERCENT = (-99.99, -999.0)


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
        The dates are the index or, in polars, a column. The result is a pandas DataFrame.
    kinds : for series that are not prices, one of "return", "percent-return", "log-return" or "level",
        by column or one for all; what `read_prices` found or was told is the default.
        Returns are compounded over any days that the calendar skips; levels are differenced.
    factors : the columns that are factors, so that they alone never make a trading day.
    frequency : {"daily", "weekly", "monthly"}, optional
        That of the data by default. Weekly returns suit markets that close at different hours.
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

    levels = _levels(prices, kind)
    blocks, target, warnings = _blocks(levels, kind == "price", is_factor, options.frequency)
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
    return Returns(table, closes.index, flags, warnings + hole_warnings(closes.index))


def _blocks(
    levels: pd.DataFrame, is_price: Bools, is_factor: Bools, frequency: str | None
) -> tuple[list[Block], Spacing | None, list[str]]:
    """The series by spacing, and the spacing to bring them to: None where the rows serve as they are."""
    if frequency not in (None, "daily") and not isinstance(levels.index, pd.DatetimeIndex):
        raise DataError(
            f"{frequency} returns need dates. Make the dates the index of the prices.".capitalize()
        )
    slower = slower_series(levels)
    spacings = np.array([slower.get(i, DAILY) for i in range(levels.shape[1])], dtype=object)
    per_year = np.array([spacing.per_year for spacing in spacings])
    has_values = levels.notna().to_numpy().any(axis=0)

    def on_trading_days(chosen: Bools, spacing: Spacing) -> Block:
        part = levels.loc[:, chosen]
        return Block(part[trading_days(part, is_price[chosen], is_factor[chosen])], spacing)

    target = _SPACINGS[frequency] if frequency else _pace(spacings[has_values], is_factor[has_values])
    too_slow = per_year < target.per_year
    warnings = _too_slow(levels.columns[too_slow], spacings[too_slow], target)
    if warnings and ((too_slow & is_factor).any() or too_slow[has_values].mean() >= 0.5):
        raise DataError(warnings[0])
    daily = (spacings == DAILY) & has_values
    if target not in PERIODS:
        return [on_trading_days(~too_slow, target)], None, warnings

    blocks = slow_blocks(levels, {i: spacing for i, spacing in slower.items() if not too_slow[i]})
    if not daily.any() and len(blocks) == 1 and blocks[0].spacing == target and _one_row_a_period(blocks[0]):
        return [on_trading_days(~too_slow, target)], None, warnings
    if frequency is None and (faster := (per_year > target.per_year) & has_values).any():
        warnings.append(
            f"The returns are {target.frequency}, because that is the spacing of "
            f"{listing(levels.columns[spacings == target], 5)}; {listing(levels.columns[faster], 5)} "
            f"had more dates. Set `frequency` to {target.frequency} to confirm it."
        )
    return [*([on_trading_days(daily, DAILY)] if daily.any() else []), *blocks], target, warnings


def _pace(spacings: np.ndarray, is_factor: Bools) -> Spacing:
    """The slowest spacing that a factor, or a fair share of the series, has."""
    if len(set(spacings)) == 1:
        return spacings[0]
    for spacing in (MONTHLY, WEEKLY):
        found = spacings == spacing
        if found.any() and ((found & is_factor).any() or found.mean() >= _SHARE_THAT_SETS_THE_PACE):
            return spacing
    return DAILY


def _too_slow(names: pd.Index, spacings: np.ndarray, target: Spacing) -> list[str]:
    if names.empty:
        return []
    slowest = min(spacings, key=lambda spacing: spacing.per_year)
    remedy = f"Set `frequency` to {slowest.frequency}, or leave" if slowest in PERIODS else "Leave"
    return [
        f"No {target.frequency} returns for {listing(names)}, with a value only once a {slowest.unit}. "
        f"{remedy} {'them' if len(names) > 1 else 'it'} out."
    ]


def _one_row_a_period(block: Block) -> bool:
    """False where one series has a month's last trading day and another its last calendar day."""
    return block.dated == "other" or block.levels.index.to_period(PERIODS[block.spacing]).is_unique


def _checked(prices: Any) -> pd.DataFrame:
    prices = numeric_table(prices, "prices")
    if pd.api.types.is_numeric_dtype(prices.index):
        prices = prices.sort_index()
    names = pd.Index([str(name) for name in prices.columns], dtype=object)
    if names.has_duplicates:
        raise DataError(f"The prices repeat the column {listing(names[names.duplicated()], 3)}. Keep one.")
    _refuse(prices, np.isinf(prices), "Empty that cell or, if the series is not a price,")
    return prices


def _levels(prices: pd.DataFrame, kind: np.ndarray) -> pd.DataFrame:
    """Series whose differences are the returns."""
    values = prices.to_numpy(copy=True)
    percent, simple = kind == "percent-return", (kind == "percent-return") | (kind == "return")
    values[:, percent] = np.where(
        np.isin(values[:, percent], _MISSING_PERCENT), np.nan, values[:, percent] / 100
    )
    advice = "A price cannot be zero or negative. Empty that cell or, if the series is not a price,"
    _refuse(prices, (values <= 0) & (kind == "price"), advice)
    _refuse(prices, (values <= -1) & simple, "That is a loss of 100% or more. If the series is in percent,")
    np.log(values, out=values, where=kind == "price")
    np.log1p(values, out=values, where=simple)
    summed = simple | (kind == "log-return")
    values[:, summed] = np.where(np.isnan(values[:, summed]), np.nan, np.nancumsum(values[:, summed], axis=0))
    return pd.DataFrame(values, prices.index, prices.columns, copy=False)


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
