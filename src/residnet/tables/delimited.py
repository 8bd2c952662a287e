"""Split the text of a CSV or TSV file into fields."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from residnet.errors import DataError
from residnet.tables.grid import Grid
from residnet.tables.limits import check_limits

# By precedence: a semicolon file is full of decimal commas, but not the other way round.
SEPARATORS = ("\t", ";", "|", ",")
PADDING = " \t\n\xa0\u200b\u202f"
_NEWLINE, _QUOTE = ord("\n"), ord('"')


def text_grid(text: str, guessed_encoding: str | None) -> Grid:
    if re.match(r"\s*<(!doctype|html|\?xml)", text[:200], re.IGNORECASE):
        raise DataError("It is a web page, not a table. Download it again, or save it as CSV or .xlsx.")
    separator = _separator([line for line in text[:500_000].split("\n", 200)[:200] if line.strip()])
    grid = split_at_once(text, separator) or split_by_line(text, separator)
    return replace(grid, separator=separator, guessed_encoding=guessed_encoding)


def _separator(sample: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "x", line) if '"' in line else line for line in sample]
    whole = "".join(unquoted)
    splits = dict.fromkeys(SEPARATORS, 0)
    splits |= {m: sum(m in line.strip().strip(m) for line in unquoted) for m in SEPARATORS if m in whole}
    most = max(splits.values())
    if most < 0.3 * len(sample) and sum(" " in line.strip() for line in unquoted) > 2 * most:
        return " "
    return next(mark for mark in SEPARATORS if splits[mark] >= 0.5 * most)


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
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    fields, widths, lines = [], [], []
    try:
        for row in reader:
            if row and row[-1].count("\n") > 3:
                raise csv.Error("a quotation mark is never closed")
            fields += row
            widths.append(len(row))
            lines.append(reader.line_num)
    except csv.Error as error:
        raise DataError(
            f"Cannot split line {len(lines) + 1} into fields ({error}). Mend that line."
        ) from None
    trimmed = pc.utf8_trim(pa.array(fields, pa.string()), PADDING)
    return Grid.of(trimmed, np.array(widths, dtype=int), np.array(lines, dtype=int))
