"""Write files so that a reader sees the old content or the new, never a part."""

import codecs
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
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
_ROWS_A_BLOCK, _BLOCKS_AT_ONCE = 8192, 4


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


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """Plain UTF-8, with an `excel_copy` if it is not all ASCII. A would-be formula gets an apostrophe."""
    is_ascii = True

    def field(text: str) -> str:
        nonlocal is_ascii
        if not text.isascii():
            is_ascii = False
        return _csv_field(text)

    def lines(rows: "pd.DataFrame") -> list[Any]:
        fields = [as_text(column, field).fill_null("") for _, column in rows.items()]
        return [fields[0], *(part for text in fields[1:] for part in (",", text)), "\n"]

    with path.open("wb") as file:
        file.write(",".join(field(str(name)) for name in table.columns).encode() + b"\n")
        write_rows(file, table, lines)
    if not is_ascii and len(table) < _EXCEL_ROWS:
        write_excel_copy(path)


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


def write_rows(file: BinaryIO, table: "pd.DataFrame", parts: Callable[["pd.DataFrame"], list[Any]]) -> None:
    """Write each row as its ``parts`` joined: plain strings, and columns from `as_text`."""
    import pyarrow.compute as pc

    def block(start: int) -> Any:
        lines = pc.binary_join_element_wise(*parts(table.iloc[start : start + _ROWS_A_BLOCK]), "")
        return lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()]

    starts = range(0, len(table), _ROWS_A_BLOCK)
    # Arrow works outside the interpreter's lock. A few blocks at a time keep the memory flat.
    with ThreadPoolExecutor(_BLOCKS_AT_ONCE) as pool:
        for first in range(0, len(starts), _BLOCKS_AT_ONCE):
            file.writelines(pool.map(block, starts[first : first + _BLOCKS_AT_ONCE]))


def as_text(column: "pd.Series", escape: Callable[[str], str]) -> "pa.StringArray":
    """Null where missing. A number gets the fewest digits that keep it exact; words get ``escape``."""
    import pandas as pd
    import pyarrow as pa
    import pyarrow.compute as pc

    if column.dtype.kind not in "fiu":
        codes, values = pd.factorize(column)
        words = pa.array([escape(word) for word in values.astype(str).tolist()], pa.string())
        return words.take(pa.array(codes, mask=codes < 0))
    numbers = pa.array(column, from_pandas=True)
    text = numbers.cast(pa.string())
    if column.dtype.kind == "f":
        # Arrow writes 1.0 as 1, and a column of such would read back as integers.
        whole = pc.and_not(pc.equal(pc.trunc(numbers), numbers), pc.is_inf(numbers)).fill_null(False)
        if whole.true_count:
            pointed = pc.replace_substring_regex(text.filter(whole), r"^-?\d+$", r"\0.0")
            text = pc.replace_with_mask(text, whole, pointed)
    return text
