"""Make whatever table a caller has into floats in date order, with a row a day."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import DataError, listing
from residnet.tables.row_labels import as_dates, local_days

_DATE_HEADING = re.compile(r"date|day|month|time|period|yyyymm|^(index|dt|unnamed: 0)$", re.IGNORECASE)


def as_pandas(data: Any) -> Any:
    """A polars or Arrow table or series as its pandas counterpart. Anything else is left alone."""
    if data is None or isinstance(data, pd.DataFrame | pd.Series | np.ndarray | dict | list | tuple):
        return data
    import narwhals as nw

    native = nw.from_native(data, allow_series=True, pass_through=True)
    if isinstance(native, nw.LazyFrame):
        native = native.collect()
    return native.to_pandas() if isinstance(native, nw.DataFrame | nw.Series) else data


def numeric_table(data: Any, what: str) -> pd.DataFrame:
    """Floats under the given column labels. Dates become the index, as days in order."""
    try:
        table = pd.DataFrame(as_pandas(data))
    except (TypeError, ValueError) as error:
        raise DataError(f"The {what} must be numbers in a table ({error}).") from None
    table, dates = _take_dates(table, what, isinstance(data, pd.DataFrame | pd.Series))
    # One block of floats: pandas is slow on a frame that was built column by column.
    table = pd.DataFrame(_floats(table, what), table.index, table.columns, copy=False)
    if dates is not None and not (dates is table.index and _days_in_order(dates)):
        table = _by_day(table, dates, what)
    if table.index.has_duplicates:
        twice = listing((label_text(label) for label in table.index[table.index.duplicated()].unique()), 3)
        raise DataError(f"The {what} repeat a date: more than one row for {twice}. Keep one row a date.")
    return table


def as_table(data: Any, what: str) -> pd.DataFrame:
    """A float DataFrame with text column names and, if it has dates, in date order."""
    table = numeric_table(data, what)
    table.columns = pd.Index([str(name) for name in table.columns.tolist()])
    if table.columns.has_duplicates:
        twice = listing(table.columns[table.columns.duplicated()])
        raise DataError(f"The {what} list {twice} more than once. Keep one of each.")
    if (infinite := np.isinf(table.to_numpy()).any(axis=0)).any():
        named = listing(table.columns[infinite])
        raise DataError(f"The {what} of {named} include infinity. Look for a price of zero.")
    return table


def label_text(label: Any) -> str:
    """A row or column label as a message or a result spells it."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return str(label)


def _take_dates(
    table: pd.DataFrame, what: str, has_index: bool
) -> tuple[pd.DataFrame, pd.DatetimeIndex | None]:
    """The dates are a pandas table's index, and a column of any other."""
    try:
        if (dates := as_dates(table.index)) is not None:
            return table, dates
        position, dates = _date_column(table)
    except DataError as error:
        raise DataError(f"The dates of the {what} cannot be read. {error}") from None
    if dates is None:
        if table.index.nlevels > 1 and _is_long(table.index):
            raise DataError(f"The {what} have a row for each date and name. Use unstack for a column a name.")
        if isinstance(table.columns, pd.DatetimeIndex):
            raise DataError(f"The {what} have a column a date. Transpose them, to a row a date.")
        return table, None
    rest = table.iloc[:, np.arange(table.shape[1]) != position]
    if has_index:
        _floats(rest, what)
        name = table.columns[position]
        raise DataError(f"The {what} have dates in a column. Make the dates the index: set_index({name!r}).")
    return rest, dates


def _date_column(table: pd.DataFrame) -> tuple[int, pd.DatetimeIndex | None]:
    for position, (name, kind) in enumerate(table.dtypes.items()):
        may_be_dates = kind.kind != "f" and (kind.kind not in "iu" or _DATE_HEADING.search(str(name)))
        if may_be_dates and (dates := as_dates(pd.Index(table.iloc[:, position]))) is not None:
            return position, dates
    return 0, None


def _is_long(index: pd.MultiIndex) -> bool:
    levels = [level for level in index.remove_unused_levels().levels if len(level) > 1]
    return len(levels) > 1 and any(isinstance(level, pd.DatetimeIndex | pd.PeriodIndex) for level in levels)


def _floats(table: pd.DataFrame, what: str) -> np.ndarray:
    def convert(part: pd.DataFrame) -> np.ndarray | None:
        if not any(kind.kind in "mM" for kind in part.dtypes):
            with suppress(TypeError, ValueError):
                return part.to_numpy(float, na_value=np.nan, copy=True)
            with suppress(TypeError, ValueError):
                return part.astype(object).where(part.notna(), np.nan).to_numpy(float, copy=True)
        return None

    if (values := convert(table)) is not None:
        return values
    column = next(table.iloc[:, i] for i in range(table.shape[1]) if convert(table.iloc[:, [i]]) is None)
    cells = column.dropna().astype(str)
    wrong = cells[pd.to_numeric(cells, errors="coerce").isna()]
    advice = (
        "If it names each row's series, pivot the table to a column a series; otherwise drop it."
        if len(wrong) == len(cells) > 2 * wrong.nunique()
        else "Drop or convert that column, or read the file with read_prices. Make the dates the index."
    )
    example = repr(wrong.iloc[0]) if len(wrong) else column.dtype
    raise DataError(f"The {what} must be numbers, but the column {column.name} holds {example}. {advice}")


def _days_in_order(dates: pd.DatetimeIndex) -> bool:
    return dates.tz is None and dates.is_monotonic_increasing and dates.is_normalized


def _by_day(table: pd.DataFrame, dates: pd.DatetimeIndex, what: str) -> pd.DataFrame:
    if dates.hasnans:
        if table[dates.isna()].notna().any(axis=None):
            raise DataError(f"The {what} have values in a row with no date. Date or drop that row.")
        table, dates = table[dates.notna()], dates.dropna()
    clock = dates.tz_localize(None)
    if clock.is_normalized or dates.has_duplicates:
        return table.set_axis(clock).sort_index()
    days = local_days(dates, table.notna().to_numpy())
    if not days.has_duplicates:
        return table.set_axis(days).sort_index()
    rows = table.groupby(days)
    # A series with several values a day is intraday, and its rows stay apart.
    return table.set_axis(clock).sort_index() if (rows.count() > 1).any(axis=None) else rows.first()
