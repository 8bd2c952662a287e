"""Find the tables of positions in a holdings file, among titles, other tables and footers."""

import re
from dataclasses import dataclass
from itertools import pairwise

from residnet.errors import DataError, listing, suggestion
from residnet.holdings.columns import Headings, headings_of, is_current, is_percent, spellings
from residnet.holdings.options import HoldingsOptions
from residnet.holdings.transactions import is_date, sign_of_transactions, transactions_error
from residnet.prices.currency import is_currency
from residnet.tables.numbers import is_missing, looks_like_number

ADVICE = (
    "Give it a column `ticker`, and a column `weight` or `market value`, "
    "or name its own with `ticker_column` and `column` in `holdings_reading`."
)
# By precedence: the weights in a file of several accounts add up to 100% in each.
_SOURCES = (("value",), ("weight",), ("quantity", "price"))
_NUMERIC = ("value", "weight", "quantity", "price", "multiplier", "rate")
_PLAIN_SYMBOL = re.compile(r"[A-Z]{1,5}([./ -][A-Z]{0,2})?")
# Such a column has short codes too: SH and PRN, or AA and BBB.
_OF_CLASSES = re.compile("typ|class|categ|sector|rating|status|flag|discretion|account", re.IGNORECASE)
Cells = list[list[str]]


@dataclass(frozen=True)
class Table:
    """A position's amount is the product of the columns ``amount``; with none, all weigh the same.

    ``columns`` has the column that serves each role, and ``header`` is None where no row names them.
    """

    headings: Headings
    header: int | None
    rows: list[int]
    columns: dict[str, int]
    amount: tuple[int, ...]
    source: str

    @property
    def section(self) -> str:
        """Its name in a statement that tags each row."""
        return self.headings.cells[0] if self.headings.cells[1:2] == ["Header"] else ""

    @property
    def figures(self) -> list[int]:
        """The columns of numbers. Another may have a list, such as 4,8."""
        return sorted(
            {column for role in (*_NUMERIC, "other number") for column in self.headings.roles[role]}
        )

    def heading(self, role: str) -> str:
        return self.headings.cells[self.columns[role]] if role in self.columns else ""


def find_tables(cells: Cells, options: HoldingsOptions, header: int | None) -> tuple[list[Table], list[int]]:
    """The tables of positions, one for each account, and the header rows of other tables like them."""
    starts = {r: found for r, row in enumerate(cells) if (found := _as_header(row, options))}
    if header is not None:
        starts = {r: found for r, found in starts.items() if r > header} | {
            header: _headings(cells[header], options)
        }
    for name in (options.columns or {}).values():
        if name and name != "none" and all(column_named(row, name) is None for row in cells):
            raise DataError(f"`columns` names no column: {name!r}. Give its heading, its position or none.")
    tables, signs = [], {}
    for start, stop in pairwise([*sorted(starts), len(cells)]):
        rows = _own_rows(cells, start, stop)
        if options.reconcile and (sign := sign_of_transactions(starts[start], [cells[r] for r in rows])):
            signs[start] = sign
        elif header in (None, start) and (table := _table(starts[start], start, rows, cells, options)):
            tables.append(table)
    if not tables:
        first = next((r for r, row in enumerate(cells) if 2 * sum(map(bool, row)) > len(row)), 0)
        signs[first] = signs.get(first) or sign_of_transactions(headings_of(cells[first]), cells[first + 1 :])
        if any(signs.values()) and options.reconcile:
            raise transactions_error(next(filter(None, signs.values())))
        _check_named_columns(cells, options, first if header is None else header)
        return [_unlabelled(cells)], []

    best = min(tables, key=lambda table: _rank(table, cells))
    others = [*signs, *(table.header or 0 for table in tables if not _is_like(table, best))]
    return [table for table in tables if _is_like(table, best)], sorted(others)


def _is_like(table: Table, best: Table) -> bool:
    """A statement's other sections may value the same positions again, as that of their income does."""
    own, wanted = table.headings.cells, best.headings.cells
    if table.section != best.section:
        return own[1:] == wanted[1:]
    return [own[column] for column in table.amount] == [wanted[column] for column in best.amount]


