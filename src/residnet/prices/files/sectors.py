"""Read a table of tickers with their sectors and, where it has them, their companies' names."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from residnet.errors import DataError, warn
from residnet.prices.files.names import clean_text, clean_ticker, squash, ticker_label_rank
from residnet.tables.formats import read_grid
from residnet.tables.grid import Grid
from residnet.tables.numbers import is_missing

# Titles above a header are a few lines; this bounds the search in a long file.
_HEADER_ROWS = 50
_SECTOR_WORDS = ("sector", "industry", "group")
# By precedence.
_NAME_LABELS = (
    "name", "companyname", "company", "securityname", "security", "longname", "shortname", "issuername",
    "issuer", "issuernm", "comnam", "conm",
)  # fmt: skip


class Companies(NamedTuple):
    """By ticker. A table need not have names, nor industries beside its sectors."""

    sectors: dict[str, str]
    names: dict[str, str]
    industries: dict[str, str]
    cautions: list[str]


def read_sectors(path: str | PathLike[str], *, encoding: str | None = None) -> dict[str, str]:
    """Read each ticker's sector from a table.

    Parameters
    ----------
    path : str or path
        A CSV, Excel or Parquet file with the headings ``ticker`` and ``sector``, ``industry`` or ``group``.
    encoding : str, optional
        The code page of a file that is not Unicode.

    Returns
    -------
    dict
        The sector by ticker, as `estimate_network` takes it.
    """
    companies = read_companies(path, encoding)
    warn(companies.cautions)
    return companies.sectors


def read_companies(path: str | PathLike[str], encoding: str | None = None) -> Companies:
    try:
        grid = read_grid(Path(path).expanduser(), encoding)
        rows = grid.tidy_rows()
        sectors = _sectors(grid, rows)
        names, industries = (_column(grid, rows, wanted) for wanted in (_name_columns, _industry_columns))
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    if not grid.guessed_encoding or "".join([*sectors, *sectors.values(), *names.values()]).isascii():
        return Companies(sectors, names, industries, [])
    caution = f"{path} was read as {grid.guessed_encoding}. If its names look wrong, set `encoding`."
    return Companies(sectors, names, industries, [caution])


def _column(grid: Grid, rows: list[list[str]], wanted: Callable[[list[str]], list[int]]) -> dict[str, str]:
    """A company that was renamed may be listed twice; the later row stands."""
    header = _find_header(rows, [wanted(row) for row in rows[:_HEADER_ROWS]])
    return {ticker: text for _, ticker, text in _entries(grid, rows, *header)} if header else {}


def _industry_columns(row: list[str]) -> list[int]:
    """The last is the finest. A code is no name."""
    return [c for c in reversed(_with("industry", row)) if not squash(row[c]).endswith(("code", "id"))]


def _sectors(grid: Grid, rows: list[list[str]]) -> dict[str, str]:
    wanted = [[c for word in _SECTOR_WORDS for c in _with(word, row)] for row in rows[:_HEADER_ROWS]]
    if (header := _find_header(rows, wanted)) is None:
        raise DataError("No header was found. Start the file with the line ticker,sector.")
    sectors: dict[str, str] = {}
    spelling: dict[str, str] = {}
    for line, name, value in _entries(grid, rows, *header):
        value = spelling.setdefault(value.casefold(), value)
        if sectors.setdefault(name, value) != value:
            raise DataError(f"Line {line} puts {name} in {value}, but it is in {sectors[name]}. Keep one.")
    if not sectors:
        raise DataError("It gives no ticker a sector. Add rows such as JPM,Financials.")
    return sectors


def _with(word: str, row: list[str]) -> list[int]:
    return [column for column, cell in enumerate(row) if word in squash(cell)]


def _ticker_column(row: list[str]) -> int | None:
    ranks = [(rank, c) for c, cell in enumerate(row) if (rank := ticker_label_rank(cell)) is not None]
    return min(ranks)[1] if ranks else None


def _name_columns(row: list[str]) -> list[int]:
    labels = [squash(cell) for cell in row]
    found = [labels.index(label) for label in _NAME_LABELS if label in labels]
    return [column for column in found if column != _ticker_column(row)]


def _find_header(rows: list[list[str]], wanted: list[list[int]]) -> tuple[int, int, int] | None:
    """(row, ticker column, value column). ``wanted`` lists each row's candidates for the value."""
    for start, columns in enumerate(wanted):
        if columns and (ticker := _ticker_column(rows[start])) is not None:
            return start, ticker, columns[0]
    return None


def _entries(
    grid: Grid, rows: list[list[str]], start: int, ticker: int, value: int
) -> list[tuple[int, str, str]]:
    return [
        (line, clean_ticker(row[ticker]), clean_text(row[value]))
        for line, row in zip(grid.lines[start + 1 :], rows[start + 1 :], strict=True)
        if row[ticker] and not is_missing(row[value]) and row != rows[start]
    ]
