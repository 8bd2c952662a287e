"""Decide a table's layout, once and as a whole, and read its series."""

import numpy as np

from residnet.errors import DataError, listing
from residnet.prices.files import evidence, groups, keys, names
from residnet.prices.files.account import Found
from residnet.prices.files.bars import are_bars
from residnet.prices.files.close import Close, find_close
from residnet.prices.files.headings import Headings
from residnet.prices.files.options import PriceFile
from residnet.prices.files.plan import Plan
from residnet.prices.files.table import Table
from residnet.prices.files.thresholds import MOST_COLUMNS
from residnet.tables.limits import check_limits
from residnet.tables.numbers import parse_numbers

_DESCRIPTIONS = {
    "wide": "wide: a column for each series",
    "long": "long: a row for each ticker and date",
    "bars": "bars: the columns are one ticker's fields",
    "groups": "bars: several columns for each ticker",
    "mixed": "wide: a column for each series, and several for some",
}


def read_table(table: Table, headings: Headings, file: PriceFile, plan: Plan) -> list[Found]:
    ticker = keys.ticker_column(table, headings, file, list(plan.used))
    columns = [c for c in table.holding("numbers", "figures") if c != ticker and c not in plan.used]
    if not columns:
        raise DataError("No column of numbers was found beside the dates. Check the export.")
    if ticker is not None:
        layout = _plan_long(table, headings, file, plan, columns, ticker)
    elif headings.second:
        layout = _plan_two_rows(table, headings, headings.second, file, plan)
    else:
        layout = _plan_one_row(table, headings, file, plan, columns)
    plan.layout = _DESCRIPTIONS[layout]
    if layout != "mixed":
        plan.pins["layout"] = "bars" if layout == "groups" else layout

    check_limits(series=len(plan.picks))
    labels = [pick.name or headings.labels[pick.column] or "the prices" for pick in plan.picks]
    values = parse_numbers(
        table.grid, table.rows, [pick.column for pick in plan.picks], table.decimal, labels
    )
    if table.repeats and plan.picks:
        keys.refuse_second_key(table, headings, [] if ticker is None else [ticker], values[:, 0])
    currencies = keys.currencies(table, headings, plan) if len(plan.picks) == 1 else None
    if ticker is None:
        return [
            Found(pick.name, table.days, own, pick.unadjusted, currencies=currencies)
            for pick, own in zip(plan.picks, values.T, strict=True)
        ]
    whole = Found(None, table.days, values[:, 0], plan.picks[0].unadjusted, currencies=currencies)
    return [
        whole.part(name, rows)
        for name, rows in keys.rows_by_ticker(table, ticker, ~np.isnan(whole.values)).items()
    ]


def _plan_long(
    table: Table, headings: Headings, file: PriceFile, plan: Plan, columns: list[int], ticker: int
) -> str:
    by_setting = file.ticker_column is not None
    why = (
        "by the setting" if by_setting else "it makes the dates unique" if table.repeats else "by its heading"
    )
    plan.used[ticker] = f"the ticker: {why}"
    plan.pins["ticker_column"] = headings.name(ticker)
    _take_close(table, headings, file, plan, columns, None, table.codes(ticker)[0])
    return "long"


def _take_close(
    table: Table,
    headings: Headings,
    file: PriceFile,
    plan: Plan,
    columns: list[int],
    name: str | None,
    tickers: np.ndarray | None = None,
) -> None:
    labels = [headings.labels[column] or f"column {column + 1}" for column in columns]
    if file.column is not None:
        named = headings.find(file.column, columns, "column")
        for column in named:
            # Two columns under that heading must agree.
            plan.take_close([column], Close(0, "by the `column` setting", False), name)
        plan.leftover = "the `column` setting names another"
    elif len(columns) == 1:
        close = Close(0, "the only column of numbers", names.close_rank(labels[0]) == names.CLOSE)
        plan.take_close(columns, close, name)
    else:
        plan.take_close(columns, find_close(labels, table.history(columns, tickers)), name)
    chosen = plan.picks[0].column
    plan.pins["column"] = (
        headings.name(chosen) if headings.labels.count(headings.labels[chosen]) == 1 else chosen + 1
    )


