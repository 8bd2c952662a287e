"""From a configuration to checked returns, with everything that the reader must be told."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from residnet.config.model import Config
from residnet.diagnostics.data_warnings import review
from residnet.errors import DataError, listing
from residnet.prices.files.sectors import read_companies
from residnet.prices.periods import Period
from residnet.prices.returns import compute_returns
from residnet.prices.window import trailing_start
from residnet.runs.earlier_returns import whole_history
from residnet.runs.file_inputs import match_names
from residnet.runs.holdings import prices_and_holdings
from residnet.runs.inputs import Inputs
from residnet.runs.yahoo_inputs import staleness_alerts
from residnet.tables.labels import by_stock
from residnet.tables.tickers import match_tickers


def load_inputs(config: Config, session: Any = None, periods: Sequence[Period] = ()) -> Inputs:
    """Where only some ``periods`` will be fitted, suspect data between them changes no result."""
    start, end = config.window()
    prices, inputs = prices_and_holdings(config, session)
    factors = match_names(config.factors, prices.columns)
    if config.last and config.prices:
        start = trailing_start(config.last, _last_day(prices, factors, end))
    all_prices, prices = prices, _within(prices, start, end)
    declared = {name.casefold(): kind for name, kind in config.kinds.items()}
    kinds = {name: declared[name.casefold()] for name in prices if name.casefold() in declared}

    returns = compute_returns(prices, kinds, factors, config.frequency)
    if len(returns.dates) < 2:
        unit = {"weekly": "weeks", "monthly": "months"}.get(config.frequency or "", "trading days")
        raise DataError(f"Too few rows: fewer than two {unit} from {start} to {end}. Widen the dates.")
    inputs.returns, inputs.factors = returns.table.drop(columns=factors), returns.table[factors]
    inputs.first_price, inputs.flags = returns.dates[0], returns.flags
    if not periods:
        inputs.whole = whole_history(all_prices, inputs, kinds, config.frequency, config.proxies.values())
    dates = returns.table.index
    used = (
        np.any([(p.start <= dates) & (dates <= p.end) for p in periods], axis=0) if periods else slice(None)
    )
    held = match_tickers(inputs.holdings.amounts, inputs.returns.columns) if inputs.holdings else {}
    alerts, cautions = review(
        inputs.returns.loc[used], inputs.factors.loc[used], returns.flags, held.values()
    )
    inputs.alerts += [*staleness_alerts(prices.loc[: returns.dates[-1], factors], config), *alerts]
    inputs.warnings += [*returns.warnings, *cautions]
    _add_sectors(inputs, config)
    return inputs


def _last_day(prices: pd.DataFrame, factors: list[str], end: date) -> date:
    """Where the returns stop, if that is before ``end``: with the last stock, or the first factor to end."""
    present = prices.notna()
    needed = present[factors].to_numpy().all(axis=1) & present.drop(columns=factors).to_numpy().any(axis=1)
    return min(prices.index[needed][-1].date(), end) if needed.any() else end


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
    """A table of sectors may name the companies too, and its names win over the source's."""
    stocks = list(inputs.returns)
    if not isinstance(config.sectors, Path):
        inputs.sectors = by_stock(config.sectors or {}, stocks)
        return
    sectors, names, industries, cautions = read_companies(config.sectors, config.encoding)
    inputs.sectors = by_stock(sectors, stocks)
    inputs.names |= by_stock(names, stocks)
    inputs.industries = by_stock(industries, stocks)
    inputs.warnings += cautions
    if missing := [name for name in stocks if name not in inputs.sectors]:
        inputs.warnings.append(f"{config.sectors.name} gives no sector for {listing(missing)}.")
