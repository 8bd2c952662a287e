"""Read numbers as people and spreadsheets write them, under one decimal mark a file."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from residnet.arrays import Floats
from residnet.errors import DataError

_MISSING = re.compile(
    r"|[-–—.?*]+|#?n[./]?[ad]\.?( .*)?|nan|nat|null|none|nil|missing|<na>|\\n|#[a-z/0]+[!?]|#nv",
    re.IGNORECASE,
)
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪฿¢￥円]|USD|EUR|GB[PXp]|JPY|CHF|CAD|AUD|HKD|CNY|INR|SEK|NOK|DKK|kr\.?|zł)"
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


def _bare(text: str) -> str:
    """Without currency, percent sign, spaces between thousands or accountants' brackets."""
    text = _SPACED_THOUSANDS.sub("", _DECORATION.sub("", text).strip()).replace("−", "-")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    return re.sub(r"^([+-])\s+", r"\1", text)


def is_missing(cell: Any) -> bool:
    return bool(_MISSING.fullmatch(_bare(cell))) if isinstance(cell, str) else cell != cell


def looks_like_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        return cell == cell
    return any(shape.fullmatch(_bare(cell)) for shape in _SHAPES.values())


def decimal_mark(cells: Iterable[Any], separator: str | None) -> str:
    """Decide from the cells that can be read in one way only, such as 12.5 or 1.234,56."""
    votes = {".": 0, ",": 0}
    doubtful: dict[str, str] = {}
    whole_numbers = False
    for cell in cells:
        if not isinstance(cell, str) or not cell:
            continue
        text = _bare(cell)
        fits = [mark for mark, shape in _SHAPES.items() if shape.fullmatch(text)]
        marks = [mark for mark in votes if mark in text]
        if len(fits) == 1:
            votes[fits[0]] += 1
            if votes[fits[0]] >= 200:
                break
        elif fits and marks:
            doubtful.setdefault(marks[0], cell)
        elif fits:
            whole_numbers |= len(text) <= 3
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    # 1.234 throughout is three decimals, unless it stands beside 999 where commas are free to be decimal.
    if "," in doubtful or ("." in doubtful and whole_numbers and separator != ","):
        raise DataError(
            f"The number {doubtful.get(',') or doubtful['.']!r} is ambiguous: its mark may be decimal or "
            'thousands. Set `decimal` (or --decimal) to "." or ",".'
        )
    return "."


def parse_numbers(cells: np.ndarray, decimal: str, lines: np.ndarray, name: str) -> Floats:
    """One column as floats, NaN where a value is marked missing."""
    values = None
    if decimal == ".":
        try:
            values = np.where(cells == "", np.nan, cells).astype(float)
        except ValueError:
            values = None
    if values is None:
        values = np.array([_number(cell, decimal) for cell in cells], dtype=float)
    for row in np.flatnonzero(np.isinf(values))[:1]:
        raise DataError(
            f"Line {lines[row]}: {str(cells[row])[:40]!r} under {name} is not a number with the decimal "
            f"mark {decimal!r}. Correct or empty that cell, or set `decimal`."
        )
    return values


def _number(cell: Any, decimal: str) -> float:
    """Infinity stands for a cell that cannot be read."""
    if not isinstance(cell, str):
        return float(cell)
    text = _bare(cell)
    if _SHAPES[decimal].fullmatch(text):
        return float(text.replace("," if decimal == "." else ".", "").replace(decimal, "."))
    return np.nan if _MISSING.fullmatch(text) else np.inf
