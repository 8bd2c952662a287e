"""Find the columns that tell apart the rows of one date."""

import re

import numpy as np

from residnet.errors import DataError, listing
from residnet.prices.files import names
from residnet.prices.files.headings import Headings
from residnet.prices.files.merge import SAME_PRICE
from residnet.prices.files.options import PriceFile
from residnet.prices.files.plan import Plan
from residnet.prices.files.table import ROWS_SAMPLED, Table
from residnet.prices.files.thresholds import MOST_COLUMNS, NEARLY_ALL
from residnet.tables.limits import check_limits
from residnet.tables.numbers import is_missing, looks_like_number

# Judgements. Codes in digits must recur more than words, since a volume may repeat by chance.
_MOST_DISTINCT_CODES, _MOST_DISTINCT_WORDS = 0.5, 0.8
_STRAY_REPEATS = 0.02  # of the rows: so few repeated dates are slips, not a second ticker
_AS_GOOD = 0.1  # of the repeated dates: a column that leaves so many more than the best one is its equal


def filter_rows(table: Table, headings: Headings, file: PriceFile, plan: Plan) -> Table:
    """Keep the rows that `where` asks for and, where a column names each row's field, the closes."""
    for heading, value in (file.where or {}).items():
        try:
            column = headings.find(heading, list(table.contents), "where")[0]
        except DataError:
            # One setting may serve several files.
            plan.warn(f"It has no column {heading!r}, so `where` does not apply to it.")
            continue
        table = _keep(table, headings, column, value or "", plan)
    for column in table.holding("text") if table.repeats else ():
        fields = table.codes(column)[1]
        if (
            not 1 < len(fields) <= MOST_COLUMNS
            or names.names_tickers(headings.labels[column])
            or column in plan.used
        ):
            continue
        closes = [(names.close_rank(text) or 0, text) for text in fields if names.is_close(text)]
        if closes and sum(map(names.is_field, fields)) > len(fields) / 2:
            table = _keep(table, headings, column, min(closes)[1], plan)
    return table


def _keep(table: Table, headings: Headings, column: int, value: str, plan: Plan) -> Table:
    codes, texts = table.codes(column)
    kept = np.array([text.casefold() == value.casefold() for text in texts])[codes]
    if not kept.any():
        raise DataError(
            f"No row has {value!r} under {headings.name(column)}. Set `where` to one of {listing(texts)}."
        )
    plan.used[column] = f"keeps the {kept.sum():,} of {len(kept):,} rows that have {value}"
    plan.pins.setdefault("where", {})[headings.name(column)] = value
    return table.only(kept)


def ticker_column(table: Table, headings: Headings, file: PriceFile, taken: list[int]) -> int | None:
    """The column whose heading says so, or the one that makes repeated dates unique."""
    columns = [column for column in table.contents if column not in taken]
    if file.ticker_column is not None:
        return headings.find(file.ticker_column, columns, "ticker_column")[0]
    if file.layout in ("wide", "bars") or headings.second or len(table.contents) < 2:
        return None
    ranks = {c: names.ticker_label_rank(headings.labels[c]) for c in columns}
    labelled = [
        c for _, c in sorted((r, c) for c, r in ranks.items() if r is not None) if _may_be_key(table, c)
    ]
    if not table.repeats:
        # A lone ticker, or one that changes. SERIES is then the exchange's segment, and numbers are prices.
        labelled = [c for c in labelled if table.contents[c] != "numbers" or len(table.codes(c)[1]) == 1]
        labelled = [
            c for c in labelled if names.squash(headings.labels[c]) != "series" or len(columns) < len("OHLC")
        ]
        found = next(iter(labelled), None)
    elif labelled and names.names_tickers(headings.labels[labelled[0]]):
        found = labelled[0]
    else:
        left = {c: _repeats(table, [c]) for c in columns if c in labelled or _may_be_key(table, c, headings)}
        useful = [c for c in left if left[c] < table.repeats / 2 and (c in labelled or _recurs(table, c))]
        enough = [c for c in useful if left[c] <= min(left[u] for u in useful) + _AS_GOOD * table.repeats]
        unlabelled = sorted(enough, key=lambda c: (len(table.codes(c)[1]), table.contents[c] != "text"))
        found = next(iter([c for c in labelled if c in enough] or unlabelled or labelled), None)
    if found is None and file.layout == "long":
        raise DataError("No column of tickers was found. Name it with `ticker_column`.")
    return found


