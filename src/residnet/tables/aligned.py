"""Cut a table whose columns are lined up with spaces, so that gaps and headings keep their places."""

import re
from itertools import groupby

import numpy as np

from residnet.tables.limits import LIMITS
from residnet.tables.numbers import looks_like_number

# A row of data starts with a digit, or holds a date.
_RECORD = re.compile(r" *\d|.*\d[-/]?\d\d[-/]?\d\d")
_WORD = re.compile(r"\S+")
_SPACE, _POINT, _FIRST_LETTER = ord(" "), ord("."), ord("A")
Spans = list[tuple[int, int]]


def aligned_rows(lines: list[str]) -> list[list[str]] | None:
    """Each line's fields, or None unless the longest run of records is lined up."""
    runs = groupby(range(len(lines)), key=lambda row: bool(_RECORD.match(lines[row])))
    table = max((list(rows) for are_records, rows in runs if are_records), key=len, default=[])
    spans = _spans([lines[row] for row in table])
    if len(spans) < 2:
        return None
    return [
        [line[start:end] for start, end in spans] if table[0] <= row <= table[-1] else _fitted(line, spans)
        for row, line in enumerate(lines)
    ]


def _spans(records: list[str]) -> Spans:
    """The stretches between the positions that every record leaves blank, if each is one column."""
    if len(records) < 2 or len(records) * max(map(len, records)) > LIMITS["cells"]:
        return []
    characters = np.array(records).view(np.uint32).reshape(len(records), -1)
    edges = np.flatnonzero(np.diff((characters > _SPACE).any(axis=0), prepend=False, append=False))
    spans = [(start, end) for start, end in edges.reshape(-1, 2).tolist()]
    return spans if all(_is_column(characters[:, start:end]) for start, end in spans) else []


def _is_column(characters: np.ndarray) -> bool:
    """Flush left, flush right or lined up at the point, and with one number at most in each row."""
    characters = characters[(characters > _SPACE).any(axis=1)]
    inked = characters > _SPACE
    lined_up = inked[:, 0].all() or inked[:, -1].all() or (characters == _POINT).all(axis=0).any()
    words = inked[:, 0] + (inked[:, 1:] & ~inked[:, :-1]).sum(axis=1)
    return bool(lined_up and (characters[words > 1].max(axis=1, initial=0) >= _FIRST_LETTER).all())


def _fitted(line: str, spans: Spans) -> list[str]:
    """A line outside the table: headings over its columns, a row of another table, or a title."""
    placed, words = _placed(line, spans), line.split()
    if placed and all(placed[1:]):
        return placed
    return words if len(words) == len(spans) or any(map(looks_like_number, words[-1:])) else [line]


def _placed(line: str, spans: Spans) -> list[str]:
    """The words by the column that they stand over, or nothing if they do not keep to the columns."""
    cells: list[list[str]] = [[] for _ in spans]
    for phrase in reversed(list(re.finditer(r"\S+(?: \S+)*", line))):
        words = list(_WORD.finditer(line, *phrase.span()))
        under = [
            [c for c, (a, b) in enumerate(spans) if a < word.end() and word.start() < b] for word in words
        ]
        if not any(under) or max(map(len, under)) > 1:
            return []
        # A word over no column goes with the next that has one, or else with the last.
        column = next(filter(None, reversed(under)))[0]
        for word, own in zip(reversed(words), reversed(under), strict=True):
            column = own[0] if own else column
            cells[column].insert(0, word[0])
    return [" ".join(words) for words in cells]