def _plan_two_rows(table: Table, lower: Headings, upper: Headings, file: PriceFile, plan: Plan) -> str:
    if file.layout == "wide":
        for column in table.holding("numbers", "figures"):
            plan.take_series(column, f"{upper.labels[column]} {lower.labels[column]}")
        return "wide"
    groups.take_closes(table, groups.from_two_rows(table, lower, upper, file.column), file.column, plan)
    return "groups"


def _plan_one_row(table: Table, headings: Headings, file: PriceFile, plan: Plan, columns: list[int]) -> str:
    labels = {column: headings.labels[column] for column in columns}
    if file.layout == "wide" or (headings.fields and file.layout != "bars"):
        return _plan_wide(table, headings, file, plan, columns)
    wanted = file.column or ""
    headed = [label for label in labels.values() if wanted and names.squash(label) == names.squash(wanted)]
    whole = wanted.isdigit() or wanted in headed or len(set(headed)) == 1
    if not whole and (joined := groups.from_joined_headings(table, labels, file.column)):
        groups.take_closes(table, joined, file.column, plan)
        grouped = {column for group in joined.values() for column in group}
        if file.layout == "bars" or len(grouped) == len(columns):
            return "groups"
        _plan_wide(
            table,
            headings,
            file.model_copy(update={"column": None}),
            plan,
            [c for c in columns if c not in grouped],
        )
        plan.pins.pop("column", None)
        plan.picks.sort(key=lambda pick: pick.column)
        return "mixed"
    if file.layout != "bars" and file.column is None and not _is_one_ticker(table, headings, plan, columns):
        return _plan_wide(table, headings, file, plan, columns)
    title = headings.title
    if title and names.ticker_from_file(file.path).upper() in names.short_names(title):
        title = None
    _take_close(table, headings, file, plan, columns, title)
    return "bars"


def _is_one_ticker(table: Table, headings: Headings, plan: Plan, columns: list[int]) -> bool:
    labels = [headings.labels[column] or f"column {column + 1}" for column in columns]
    if len(columns) == 1:
        # An empty column beside it is a series with no data yet, unless it is a field.
        empty = [headings.labels[c] for c in table.holding("empty") if headings.labels[c]]
        if names.close_rank(labels[0]) is not None:
            return names.is_close(labels[0]) or all(map(names.is_field, empty)) or len(empty) < 2
        return not headings.labels[columns[0]]
    if len(columns) > MOST_COLUMNS and not any(map(names.is_close, labels)):
        return False
    verdict = are_bars(labels, table.recent(columns))
    if verdict.bars is None:
        raise DataError(
            f"{verdict.doubt}. Either these are one ticker's bars: set `layout: bars`. "
            "Or every column is a series: set `layout: wide`."
        )
    plan.warn(verdict.doubt)
    plan.notes += [f"These are bars, because {verdict.reason}."] if verdict.bars else []
    return verdict.bars


def _plan_wide(table: Table, headings: Headings, file: PriceFile, plan: Plan, columns: list[int]) -> str:
    if not any(headings.labels):
        raise DataError("The columns have no headings. Add a first line such as Date,AAPL,MSFT.")
    columns = sorted([*columns, *(c for c in table.holding("empty") if headings.labels[c])])
    if file.column is not None:
        source = Headings(headings.fields) if headings.fields else headings
        columns = source.find(file.column, columns, "column")
        plan.leftover, plan.pins["column"] = "the `column` setting names another", file.column
    for column in (column for column in columns if not headings.labels[column]):
        raise DataError(f"A column of numbers, number {column + 1}, has no heading. Name it or delete it.")
    for column, (name, unadjusted) in groups.plain_names({c: headings.labels[c] for c in columns}).items():
        plain = headings.fields is not None and names.close_rank(headings.fields[column]) == names.CLOSE
        plan.take_series(column, name, unadjusted or plain)
    if file.layout != "wide" and len(columns) <= MOST_COLUMNS:
        sample = table.recent(columns)
        if volumes := [
            headings.labels[c] for c, own in zip(columns, sample.T, strict=True) if evidence.is_volume(own)
        ]:
            plan.warn(
                f"Read as a series, but looks like a trading volume: {listing(volumes)}. If the columns "
                "are one ticker's, name its price with `column`; if not, set `layout: wide`."
            )
    return "wide"
