"""Find the mark that separates a text file's fields. Each share here is a judgement."""

import re
from itertools import groupby
from statistics import mode
from typing import Annotated, Any

from pydantic import BeforeValidator

from residnet.errors import DataError

# By precedence: a semicolon file is full of decimal commas, but not the other way round.
SEPARATORS = ("\t", ";", "|", ",")
_NAMES = {"tab": "\t", "\\t": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_LINES_SAMPLED, _CHARACTERS_SAMPLED = 200, 500_000
# Spaces separate only where no mark splits this share of the lines.
_FEW_LINES = 0.3
# A table may have the odd row with a field more or less.
_NEARLY_ALL = 0.9
_QUOTED_FIELD = re.compile(r'(?<![^\t;|,\n])"(?:[^"]|"")*+"(?= *(?:[\t;|,\n]|$))|"[^"\n]*"')
# A notice may be longer than its table, and full of marks.
_PROSE = re.compile(r"(?: [a-z]+){4}")
_NUMBER_FIELD = re.compile(r"(?:^|[\t;|,]) *[-+$]?\d[\d./-]* *(?:[\t;|,]|$)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
# More digits than a Unix time in nanoseconds, or a date that is stuck to letters or to more digits.
_RUN_TOGETHER = re.compile(
    r"(?<![.\d])\d{20}|\d{8}[A-Z]{2}|(?<![.\d])(?:19|20)\d\d[01]\d[0-3]\d(?:\d{7}|\d+\.\d)"
)


def _as_mark(given: Any) -> Any:
    mark = _NAMES.get(str(given).lower(), given)
    if mark is not None and not (isinstance(mark, str) and re.fullmatch(r"[\t -!#-/:-@\[-`{-~]", mark)):
        raise ValueError("Give one mark such as ';', or comma, semicolon, tab, pipe or space")
    return mark


# The type of a `separator` setting.
Separator = Annotated[str | None, BeforeValidator(_as_mark)]


def separator_name(mark: str) -> str:
    """As a setting would give it."""
    return next((name for name, named in _NAMES.items() if named == mark), mark)


def find_separator(text: str) -> str:
    """The first of `SEPARATORS` that splits most of the lines, unless the header shows it to be mere text."""
    head = "\n".join(text[:_CHARACTERS_SAMPLED].split("\n", _LINES_SAMPLED)[:_LINES_SAMPLED])
    lines = [
        line for line in (_QUOTED_FIELD.sub("x", head) if '"' in head else head).split("\n") if line.strip()
    ]
    lines = [line for line in lines if _NUMBER_FIELD.search(line) or not _PROSE.search(line)] or lines
    splits = {mark: sum(mark in line.strip().strip(mark) for line in lines) for mark in SEPARATORS}
    most = max(splits.values())
    unmarked = most < _FEW_LINES * len(lines)
    if _is_fixed_width(lines, unmarked):
        raise DataError(
            "It is a fixed-width file: no mark separates its fields. Convert it to CSV with its "
            "publisher's list of field widths, as pandas.read_fwf does."
        )
    if unmarked and sum(" " in line.strip() for line in lines) > 2 * most:
        return " "
    tables = {mark: _table(lines, mark) for mark in SEPARATORS if splits[mark]}
    best, *rivals = [mark for mark in SEPARATORS if 2 * splits[mark] >= most]
    for mark in rivals if most else ():
        if _overrules(tables[mark], mark, best, len(tables[best])):
            best = mark
    return best


def _table(lines: list[str], mark: str) -> list[str]:
    """Of the longest run of lines with this mark, those that it cuts into the usual number of fields."""
    run = max((list(run) for has, run in groupby(lines, key=lambda line: mark in line) if has), key=len)
    usual = mode(line.count(mark) for line in run)
    return [line for line in run if line.count(mark) == usual]


def _overrules(table: list[str], mark: str, other: str, other_rows: int) -> bool:
    """Whether ``mark`` cuts a table about as long, under a header that has no ``other`` in it."""
    only_decimals = mark not in _DECIMAL_COMMA.sub("", table[-1])
    return (
        len(table) >= max(_NEARLY_ALL * other_rows, 2)
        and other not in table[0]
        and not (other in table[-1] and only_decimals)
    )


def _is_fixed_width(lines: list[str], unmarked: bool) -> bool:
    """Whether most lines have fields that touch. Where they have marks too, they are padded to one length."""
    length = mode(map(len, lines)) if lines else 0
    records = lines if unmarked else [line for line in lines if len(line) == length and "   " in line]
    return 2 * sum(bool(_RUN_TOGETHER.search(line)) for line in records) > len(lines)
