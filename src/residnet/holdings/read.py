"""Read a portfolio from a file: two typed columns, a broker's export or a fund's list."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from residnet.errors import DataError, listing
from residnet.holdings.columns import is_percent
from residnet.holdings.positions import Holdings, added_up
from residnet.holdings.rows import Position, positions_in
from residnet.holdings.sections import ADVICE, Table, find_tables, runs_across
from residnet.tables.formats import read_grid
from residnet.tables.grid import Grid
from residnet.tables.numbers import decimal_mark, looks_like_number, read_numbers, written_cells

MOST_CELLS = 1_000_000


def read_holdings(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Holdings:
    """Each line's weight or market value.

    ``decimal`` and ``sheet`` count only where the file leaves a doubt, since a run's price files share them.
    """
    file = Path(path).expanduser()
    try:
        holdings = _holdings(_grid(file, encoding, sheet), decimal)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    return replace(holdings, notes=[f"{file.name}: {note}" for note in holdings.notes])


def _grid(file: Path, encoding: str | None, sheet: str | None) -> Grid:
    try:
        grid = read_grid(file, encoding)
    except DataError:
        if sheet is None:
            raise
        grid = read_grid(file, encoding, sheet)
    if grid.height * grid.width > MOST_CELLS:
        raise DataError(f"It has over {MOST_CELLS:,} cells, too many for a portfolio. Check the path.")
    return grid.transposed(range(2)) if grid.height == 2 and runs_across(*grid.rows(range(2))) else grid


def _holdings(grid: Grid, decimal: str | None) -> Holdings:
    cells = grid.tidy_rows()
    tables, others = find_tables(cells)
    numbers = read_numbers(grid, range(grid.height), range(grid.width), _decimal_mark(grid, tables, decimal))
    lines = [position for table in tables for position in positions_in(table, cells, numbers, grid)]
    positions = [line for line in lines if not np.isnan(line.amount)]
    if not positions:
        raise DataError(f"It lists no positions. {ADVICE}")
    _refuse_history(positions)
    amounts = added_up((position.label, position.amount) for position in positions)

    notes = []
    if empty := [line.label for line in lines if np.isnan(line.amount)]:
        notes.append(f"Left out, with no weight or value: {listing(empty, 30)}.")
    if tables[0].headings.cells[1:2] == ["Header"]:
        notes.append(f"Only the section {tables[0].headings.cells[0]} is read, so cash is not counted.")
    elif others:
        notes.append(f"The other tables are not read (from line {listing(grid.lines[others], 4)}).")
    currencies = sorted({position.currency for position in positions} - {""})
    if len(currencies) > 1 and tables[0].source != "weight":
        notes.append(f"It lists {listing(currencies)}. The values are taken to be in one currency already.")
    if not tables[0].amount:
        notes.append("It gives no weights, so every ticker gets the same.")
        return Holdings({label: 1 / len(amounts) for label in amounts}, "fractions", notes)
    return Holdings(amounts, _unit(tables[0], positions), notes)


def _decimal_mark(grid: Grid, tables: list[Table], given: str | None) -> str:
    """The table's other numbers have a say too, since a few round amounts may not show it."""
    amounts = [cell for table in tables for cell in written_cells(grid, table.rows, table.amount)]
    others = (cell for table in tables for cell in written_cells(grid, table.rows, range(grid.width)))
    try:
        return decimal_mark([*amounts, *filter(looks_like_number, others)], grid.separator)
    except DataError:
        # Unlike a price, a sum of money is seldom written with three decimals.
        if given or grid.separator == "," or any(re.search("[$£]", cell) for cell in amounts):
            return given or "."
        raise


def _refuse_history(positions: list[Position]) -> None:
    by_date: dict[str, set[str]] = {}
    for position in positions:
        by_date.setdefault(position.date, set()).add(position.label)
    # Lots of one stock have their own dates too, but those list few of the stocks each.
    everything = set().union(*by_date.values())
    whole = [date for date, labels in by_date.items() if date and len(labels) > max(len(everything) / 2, 1)]
    if len(whole) > 1:
        raise DataError(f"It lists the portfolio on several dates ({listing(whole, 3)}). Keep one date.")


def _unit(table: Table, positions: list[Position]) -> str | None:
    signed = {position.has_percent_sign for position in positions if position.amount}
    if len(signed) > 1:
        raise DataError("Some weights have a % sign and some have none. Write them all one way.")
    if signed == {True}:
        return "percent"
    if table.source in ("value", "quantity"):
        return "values"
    # A spreadsheet stores 60% as 0.6, whatever the heading says.
    is_large = sum(abs(position.amount) for position in positions) > 5
    return "percent" if is_percent(table.headings.cells[table.amount[0]]) and is_large else None
