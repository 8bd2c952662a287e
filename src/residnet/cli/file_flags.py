"""The flags that say how price files are read, in the form of `flags.Flags`."""

from typing import Any

READING: dict[str, tuple[Any, str | None, str]] = {
    "kind": (str, "KIND", "What every series is: price, return, percent-return, log-return or level."),
    "layout": (str, "NAME", "wide, long, bars, blocks or transposed."),
    "date_column": (str, "COLUMN", "A heading, or a position from 1."),
    "ticker_column": (str, "COLUMN", "In a table with a row for each ticker and date."),
    "column": (str, "COLUMN", "The price; by default the adjusted close, else the close."),
    "where": (str, "COLUMN=VALUE", "Keep only these rows."),
    "header_line": (int, "N", "The line that names the columns."),
    "table": (int, "N", "Which of several tables in a file, from 1."),
    "sheet": (str, "NAME", "Which sheet of a workbook."),
    "date_order": (str, "dmy|mdy|ymd", "For files whose dates do not show it."),
    "decimal": (str, ".|,", "For files whose numbers do not show it."),
    "separator": (str, "MARK", "Between fields: comma, semicolon, tab, pipe, space or the mark itself."),
    "encoding": (str, "NAME", "The code page of files that are not Unicode."),
}
