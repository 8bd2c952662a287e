"""Describe how a holdings file is read: each column, each line, each check, and the config that pins it."""

import math
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import pandas as pd
import yaml

from residnet.config.model import Config
from residnet.errors import DataError, listing
from residnet.holdings.columns import headings_of, is_current
from residnet.holdings.options import HoldingsOptions
from residnet.holdings.positions import is_identifier
from residnet.holdings.read import Statement, read_statement
from residnet.holdings.resolve import currencies_of, given_for, identifier_advice, in_one_currency, renamed
from residnet.holdings.rows import CASH, LOT, POSITION, TEXT, TOTAL, Line
from residnet.holdings.weights import read_amounts
from residnet.prices.files.read import read_files
from residnet.runs.holdings import shared_options
from residnet.runs.inspection import aligned, shown
from residnet.tables.formats import read_grid

MOST_LINES = 60
# A larger file is taken for prices unless --holdings names it, which spares reading it twice.
MOST_BYTES = 5_000_000
_FATES = {LOT: "skipped: restates another line", TOTAL: "skipped: a total", TEXT: "skipped: text"}


def is_holdings_file(config: Config, path: Path) -> bool:
    """Whether it has securities beside quantities, weights or values on one date, or is no price file."""
    if path in (config.holdings, config.benchmark):
        return True
    if not path.is_file() or path.stat().st_size > MOST_BYTES:
        return False
    try:
        grid = read_grid(path, config.encoding, config.sheet, config.separator)
    except DataError:
        return False
    is_headed = False
    for row in grid.rows(range(min(grid.height, MOST_LINES))):
        roles = headings_of(row).roles
        sizes = [*roles["quantity"], *roles["weight"], *(c for c in roles["value"] if is_current(row[c]))]
        is_headed |= bool(sizes and (roles["ticker"] or roles["identifier"] or roles["name"]))
    try:
        if not is_headed:
            read_files(
                [file for file in config.price_files() if file.path == path], config.rename, config.kind
            )
            return False
    except DataError:
        pass
    try:
        return not read_statement(path, None, shared_options(config)).grid.turned
    except DataError as error:
        return is_headed and "several dates" not in str(error)


def describe_holdings(
    config: Config, path: Path, options: HoldingsOptions, everything: bool
) -> tuple[str, list[str]]:
    """The description, and the errors that would stop a run."""
    try:
        statement = read_statement(path, options, shared_options(config))
    except DataError as error:
        return "", [str(error)]
    errors = [f"{path}: {fault}"] if options.reconcile and (fault := statement.findings.error()) else []
    holdings = renamed(statement.holdings, config.rename)
    currencies, shares, words = currencies_of(holdings), {}, ""
    try:
        if config.currency and len(currencies) > 1:
            words = f"A run converts {listing(currencies)} to {config.currency}, and then weighs the lines."
        else:
            holdings = same = in_one_currency(holdings, None)
            has_cash = any(position.is_cash for position in same.positions)
            capital = config.capital if not config.currency or currencies in ([], [config.currency]) else None
            read = read_amounts(pd.Series(same.amounts), same.unit, capital, has_cash=has_cash)
            shares, words = read.weights.to_dict(), read.words
    except DataError as error:
        errors.append(f"{path}: {error}")

    text = [f"{shown(str(path), 200)}\n  Holdings. Currency: {statement.currencies or 'none is needed'}.", ""]
    text += [*aligned([("column", "heading", "read as"), *_columns(statement)]), ""]
    rows = list(_lines(config, statement, shares))
    heading = ("line", "written", "read as", "amount", "currency", "weight")
    text += aligned([heading, *(rows if everything else rows[:MOST_LINES])])
    if not everything and len(rows) > MOST_LINES:
        text.append(f"  and {len(rows) - MOST_LINES:,} more; --all lists them")
    text += ["", *(f"  {shown(line, 500)}" for line in (words, *statement.findings.passed) if line)]
    notes = [*holdings.notes, identifier_advice(holdings.positions)]
    text += [f"\n  Warning: {shown(note, 2000)}" for note in notes if note]
    return "\n".join(
        [*text, "", "To pin this reading, put in config.yaml:", _pins(path, statement, options)]
    ), errors


def _columns(statement: Statement) -> Iterator[tuple[str, ...]]:
    table = statement.tables[0]
    for role, column in sorted(table.columns.items(), key=lambda item: item[1]):
        if role != "other number":
            use = role + ", for the amount" * (column in table.amount and role != "amount")
            yield str(column + 1), shown(table.headings.cells[column]), use


def _lines(config: Config, statement: Statement, shares: dict[str, float]) -> Iterator[tuple[str, ...]]:
    """A security's weight stands on its first line. Neighbours that are skipped alike share a row."""
    grid, seen = statement.grid, set()
    labels = given_for(statement.holdings.positions, config.rename)
    proxies = given_for(renamed(statement.holdings, config.rename).positions, config.proxies)

    def weight(label: str) -> str:
        is_first = label in shares and label not in seen
        seen.add(label)
        return f"{shares[label]:.2%}" if is_first else ""

    for fate, group in groupby(statement.lines, lambda line: line.fate):
        lines = list(group)
        if fate in (LOT, TEXT) and len(lines) > 1:
            span = f"{grid.lines[lines[0].row]}-{grid.lines[lines[-1].row]}"
            yield span, _written(lines[0]), _FATES[fate], "", "", ""
            continue
        for line in lines:
            label = labels.get(line.label, line.label)
            use = _FATES.get(fate) or (CASH if fate == CASH else shown(label, 40))
            use += f", or {proxies[label]} in its place" if fate == POSITION and label in proxies else ""
            use += ", left out: no amount" * (fate in (POSITION, CASH) and not line.is_held)
            amount = line.amount if line.is_held else line.written
            figures = "" if math.isnan(amount) else f"{amount:,.2f}", line.currency + "?" * line.is_presumed
            yield (
                str(grid.lines[line.row]),
                _written(line),
                use,
                *figures,
                weight(label) if line.is_held else "",
            )
    for cash in statement.findings.cash:
        yield str(grid.lines[cash.row]), shown(cash.label), CASH, f"{cash.amount:,.2f}", "", weight("Cash")


def _written(line: Line) -> str:
    name = line.text("name")
    if name and is_identifier(line.text("ticker")):
        return shown(name, 28)
    return shown(line.text("ticker") or name or next(filter(None, line.cells), ""), 28)


def _pins(path: Path, statement: Statement, options: HoldingsOptions) -> str:
    table, pins = statement.tables[0], options.model_dump(mode="json", exclude_defaults=True)
    # A pinned heading would drop the tables that have another.
    if (
        table.header is not None
        and table.amount
        and len({t.heading("ticker") for t in statement.tables}) == 1
    ):
        for key, column in (("ticker_column", table.columns["ticker"]), ("column", table.amount[-1])):
            heading = table.headings.cells[column]
            pins[key] = heading if heading and list(table.headings.cells).count(heading) == 1 else column + 1
    pins |= {"unit": statement.holdings.unit} if statement.holdings.unit else {}
    entry = {"holdings": str(path)} | ({"holdings_reading": pins} if pins else {})
    return yaml.safe_dump(entry, sort_keys=False, allow_unicode=True, width=1000).rstrip()
