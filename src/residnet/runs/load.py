"""From a configuration to checked returns, with everything that the reader must be told."""

import warnings
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import DataError, ResidnetWarning, listing
from residnet.prices.files.sectors import read_sectors
from residnet.prices.quality import calendar_warnings, check_quality
from residnet.prices.returns import log_returns, trading_days
from residnet.runs.file_inputs import from_files, match_names
from residnet.runs.inputs import Inputs
from residnet.runs.yahoo_inputs import from_yahoo, staleness_alerts


def load_inputs(config: Config, session: Any = None) -> Inputs:
    start, end = config.window()
    prices, inputs = from_files(config) if config.prices else from_yahoo(config, session)
    factors = match_names(config.factors, prices.columns)
    prices = _within(prices, start, end)
    declared = {name.casefold(): kind for name, kind in (*inputs.kinds.items(), *config.kinds.items())}
    kinds = {
        name: declared[name.casefold()]
        for name in prices
        if declared.get(name.casefold(), "price") != "price"
    }

    returns = log_returns(prices, kinds=kinds, factors=factors)
    traded = prices[trading_days(prices, kinds, factors)]
    if len(traded) < 2:
        raise DataError(f"Too few rows: fewer than two trading days from {start} to {end}. Widen the dates.")
    inputs.returns, inputs.factors = returns.drop(columns=factors), returns[factors]
    inputs.first_price = traded.index[0]
    inputs.flags = check_quality(traded.drop(columns=list(kinds)))
    inputs.warnings += [*calendar_warnings(traded.index), *(flag.message for flag in inputs.flags)]
    _add_sectors(inputs, config)

    inputs.alerts += staleness_alerts(traded[factors], config)
    return inputs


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
