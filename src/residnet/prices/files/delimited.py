"""Split the text of a CSV or TSV file into fields."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from residnet.errors import DataError
from residnet.prices.files.grid import Grid
from residnet.prices.files.limits import check_limits

# By precedence: a semicolon file is full of decimal commas, but not the other way round.
SEPARATORS = ("\t", ";", "|", ",")
PADDING = " \t\n\xa0\u200b\u202f"
_NEWLINE, _QUOTE = ord("\n"), ord('"')

# The fields end to end, each row's count of them, and each row's line.
Split = tuple[pa.Array, np.ndarray, np.ndarray]


def text_grid(text: str, guessed_encoding: str | None) -> Grid:
    if re.match(r"\s*<(!doctype|html|\?xml)", text[:200], re.IGNORECASE):
        raise DataError("It is a web page, not a table. Download it again, or save it as CSV or .xlsx.")
    separator = _separator([line for line in text[:500_000].split("\n", 200)[:200] if line.strip()])
    fields, widths, lines = split_at_once(text, separator) or split_by_line(text, separator)
    if any(mark in text for mark in PADDING if mark != "\n") or '"' in text:
        fields = pc.utf8_trim(fields, PADDING)
    return replace(Grid.of(fields, widths, lines), separator=separator, guessed_encoding=guessed_encoding)


def _separator(sample: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "x", line) if '"' in line else line for line in sample]
    splits = {mark: sum(mark in line.strip().strip(mark) for line in unquoted) for mark in SEPARATORS}
    most = max(splits.values())
    if most < 0.3 * len(sample) and sum(" " in line.strip() for line in unquoted) > 2 * most:
        return " "
    return next(mark for mark in SEPARATORS if splits[mark] >= 0.5 * most)


def split_at_once(text: str, separator: str) -> Split | None:
    """Cut at every separator outside quotes, or return None if the quoting is not that simple.

    The CSV readers of pandas and Arrow want rows of one length, which titles and footers are not.
    """
    data = np.frombuffer(text.encode() + b"\n", np.uint8)
    marks = data == _NEWLINE
    check_limits(rows=int(np.count_nonzero(marks)) - 1)
    marks |= data == ord(separator)
    check_limits(cells=int(np.count_nonzero(marks)))
    if separator == " ":
        return None
    ends = np.flatnonzero(marks)
    offsets = ends
    if '"' in text:
        quotes = np.flatnonzero(data == _QUOTE)
        if len(quotes) % 2 or not (marks[quotes[::2] - 1].all() and marks[quotes[1::2] + 1].all()):
            return None
        before = np.searchsorted(quotes, ends)
        quoted = before % 2 == 1
        if (data[ends[quoted]] == _NEWLINE).any():
            return None
        marks[ends[quoted]], marks[quotes] = False, True
        ends, offsets = ends[~quoted], (ends - before)[~quoted]
    offsets = np.concatenate([[0], offsets - np.arange(len(ends))])
    kept = data[np.logical_not(marks, out=marks)]
    fields = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(kept))
    widths = np.diff(np.flatnonzero(data[ends] == _NEWLINE), prepend=-1)
    return fields, widths, np.arange(len(widths)) + 1


def split_by_line(text: str, separator: str) -> Split:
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
    return pa.array(fields, pa.large_string()), np.array(widths, dtype=int), np.array(lines, dtype=int)
