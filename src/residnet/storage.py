"""Write files so that a reader sees the old content or the new, never a part."""

import codecs
import os
import re
import secrets
import shutil
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import chain, groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from residnet.errors import OutputError

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

# Where a spreadsheet would start a formula. One that splits on semicolons or tabs ignores our quotation
# marks, so for it a cell also starts after each of those, and after each line break.
_BEFORE_FORMULA = re.compile(r'^(?=[=+\-@\t\r])|(?<=[;\t\r\n])(?="*[=+\-@])')
_EXCEL_ROWS = 2**20  # the most that a worksheet holds
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
ROWS_A_BLOCK, _BLOCKS_AT_ONCE = 32_768, 2


@contextmanager
def writing_to(place: Path) -> Iterator[None]:
    """Turn a failure of the disk into a plain error."""
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"Cannot write to {place}: {error.strerror or error}. Free some space or choose a folder "
            "that you can write to. Earlier results there are unchanged."
        ) from None


def flush(path: Path) -> None:
    """Force a file to disk, so that a rename cannot outlive its content in a power cut."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, and move it over ``path`` once it is written."""
    temporary = path.with_name(f".{secrets.token_hex(6)}.tmp")
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            flush(temporary)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> Path:
    with replacing(Path(path)) as temporary:
        temporary.write_text(text, encoding="utf-8")
    return Path(path)


def in_blocks(table: "pd.DataFrame") -> Iterator["pd.DataFrame"]:
    """At least one, so that an empty table still has its headings."""
    return (table.iloc[start : start + ROWS_A_BLOCK] for start in range(0, len(table) or 1, ROWS_A_BLOCK))


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    write_csv_blocks(in_blocks(table), path)


def write_csv_blocks(blocks: Iterator["pd.DataFrame"], path: Path) -> None:
    """Plain UTF-8, with an `excel_copy` if it is not all ASCII. A would-be formula gets an apostrophe."""
    is_ascii, first = True, next(blocks)

    @cache
    def field(text: str) -> str:
        nonlocal is_ascii
        if not text.isascii():
            is_ascii = False
        return _csv_field(text)

    def fields(columns: list["pd.Series"], floats: bool) -> list[Any]:
        return [_floats_as_text(columns)] if floats else [as_text(column, field, ",") for column in columns]

    def lines(rows: "pd.DataFrame") -> list[Any]:
        runs = groupby((column for _, column in rows.items()), lambda column: column.dtype.kind == "f")
        return [part for floats, run in runs for part in fields(list(run), floats)]

    with path.open("wb") as file:
        file.write(",".join(field(str(name)) for name in first.columns).encode() + b"\n")
        rows = write_rows(file, chain([first], blocks), lines)
    if not is_ascii and rows < _EXCEL_ROWS:
        write_excel_copy(path)


def write_parquet_blocks(blocks: Iterator["pd.DataFrame"], path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    tables = (pa.Table.from_pandas(block, preserve_index=False, nthreads=1) for block in blocks)
    first = next(tables)
    repetitive = [field.name for field in first.schema if not pa.types.is_floating(field.type)]
    with pq.ParquetWriter(path, first.schema, use_dictionary=repetitive) as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def excel_copy(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-excel")


def write_excel_copy(path: Path) -> None:
    """Excel on Windows needs a byte-order mark to see UTF-8, but programs take it for part of a heading."""
    with path.open("rb") as plain, excel_copy(path).open("wb") as marked:
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(plain, marked)


def _csv_field(text: str) -> str:
    text = _BEFORE_FORMULA.sub("'", text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_rows(
    file: BinaryIO, blocks: Iterable["pd.DataFrame"], parts: Callable[["pd.DataFrame"], list[Any]]
) -> int:
    """Write each row as its ``parts`` joined, with a line break in place of the last character.

    The parts are plain strings and columns of text. Returns the count of rows.
    """
    import numpy as np
    import pyarrow.compute as pc

    def text(block: "pd.DataFrame") -> Any:
        _, offsets, characters = pc.binary_join_element_wise(*parts(block), "").buffers()
        ends = np.frombuffer(offsets, np.int32, len(block) + 1)[1:]
        lines = np.frombuffer(characters, np.uint8, ends[-1])
        lines[ends - 1] = ord("\n")
        return lines

    # Arrow works outside the interpreter's lock. A few blocks at a time keep the memory flat.
    rows, waiting = 0, deque[Any]()
    with ThreadPoolExecutor(_BLOCKS_AT_ONCE) as pool:
        for block in filter(len, blocks):
            rows += len(block)
            waiting.append(pool.submit(text, block))
            if len(waiting) > _BLOCKS_AT_ONCE:
                file.write(waiting.popleft().result())
        file.writelines(task.result() for task in waiting)
    return rows


def as_text(column: "pd.Series", escape: Callable[[str], str], end: str = "") -> "pa.StringArray":
    """Each value and then ``end``. Words get ``escape``, and a missing value is empty."""
    import numpy as np
    import pandas as pd
    import pyarrow as pa
    import pyarrow.compute as pc

    if column.dtype.kind == "f":
        return pc.binary_replace_slice(_floats_as_text([column]), -1, sys.maxsize, end)
    if column.dtype == bool:
        codes, words = column.to_numpy().view(np.int8), ["False", "True"]
    else:
        codes, values = pd.factorize(column)
        words = values.astype(str).tolist()
    words = words if column.dtype.kind in "iu" else list(map(escape, words))
    return pc.binary_join_element_wise(pa.array(["", *words], pa.string()), "", end).take(codes + 1)


def _floats_as_text(columns: list["pd.Series"]) -> "pa.StringArray":
    """Each row's numbers, in the fewest digits that keep them exact, with a comma after each.

    orjson prints them in a fifth of Arrow's time, and keeps the point in 1.0.
    """
    import numpy as np
    import orjson
    import pyarrow as pa

    values = np.zeros(len(columns[0]) * len(columns) + 1)
    for place, column in enumerate(columns):
        values[place : -1 : len(columns)] = column.to_numpy(float, na_value=np.nan)
    listed = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)
    if np.isinf(values).any():
        words = (b"" if np.isnan(value) else b"%f" % value for value in values[~np.isfinite(values)])
        listed = re.sub(b"null", lambda _: next(words), listed)
    elif np.isnan(values).any():
        listed = listed.replace(b"null", b"")
    commas = np.flatnonzero(np.frombuffer(listed, np.uint8) == ord(","))
    offsets = np.append(0, commas[len(columns) - 1 :: len(columns)]).astype(np.int32) + 1
    return pa.StringArray.from_buffers(len(columns[0]), pa.py_buffer(offsets), pa.py_buffer(listed))
