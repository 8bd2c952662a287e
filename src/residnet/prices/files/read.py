"""Read price files and folders into one table."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import ConfigError, DataError, listing, warn
from residnet.prices.files.body import find_body
from residnet.prices.files.grid import read_grid
from residnet.prices.files.layouts import find_series
from residnet.prices.files.limits import check_limits
from residnet.prices.files.names import clean_ticker, file_stem, is_table_file, ticker_from_file
from residnet.prices.files.options import PriceFile
from residnet.settings import validated

# Two downloads of the same adjusted close differ in about the seventh digit.
SAME_PRICE = 1e-6


@dataclass(frozen=True)
class FilePrices:
    """``unadjusted`` maps each ticker that had only a plain close to its file's name."""

    prices: pd.DataFrame
    unadjusted: dict[str, str]
    warnings: list[str]


def read_prices(
    source: Any,
    *,
    rename: Mapping[str, str] | None = None,
    column: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read prices as a table with a row a date and a column a ticker. Nothing is filled in.

    Parameters
    ----------
    source : a file, a folder, or a list of them
        CSV or TSV (gzipped or zipped too), Excel or Parquet; wide, long or one file a ticker.
    rename : maps a column or a file name to a ticker.
    column : the price column, where it is not the adjusted close or the close.
    sheet : the sheet, where a workbook has several with data.
    date_order : {"dmy", "mdy", "ymd"}, where the dates do not show it.
    decimal : {".", ","}, where the numbers do not show it.
    encoding : the code page, where the file is not Unicode.
    """
    options = {
        "column": column,
        "sheet": sheet,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
    }
    paths = [source] if isinstance(source, str | PathLike) else list(source)
    result = read_files([validated(PriceFile, {"path": path} | options) for path in paths], rename or {})
    warn([*result.warnings, *unadjusted_warnings(result.unadjusted)])
    return result.prices


def unadjusted_warnings(unadjusted: Mapping[str, str]) -> list[str]:
    stocks = [f"{ticker} ({file})" for ticker, file in unadjusted.items() if not ticker.startswith("^")]
    advice = "Unless the export adjusted that close, splits and dividends will look like moves."
    return [f"No adjusted close for {listing(stocks)}, so the close is used. {advice}"] if stocks else []


def read_files(sources: Iterable[PriceFile], rename: Mapping[str, str]) -> FilePrices:
    renamed = {old.casefold(): new for old, new in rename.items()}
    pieces: dict[str, list[tuple[str, pd.Series]]] = {}
    spelling: dict[str, str] = {}
    unadjusted: dict[str, str] = {}
    warnings: list[str] = []
    for file in _each_file(sources):
        try:
            grid = read_grid(file.path, file.encoding, file.sheet)
            body = find_body(grid)
            found = list(find_series(body, file, grid.separator))
            given = file.ticker or renamed.get(file.path.name.casefold())
            if len({series.ticker for series in found}) == 1:
                given = given or renamed.get(file_stem(file.path).casefold())
            elif given:
                raise DataError(f"It holds several series, so it cannot be {given}. Name one with `column`.")
            for series in found:
                name = clean_ticker(series.ticker or ticker_from_file(file.path))
                name = given or renamed.get(name.casefold(), name)
                name = spelling.setdefault(name.casefold(), name)
                pieces.setdefault(name, []).append((file.path.name, series.values))
                if series.unadjusted:
                    unadjusted[name] = file.path.name
                if grid.guessed_encoding and not name.isascii():
                    body.warnings.append(
                        f"{name!r} was read as {grid.guessed_encoding}; if wrong, set `encoding`."
                    )
            check_limits(series=len(pieces))
        except DataError as error:
            raise DataError(f"{file.path}: {error}") from None
        warnings += [f"{file.path.name}: {message}" for message in body.warnings]
    if not pieces:
        raise ConfigError("No price file was given. Pass a file or a folder.")
    return FilePrices(_table(pieces), unadjusted, warnings)


def _each_file(sources: Iterable[PriceFile]) -> Iterator[PriceFile]:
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


def _table(pieces: dict[str, list[tuple[str, pd.Series]]]) -> pd.DataFrame:
    indexes = {id(values.index): values.index for parts in pieces.values() for _, values in parts}
    dates = pd.DatetimeIndex(np.unique(np.concatenate([index.to_numpy() for index in indexes.values()])))
    check_limits(dates=len(dates), cells=len(dates) * len(pieces))
    table = np.full((len(dates), len(pieces)), np.nan, order="F")
    for column, (name, parts) in zip(table.T, pieces.items(), strict=True):
        values = np.concatenate([series.to_numpy() for _, series in parts])
        rows = np.concatenate([dates.searchsorted(series.index) for _, series in parts])
        rows, values = rows[~np.isnan(values)], values[~np.isnan(values)]
        column[rows[::-1]] = values[::-1]
        for clash in np.flatnonzero(~np.isclose(values, column[rows], rtol=SAME_PRICE, atol=0))[:1]:
            raise DataError(
                f"{listing(dict.fromkeys(file for file, _ in parts))}: conflicting duplicates. {name} is "
                f"both {column[rows[clash]]:.10g} and {values[clash]:.10g} on {dates[rows[clash]].date()}. "
                "Delete the wrong row or, if these are different series, tell them apart with `rename`."
            )
    prices = pd.DataFrame(table, index=dates.as_unit("us").rename("Date"), columns=list(pieces))
    return prices.dropna(how="all")
