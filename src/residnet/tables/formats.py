"""Read any supported file as a grid of cells."""

import gzip
import io
import re
import zipfile
import zlib
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from residnet.errors import DataError, listing
from residnet.tables.delimited import PADDING, text_grid
from residnet.tables.grid import Grid
from residnet.tables.limits import LIMITS, check_limits
from residnet.tables.text import decode

_TEXT = pa.large_string()
_SHEET_HEAD = 4096  # bytes: a worksheet states its extent before its cells


def read_grid(
    path: Path, encoding: str | None = None, sheet: str | None = None, separator: str | None = None
) -> Grid:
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
    return text_grid(*decode(data, encoding), separator)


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
            extent = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', member.read(_SHEET_HEAD))
        if extent:
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(extent[1][::-1]))
            check_limits(cells=columns * int(extent[2]))
    return data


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
    rows = next(iter(tables.values()), [])
    cells = [cell for row in rows for cell in row]
    return Grid.of(
        pa.array(["" if _is_number(cell) else _as_text(cell) for cell in cells], _TEXT),
        np.array([len(row) for row in rows], dtype=int),
        np.arange(len(rows)) + 1,
        np.array([cell if _is_number(cell) else np.nan for cell in cells], dtype=float),
    )


def _has_figures(row: list[Any]) -> bool:
    return sum(cell != "" and (not isinstance(cell, str) or cell[0].isdigit()) for cell in row) > 1


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _as_text(cell: Any) -> str:
    if cell is None or cell is pd.NA or cell is pd.NaT or (_is_number(cell) and cell != cell):
        return ""
    return cell.isoformat() if isinstance(cell, date) else str(cell).strip(PADDING)


def _parquet_grid(data: bytes) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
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
    # The cells run down each column in turn, as they are stored, and an empty one comes last.
    depth, (rows, width) = table.columns.nlevels, table.shape
    height, blank = depth + rows, pa.repeat(pa.scalar("", _TEXT), rows)
    pieces, numbers = [], np.full(height * width + 1, np.nan)
    for position, (name, column) in enumerate(table.items()):
        pieces.append(pa.array([str(level).strip() for level in (name if depth > 1 else [name])], _TEXT))
        pieces.append(blank if (numeric := column.dtype.kind in "fiu") else _objects_as_text(column))
        if numeric:
            numbers[position * height + depth :][:rows] = column.to_numpy(float, na_value=np.nan)
    fields, starts = pa.concat_arrays([*pieces, pa.array([""], _TEXT)]), np.arange(height)
    return Grid.of(fields, np.full(height, width), starts + 1 - depth, numbers, height, starts)


def _objects_as_text(column: pd.Series) -> pa.Array:
    try:
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
    except TypeError:
        codes, distinct = np.arange(len(column)), column
    return pa.array([_as_text(cell) for cell in distinct], _TEXT).take(codes)
