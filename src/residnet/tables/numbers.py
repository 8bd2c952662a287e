"""Read numbers as people and spreadsheets write them, under one decimal mark a file."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from residnet.arrays import Floats
from residnet.errors import DataError
from residnet.tables.grid import Grid, Positions, encoded, filled, matches

_MISSING = re.compile(
    r"|[-–—.?*]+|#?n[./]?[ad]\.?( .*)?|nan|nat|null|none|nil|missing|<na>|\\n|#[a-z/0]+[!?]|#nv",
    re.IGNORECASE,
)
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪฿¢￥円]|USD|EUR|GB[PXp]|JPY|CHF|CAD|AUD|HKD|CNY|INR|SEK|NOK|DKK"
    r"|kr\.?|zł|Kč|Rs\.?)"
)
_DECORATION = re.compile(rf"^['=]|\"|{_CURRENCY}|%$")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_SHAPES = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})(?:[{decimal}]\d*)?"
        rf"|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
# Both are for speed: so many cells settle the decimal mark, and so many fit the processor's cache.
_ENOUGH_VOTES, _CELLS_AT_ONCE = 40, 50_000


def _bare(text: str) -> str:
    """Without currency, percent sign, spaces between thousands or accountants' brackets."""
    if text.replace(".", "").isdigit():
        return text
    text = _SPACED_THOUSANDS.sub("", _DECORATION.sub("", text).strip()).replace("−", "-")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    return re.sub(r"^([+-])\s+", r"\1", text)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(_bare(cell)))


def looks_like_number(cell: str) -> bool:
    text = _bare(cell)
    return any(shape.fullmatch(text) for shape in _SHAPES.values())


def written_cells(grid: Grid, rows: Positions, columns: Positions) -> list[str]:
    """The distinct cells that were typed as text, and so can show the decimal mark."""
    return grid.fields.take(grid.locate(rows, columns)).unique().to_pylist()


def decimal_mark(cells: Iterable[str], separator: str | None) -> str:
    """Decide from the cells that can be read in one way only, such as 12.5 or 1.234,56."""
    votes = {".": 0, ",": 0}
    doubtful: dict[str, str] = {}
    whole_numbers = False
    for cell in cells:
        text = _bare(cell)
        fits = [mark for mark, shape in _SHAPES.items() if shape.fullmatch(text)]
        marks = [mark for mark in votes if mark in text]
        if len(fits) == 1:
            votes[fits[0]] += 1
            if votes[fits[0]] >= _ENOUGH_VOTES:
                break
        elif fits and marks:
            doubtful.setdefault(marks[0], cell)
        elif fits:
            whole_numbers |= len(text) <= len("999")
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    # 1.234 throughout is three decimals, unless it stands beside 999 where commas are free to be decimal.
    if "," in doubtful or ("." in doubtful and whole_numbers and separator != ","):
        raise DataError(
            f"The number {doubtful.get(',') or doubtful['.']!r} is ambiguous: its mark may be decimal or "
            'thousands. Set `decimal` (or --decimal) to "." or ",".'
        )
    return "."


def read_numbers(grid: Grid, rows: Positions, columns: Positions, decimal: str) -> Floats:
    """(rows, columns) of floats: NaN where a value is marked missing, infinite where it is no number."""
    values = np.empty((len(rows), len(columns)), order="F")
    # A block's cells should lie together, and a Parquet file's lie by column.
    by_column, everything = grid.step > 1, slice(None)
    length, across = values.shape[::-1] if by_column else values.shape
    step = max(_CELLS_AT_ONCE // max(across, 1), 1)
    for start in range(0, length if across else 0, step):
        some = slice(start, start + step)
        part = (everything, some) if by_column else (some, everything)
        places = grid.locate(rows[part[0]], columns[part[1]])
        if grid.numbers is None:
            block = _floats(grid.fields.take(places), decimal)
        else:
            block = grid.numbers[places]
            written = np.isnan(block)
            block[written] = _floats(grid.fields.take(places[written]), decimal)
        values[part] = block.reshape(values[part].shape)
    return values


def parse_numbers(
    grid: Grid, rows: Positions, columns: Positions, decimal: str, names: Sequence[str]
) -> Floats:
    """As `read_numbers`, but a cell that is no number is an error. ``names`` are the columns' headings."""
    values = read_numbers(grid, rows, columns, decimal)
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        cell = grid.text([rows[row]], [columns[column]])[0].as_py()
        raise DataError(
            f"{grid.place(rows[row])}: {cell[:40]!r} under {names[column]} is not a number with the decimal "
            f"mark {decimal!r}. Correct or empty that cell, or set `decimal`."
        )
    return values


def _floats(text: pa.Array, decimal: str) -> Floats:
    """Arrow reads the plain numbers. The rest are read one spelling at a time."""
    if decimal == ".":
        with suppress(pa.ArrowInvalid):
            return _cast(text, filled(text))
    plain = matches(text, rf"-?\d+(?:[{decimal}]\d+)?")
    values = _cast(text if decimal == "." else pc.replace_substring(text, ",", "."), plain).copy()
    codes, spellings = encoded(text.filter(~plain))
    values[~plain] = np.array([read_number(spelling, decimal) for spelling in spellings])[codes]
    return values


def _cast(text: pa.Array, wanted: np.ndarray) -> Floats:
    validity = pa.py_buffer(np.packbits(wanted, bitorder="little"))
    masked = pa.Array.from_buffers(text.type, len(text), [validity, *text.buffers()[1:]])
    return masked.cast(pa.float64()).to_numpy(zero_copy_only=False)


def read_number(cell: str, decimal: str) -> float:
    text = _bare(cell)
    if _SHAPES[decimal].fullmatch(text):
        return float(text.replace("," if decimal == "." else ".", "").replace(decimal, "."))
    return np.nan if _MISSING.fullmatch(text) else np.inf
