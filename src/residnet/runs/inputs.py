"""From a configuration to checked returns, with everything that the reader must be told."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import DataError, ResidnetWarning, listing, suggestion
from residnet.prices.files.read import read_files, unadjusted_warnings
from residnet.prices.files.sectors import read_sectors
from residnet.prices.quality import Flag, calendar_warnings, check_quality
from residnet.prices.returns import log_returns, trading_days
from residnet.prices.yahoo.download import Yahoo
from residnet.prices.yahoo.refresh import Refresh

# Longer than any weekend with a holiday.
DAYS_BEHIND_TO_ALERT = 5


@dataclass
class Inputs:
    """``alerts`` head the report: data that is stale or lost. ``warnings`` follow further down."""

    source: str
    returns: pd.DataFrame = field(default_factory=pd.DataFrame)
    factors: pd.DataFrame = field(default_factory=pd.DataFrame)
    first_price: pd.Timestamp = pd.NaT
    sectors: dict[str, str] = field(default_factory=dict)
    stale: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def load_inputs(config: Config, session: Any = None) -> Inputs:
    start, end = config.window()
    prices, inputs = _from_files(config) if config.prices else from_yahoo(config, session)
    factors = _match(config.factors, prices.columns)
    prices = _within(prices, start, end)
    declared = {name.casefold(): kind for name, kind in config.kinds.items() if kind != "price"}
    kinds = {name: declared[name.casefold()] for name in prices if name.casefold() in declared}

    returns = log_returns(prices, kinds=kinds, factors=factors)
    traded = prices[trading_days(prices, kinds, factors)]
    if len(traded) < 2:
        raise DataError(f"Too few rows: fewer than two trading days from {start} to {end}. Widen the dates.")
    inputs.returns, inputs.factors = returns.drop(columns=factors), returns[factors]
    inputs.first_price = traded.index[0]
    inputs.flags = check_quality(traded.drop(columns=list(kinds)))
    inputs.warnings += [*calendar_warnings(traded.index), *(flag.message for flag in inputs.flags)]
    _add_sectors(inputs, config)

    last = traded[factors].dropna().index.max()
    if pd.notna(last) and (end - last.date()).days > DAYS_BEHIND_TO_ALERT:
        message = f"The data ends on {last.date()}, but the window runs to {end}."
        inputs.alerts.append(f"Stale data: {message}" if config.end is None else message)
    return inputs


def from_yahoo(config: Config, session: Any = None) -> tuple[pd.DataFrame, Inputs]:
    yahoo = None if config.offline else Yahoo(session, config.timeout, config.retries, config.backoff)
    refresh = Refresh(config.cache, yahoo, *config.window(), config.max_stale_days)
    stocks, factors = ([name.upper() for name in names] for names in (config.stocks, config.factors))
    prices = refresh.prices(stocks, factors, config.max_lost_share)
    return prices, Inputs(
        "Yahoo Finance" + (", from the local cache" if config.offline else ""),
        stale=list(refresh.stale),
        lost=list(refresh.lost),
        alerts=[*refresh.lost.values(), *refresh.stale.values()],
        warnings=refresh.warnings,
    )


def _from_files(config: Config) -> tuple[pd.DataFrame, Inputs]:
    read = read_files(config.price_files(), config.rename)
    columns = read.prices.columns
    factors = _match(config.factors, columns, "--factors")
    stocks = [c for c in columns if c not in factors] if config.all_stocks else _match(config.stocks, columns)
    _match(config.kinds, columns, "`kinds`")
    unadjusted = {name: file for name, file in read.unadjusted.items() if name in (*stocks, *factors)}
    inputs = Inputs(
        listing(file.path.name for file in config.prices),
        warnings=[*read.warnings, *unadjusted_warnings(unadjusted)],
    )
    return read.prices[stocks + factors], inputs


def _match(
    wanted: Iterable[str], columns: Sequence[str], setting: str = "--stocks (or --stocks all)"
) -> list[str]:
    """The files' spelling of each name, whatever its letter case."""
    spelled = {name.casefold(): name for name in columns}
    missing = [name for name in wanted if name.casefold() not in spelled]
    if missing:
        raise DataError(
            f"Unknown ticker: {listing(missing, 20)}.{suggestion(missing[0], columns)} The price files hold "
            f"{listing(columns, 20)}. Correct {setting}, or map a column or file to the ticker with `rename`."
        )
    return [spelled[name.casefold()] for name in wanted]


def _within(prices: pd.DataFrame, start: date, end: date) -> pd.DataFrame:
    chosen = prices.loc[str(start) : str(end)].dropna(how="all")
    if chosen.empty:
        held = (
            f"; the data runs from {prices.index[0].date()} to {prices.index[-1].date()}"
            if len(prices)
            else ""
        )
        raise DataError(f"Too few rows: no prices from {start} to {end}{held}. Change --start and --end.")
    return chosen


def _add_sectors(inputs: Inputs, config: Config) -> None:
    given = config.sectors or {}
    if isinstance(given, Path):
        with warnings.catch_warnings(record=True, action="always", category=ResidnetWarning) as raised:
            given = read_sectors(given, encoding=config.encoding)
        inputs.warnings += [str(warning.message) for warning in raised]

    def key(ticker: str) -> str:
        # Lists of sectors write BRK.B where Yahoo writes BRK-B.
        return ticker.casefold().replace(".", "-")

    by_key = {key(name): sector for name, sector in given.items()}
    inputs.sectors = {name: by_key[key(name)] for name in inputs.returns if key(name) in by_key}
    missing = [name for name in inputs.returns if name not in inputs.sectors]
    if missing and isinstance(config.sectors, Path):
        inputs.warnings.append(f"{config.sectors.name} gives no sector for {listing(missing)}.")
