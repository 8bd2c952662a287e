"""Read a portfolio from a file: two typed columns, a broker's export or a fund's list."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from residnet.arrays import Floats
from residnet.errors import DataError, listing
from residnet.holdings.amounts import positions_of, unit_of
from residnet.holdings.balances import balances_in
from residnet.holdings.columns import headings_of
from residnet.holdings.identity import identify
from residnet.holdings.money import file_currency, set_currencies
from residnet.holdings.one_portfolio import doubts, refuse_other_lists
from residnet.holdings.options import LOCAL, HoldingsOptions
from residnet.holdings.positions import Holdings, yahoo_symbol
from residnet.holdings.reconcile import Findings, reconcile
from residnet.holdings.rows import CASH, LOT, POSITION, TOTAL, Line, lines_in
from residnet.holdings.sections import (
    ADVICE,
    Cells,
    Table,
    column_named,
    descriptions,
    find_tables,
    runs_across,
    title_of,
)
from residnet.holdings.summaries import set_summaries_aside
from residnet.holdings.totals import drop_repeats, drop_second_view, stated_outside
from residnet.holdings.weights import LARGEST_FRACTION
from residnet.prices.currency import major_unit
from residnet.tables.formats import read_grid
from residnet.tables.grid import Grid
from residnet.tables.numbers import decimal_mark, looks_like_number, read_number, read_numbers, written_cells

MOST_CELLS = 1_000_000
TITLE_ROWS = 12
_EVIDENCE = ("name", "identifier", "exchange", "country", "currency", "quote currency", "quantity", "side")


@dataclass(frozen=True)
class Statement:
    """A file as it was read. ``currencies`` says in words what its amounts are in."""

    grid: Grid
    tables: list[Table]
    lines: list[Line]
    findings: Findings
    currencies: str
    holdings: Holdings


def read_holdings(
    path: str | PathLike[str], options: HoldingsOptions | None = None, shared: HoldingsOptions | None = None
) -> Holdings:
    """Each line's weight or market value. See `read_statement`."""
    return _reconciled(read_statement(path, options, shared), options or HoldingsOptions(), f"{path}: ")


def is_statement(frame: pd.DataFrame) -> bool:
    """Whether a table's headings say more than tickers and weights, so that it must be read as a file is."""
    roles = headings_of([str(name) for name in frame.columns]).roles
    is_sized = roles["value"] or roles["weight"] or (roles["quantity"] and roles["price"])
    return bool(is_sized) and any(roles[role] for role in _EVIDENCE)


def read_frame(frame: pd.DataFrame, options: HoldingsOptions) -> Holdings:
    """An index is the tickers, unless it only numbers the rows."""
    is_labelled = bool(headings_of([str(name) for name in frame.columns]).roles["ticker"])
    if not (isinstance(frame.index, pd.RangeIndex) or (is_labelled and frame.index.dtype.kind == "i")):
        frame = frame.reset_index(
            names=[name or "ticker" for name in frame.index.names], allow_duplicates=True
        )
    rows = [list(frame.columns), *frame.itertuples(index=False)]
    cells = pa.array(["" if pd.isna(c) else str(c).strip() for row in rows for c in row], pa.large_string())
    grid = Grid.of(cells, np.full(len(rows), frame.shape[1]), np.arange(len(rows)) + 1)
    holdings = _reconciled(_statement(grid, options, "."), options, "")
    # In Python, "value" is what melt calls a column of anything.
    is_money = any(p.currency or abs(p.amount) > LARGEST_FRACTION for p in holdings.positions)
    return holdings if is_money or options.unit or holdings.unit != "values" else replace(holdings, unit=None)


def _reconciled(statement: Statement, options: HoldingsOptions, source: str) -> Holdings:
    if options.reconcile and (error := statement.findings.error()):
        raise DataError(f"{source}{error}")
    return statement.holdings


def read_statement(
    path: str | PathLike[str], options: HoldingsOptions | None = None, shared: HoldingsOptions | None = None
) -> Statement:
    """``shared`` settings are those of a run's price files too, so they count only in a case of doubt."""
    file, options, shared = Path(path).expanduser(), options or HoldingsOptions(), shared or HoldingsOptions()
    try:
        statement = _statement(_grid(file, options, shared), options, shared.decimal)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    notes = [f"{file.name}: {note}" for note in statement.holdings.notes]
    return replace(statement, holdings=replace(statement.holdings, notes=notes))


