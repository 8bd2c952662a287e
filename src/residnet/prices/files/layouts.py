"""Pick the price series out of a table: wide, long, or one ticker's open, high, low and close."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from residnet.errors import DataError, listing, suggestion
from residnet.prices.files import names
from residnet.prices.files.body import Body
from residnet.prices.files.dates import parse_dates
from residnet.prices.files.grid import cell_text
from residnet.prices.files.limits import check_limits
from residnet.prices.files.numbers import decimal_mark, is_missing, looks_like_number, parse_numbers
from residnet.prices.files.options import PriceFile


@dataclass(frozen=True)
class Found:
    """One series as it stands in a file. ``ticker`` is None where only the file's name can tell."""

    ticker: str | None
    values: pd.Series
    unadjusted: bool


def find_series(body: Body, file: PriceFile, separator: str | None) -> Iterator[Found]:
    days = parse_dates(body.dates, file.date_order)
    check_limits(dates=len(set(days.values())))
    index = pd.DatetimeIndex(list(days.values()))[pd.Index(list(days)).get_indexer(body.dates)]

    ticker_column = _ticker_column(body)
    columns = [c for c in range(body.cells.shape[1]) if c != ticker_column and _holds_values(body, c)]
    chosen = _choose_columns(body, columns, file.column, long=ticker_column is not None)
    check_limits(series=len(chosen))
    # Volumes and opens are evidence too, read after the prices themselves.
    evidence = chain(body.cells[:, [column for column, _, _ in chosen]].flat, body.cells[:, columns].flat)
    decimal = file.decimal or decimal_mark(evidence, separator)

    for column, ticker, unadjusted in chosen:
        label = ticker or (body.headings[0][column] if body.headings else "the prices")
        values = pd.Series(parse_numbers(body.cells[:, column], decimal, body.lines, label), index=index)
        if ticker_column is None:
            yield Found(ticker, values, unadjusted)
            continue
        tickers = np.array([cell_text(cell) for cell in body.cells[:, ticker_column]], dtype=object)
        for row in np.flatnonzero((tickers == "") & values.notna().to_numpy())[:1]:
            raise DataError(
                f"Line {body.lines[row]} has a price but no ticker. Fill the ticker in on every row."
            )
        check_limits(series=len(set(tickers)))
        for name, group in values.groupby(tickers, sort=False):
            if name:
                yield Found(str(name), group, unadjusted)


def _sample(body: Body, column: int) -> list[object]:
    cells = body.cells[:, column]
    filled = cells[cells != ""]
    return [cell for cell in filled[:: max(len(filled) // 20, 1)] if not is_missing(cell)]


def _is_text(body: Body, column: int) -> bool:
    """Words with no digit. Figures that cannot be read must raise an error, not vanish as text."""
    sample = _sample(body, column)
    return bool(sample) and not any(looks_like_number(cell) or str(cell)[0].isdigit() for cell in sample)


def _ticker_column(body: Body) -> int | None:
    width, repeats = body.cells.shape[1], len(set(body.dates)) < len(body.dates)
    if len(body.headings) == 1:
        ranks = {c: names.ticker_label_rank(label) for c, label in enumerate(body.headings[0])}
        for _, column in sorted((rank, c) for c, rank in ranks.items() if rank is not None):
            # TIC or ID may be a ticker in a wide file, but then its cells are prices with decimals.
            sample = [cell_text(cell) for cell in _sample(body, column)]
            codes = all(text.isdigit() for text in sample) and (repeats or len(set(sample)) <= 1)
            if width > 1 and (codes or not all(map(looks_like_number, sample))):
                return column
    if len(body.headings) < 2 and repeats:
        return next((c for c in range(width) if _is_text(body, c) and len(set(body.cells[:, c])) > 1), None)
    return None


def _holds_values(body: Body, column: int) -> bool:
    if _is_text(body, column):
        return False
    heading = body.headings[-1][column] if body.headings else ""
    if heading and not heading.startswith("Unnamed: ") and names.squash(heading) not in ("index", "time"):
        return True
    sample = [cell_text(cell) for cell in _sample(body, column)]
    if not sample or ":" in sample[0]:
        return False
    row_numbers = all(text.isdigit() for text in sample) and body.cells.shape[1] > 1
    return not row_numbers or not body.headings


def _choose_columns(
    body: Body, columns: list[int], wanted: str | None, long: bool
) -> list[tuple[int, str | None, bool]]:
    """(column, ticker, whether it is a close that may be unadjusted) for each series."""
    if not columns:
        raise DataError("No column of numbers was found beside the dates. Check the export.")
    if not body.headings:
        if len(columns) > 1:
            raise DataError("The columns have no headings. Add a first line such as Date,AAPL,MSFT.")
        return [(columns[0], None, False)]

    labels = {column: body.headings[0][column] for column in columns}
    if wanted is not None and not any(
        names.squash(label) == names.squash(wanted) for label in labels.values()
    ):
        raise DataError(
            f"It has no column {wanted!r}.{suggestion(wanted, labels.values())} "
            f"Set `column` to one of {listing(labels.values())}."
        )

    def rank(field: str) -> int | None:
        if wanted is None:
            return names.close_rank(field)
        return 0 if names.squash(field) == names.squash(wanted) else None

    fields = _fields(body, labels, long, one_ticker=any(rank(label) is not None for label in labels.values()))
    ranks = {column: 0 if field is None else rank(field) for column, (_, field) in fields.items()}
    best: dict[str | None, int] = {}
    for column, (ticker, _) in fields.items():
        # An empty "Adj Close" must not beat a full "Close".
        if (place := ranks[column]) is not None and (fields[column][1] is None or _sample(body, column)):
            best[ticker] = min(place, best.get(ticker, place))
    chosen = [(c, t, best[t] == 1) for c, (t, _) in fields.items() if t in best and ranks[c] == best[t]]
    if not chosen:
        raise DataError(
            f"Cannot tell which of {listing(dict.fromkeys(labels.values()))} holds the closing price. "
            "Name it with the `column` setting."
        )
    if any(ticker == "" for _, ticker, _ in chosen):
        raise DataError("A column of numbers has no heading. Name it or delete it.")
    return chosen


def _fields(
    body: Body, labels: dict[int, str], long: bool, one_ticker: bool
) -> dict[int, tuple[str | None, str | None]]:
    """Each column's (ticker, field). No field means that the column is simply that ticker's series."""
    if len(body.headings) == 2:
        return {column: (body.headings[1][column], label) for column, label in labels.items()}
    if long and len(labels) == 1 and not one_ticker:
        return dict.fromkeys(labels, (None, None))
    # LOW and OPEN are tickers too, so it takes both "Open" and "High" to mean bars with no close.
    if long or one_ticker or {"open", "high"} <= {names.squash(label) for label in labels.values()}:
        return {column: (None, label) for column, label in labels.items()}
    if list(labels.values()) == [""]:
        return dict.fromkeys(labels, (None, None))
    split = {column: names.split_field(label) for column, label in labels.items()}
    priced = {parts[0] for parts in split.values() if parts and names.close_rank(parts[1]) is not None}
    return {c: parts if parts and parts[0] in priced else (labels[c], None) for c, parts in split.items()}