def _may_be_key(table: Table, column: int, headings: Headings | None = None) -> bool:
    """Words, or codes in digits. TIC or ID may be a ticker in a wide file, but then it has decimals."""
    if table.contents[column] in ("dates", "times", "row numbers"):
        return False
    if headings and (names.is_field(headings.labels[column]) or names.is_date_label(headings.labels[column])):
        return False
    rows = table.rows[:: max(len(table.rows) // ROWS_SAMPLED, 1)]
    cells = [cell for cell in table.grid.text(rows, [column]).to_pylist() if cell]
    amounts = [c for c in cells if looks_like_number(c) and not re.fullmatch(r"\d+(\.0)?", c)]
    return bool(cells) and not amounts and (headings is None or not all(map(is_missing, cells)))


def _recurs(table: Table, column: int) -> bool:
    """A ticker comes back on other dates, and most dates have several. A remark or a volume does not."""
    distinct, rows = len(table.codes(column)[1]), len(table.rows)
    if table.repeats == rows - 1:
        return table.contents[column] != "numbers"
    most = _MOST_DISTINCT_CODES if table.contents[column] == "numbers" else _MOST_DISTINCT_WORDS
    return distinct <= most * rows and table.repeats > _STRAY_REPEATS * rows


def _keys(table: Table, columns: list[int]) -> np.ndarray:
    keys = table.days.astype(np.int64)
    for column in columns:
        codes, texts = table.codes(column)
        keys = keys * len(texts) + codes
    return keys


def _repeats(table: Table, columns: list[int]) -> int:
    return int(np.count_nonzero(np.diff(np.sort(_keys(table, columns))) == 0))


def refuse_second_key(table: Table, headings: Headings, tickers: list[int], values: np.ndarray) -> None:
    """Where one ticker has two values on a date, name the column that tells those rows apart."""
    keys = _keys(table, tickers)
    order = np.argsort(keys, kind="stable")
    order = order[~np.isnan(values[order])]
    clashes = (np.diff(keys[order]) == 0) & ~np.isclose(
        values[order][1:], values[order][:-1], rtol=SAME_PRICE, atol=0
    )
    if not clashes.any():
        return
    first, second = order[:-1][clashes], order[1:][clashes]
    whose = f"{table.codes(tickers[0])[1][table.codes(tickers[0])[0][first[0]]]} has" if tickers else "It has"
    several = f"{whose} several rows on {table.days[first[0]]}"
    for column in table.contents:
        if column in tickers or not (
            table.contents[column] == "times" or _may_be_key(table, column, headings)
        ):
            continue
        codes, texts = table.codes(column)
        if table.contents[column] == "numbers" and len(texts) > min(len(codes) / 2, MOST_COLUMNS):
            continue
        if np.mean(codes[first] != codes[second]) > NEARLY_ALL:
            if table.contents[column] == "times":
                raise DataError(f"{several}, at different times. Export daily closes.")
            name, common = headings.name(column), texts[np.bincount(codes).argmax()]
            raise DataError(
                f"{several}, which {name} tells apart ({listing(texts, 5)}). Keep one kind of row with "
                f"`where`, as in --where {name}={common}, or name the series by it with `ticker_column`."
            )


def currencies(table: Table, headings: Headings, plan: Plan) -> np.ndarray | None:
    """Each row's currency, if a column gives it."""
    # USD alone is a number's decoration with no number, so its column may count as empty.
    for column in table.holding("text", "empty"):
        if names.is_currency_label(headings.labels[column]) and column not in plan.used:
            plan.used[column] = "the currency: no return spans a change of it"
            codes, texts = table.codes(column)
            return np.array([text if len(text) == len("USD") and text.isalpha() else "" for text in texts])[
                codes
            ]
    return None


def rows_by_ticker(table: Table, column: int, held: np.ndarray) -> dict[str, np.ndarray]:
    """Each ticker's rows. ``held`` marks the rows that have a value, and so need a ticker."""
    codes, texts = table.codes(column)
    check_limits(series=len(texts))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    # A column of codes with a gap comes out of pandas as 14593.0.
    whole = all(re.fullmatch(r"\d+\.0|", text) for text in texts)
    found = dict(zip((text.removesuffix(".0") if whole else text for text in texts), groups, strict=True))
    nameless = found.pop("", np.array([], dtype=int))
    for row in nameless[held[nameless]][:1]:
        raise DataError(
            f"{table.grid.place(table.rows[row])} has a price but no ticker. Fill the ticker in on every row."
        )
    return found