def descriptions(cells: Cells, tables: list[Table]) -> dict[str, dict[str, str]]:
    """What a statement's other tables say of each ticker: its name, its identifier and its exchange."""
    starts = {r: found for r, row in enumerate(cells) if (found := _as_header(row, HoldingsOptions()))}
    said: dict[tuple[str, str], set[str]] = {}
    for start, stop in pairwise([*starts, len(cells)]):
        roles = starts[start].roles
        if not (roles["ticker"] and roles["exchange"]) or start in (table.header for table in tables):
            continue
        # A table of trades names the venue of each, which is not the listing.
        for r in () if roles["quantity"] else _own_rows(cells, start, stop):
            for role in filter(roles.get, ("name", "identifier", "exchange")):
                said.setdefault((cells[r][roles["ticker"][0]], role), set()).add(cells[r][roles[role][0]])
    described: dict[str, dict[str, str]] = {}
    for (ticker, role), texts in said.items():
        described.setdefault(ticker, {})[role] = min(texts) if len(texts) == 1 else ""
    return described


def title_of(table: Table, cells: Cells) -> str:
    """The words on the row above its headings."""
    above = list(filter(None, cells[table.header - 1])) if table.header else []
    return " ".join(above) if len(above) <= 2 and not any(map(is_figure, above)) else ""


def has_text(cell: str) -> bool:
    """NA is a ticker and USD a currency, though neither would do for a number."""
    return cell.isalpha() or not is_missing(cell)