def _grid(file: Path, options: HoldingsOptions, shared: HoldingsOptions) -> Grid:
    encoding = options.encoding or shared.encoding
    try:
        grid = read_grid(file, encoding, options.sheet, options.separator)
    except DataError:
        if options.sheet or not shared.sheet:
            raise
        grid = read_grid(file, encoding, shared.sheet)
    if grid.height * grid.width > MOST_CELLS:
        raise DataError(f"It has over {MOST_CELLS:,} cells, too many for a portfolio. Check the path.")
    return grid.transposed(range(2)) if grid.height == 2 and runs_across(*grid.rows(range(2))) else grid


def _statement(grid: Grid, options: HoldingsOptions, decimal: str | None) -> Statement:
    cells = grid.tidy_rows()
    for row in _rows(grid, options.skip_lines, "skip_lines"):
        cells[row] = [""] * grid.width
    header = _rows(grid, [options.header_line], "header_line")[0] if options.header_line else None
    tables, others = find_tables(cells, options, header)
    mark = options.decimal or _decimal_mark(grid, tables, decimal)
    numbers = _numbers(grid, cells, tables, mark)
    lines = _lines(grid, cells, numbers, tables, options)

    taken = {line.row for line in lines if line.is_held or line.fate in (TOTAL, LOT)}
    taken |= {table.header for table in tables if table.header is not None}
    balances = balances_in(cells, numbers, taken)
    # A part of the rows adds up to none of the file's totals.
    cash, outside = ([], []) if options.where else stated_outside(cells, numbers, taken)
    cash = balances.cash if balances.cash and not (options.where or options.amounts_in) else cash
    lines = [line for line in lines if line.fate != TOTAL or not options.where]
    totals = [line.written for line in lines if line.fate == TOTAL and abs(line.written) > 0]
    totals += [100.0, 1.0] if tables[0].source == "weight" else [t.amount for t in outside if t.is_sure]
    drop_repeats(lines, totals)
    held = [line for line in lines if line.is_held]
    refuse_other_lists(held)

    stated = options.amounts_in if options.amounts_in != LOCAL else None
    title = " ".join(cell for row in cells[: min(tables[0].header or 0, TITLE_ROWS)] for cell in row)
    notes = identify(lines, options.suffix, stated or file_currency(held), mark, title)
    is_money = tables[0].source in ("value", "quantity", "amount")
    currencies = set_currencies(lines, options.amounts_in, balances.rates, notes) if is_money else ""
    if _weights_must_serve(held, options):
        return _statement(
            grid, options.model_copy(update={"column": str(tables[0].columns["weight"] + 1)}), mark
        )
    findings = reconcile(lines, cash, outside, is_chosen=bool(options.column))
    notes += [*findings.notes, *findings.failed, *findings.grave]
    blank = [line for line in lines if _lacks_amount(line, findings)]
    unsized = tuple(dict.fromkeys(line.label for line in blank if abs(line.number("quantity")) > 0))
    if empty := [line.label for line in blank if line.label not in unsized]:
        notes.append(f"Left out, with no weight or value: {listing(empty, 30)}.")
    if grid.guessed_encoding and not all(line.label.isascii() for line in held):
        notes.append(f"It was read as {grid.guessed_encoding}. If its names look wrong, set `encoding`.")
    notes += doubts(held)
    others = sorted({*others, *({t.header or 0 for t in tables} - {line.table.header or 0 for line in held})})
    has_cash = findings.cash or any(line.fate == CASH for line in held)
    if tables[0].section and not has_cash:
        notes.append(f"Only the section {tables[0].section} is read. To count any cash, set `capital`.")
    elif cash and not has_cash:
        notes.append(
            f"The cash on line {grid.lines[cash[0].row]} is not counted. To count it, set `capital`."
        )
    elif others and not (findings.cash or tables[0].section):
        notes.append(
            f"The other tables are not read (from line {listing(grid.lines[others], 4)}). "
            "`header_line` chooses one."
        )
    unit = options.unit or unit_of(tables[0], held, notes)
    positions = positions_of(tables[0], held, findings, notes)
    return Statement(grid, tables, lines, findings, currencies, Holdings(positions, unit, notes, unsized))


