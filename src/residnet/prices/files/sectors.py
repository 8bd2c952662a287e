"""Read a table of tickers with their sectors and, where it has them, their companies' names."""

from os import PathLike
from pathlib import Path

from residnet.errors import DataError, warn
from residnet.prices.files.names import clean_text, clean_ticker, squash, ticker_label_rank
from residnet.tables.formats import read_grid
from residnet.tables.grid import Grid
from residnet.tables.numbers import is_missing

_SECTOR_WORDS = ("sector", "industry", "group")
# By precedence.
_NAME_LABELS = (
    "name", "companyname", "company", "securityname", "security", "longname", "shortname", "issuername",
    "issuer", "issuernm", "comnam", "conm",
)  # fmt: skip


def read_sectors(path: str | PathLike[str], *, encoding: str | None = None) -> dict[str, str]:
    """Map each ticker to its sector, from a table with the headings ``ticker`` and ``sector``."""
    try:
        grid = read_grid(Path(path).expanduser(), encoding)
        rows = grid.tidy_rows()
        header = _find_header(
            rows, [[c for word in _SECTOR_WORDS for c in _with(word, row)] for row in rows[:50]]
        )
        if header is None:
            raise DataError("No header was found. Start the file with the line ticker,sector.")
        sectors: dict[str, str] = {}
        spelling: dict[str, str] = {}
        for line, name, value in _entries(grid, rows, *header):
            value = spelling.setdefault(value.casefold(), value)
            if sectors.setdefault(name, value) != value:
                raise DataError(
                    f"Line {line} puts {name} in {value}, but it is in {sectors[name]}. Keep one."
                )
        if not sectors:
            raise DataError("It gives no ticker a sector. Add rows such as JPM,Financials.")
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    warn(_encoding_warnings(path, grid, sectors))
    return sectors


def read_names(path: str | PathLike[str], *, encoding: str | None = None) -> dict[str, str]:
    """Map each ticker to its company's name. Empty if the table has no ``name`` column."""
    try:
        grid = read_grid(Path(path).expanduser(), encoding)
        rows = grid.tidy_rows()
        header = _find_header(rows, [_name_columns(row) for row in rows[:50]])
        # A company that was renamed may be listed twice; the later row stands.
        names = {ticker: name for _, ticker, name in _entries(grid, rows, *header)} if header else {}
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    warn(_encoding_warnings(path, grid, names))
    return names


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


def _encoding_warnings(path: str | PathLike[str], grid: Grid, read: dict[str, str]) -> list[str]:
    if not grid.guessed_encoding or "".join([*read, *read.values()]).isascii():
        return []
    return [f"{path} was read as {grid.guessed_encoding}. If its names look wrong, set `encoding`."]
