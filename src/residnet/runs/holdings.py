"""A run's portfolio: the stocks that it stands for, and what run.json keeps of it."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import ConfigError, DataError, listing
from residnet.holdings.positions import Holdings, as_holdings, match_tickers, yahoo_symbol
from residnet.holdings.read import read_holdings
from residnet.network.result import Network, fit_of
from residnet.risk.coverage import LOW_COVERAGE
from residnet.risk.matching import ABSENT, CASH, match, none_held
from residnet.risk.portfolio import risk_of, risk_record
from residnet.runs.file_inputs import from_files
from residnet.runs.inputs import Inputs
from residnet.runs.yahoo_inputs import from_yahoo


def prices_and_holdings(config: Config, session: Any) -> tuple[pd.DataFrame, Inputs]:
    """The prices from files or Yahoo. With holdings and no `stocks`, the holdings are the stocks."""
    holdings = _read(config)
    if not config.prices:
        prices, inputs = from_yahoo(with_held_stocks(config), session)
    elif holdings and _stocks_are_held(config):
        prices, inputs = from_files(config, partial(_held_among, holdings))
    else:
        prices, inputs = from_files(config)
    if holdings and not match_tickers(holdings.amounts, prices.columns):
        raise none_held(holdings.amounts, prices.columns)
    return prices, replace(inputs, holdings=holdings)


def with_held_stocks(config: Config) -> Config:
    """With Yahoo's symbols for the holdings as `stocks`, if no others are set."""
    holdings = _read(config) if _stocks_are_held(config) else None
    if holdings is None:
        return config
    symbols = dict.fromkeys(filter(None, map(yahoo_symbol, holdings.amounts)))
    stocks = [symbol for symbol in symbols if symbol not in match_tickers(symbols, config.factors)]
    return config.model_copy(update={"stocks": _at_least_two(stocks, holdings, "a ticker")})


def holdings_record(config: Config, inputs: Inputs, network: Network) -> dict[str, Any] | None:
    """What run.json keeps. Whatever the risk leaves out is added to the run's warnings."""
    if inputs.holdings is None:
        return None
    fit = fit_of(network)
    risk = risk_of(fit, match(fit, inputs.holdings), network.names)
    reasons = [reason for reason in risk.left_out["reason"].unique() if reason != CASH]
    remedy = "" if _stocks_are_held(config) else " To make the holdings the stocks, use --stocks holdings."
    for reason, message in zip(reasons, risk.warnings, strict=True):
        messages = inputs.alerts if risk.coverage < LOW_COVERAGE else inputs.warnings
        messages.append(message + remedy * (reason == ABSENT))
    inputs.warnings += inputs.holdings.notes
    return {
        "source": config.holdings.name if isinstance(config.holdings, Path) else "the config file",
        "unit": risk.unit,
        "amounts": inputs.holdings.amounts,
        "reading": risk.reading,
        **risk_record(risk),
        "left_out": risk.left_out["reason"].to_dict(),
    }


def _read(config: Config) -> Holdings | None:
    if isinstance(config.holdings, Path):
        return read_holdings(
            config.holdings, encoding=config.encoding, decimal=config.decimal, sheet=config.sheet
        )
    if config.holdings is None and _stocks_are_held(config):
        raise ConfigError("`stocks: holdings` needs a portfolio. Add --holdings FILE, or list the tickers.")
    return None if config.holdings is None else as_holdings(config.holdings)


def _stocks_are_held(config: Config) -> bool:
    unset = config.holdings is not None and "stocks" not in config.model_fields_set
    return unset or [name.casefold() for name in config.stocks] == ["holdings"]


def _held_among(holdings: Holdings, series: list[str]) -> list[str]:
    held = dict.fromkeys(match_tickers(holdings.amounts, series).values())
    return list(_at_least_two(list(held), holdings, "in the price files"))


def _at_least_two(stocks: list[str], holdings: Holdings, what: str) -> tuple[str, ...]:
    if len(stocks) < 2:
        raise DataError(
            f"A network needs two stocks, but of the holdings ({listing(holdings.amounts)}) "
            f"{f'only {stocks[0]}' if stocks else 'none'} is {what} and no factor. "
            "Check the tickers, or choose the stocks with --stocks."
        )
    return tuple(stocks)
