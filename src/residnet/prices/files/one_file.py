"""Read one file, and account for each of its columns."""

from collections import Counter
from typing import Any

from residnet.errors import DataError, listing
from residnet.prices.files import blocks, date_columns, keys, names, research
from residnet.prices.files.account import Account, Use
from residnet.prices.files.body import Body, find_body
from residnet.prices.files.date_columns import DateColumn
from residnet.prices.files.headings import Headings, read_headings
from residnet.prices.files.kinds import french_kind
from residnet.prices.files.layouts import read_table
from residnet.prices.files.options import PriceFile
from residnet.prices.files.plan import Plan
from residnet.prices.files.table import Table, make_table
from residnet.prices.files.thresholds import RECENT_ROWS
from residnet.tables.dates import day_month_order
from residnet.tables.formats import read_grid
from residnet.tables.grid import Grid
from residnet.tables.separator import separator_name

_IGNORED = {
    "text": "text",
    "dates": "other dates",
    "times": "times of day",
    "row numbers": "row numbers",
    "empty": "empty",
}
_NO_DATES = "No column of dates was found. Give each row a date such as 2024-01-31, or set `date_column`."


def read_file(file: PriceFile) -> Account:
    grid = read_grid(file.path, file.encoding, file.sheet, file.separator)
    dates = date_columns.date_columns(grid)
    free, across = not (file.layout or file.date_column), file.layout == "transposed"
    if (free or across) and (turned := date_columns.turned(grid, dates, forced=across)):
        grid, dates = turned, date_columns.date_columns(turned)
    if file.date_column is not None and not grid.turned:
        dates = [date_columns.named_date_column(grid, file.date_column), *dates]
    if not dates:
        raise DataError(_NO_DATES)

    forced = file.layout == "blocks"
    spans = blocks.find_spans(grid, dates, forced) if forced or free else []
    account = _read_blocks(grid, spans, file) if spans else _read_grid(grid, dates, file)[0]
    if grid.turned:
        account.layout = f"dates across the top, so rows count as columns; {account.layout}"
        kept = {
            key: value for key, value in account.pins.items() if key in ("where", "date_order", "decimal")
        }
        account.pins = {"layout": "transposed"} | kept
    account.pins |= {
        key: getattr(file, key)
        for key in ("column", "sheet", "encoding")
        if key not in account.pins and getattr(file, key)
    }
    if file.separator:
        account.pins["separator"] = separator_name(file.separator)
    if grid.guessed_encoding:
        account.pins["encoding"] = grid.guessed_encoding
        spelt = [name for s in account.series for name in (s.security.tickers if s.security else [s.name])]
        foreign = [name for name in spelt if name and not name.isascii()]
        account.warnings += [
            f"{name!r} was read as {grid.guessed_encoding}; if wrong, set `encoding`." for name in foreign
        ]
    return account


def _read_grid(grid: Grid, dates: list[DateColumn], file: PriceFile) -> tuple[Account, Body]:
    date = dates[0]
    body = find_body(grid, date, file.table)
    table = make_table(grid, body, date, dates, file)
    headings = read_headings(table, file.header_line)
    plan = Plan(warnings=body.warnings)
    table = keys.filter_rows(table, headings, file, plan)
    if extract := research.find_extract(table, headings, file):
        series, kind = research.read_extract(extract, plan)
        plan.pins |= {key: getattr(file, key) for key in ("column", "ticker_column") if getattr(file, key)}
    else:
        series = read_table(table, headings, file, plan)
        kind = french_kind(body.notes, series)
    if file.date_column is None and plan.pins.get("layout") == "wide":
        _refuse_other_calendar(table, headings, dates, plan, file)

    label = next((row.label for row in reversed(body.above) if names.is_date_label(row.label)), "")
    label = label or (headings.row.label if headings.row else "")
    what = "the month, dated at its last day" if date.style == "month" else "the date"
    plan.used |= dict.fromkeys(date.columns, what)
    uses = [_use(table, headings, plan, c, label if c == date.position else "") for c in range(grid.width)]
    pins = plan.pins | _pins(table, body, headings, date, label)
    if body.tables > 1:
        pins["table"] = file.table or 1
    notes = [*plan.notes, *_unread_rows(grid, body, headings)]
    return Account(file.path, plan.layout, uses, series, pins, kind, notes, plan.warnings), body


