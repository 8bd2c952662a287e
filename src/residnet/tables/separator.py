"""Find the mark that separates a text file's fields. Each share here is a judgement."""

import re
from collections import Counter
from itertools import groupby
from typing import Annotated, Any

from pydantic import BeforeValidator

from residnet.errors import DataError

# By precedence: a semicolon file is full of decimal commas, but not the other way round.
SEPARATORS = ("\t", ";", "|", ",")
_NAMES = {"tab": "\t", "\\t": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_LINES_SAMPLED, _CHARACTERS_SAMPLED = 200, 500_000
# Spaces separate only where no mark splits this share of the lines.
_FEW_LINES = 0.3
# Fixed-width records: this share of the lines have one length, which is longer than any ticker.
_NEARLY_ALL, _SHORTEST_RECORD, _FEWEST_RECORDS = 0.8, 20, 3
_QUOTED_FIELD = re.compile(r'(?<![^\t;|,\n])"(?:[^"]|"")*+"(?= *(?:[\t;|,\n]|$))|"[^"\n]*"')
# A notice may be longer than its table, and full of marks.
_PROSE = re.compile(r"(?: [a-z]+){4}")
_NUMBER_FIELD = re.compile(r"(?:^|[\t;|,]) *[-+$]?\d[\d./-]* *(?:[\t;|,]|$)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
# More digits than a Unix time in nanoseconds, or a date with letters stuck to it.
_RUN_TOGETHER = re.compile(r"(?<![.\d])\d{20}|\d{8}[A-Z]{2}|[A-Z]{3}(?:19|20)\d{6}\d{3}")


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
    if most < _FEW_LINES * len(lines):
        _refuse_fixed_width(lines)
        if sum(" " in line.strip() for line in lines) > 2 * most:
            return " "
    tables = {mark: _table(lines, mark) for mark in SEPARATORS if splits[mark]}
    best, *rivals = [mark for mark in SEPARATORS if 2 * splits[mark] >= most]
    for mark in rivals if most else ():
        if _overrules(tables[mark], mark, best, len(tables[best])):
            best = mark
    return best


def _table(lines: list[str], mark: str) -> list[str]:
    """The longest run of lines that this mark cuts into the same number of fields."""
    runs = (list(run) for count, run in groupby(lines, key=lambda line: line.count(mark)) if count)
    return max(runs, key=len)


def _overrules(table: list[str], mark: str, other: str, other_rows: int) -> bool:
    """Whether ``mark`` cuts a table at least as long, under a header that has no ``other`` in it."""
    only_decimals = mark not in _DECIMAL_COMMA.sub("", table[-1])
    return (
        len(table) >= max(other_rows, 2)
        and other not in table[0]
        and not (other in table[-1] and only_decimals)
    )


def _refuse_fixed_width(lines: list[str]) -> None:
    """Columns that are only lined up can be cut at spaces. Those that touch, or leave gaps, cannot."""
    lines = [line.rstrip() for line in lines]
    length, count = Counter(map(len, lines)).most_common(1)[0]
    if length < _SHORTEST_RECORD or count < max(_NEARLY_ALL * len(lines), _FEWEST_RECORDS):
        return
    records = [line for line in lines if len(line) == length]
    widths = Counter(len(line.split()) for line in records[1:])  # a heading may be two words
    if len(widths) > 1 or 1 in widths or _RUN_TOGETHER.search(records[-1]):
        raise DataError(
            "It is a fixed-width file: no mark separates its fields. Convert it to CSV with its "
            "publisher's list of field widths, as pandas.read_fwf does."
        )
