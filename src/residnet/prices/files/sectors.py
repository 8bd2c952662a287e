"""Read a table of tickers and their sectors."""

from os import PathLike
from pathlib import Path

from residnet.errors import DataError, warn
from residnet.prices.files.grid import cell_text, read_grid
from residnet.prices.files.names import clean_text, clean_ticker, squash, ticker_label_rank
from residnet.prices.files.numbers import is_missing

_SECTOR_WORDS = ("sector", "industry", "group")


def read_sectors(path: str | PathLike[str], *, encoding: str | None = None) -> dict[str, str]:
    """Map each ticker to its sector, from a table with the headings ``ticker`` and ``sector``."""
    try:
        grid = read_grid(Path(path).expanduser(), encoding)
        rows = [[" ".join(cell_text(cell).split()) for cell in row] for row in grid.cells]
        start, ticker, sector = _find_header(rows)
        sectors: dict[str, str] = {}
        spelling: dict[str, str] = {}
        for line, row in zip(grid.lines[start + 1 :], rows[start + 1 :], strict=True):
            if not row[ticker] or is_missing(row[sector]) or row == rows[start]:
                continue
            name, value = clean_ticker(row[ticker]), clean_text(row[sector])
            value = spelling.setdefault(value.casefold(), value)
            if sectors.setdefault(name, value) != value:
                raise DataError(
                    f"Line {line} puts {name} in {value}, but it is in {sectors[name]}. Keep one."
                )
        if not sectors:
            raise DataError("It gives no ticker a sector. Add rows such as JPM,Financials.")
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    if grid.guessed_encoding and not "".join([*sectors, *sectors.values()]).isascii():
        warn([f"{path} was read as {grid.guessed_encoding}. If its names look wrong, set `encoding`."])
    return sectors


def _find_header(rows: list[list[str]]) -> tuple[int, int, int]:
    for start, row in enumerate(rows[:50]):
        tickers = sorted(
            (rank, c) for c, cell in enumerate(row) if (rank := ticker_label_rank(cell)) is not None
        )
        sectors = [c for word in _SECTOR_WORDS for c, cell in enumerate(row) if word in squash(cell)]
        if tickers and sectors:
            return start, tickers[0][1], sectors[0]
    raise DataError("No header was found. Start the file with the line ticker,sector.")
