"""A run's prices from the user's files."""

from collections.abc import Callable, Collection, Iterable, Sequence

import pandas as pd

from residnet.config.model import Config
from residnet.errors import DataError, listing, suggestion
from residnet.prices.currency import pair_of
from residnet.prices.files.names import clean_ticker, short_names
from residnet.prices.files.read import FilePrices, read_files, unadjusted_warnings, undeclared_returns
from residnet.runs.inputs import Inputs
from residnet.tables.tickers import match_tickers


def from_files(
    config: Config, choose: Callable[[pd.DataFrame, list[str], list[str]], list[str]] | None = None
) -> tuple[pd.DataFrame, Inputs]:
    """The stocks, then the factors. ``attrs["kinds"]`` has those that are declared not to be prices.

    ``choose`` is given the prices, the factors and the config's stocks, and has the last word on the stocks.
    """
    read = read_files(config.price_files(), config.rename, config.kind)
    asked = [*config.factors, *(() if config.all_stocks else config.stocks)]
    called = _called_otherwise(read, asked)
    prices = read.prices.rename(columns=called) if called else read.prices
    columns = list(prices.columns)
    factors = match_names(config.factors, columns, "--factors")
    rates = [column for column in columns if config.currency and pair_of(column)]
    others = [column for column in columns if column not in (*factors, *rates)]
    stocks = others if config.all_stocks else match_names(config.stocks, columns)
    stocks = choose(prices, factors, stocks) if choose else stocks
    declared = match_names(config.kinds, columns, "`kinds`")

    def in_files(names: Iterable[str]) -> set[str]:
        spelled = {new: old for old, new in called.items()}
        return {spelled.get(name, name) for name in names}

    used = in_files([*stocks, *factors])
    _refuse_undeclared_returns(read, used - in_files(declared))
    unadjusted = {called.get(name, name): file for name, file in read.unadjusted.items() if name in used}
    unused = _unused(read, in_files(stocks), used | in_files(rates)) if config.stocks else []
    warnings = [*read.warnings, *unused, *unadjusted_warnings(unadjusted)]
    currencies = {called.get(name, name): code for name, code in read.currencies.items()}
    source = listing(file.path.name for file in config.prices)
    inputs = Inputs(source, warnings=warnings, currencies=currencies, rates=prices[rates])
    prices = prices[stocks + factors]
    if kinds := {called.get(name, name): kind for name, kind in read.kinds.items() if name in used}:
        prices.attrs["kinds"] = kinds
    return prices, inputs


def _called_otherwise(read: FilePrices, asked: Iterable[str]) -> dict[str, str]:
    """The series that are asked for by another of their names, such as JPM for "JPM US Equity"."""
    held = {name.casefold() for name in read.prices.columns}
    called: dict[str, str] = {}
    for wanted in asked:
        if wanted.casefold() in held:
            continue
        found = [
            name
            for name in read.prices.columns
            if wanted.casefold() in map(str.casefold, [*read.aliases.get(name, []), *short_names(name)])
        ]
        if len(found) > 1:
            raise DataError(
                f"{wanted} could be any of {listing(found)}. Ask for one of those, or use `rename`."
            )
        called |= dict.fromkeys(found, clean_ticker(wanted))
    return called


def _refuse_undeclared_returns(read: FilePrices, as_prices: Collection[str]) -> None:
    for account in read.accounts:
        negative = any(found.name in as_prices and (found.values < 0).any() for found in account.series)
        if negative and (advice := undeclared_returns(account)):
            raise DataError(f"{account.path}: {advice}")


def _unused(read: FilePrices, stocks: set[str], used: set[str]) -> list[str]:
    """A file that only supplies factors may hold others without remark."""
    left: dict[str, None] = {}
    for account in read.accounts:
        held = dict.fromkeys(str(found.name) for found in account.series)
        if stocks & held.keys() or not used & held.keys():
            left |= {name: None for name in held if name not in used}
    if not left:
        return []
    return [
        f"The run uses {len(stocks)} of the {len(stocks) + len(left)} series that the files hold besides the "
        f"factors, and leaves out {listing(left, 3)}. --stocks all takes every one."
    ]


def match_names(
    wanted: Iterable[str], columns: Sequence[str], setting: str = "--stocks (or --stocks all)"
) -> list[str]:
    """The files' spelling of each name."""
    wanted = list(wanted)
    spelled = match_tickers(wanted, columns)
    missing = [name for name in wanted if name not in spelled]
    if missing:
        raise DataError(
            f"Unknown ticker: {listing(missing, 20)}.{suggestion(missing[0], columns)} The price files hold "
            f"{listing(columns, 20)}. Correct {setting}, or map a column or file to the ticker with `rename`."
        )
    return list(dict.fromkeys(spelled[name] for name in wanted))