def _numbers(grid: Grid, cells: Cells, tables: list[Table], mark: str) -> Floats:
    """Every cell's value. A price may end in p, for pence, and an emptied row has none."""
    numbers = read_numbers(grid, range(grid.height), range(grid.width), mark)
    numbers[[not any(row) for row in cells]] = math.nan
    for table in tables:
        for row, column in product(table.rows, table.headings.roles["price"]):
            if re.search(r"\dp$", cells[row][column]):
                numbers[row, column] = read_number(cells[row][column].removesuffix("p"), mark)
    return numbers


def _lines(
    grid: Grid, cells: Cells, numbers: Floats, tables: list[Table], options: HoldingsOptions
) -> list[Line]:
    places, kept = list(map(grid.place, range(grid.height))), _rows(grid, options.keep_lines, "keep_lines")
    lines: list[Line] = []
    titles = [title_of(table, cells) if len(tables) > 1 else "" for table in tables]
    for table, title in zip(tables, titles, strict=True):
        own = lines_in(_filtered(table, cells, options.where or {}), cells, numbers, places, kept, title)
        set_summaries_aside(own)
        drop_second_view(own, lines, bool(title) and title == titles[0])
        lines += own
    if not any(line.is_held for line in lines):
        raise DataError(f"It lists no positions. {ADVICE}")
    described = descriptions(cells, tables)
    for line in lines:
        line.described = line.described | described.get(line.ticker, {})
    return lines


def _lacks_amount(line: Line, findings: Findings) -> bool:
    """A holding with no amount, as opposed to a heading or a figure of the footer."""
    if line.fate not in (POSITION, CASH) or line.is_held or line.row in (cash.row for cash in findings.cash):
        return False
    filled = sum(map(bool, line.cells))
    is_heading = filled == 1 and len(line.table.columns) > 3
    return not is_heading and (
        filled > 2
        or (line.is_counted and not line.ticker)
        or line.fate == CASH
        or bool(yahoo_symbol(line.label))
    )


def _rows(grid: Grid, lines: Sequence[int], setting: str) -> list[int]:
    if absent := [line for line in lines if line not in grid.lines]:
        raise DataError(f"Line {absent[0]} is empty or past the end. Correct `{setting}`.")
    return [list(grid.lines).index(line) for line in lines]


def _filtered(table: Table, cells: Cells, where: dict[str, str | None]) -> Table:
    for name, wanted in where.items():
        if (column := column_named(list(table.headings.cells), name)) is None:
            raise DataError(f"`where` names no column: {name!r}. It has {listing(table.headings.cells, 20)}.")
        rows = [r for r in table.rows if cells[r][column].casefold() == (wanted or "").casefold()]
        table = replace(table, rows=rows)
    return table


def _decimal_mark(grid: Grid, tables: list[Table], given: str | None) -> str:
    """The table's other figures have a say too, since a few round amounts may not show it."""
    amounts = [cell for table in tables for cell in written_cells(grid, table.rows, table.amount)]
    others = (cell for table in tables for cell in written_cells(grid, table.rows, table.figures))
    try:
        return decimal_mark([*amounts, *filter(looks_like_number, others)], grid.separator)
    except DataError:
        # Unlike a price, a sum of money is seldom written with three decimals.
        if given or grid.separator == "," or any(re.search("[$£]", cell) for cell in amounts):
            return given or "."
        raise


def _weights_must_serve(held: list[Line], options: HoldingsOptions) -> bool:
    """Values in several currencies give way to the weights of a single account."""
    is_mixed = len({major_unit(line.currency)[0] for line in held} - {""}) > 1
    is_one_account = len({(line.table.header, line.text("account")) for line in held}) == 1
    is_weighted = not any(math.isnan(line.number("weight")) for line in held if line.fate == POSITION)
    return is_mixed and is_one_account and is_weighted and not options.column