def is_figure(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and looks_like_number(cell)


def column_named(cells: list[str], name: str) -> int | None:
    """By its heading, or by its position from 1."""
    headed = (column for column, cell in enumerate(cells) if cell.casefold() == name.casefold())
    return next(headed, int(name) - 1 if name.isdecimal() and 0 < int(name) <= len(cells) else None)


def runs_across(first: list[str], second: list[str]) -> bool:
    """Whether a file of two rows has the tickers in the first and their amounts in the second."""
    amounts = sum(map(is_figure, second))
    is_header = _as_header(first, HoldingsOptions())
    return amounts >= max(len(second) - 1, 2) and not any(map(is_figure, first)) and not is_header


def _headings(row: list[str], options: HoldingsOptions) -> Headings:
    """With the user's word on which column has a role, or that none has."""
    roles = headings_of(row).roles
    for role, name in (options.columns or {}).items():
        column = column_named(row, name) if name else None
        roles = {other: [c for c in own if c != column] for other, own in roles.items()}
        roles[role] = [] if column is None else [column]
    return Headings(row, roles, frozenset(options.columns or ()))


def _as_header(row: list[str], options: HoldingsOptions) -> Headings | None:
    filled = [cell for cell in row if cell]
    if len(filled) < 2 or any(map(is_figure, filled)):
        return None
    headings = _headings(row, options)
    roles, known = headings.roles, len(headings.known)
    named = {name.casefold() for name in (options.ticker_column, options.column) if name}
    if named & set(map(str.casefold, filled)):
        return headings
    if not any(roles[role] for role in (*_NUMERIC, "other number", "date")) and not roles["ticker"]:
        return None
    # A header with no securities under it still ends the table above.
    has_labels = roles["ticker"] or roles["identifier"] or roles["name"]
    return headings if known > 1 and (has_labels or all(map(has_text, filled))) else None


def _own_rows(cells: Cells, start: int, stop: int) -> list[int]:
    """A statement may tag each row with its section, beside the word Header or Data."""
    rows, tags = range(start + 1, stop), [cell.casefold() for cell in cells[start][:2]]
    if "header" not in tags:
        return list(rows)
    section = 1 - tags.index("header")
    return [r for r in rows if cells[r][section] == cells[start][section]]


def _table(
    headings: Headings, header: int, rows: list[int], cells: Cells, options: HoldingsOptions
) -> Table | None:
    columns = _columns(headings, [cells[r] for r in rows])
    sources = [source for source in _SOURCES if all(role in columns for role in source)]
    if options.column:
        if (chosen := column_named(cells[header], options.column)) is None:
            return None
        role = next((r for r in ("weight", "value", "price", "quantity") if chosen in headings.roles[r]), "")
        heading = cells[header][chosen].casefold()
        role = role or ("weight" if is_percent(heading) else "price" if "price" in heading else "value")
        columns[role] = chosen
        sources = [source for source in _SOURCES if role in source and all(r in columns for r in source)]
    if not sources:
        return None
    amount = tuple(columns[role] for role in sources[0])
    dated = [cells[header][c] for c in headings.roles[sources[0][0]] if re.search(r"\d", cells[header][c])]
    if len(dated) > len({spellings(heading)[1] for heading in dated}) and not options.column:
        raise DataError(
            f"It has amounts under {listing(dated)}. Choose one with `column` in `holdings_reading`."
        )
    if options.ticker_column:
        ticker = column_named(cells[header], options.ticker_column)
    else:
        ticker = _ticker_column(headings, [cells[r] for r in rows if is_figure(cells[r][amount[0]])], amount)
    if ticker is None:
        return None
    names = [c for c in headings.roles["name"] if c != ticker and any(cells[r][c] for r in rows)]
    columns = {role: c for role, c in columns.items() if c != ticker and role != "name"} | {"ticker": ticker}
    return Table(
        headings, header, rows, columns | ({"name": names[0]} if names else {}), amount, sources[0][0]
    )


def _columns(headings: Headings, rows: Cells) -> dict[str, int]:
    """For each role, the likeliest column that holds what the role needs."""

    def serves(role: str, column: int) -> bool:
        cells = [row[column] for row in rows]
        if role == "quantity" and headings.cells[column].casefold() == "position" and _are_serial(cells):
            return False
        if role in _NUMERIC:
            return any(is_figure(cell) and re.search("[1-9]", cell) for cell in cells)
        if role.endswith("currency"):
            return any(map(is_currency, cells))
        return any(has_text(cell) and (role != "side" or not is_figure(cell)) for cell in cells)

    found = {role: next((c for c in own if serves(role, c)), None) for role, own in headings.roles.items()}
    columns = {role: column for role, column in found.items() if column is not None}
    if "pledged" in columns and "avail" not in headings.cells[columns.get("quantity", 0)].casefold():
        del columns["pledged"]
    # Where several columns are headed Currency, each belongs to the number before it.
    if len(headings.roles["currency"]) > 1:
        for role, owner in (("value currency", "value"), ("currency", "price")):
            if columns.get(owner, -2) + 1 in headings.roles["currency"]:
                columns[role] = columns[owner] + 1
    is_open = not any(role.endswith("currency") for role in headings.settled)
    # Codes under no known heading are the quotes' currency, unless they are said to be the amounts'.
    for column in range(len(headings.cells)):
        codes = [row[column] for row in rows if row[column]]
        if codes and column not in columns.values() and all(map(is_currency, codes)) and is_open:
            heading = headings.cells[column].casefold()
            if "value" in columns and heading.startswith(headings.cells[columns["value"]].casefold()):
                columns["value currency"] = column
            elif not re.search("base|account|report|fund|cost|book|gain|return", heading):
                columns.setdefault("quote currency", column)
    return columns


def _are_serial(cells: list[str]) -> bool:
    """Whether they number the positions, by rank or with a broker's long numbers."""
    numbers = list(filter(is_figure, cells))
    is_rank = len(numbers) > 2 and numbers == [str(place + 1) for place in range(len(numbers))]
    return is_rank or all(re.fullmatch(r"\d{8,}", number) for number in numbers)


def _ticker_column(headings: Headings, rows: Cells, amount: tuple[int, ...]) -> int | None:
    """A fund's own ticker is the same on every line, and a column of symbols beats one of names."""

    def distinct(column: int) -> set[str]:
        return {row[column] for row in rows if has_text(row[column])}

    def has_symbols(column: int) -> bool:
        return 2 * sum(
            bool(_PLAIN_SYMBOL.fullmatch(c)) and not is_currency(c) for c in distinct(column)
        ) > len(rows)

    roles = headings.roles
    headed = [c for c in (*roles["ticker"], *roles["identifier"], *roles["name"]) if distinct(c)]
    headed = [
        c for c in headed if c not in amount and not (c in roles["quantity"] and is_figure(min(distinct(c))))
    ]
    varied = [c for c in headed if len(distinct(c)) > 1 or c not in roles["account"]] or headed
    if varied and varied[0] in roles["ticker"] and not any(" " in cell for cell in distinct(varied[0])):
        return varied[0]
    unknown = [
        c
        for c, heading in enumerate(headings.cells)
        if c not in headings.known and len(rows) > 1 and not _OF_CLASSES.search(heading)
    ]
    if varied and varied[0] in roles["ticker"] and varied[0] not in roles["name"]:
        return varied[0]
    return next(filter(has_symbols, [*varied, *unknown]), next(iter(varied), None))


def _rank(table: Table, cells: Cells) -> tuple[bool, int, bool, int]:
    """Of a statement's tables, the positions name securities, value them, and count them."""
    source = [source[0] for source in _SOURCES].index(table.source)
    has_tickers = table.columns["ticker"] in table.headings.roles["ticker"]
    is_valued = any(is_current(table.heading(role)) for role in ("value", "price"))
    is_by_date = all(is_date(cells[r][table.columns["ticker"]]) for r in table.rows)
    return (
        is_by_date or not has_tickers,
        source,
        not is_valued,
        len({"quantity", "price"} - table.columns.keys()),
    )


def _check_named_columns(cells: Cells, options: HoldingsOptions, header: int) -> None:
    named = [name for name in (options.ticker_column, options.column) if name]
    for name in named:
        if all(column_named(row, name) is None for row in cells):
            hint = suggestion(name, cells[header]) or f" It has {listing(filter(None, cells[header]), 20)}."
            raise DataError(f"It has no column {name!r}.{hint}")
    if named or options.header_line:
        raise DataError(
            f"No tickers with amounts were found under {listing(filter(None, cells[header]))}. "
            "Check `header_line`, `ticker_column` and `column`."
        )


def _unlabelled(cells: Cells) -> Table:
    """With no known headings: a column of tickers, and at most one column of numbers."""
    rows, columns = [r for r, row in enumerate(cells) if any(map(is_figure, row))], range(len(cells[0]))
    if not rows and all(sum(map(bool, row)) == 1 for row in cells):
        return _list_of_tickers(cells)
    numeric = [c for c in columns if 2 * sum(is_figure(cells[r][c]) for r in rows) > len(rows)]
    above = cells[rows[0] - 1 if rows else 0]
    # A first line with a ticker and no number is a position, not a header.
    has_header = not rows or (rows[0] > 0 and any(not is_missing(above[c]) for c in numeric))
    headings = headings_of(above if has_header else [""] * len(columns))
    tickers = headings.roles["ticker"] or [c for c in columns if _symbols(cells, rows, c)]
    if not tickers and len(numeric) == 2 and all(cells[r][numeric[0]].isdecimal() for r in rows):
        tickers = numeric[:1]  # as in Tokyo and Hong Kong
    numeric = [column for column in numeric if column not in tickers[:1]]
    counts = [c for c in headings.roles["quantity"] if c not in headings.roles["side"] or len(numeric) > 1]
    sizes = [*headings.roles["value"], *headings.roles["weight"]]
    if set(numeric) & set(counts) and not set(numeric) & {*sizes, *headings.roles["price"]}:
        raise DataError(
            "It counts shares but does not say what they are worth today. Add a column `market value`, "
            "`weight` or `price`, or name its own with `column` in `holdings_reading`."
        )
    not_amounts = [*headings.roles["other number"], *headings.roles["price"]]
    if tickers and sizes and not rows and len(cells) > 1 and has_text(cell := cells[1][sizes[0]]):
        raise DataError(f"{cell[:40]!r} under {above[sizes[0]]} is not a number. Write the amounts in full.")
    empty = [c for c in (*sizes, *headings.roles["quantity"]) if not any(cells[r][c] for r in rows)]
    if empty and len(cells) > 1:
        raise DataError(
            f"Its column {above[empty[0]]!r} is empty, so it does not say how much is held. "
            "Fill it in, or keep only the tickers to weigh them all the same."
        )
    if not tickers or len(numeric) != 1 or numeric[0] in not_amounts or tickers[0] in headings.roles["date"]:
        among = f" among {listing(filter(None, headings.cells))}" if has_header else ""
        raise DataError(f"No tickers with weights or market values were found{among}. {ADVICE}")
    source = next((role for role in ("value", "weight") if numeric[0] in headings.roles[role]), "amount")
    header, own = rows[0] - 1 if has_header else None, list(range(rows[0] * has_header, len(cells)))
    found = {role: c for role, c in _columns(headings, [cells[r] for r in own]).items() if c != tickers[0]}
    return Table(
        headings, header, own, found | {"ticker": tickers[0], source: numeric[0]}, (numeric[0],), source
    )


def _symbols(cells: Cells, rows: list[int], column: int) -> bool:
    texts = [cells[r][column] for r in rows]
    return 2 * sum(bool(re.search(r"[^\W\d]", text)) and not is_figure(text) for text in texts) >= len(texts)


def _list_of_tickers(cells: Cells) -> Table:
    column = max(range(len(cells[0])), key=lambda c: sum(bool(row[c]) for row in cells))
    headings = headings_of(cells[0])
    has_header = bool(headings.roles["ticker"] or headings.roles["identifier"])
    rows = list(range(has_header, len(cells)))
    return Table(headings, 0 if has_header else None, rows, {"ticker": column}, (), "")
