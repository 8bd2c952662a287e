"""Find a day's high and low, and the prices between them, from the numbers alone."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from residnet.arrays import Floats
from residnet.prices.files import thresholds as limit
from residnet.prices.files.evidence import correlation, cross, lead, logs, moves, persistence, typical

_FEWEST_ROWS = 5  # a week; fewer keep any order by chance


@dataclass(frozen=True)
class Bracket:
    """A high and a low, with other columns between them on each of ``rows`` rows.

    ``close`` is None if the order of time is unclear, and ``lead`` is the evidence for it: lower is surer.
    ``restless`` says that the range is crossed afresh each day. ``rigid`` says that the columns move as
    one or stand far apart, as a fund's share classes do.
    """

    high: int
    low: int
    inside: list[int]
    close: int | None
    lead: float
    rows: int
    restless: bool
    rigid: bool

    @property
    def columns(self) -> list[int]:
        return [self.high, self.low, *self.inside]

    @property
    def in_usual_order(self) -> bool:
        """Open, high, low, close."""
        return self.inside == [self.high - 1, self.high + 2] and self.low == self.high + 1


def find_bracket(values: Floats, one_ticker: bool) -> Bracket | None:
    """The columns that behave as a day's high, low, open and close.

    Unrelated prices and yields may keep an order too. So unless the columns are known to be
    ``one_ticker``'s, the range must be near a day's move, and a price's place in it must not last.
    """
    levels = logs(values[:, : limit.MOST_COLUMNS])
    held = (~np.isnan(levels)).astype(float)
    shared = held.T @ held
    needed = np.maximum(np.where(shared < limit.ENOUGH_ROWS, 1, limit.NEARLY_ALL) * shared, 2)
    above = np.count_nonzero(levels.T[:, None, :] >= levels.T[None, :, :], axis=2) >= needed
    sums = np.nan_to_num(levels).T @ held
    spread = (sums - sums.T) / np.maximum(shared, 1)
    # The product counts the columns from one down to another, those two included.
    candidates = above & (spread > 0) & (spread < limit.WIDEST_SPREAD) & (above.astype(float) @ above > 2)
    move = np.full(len(above), np.nan)
    for high in np.flatnonzero(candidates.any(axis=1)).tolist():
        move[high] = typical(np.diff(levels[:, high]))
    if not one_ticker:
        candidates &= (spread < limit.WIDEST_RANGE * move[:, None]) & (shared >= _FEWEST_ROWS)

    found = []
    for high, low in np.argwhere(candidates).tolist():
        inside = [c for c in np.flatnonzero(above[high] & above[:, low]).tolist() if c not in (high, low)]
        memory = {c: _memory(values, high, low, c) for c in inside}
        inside = [c for c in inside if one_ticker or not memory[c] > limit.MEMORY]
        if inside:
            restless = not any(memory[c] > limit.NO_MEMORY for c in inside)
            found.append((min(len(inside), 2), -spread[high, low], high, low, inside, restless))
    if not found:
        return None
    # The tightest, since limit prices and yearly highs and lows enclose the bars in turn.
    _, _, high, low, inside, restless = max(found)
    swapping = len(inside) > 1 and cross(values[:, inside[0]], values[:, inside[1]])
    as_one = correlation(moves(values[:, high]), moves(values[:, low])) > limit.IN_STEP and not swapping
    rigid = bool(as_one or spread[high, low] > limit.WIDE_RANGE * move[high])
    return Bracket(
        high, low, inside, *_close(values, high, low, inside), int(shared[high, low]), restless, rigid
    )


def _memory(values: Floats, high: int, low: int, column: int) -> float:
    span = values[:, high] - values[:, low]
    return persistence((values[:, column] - values[:, low]) / np.where(span > 0, span, np.nan))


def _close(values: Floats, high: int, low: int, inside: list[int]) -> tuple[int | None, float]:
    if len(inside) == 1:
        # A lone price between them is the open if the day's middle comes after it.
        late = lead(np.sqrt(np.abs(values[:, high] * values[:, low])), values[:, inside[0]])
        return (inside[0] if late < limit.AFTER_THE_MIDDLE else None), late
    leads = [(lead(values[:, a], values[:, b]), b) for a, b in permutations(inside[: limit.PLAIN_COLUMNS], 2)]
    surest, close = min((pair for pair in leads if pair[0] < limit.FAINT_LEAD), default=(1.0, None))
    return close, surest
