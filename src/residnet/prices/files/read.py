"""Read price files and folders into one table."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from residnet.errors import ConfigError, DataError, listing, warn
from residnet.prices.codes import total_loss_warnings
from residnet.prices.files.account import Account, Found
from residnet.prices.files.currencies import join_currencies
from residnet.prices.files.kinds import likely_returns, returns_advice, settle_kind
from residnet.prices.files.merge import merge, move_apart
from residnet.prices.files.names import (
    clean_ticker,
    file_stem,
    is_table_file,
    looks_like_ticker,
    short_names,
    ticker_from_file,
)
from residnet.prices.files.one_file import read_file
from residnet.prices.files.options import PriceFile, ReadingOptions
from residnet.prices.files.securities import chain_returns, name_securities
from residnet.settings import validated
from residnet.tables.limits import check_limits


@dataclass(frozen=True)
class FilePrices:
    """``kinds`` has the series that are not prices, and ``aliases`` other names that a series answers to.

    ``currencies`` has those that a file states. ``breaks`` warns of total losses and changes of currency.
    """

    prices: pd.DataFrame
    accounts: list[Account]
    kinds: dict[str, str]
    aliases: dict[str, list[str]]
    currencies: dict[str, str]
    shared_tickers: list[str]
    breaks: list[str]

    @property
    def warnings(self) -> list[str]:
        own = [f"{a.path.name}: {message}" for a in self.accounts for message in a.warnings]
        return [*own, *self.shared_tickers, *self.breaks]

    @property
    def unadjusted(self) -> dict[str, str]:
        """Each ticker that had only a plain close, with its file's name."""
        return {str(s.name): a.path.name for a in self.accounts for s in a.series if s.unadjusted}


def read_prices(
    source: Any,
    *,
    rename: Mapping[str, str] | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    kind: str | None = None,
    layout: str | None = None,
    date_column: str | int | None = None,
    ticker_column: str | int | None = None,
    where: Mapping[str, str] | None = None,
    header_line: int | None = None,
    table: int | None = None,
    separator: str | None = None,
) -> pd.DataFrame:
    """Read prices as a table with a row a date and a column a ticker. Nothing is filled in.

    CRSP and Compustat prices come adjusted. Returns come as they stand, and ``attrs["kinds"]`` tells
    `log_returns` what they are. A column is given by its heading, or by its position from 1.

    Parameters
    ----------
    source : str, path, or list of them
        Files or folders: CSV or TSV (gzipped or zipped too), Excel or Parquet; wide, long or one file a
        ticker. Each other argument overrides one guess, and is seldom needed.
    rename : mapping of str to str, optional
        From a column's or a file's name to its ticker.
    column : str or int, optional
        The price column. By default the adjusted close, else the close.
    sheet : str, optional
        The sheet, where a workbook has several with data.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Where the dates do not show it.
    decimal : {".", ","}, optional
        Where the numbers do not show it.
    encoding : str, optional
        The code page of a file that is not Unicode.
    kind : {"price", "return", "percent-return", "log-return", "level"}, optional
        What every series is.
    layout : {"wide", "long", "bars", "blocks", "transposed"}, optional
        The shape of the table.
    date_column, ticker_column : str or int, optional
        The columns of dates and of tickers.
    where : mapping of str to str, optional
        Keeps the rows that have these values, as in ``{"SERIES": "EQ"}``.
    header_line : int, optional
        The line that names the columns, where there are several header rows.
    table : int, optional
        Which of several tables, one below the other, counting from 1.
    separator : str, optional
        The mark between fields, or "comma", "semicolon", "tab", "pipe" or "space".

    Returns
    -------
    DataFrame of shape (dates, series)
        Floats in date order, NaN where there is no value. ``attrs["currencies"]`` has the currency of each
        series whose file states one.

    Raises
    ------
    DataError
        If a file cannot be read, or can be read in two ways. The message names the setting that chooses.

    Examples
    --------
    >>> import tempfile, residnet
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     residnet.sample_prices().to_csv(f"{folder}/closes.csv", sep=";", decimal=",")
    ...     prices = residnet.read_prices(folder, rename={"SP500": "MARKET"})
    >>> float(prices.loc["2018-01-02", "JPM"]), "MARKET" in prices
    (91.35, True)
    """
    options = {
        "column": column,
        "sheet": sheet,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "layout": layout,
        "date_column": date_column,
        "ticker_column": ticker_column,
        "where": where,
        "header_line": header_line,
        "table": table,
        "separator": separator,
    }
    paths = [source] if isinstance(source, str | PathLike) else list(source)
    files = [validated(PriceFile, {"path": path} | options) for path in paths]
    renamed = {str(old): new for old, new in (rename or {}).items()}
    result = read_files(files, renamed, validated(ReadingOptions, {"kind": kind}).kind)
    undeclared = [f"{a.path.name}: {advice}" for a in result.accounts if (advice := undeclared_returns(a))]
    warn([*result.warnings, *undeclared, *unadjusted_warnings(result.unadjusted)])
    if result.kinds:
        result.prices.attrs["kinds"] = result.kinds
    if result.currencies:
        result.prices.attrs["currencies"] = result.currencies
    return result.prices


def undeclared_returns(account: Account) -> str | None:
    """What to tell the user of a file that plainly holds returns, if nothing has declared that."""
    likely = None if account.kind else likely_returns(account.series)
    return returns_advice(likely) if likely else None


