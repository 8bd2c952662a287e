"""Read any supported file as a grid of cells, before anything is known about its layout."""

import csv
import gzip
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import DataError, listing
from residnet.prices.files.limits import LIMITS, check_limits
from residnet.prices.files.text import decode

# By precedence: a semicolon file is full of decimal commas, but not the other way round.
SEPARATORS = ("\t", ";", "|", ",")
_PADDING = " \t\n\xa0\u200b\u202f"


@dataclass(frozen=True)
class Grid:
    """``cells`` (rows, columns) are trimmed text, or floats where the format has types.

    Blank rows are gone; ``lines`` gives each row's place in the file, and ``widths`` its count of fields.
    """

    cells: np.ndarray
    lines: np.ndarray
    widths: np.ndarray
    separator: str | None = None
    guessed_encoding: str | None = None


def cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return "" if cell != cell else f"{cell:.15g}"


def read_grid(path: Path, encoding: str | None = None, sheet: str | None = None) -> Grid:
    """The format is told from the content, since exports are often misnamed."""
    try:
        check_limits(bytes=path.stat().st_size)
        data = path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(LIMITS["bytes"] + 1)
            check_limits(bytes=len(data))
        if data.startswith(b"PK\x03\x04"):
            data = _unzipped(data)
    except (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile, RuntimeError) as error:
        raise DataError(f"Cannot unpack it ({error}). Download or save it again.") from None
    except OSError as error:
        raise DataError(f"Cannot read it ({error.strerror or error}). Check the path.") from None
    if data.startswith(b"PAR1"):
        return _parquet_grid(data)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook_grid(data, sheet)
    return _text_grid(*decode(data, encoding))


def _unzipped(data: bytes) -> bytes:
    """A workbook as it is, once its size is checked; else the archive's one file."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_limits(bytes=sum(member.file_size for member in archive.infolist()))
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if not {"[Content_Types].xml", "content.xml"} & set(names):
        if len(names) != 1:
            raise DataError(f"The archive holds {len(names)} files. Unpack it and pass the folder.")
        return archive.read(names[0])
    for name in names:
        with archive.open(name) as member:
            extent = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', member.read(4096))
        if extent:
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(extent[1][::-1]))
            check_limits(cells=columns * int(extent[2]))
    return data


def _text_grid(text: str, guessed_encoding: str | None) -> Grid:
    check_limits(rows=text.count("\n"))
    if re.match(r"\s*<(!doctype|html|\?xml)", text[:200], re.IGNORECASE):
        raise DataError("It is a web page, not a table. Download it again, or save it as CSV or .xlsx.")
    sample = [line for line in text[:2_000_000].split("\n", 200)[:200] if line.strip()]
    separator = _separator(sample)
    check_limits(
        columns=max((line.count(separator) for line in sample), default=0), cells=text.count(separator)
    )
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, lines = [], []
    try:
        for row in reader:
            if any("\n" in cell and cell.count("\n") > 3 for cell in row[-1:]):
                raise csv.Error("a quotation mark is never closed")
            rows.append([cell.strip(_PADDING) for cell in row])
            lines.append(reader.line_num)
    except csv.Error as error:
        raise DataError(
            f"Cannot split line {len(lines) + 1} into fields ({error}). Mend that line."
        ) from None
    return _padded(rows, lines, separator, guessed_encoding)


def _separator(sample: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in sample]
    splits = {mark: sum(mark in line.strip().strip(mark) for line in unquoted) for mark in SEPARATORS}
    most = max(splits.values())
    if most < 0.3 * len(sample) and sum(" " in line.strip() for line in unquoted) > 2 * most:
        return " "
    return next(mark for mark in SEPARATORS if splits[mark] >= 0.5 * most)


def _padded(rows: list[list[Any]], lines: list[int], *origin: str | None) -> Grid:
    kept = [index for index, row in enumerate(rows) if any(cell != "" for cell in row)]
    if not kept:
        raise DataError("It is empty. Export it again.")
    widths = np.array([len(rows[index]) for index in kept])
    check_limits(columns=int(widths.max()), cells=len(kept) * int(widths.max()))
    cells = np.full((len(kept), widths.max()), "", dtype=object)
    for target, index in zip(cells, kept, strict=True):
        target[: len(rows[index])] = rows[index]
    return Grid(cells, np.array(lines)[kept], widths, *origin)


def _workbook_grid(data: bytes, sheet: str | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            raise DataError(f"It has no sheet {sheet!r}. Set `sheet` to one of {listing(book.sheet_names)}.")
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in ([sheet] if sheet else book.sheet_names)
        }
    except CalamineError as error:
        raise DataError(f"Cannot open the workbook ({error}). Save it again with no password.") from None
    # A cover or notes sheet has text alone.
    tables = {name: rows for name, rows in sheets.items() if sum(map(_has_figures, rows)) > 1} or {
        name: rows for name, rows in sheets.items() if rows
    }
    if len(tables) > 1:
        raise DataError(f"Several sheets hold data: {listing(tables)}. Choose one with the `sheet` setting.")
    rows = [[_typed(cell) for cell in row] for row in next(iter(tables.values()), [])]
    return _padded(rows, list(range(1, len(rows) + 1)))


def _has_figures(row: list[Any]) -> bool:
    return sum(cell != "" and (not isinstance(cell, str) or cell[0].isdigit()) for cell in row) > 1


def _typed(cell: Any) -> str | float:
    if isinstance(cell, date):
        return "" if cell is pd.NaT else cell.isoformat()
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    return "" if cell is None or cell is pd.NA else str(cell).strip(_PADDING)


def _parquet_grid(data: bytes) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(data))
        meta = file.metadata
        unpacked = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
        check_limits(
            bytes=unpacked,
            rows=meta.num_rows,
            columns=meta.num_columns,
            cells=meta.num_rows * meta.num_columns,
        )
        table = file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise DataError(f"The Parquet file is damaged ({error}). Save it again.") from None
    if table.index.names != [None] or not pd.api.types.is_integer_dtype(table.index):
        table = table.reset_index(names=[name or "" for name in table.index.names], allow_duplicates=True)
    depth = table.columns.nlevels
    cells = np.empty((depth + len(table), table.shape[1]), dtype=object)
    for position, (name, column) in enumerate(table.items()):
        cells[:depth, position] = [str(level).strip() for level in (name if depth > 1 else [name])]
        numeric = pd.api.types.is_float_dtype(column) or pd.api.types.is_integer_dtype(column)
        cells[depth:, position] = column.astype(float) if numeric else [_typed(cell) for cell in column]
    return Grid(cells, np.arange(len(cells)) + 1 - depth, np.full(len(cells), cells.shape[1]))