def _pins(table: Table, body: Body, headings: Headings, date: DateColumn, label: str) -> dict[str, Any]:
    """The settings for the guesses that every layout makes. ``label`` heads the dates."""
    pins: dict[str, Any] = {}
    if len(date.columns) == 1:
        unique = label and not label.isdigit() and label not in headings.labels
        pins["date_column"] = label if unique else date.position + 1
    if order := day_month_order(
        date.text(table.grid, table.rows[-RECENT_ROWS:]).to_pylist(), table.days[-RECENT_ROWS:]
    ):
        pins["date_order"] = order
    if table.decimal != ".":
        pins["decimal"] = table.decimal
    if headings.row and not headings.second and sum(any(row.cells) for row in body.above) > 1:
        pins["header_line"] = int(table.grid.lines[headings.row.row])
    return pins


def _unread_rows(grid: Grid, body: Body, headings: Headings) -> list[str]:
    read = {row.row.row for row in (headings, headings.second) if row and row.row}
    unread = [row for row in (*body.above, *body.skipped) if row.row not in read]
    named = listing((f"{grid.place(row.row).lower()} ({row.text[:20].strip()})" for row in unread), 4)
    return [f"Neither data nor the columns' names: {named}."] if unread else []


def _use(table: Table, headings: Headings, plan: Plan, column: int, label: str) -> Use:
    rows = (headings.second, headings) if column in table.contents else ()
    heading = label or " / ".join(row.labels[column] for row in rows if row and row.labels[column])
    if column in plan.used:
        return Use(column + 1, heading, True, plan.used[column])
    reason = plan.ignored.get(column) or _IGNORED.get(table.contents[column], plan.leftover)
    return Use(column + 1, heading, False, reason)


def _refuse_other_calendar(
    table: Table, headings: Headings, dates: list[DateColumn], plan: Plan, file: PriceFile
) -> None:
    """Series to the right of a second date column may be dated by it."""
    for other in dates[1:]:
        if table.contents.get(other.position) == "dates" and other.position + 1 in plan.used:
            held = date_columns.is_dated(other.text(table.grid, table.rows), other.style)
            if (
                other.distinct > 1
                and (other.days(table.grid, table.rows[held], file.date_order) != table.days[held]).any()
            ):
                raise DataError(
                    f"Column {headings.name(other.position)} holds other dates than the first. Either it "
                    "dates the series to its right: set `layout: blocks`. Or one column dates them all: "
                    "name it with `date_column`."
                )


def _read_blocks(grid: Grid, spans: list[range], file: PriceFile) -> Account:
    """Each block is a table of its own. Where their headings are alike, a cell above them is the ticker."""
    inner = file.model_copy(update={"layout": None, "date_column": None})
    parts = []
    for span in spans:
        block = grid.select(span)
        dates = date_columns.date_columns(block) or [date_columns.named_date_column(block, "1")]
        parts.append(_read_grid(block, dates, inner))
    named = Counter(found.name for account, _ in parts for found in account.series)
    if None in named or max(named.values()) > 1:
        titles = blocks.titles([body for _, body in parts])
        for (account, _), title in zip(parts, titles, strict=True):
            for found in account.series:
                found.name = title if len(account.series) == 1 else f"{title} {found.name}"

    whole = Account(file.path, "blocks: a date column for each ticker", pins={"layout": "blocks"})
    for span, (account, _) in zip(spans, parts, strict=True):
        whole.series += account.series
        whole.uses += [
            Use(span[use.position - 1] + 1, use.heading, use.used, use.reason) for use in account.uses
        ]
        whole.warnings += [warning for warning in account.warnings if warning not in whole.warnings]
        whole.pins |= {key: value for key, value in account.pins.items() if key in ("date_order", "decimal")}
    return whole
