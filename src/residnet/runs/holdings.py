"""A run's portfolio: the stocks that it stands for, and what run.json keeps of it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import ConfigError, DataError, listing
from residnet.holdings.options import HoldingsOptions
from residnet.holdings.positions import Holdings, as_holdings
from residnet.holdings.resolve import (
    currencies_of,
    find_series,
    given_for,
    identifier_advice,
    in_one_currency,
    prices_at_odds,
    renamed,
    with_currencies,
)
from residnet.network.result import Network, fit_of
from residnet.risk.matching import ABSENT, as_record, match, none_held
from residnet.risk.portfolio import Risk, book_of, risk_of, risk_record
from residnet.runs.currency import in_run_currency
from residnet.runs.file_inputs import from_files, match_names
from residnet.runs.inputs import Inputs
from residnet.runs.yahoo_inputs import from_yahoo
from residnet.tables.tickers import match_tickers

# Every headline gives the coverage. Below this, what is left out heads the report as well.
COVERAGE_TO_ALERT = 0.75


def prices_and_holdings(config: Config, session: Any) -> tuple[pd.DataFrame, Inputs]:
    """The prices from files or Yahoo. With holdings and no `stocks`, the holdings are the stocks."""
    books = read_books(config)
    if config.prices:
        listed = config.model_copy(update={"stocks": ()}) if _stocks_are_held(config) else config
        prices, inputs = from_files(listed, partial(_among, config, books) if books else None)
    else:
        prices, inputs = from_yahoo(with_held_stocks(config, books), session)
    books = [with_currencies(book, inputs.currencies | config.currencies) for book in books]
    for book in books:
        found, notes = find_series(book, list(prices), partial(_dates, prices), {})
        if not found and not config.proxies:
            raise none_held(book, prices.columns, notes)
        not_prices = match_tickers(prices, prices.attrs.get("kinds", {}) | config.kinds)
        inputs.alerts += prices_at_odds(book, {x: t for x, t in found.items() if t not in not_prices}, prices)
    held = [code for book in books for code in currencies_of(book)]
    prices, inputs = in_run_currency(config, prices, inputs, held, session)
    books = [in_one_currency(book, config.currency, inputs.rates) for book in books]
    inputs.holdings, inputs.benchmark, *_ = *books, None, None
    return prices, inputs


def read_books(config: Config) -> list[Holdings]:
    """The portfolio, if there is one, and then its benchmark."""
    if config.holdings is None:
        if _stocks_are_held(config):
            raise ConfigError(
                "`stocks: holdings` needs a portfolio. Add --holdings FILE, or list the tickers."
            )
        if idle := [key for key in ("benchmark", "capital", "proxies") if getattr(config, key)]:
            raise ConfigError(f"`{idle[0]}` needs a portfolio. Add --holdings FILE, or leave it out.")
        return []
    from residnet.holdings.read import read_holdings  # slow to import, and most runs need none

    shared = shared_options(config)
    if isinstance(config.holdings, Path):
        books = [read_holdings(config.holdings, config.holdings_reading, shared)]
    else:
        typed = as_holdings(config.holdings)
        books = [replace(typed, unit=config.holdings_reading.unit or typed.unit)]
    if isinstance(config.benchmark, Path):
        books.append(read_holdings(config.benchmark, None, shared))
    elif config.benchmark:
        books.append(as_holdings({config.benchmark: 1.0}))
    return [renamed(book, config.rename) for book in books]


def shared_options(config: Config) -> HoldingsOptions:
    return HoldingsOptions(encoding=config.encoding, decimal=config.decimal, sheet=config.sheet)


def with_held_stocks(config: Config, books: list[Holdings]) -> Config:
    """With Yahoo's symbols for the holdings as `stocks`, if no others are set, and what they need beside."""
    if not books:
        return config
    stocks = list(config.stocks)
    if _stocks_are_held(config):
        symbols = [p.symbol for book in books for p in _unproxied(config, book).positions if p.symbol]
        stocks = _beyond(symbols, config.factors)
    stocks += _beyond(map(str.upper, _companions(config)), [*stocks, *config.factors])
    return config.model_copy(update={"stocks": _at_least_two(config, stocks, books[0], "a ticker")})


