"""Split the text of a CSV or TSV file into fields."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from residnet.errors import DataError
from residnet.tables.aligned import aligned_rows
from residnet.tables.grid import Grid
from residnet.tables.limits import check_limits
from residnet.tables.numbers import looks_like_number
from residnet.tables.separator import find_separator

PADDING = " \t\n\xa0\u200b\u202f"
_NEWLINE, _QUOTE = ord("\n"), ord('"')
# A judgement: a footnote may lose its closing quotation mark, but more lines than this would be missed.
_LINES_LEFT_OPEN = 3
# Markup shows within its first lines. MetaStock's <TICKER>,<DATE> headings close no tag, and are none.
_MARKUP_HEAD = 2000
_MARKUP = re.compile(r"\s*<(?:[?!]|html|.*?(?:</|/>|xmlns))", re.IGNORECASE | re.DOTALL)
_HTML = re.compile(r"<(?:!doctype html|html|body|table|div)\b", re.IGNORECASE)


def text_grid(text: str, guessed_encoding: str | None, separator: str | None = None) -> Grid:
    if _MARKUP.match(head := text[:_MARKUP_HEAD]):
        if _HTML.search(head) and "<Workbook" not in head:
            raise DataError("It is a web page, not a table. Download it again, or save it as CSV or .xlsx.")
        raise DataError("It is XML, not a table. Open it in a spreadsheet, and save it as CSV or .xlsx.")
    separator = separator or find_separator(text)
    grid = split_at_once(text, separator) or split_by_line(text, separator)
    return replace(grid, separator=separator, guessed_encoding=guessed_encoding)


def split_at_once(text: str, separator: str) -> Grid | None:
    """Cut at every separator outside quotes, or return None if the quoting is not that simple.

    The CSV readers of pandas and Arrow want rows of one length, which titles and footers are not.
    """
    data = np.frombuffer(f"{text}\n".encode(), np.uint8)
    marks = data == _NEWLINE
    line_ends = np.flatnonzero(marks)
    check_limits(rows=len(line_ends) - 1)
    marks |= data == ord(separator)
    check_limits(cells=int(np.count_nonzero(marks)))
    if separator == " ":
        return None
    quotes = np.flatnonzero(data == _QUOTE) if '"' in text else line_ends[:0]
    opening, closing = quotes[::2], quotes[1::2]
    if len(quotes) % 2 or not (marks[opening - 1].all() and marks[closing + 1].all()):
        return None
    ends = np.flatnonzero(marks)
    if len(quotes):
        if (np.searchsorted(quotes, line_ends) % 2).any():
            return None
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]

    # Fields alternate with the marks between them, so the bytes need no copy. An empty field comes last.
    offsets = np.zeros(2 * len(ends) + 2, np.int32)
    offsets[1:-1:2], offsets[-1] = ends, len(data)
    np.add(offsets[1:-1:2], 1, out=offsets[2::2])
    quoted = 2 * np.searchsorted(ends, opening)
    offsets[quoted], offsets[quoted + 1] = opening + 1, closing
    fields = pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data))

    marks[quotes] = True
    spaces = np.flatnonzero(data == ord(" ")) if " " in text else line_ends[:0]
    odd_padding = any(mark in text for mark in PADDING if mark not in (" ", "\n", separator))
    if (
        odd_padding
        or (separator == "\t" and len(quotes))
        or marks[spaces - 1].any()
        or marks[spaces + 1].any()
    ):
        fields = pc.utf8_trim(fields, PADDING)
    widths = np.diff(np.searchsorted(ends, line_ends), prepend=-1)
    return Grid.of(fields, widths, np.arange(len(widths)) + 1, step=2)


def split_by_line(text: str, separator: str) -> Grid:
    if separator == " " and '"' not in text and (rows := aligned_rows(text.expandtabs().split("\n"))):
        return _grid([field for row in rows for field in row], list(map(len, rows)), range(1, len(rows) + 1))
    source = io.StringIO(re.sub(r"(?m) +$", "", text) if separator == " " else text).readlines()
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    fields: list[str] = []
    widths, lines = [0], [0]
    try:
        for row in reader:
            record = source[lines[-1] : reader.line_num]
            if len(record) > 1 and _swallows_rows(
                record, row, separator, next(filter(None, reversed(widths)), 0)
            ):
                raise csv.Error("a quotation mark is never closed")
            fields += row
            widths.append(len(row))
            lines.append(reader.line_num)
    except csv.Error as error:
        raise DataError(f"Cannot split line {lines[-1] + 1} into fields ({error}). Mend that line.") from None
    return _grid(fields, widths[1:], lines[1:])


def _grid(fields: list[str], widths: Sequence[int], lines: Sequence[int]) -> Grid:
    trimmed = pc.utf8_trim(pa.array(fields, pa.string()), PADDING)
    return Grid.of(trimmed, np.array(widths, dtype=int), np.array(lines, dtype=int))


def _swallows_rows(record: list[str], row: list[str], separator: str, width_above: int) -> bool:
    """Whether a stray quotation mark has made one field of the table's next rows. A notice holds none."""
    inner = (line.split(separator) for field in row for line in field.split("\n")[1:])
    widths = {len(cells) for cells in inner if cells[1:] and any(looks_like_number(c.strip()) for c in cells)}
    try:
        list(csv.reader(map(str.rstrip, record), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return bool(widths) or len(record) > _LINES_LEFT_OPEN
    return width_above in widths
