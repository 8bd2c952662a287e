"""Tables side by side, where each ticker has a date column of its own."""

import re
from itertools import pairwise

import numpy as np

from residnet.errors import DataError
from residnet.prices.files.body import Body
from residnet.prices.files.date_columns import HEADER_ROWS, DateColumn, is_dated
from residnet.prices.files.names import is_field, squash
from residnet.prices.files.thresholds import NEARLY_ALL
from residnet.tables.dates import looks_like_date
from residnet.tables.grid import Grid
from residnet.tables.numbers import is_missing, looks_like_number

_DATES_IN_A_TITLE = 4  # a judgement: the start, the end, and when it was made or updated


def find_spans(grid: Grid, dates: list[DateColumn], forced: bool) -> list[range]:
    """The columns of each ticker, where each has a date column of its own; else nothing."""
    own = [
        d
        for d in dates
        if d.style == dates[0].style and (d.count > (1 if d.labelled or forced else _DATES_IN_A_TITLE))
    ]
    starts = sorted(date.position for date in own)
    if len(starts) < 2 or (not forced and any(date.distinct < NEARLY_ALL * date.count for date in own)):
        return []
    top = grid.rows(range(min(grid.height, HEADER_ROWS)))
    pairs = list(zip(starts, [*starts[1:], grid.width], strict=True))
    # A title may hold a date too, so the data starts at the first date with a number to its right.
    dated = is_dated(grid.text(range(len(top)), starts), dates[0].style).reshape(len(top), -1)
    data = [
        r for r, b in np.argwhere(dated) if any(map(looks_like_number, top[r][starts[b] + 1 : pairs[b][1]]))
    ]
    followed = [
        any(looks_like_number(c) or is_missing(c) for row in top for c in row[a + 1 : b] if c)
        for a, b in pairs
    ]
    if not (forced or all(followed)):
        return []
    above = top[: data[0]] if data else []
    # A row of units may stand between the headings and the data.
    dates_headed = [row for row in above if all(row[start] for start in starts)]
    headings = (dates_headed or above or [[""] * grid.width])[-1]
    stems = [re.sub(r"\d+$", "", squash(heading)) for heading in headings]
    # Each block may start with a column before its dates, such as the ticker.
    shift = (
        starts[0] if starts[0] and stems[0] and all(stems[s - starts[0]] == stems[0] for s in starts) else 0
    )
    edges = [0, *(start - shift for start in starts[1:]), grid.width]
    spans = [range(a, b) for a, b in pairwise(edges)]
    # A trade's date and the previous one are two date columns too, but what follows each is not alike.
    followers = {tuple(stems[c] for c in range(a + 1, b) if headings[c]) for a, b in pairs}
    lone_names = all(len(own) == 1 and not is_field(own[0]) for own in followers)
    regular = starts[0] == 0 and len(set(np.diff(starts))) == 1 and 0 <= len(spans[0]) - len(spans[-1]) <= 1
    alike = len({stems[start] for start in starts}) == 1 or (regular and (len(followers) == 1 or lone_names))
    return spans if forced or (alike and any(headings)) else []


def titles(bodies: list[Body]) -> list[str]:
    """The lowest header cell that differs between every two blocks."""
    for depth in range(1, min(len(body.above) for body in bodies) + 1):
        rows = [[body.above[-depth].label, *body.above[-depth].cells] for body in bodies]
        for cells in zip(*rows, strict=False):
            bare = {re.sub(r"(?<=\D)\.\d+$", "", cell) for cell in cells}
            if len(bare - {""}) == len(bodies) and not any(map(looks_like_date, cells)):
                return list(cells)
    raise DataError(
        "Each block has its own dates, but no heading names its ticker. Add the tickers above them."
    )