def _risk(config: Config, holdings: Holdings, benchmark: Holdings | None, network: Network) -> Risk:
    fit = fit_of(network)
    matched = partial(
        match,
        fit,
        names=network.names,
        proxies=config.proxies,
        currency=config.currency,
        prices_converted=config.currency is not None,
    )
    return risk_of(
        fit,
        matched(holdings, capital=config.capital),
        network.names,
        matched(benchmark) if benchmark else None,
    )


def holdings_record(config: Config, inputs: Inputs, network: Network) -> dict[str, Any] | None:
    """What run.json keeps. Whatever the risk leaves out is added to the run's warnings."""
    if inputs.holdings is None:
        return None
    risk = _risk(config, inputs.holdings, inputs.benchmark, network)
    held, benchmark = book_of(risk).held, book_of(risk).benchmark
    remedy = (
        " `proxies` can name a stand-in."
        if _stocks_are_held(config)
        else " To make the holdings the stocks, use --stocks holdings."
    )
    for message in risk.warnings:
        messages = inputs.alerts if risk.coverage < COVERAGE_TO_ALERT else inputs.warnings
        messages.append(message + remedy * (f"({ABSENT})" in message))
    inputs.warnings += dict.fromkeys([*held.notes, *(benchmark.notes if benchmark else [])])
    return {
        "source": config.holdings.name if isinstance(config.holdings, Path) else "the config file",
        "unit": risk.unit,
        "amounts": inputs.holdings.amounts,
        "reading": risk.reading,
        **risk_record(risk),
        "left_out": risk.left_out["reason"].to_dict(),
        "capital": held.capital,
        "currency": held.currency,
        "matched": as_record(held),
        "matched_benchmark": as_record(benchmark) if benchmark else None,
    }


def _stocks_are_held(config: Config) -> bool:
    unset = config.holdings is not None and "stocks" not in config.model_fields_set
    return unset or [name.casefold() for name in config.stocks] == ["holdings"]


def _companions(config: Config) -> list[str]:
    """The series that a portfolio needs though it does not hold them."""
    return [*config.proxies.values(), *([config.benchmark] if isinstance(config.benchmark, str) else [])]


def _unproxied(config: Config, book: Holdings) -> Holdings:
    proxied = given_for(book.positions, config.proxies)
    return replace(book, positions=tuple(p for p in book.positions if p.label not in proxied))


def _beyond(tickers: Iterable[str], present: Sequence[str]) -> list[str]:
    tickers = list(dict.fromkeys(tickers))
    found = match_tickers(tickers, present)
    return [ticker for ticker in tickers if ticker not in found]


def _dates(prices: pd.DataFrame, ticker: str) -> pd.Index:
    return prices[ticker].dropna().index


def _among(
    config: Config, books: list[Holdings], prices: pd.DataFrame, factors: list[str], chosen: list[str]
) -> list[str]:
    """The stocks to take from the price files. ``chosen`` are those that `stocks` lists."""
    series = [name for name in prices if name not in factors]
    if _stocks_are_held(config):
        found = (
            find_series(_unproxied(config, book), series, partial(_dates, prices), {})[0] for book in books
        )
        chosen = [ticker for tickers in found for ticker in tickers.values()]
    chosen = chosen + match_names(_beyond(_companions(config), factors), series, "--benchmark or `proxies`")
    return list(_at_least_two(config, list(dict.fromkeys(chosen)), books[0], "in the price files"))


def _at_least_two(config: Config, stocks: list[str], holdings: Holdings, what: str) -> tuple[str, ...]:
    if len(stocks) < 2 and _stocks_are_held(config):
        advice = (
            identifier_advice(holdings.positions) or "Check the tickers, or choose the stocks with --stocks."
        )
        raise DataError(
            f"A network needs two stocks, but of the holdings ({listing(holdings.amounts)}) "
            f"{f'only {stocks[0]}' if stocks else 'none'} is {what} and no factor. {advice}"
        )
    return tuple(stocks)