def unadjusted_warnings(unadjusted: Mapping[str, str]) -> list[str]:
    stocks = [f"{ticker} ({file})" for ticker, file in unadjusted.items() if not ticker.startswith("^")]
    advice = "Unless the export adjusted that close, splits and dividends will look like moves."
    return [f"No adjusted close for {listing(stocks)}, so the close is used. {advice}"] if stocks else []


def read_files(
    sources: Iterable[PriceFile], rename: Mapping[str, str], kind: str | None = None
) -> FilePrices:
    """``kind`` is for the files that have none of their own."""
    files = list(each_file(sources))
    if not files:
        raise ConfigError("No price file was given. Pass a file or a folder.")
    accounts = []
    for file in files:
        with _naming(file):
            accounts.append(read_file(file))
            settle_kind(accounts[-1], file.kind, kind, several=len(files) > 1)
            check_limits(series=len(accounts[-1].series))
    series = [found for account in accounts for found in account.series]
    aliases, shared_tickers = name_securities(series)
    losses = total_loss_warnings(_chain(accounts, files))
    stems = _name_by_file(accounts)

    renamed = {old.casefold(): new for old, new in rename.items()}
    pieces: dict[str, list[tuple[str, Found]]] = {}
    spelling: dict[str, str] = {}
    kinds: dict[str, str] = {}
    for file, account in zip(files, accounts, strict=True):
        with _naming(file):
            for found, name in zip(account.series, _names(file, account, stems, renamed), strict=True):
                found.name = name = spelling.setdefault(name.casefold(), name)
                pieces.setdefault(name, []).append((file.path.name, found))
                if kinds.setdefault(name, account.kind or "price") != (account.kind or "price"):
                    raise DataError(
                        f"{name} is a {account.kind or 'price'} here, but a {kinds[name]} in "
                        f"{pieces[name][0][0]}. Give both the same `kind`, or tell them apart with `rename`."
                    )
            check_limits(series=len(pieces))
    not_prices = {name: kind for name, kind in kinds.items() if kind != "price"}
    table = merge(pieces)
    currencies, changes = join_currencies(table, series, not_prices)
    return FilePrices(table, accounts, not_prices, aliases, currencies, shared_tickers, losses + changes)


@contextmanager
def _naming(file: PriceFile) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(f"{file.path}: {error}") from None


def _chain(accounts: list[Account], files: list[PriceFile]) -> list[str]:
    """Chain each security's returns, and give the total losses."""
    securities: dict[str, list[Found]] = {}
    for file, account in zip(files, accounts, strict=True):
        for found in account.series:
            if found.security or found.returns is not None:
                securities.setdefault(found.name or str(file.path), []).append(found)
    chained = [pieces for pieces in securities.values() if any(p.returns is not None for p in pieces)]
    return [loss for pieces in chained for loss in chain_returns(pieces)]


def _name_by_file(accounts: list[Account]) -> dict[Path, str]:
    """The ticker of each file whose table gives none, from its name.

    The whole name serves where different series would share one: FTSE 100 and FTSE 250, or two files whose
    only column is headed "Index level".
    """
    sharing: dict[str, list[Account]] = {}
    for account in accounts:
        name, *others = {found.name for found in account.series}
        if not others and not (name and looks_like_ticker(name)):
            sharing.setdefault(name or ticker_from_file(account.path), []).append(account)
    tickers: dict[Path, str] = {}
    for ticker, own in sharing.items():
        apart = len({a.path for a in own}) > 1 and move_apart([account.series[0] for account in own])
        for account in own:
            tickers[account.path] = file_stem(account.path) if apart else ticker
            for found in account.series if apart else ():
                found.name = None
    return tickers


def _names(file: PriceFile, account: Account, stems: dict[Path, str], renamed: dict[str, str]) -> list[str]:
    """Each series' ticker: from the settings, else from the table, else from the file's name."""
    given = file.ticker or renamed.get(file.path.name.casefold())
    if len({found.name for found in account.series}) == 1:
        given = given or renamed.get(file_stem(file.path).casefold())
        account.pins |= {"ticker": given} if given else {}
    elif given:
        raise DataError(f"It holds several series, so it cannot be {given}. Name one with `column`.")
    names = []
    for found in account.series:
        name = clean_ticker(found.name or stems[file.path])
        if found.name is None:
            account.pins.setdefault("ticker", renamed.get(name.casefold(), name))
        known = [
            name,
            *([found.security.key, found.security.key.partition("-")[0]] if found.security else []),
            *(short_names(name) if renamed else []),
        ]
        names.append(
            given or next((renamed[old.casefold()] for old in known if old.casefold() in renamed), name)
        )
    return names


def each_file(sources: Iterable[PriceFile]) -> Iterator[PriceFile]:
    for source in sources:
        path = source.path.expanduser()
        if not path.exists():
            raise DataError(
                f"{path} does not exist. Check the path; in a config it is relative to that file."
            )
        paths = (
            sorted(p for p in path.iterdir() if p.is_file() and is_table_file(p)) if path.is_dir() else [path]
        )
        if not paths:
            raise DataError(f"{path} holds no CSV, TSV, Excel or Parquet file. Check the folder.")
        check_limits(series=len(paths))
        yield from (source.model_copy(update={"path": each}) for each in paths)
