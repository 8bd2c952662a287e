"""Flag suspect prices or returns by ticker and date. Nothing is altered."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.errors import listing
from residnet.prices.spacing import spacing_of
from residnet.tables.frames import label_text

UNCHANGED_ROWS = {"week": 4, "month": 4}
UNCHANGED_DAYS = 10
OFTEN_UNCHANGED = 0.3
EARLY_END_DAYS = 5
# Short of 2-for-1, so that the day's own move or a spin-off's odd ratio does not hide one.
SPLIT_SIZE = np.log(1.8)
THREE_FOR_TWO = np.log(1.5)
NEAR_A_RATIO = 0.015
# As a simple return, 2-for-1 is -0.5, give or take half of the day's own move.
NEAR_A_HALF = 0.025
WRONG_UNIT_SIZE = np.log(60)
SPIKE_SIZE = np.log(1.25)
LONGEST_SPIKE = 5
LEFT_AFTER_SPIKE = 0.15
CALM_MARKET = 0.03
TIMES_USUAL_MOVE = 12
# No market's usual move is this large as a fraction, so such returns are in percent or basis points.
USUAL_PERCENT_MOVE = 0.2
# Indices do not split, and ^VIX does double in a day.
_INDEX = re.compile(r"^\^|^VIX", re.IGNORECASE)
_IN_BRIEF = {
    "spike": "leaps and comes straight back on",
    "jump": "jumps on",
    "unchanged": "is unchanged from",
}


@dataclass(frozen=True)
class Flag:
    """``kind`` is spike, jump, unchanged or ends-early. A spike lasts ``until`` its price comes back."""

    ticker: str
    date: str
    kind: str
    message: str
    until: str | None = None


def flags_in_levels(levels: pd.DataFrame) -> list[Flag]:
    """``levels`` are log prices on the trading calendar."""
    moves = levels.ffill().diff().where(levels.notna())
    return [*_leaps(moves), *_unchanged(moves), *_early_ends(levels)]


def flags_in_returns(returns: pd.DataFrame) -> list[Flag]:
    """The same flags where only returns are known, be they log, simple or percent returns."""
    values = returns.to_numpy(copy=True)
    moving = (np.abs(values) > 0).sum(axis=0)
    while (in_percent := 2 * (np.abs(values) >= USUAL_PERCENT_MOVE).sum(axis=0) > moving).any():
        values[:, in_percent] /= 100
    for column in np.flatnonzero((values >= SPIKE_SIZE).any(axis=0) & ~(values <= -1).any(axis=0)):
        # A simple return of -99% is undone by +9,900%, which as log returns would not cancel.
        as_simple = np.log1p(values[:, column])
        if any(_spikes(as_simple, SPIKE_SIZE)) and not any(_spikes(values[:, column], SPIKE_SIZE)):
            values[:, column] = as_simple
    moves = pd.DataFrame(values, returns.index, returns.columns, copy=False)
    return [*_leaps(moves, may_be_simple=True), *_unchanged(moves), *_early_ends(moves)]


def flag_summary(flags: list[Flag]) -> list[str]:
    """One message for all that is wrong with the values, the gravest first."""
    brief = [
        f"{f.ticker} {words} {f.date}" for kind, words in _IN_BRIEF.items() for f in flags if f.kind == kind
    ]
    return [f"Suspect prices, left as they are: {listing(brief)}. Check them."] if brief else []


def _is_sudden(moves: Floats, row: int) -> bool:
    return bool(abs(moves[row]) > TIMES_USUAL_MOVE * np.nanmedian(np.abs(moves[max(row - 10, 0) : row + 11])))


def _spikes(moves: Floats, smallest: float) -> Iterator[tuple[int, int]]:
    """The rows on which a price leaps, and on which it is back."""
    back = -1
    for row in np.flatnonzero(np.abs(moves) >= smallest).tolist():
        size = abs(moves[row])
        if row <= back:
            continue
        # Real moves are undone too, so a modest leap must come from nowhere and be back on the next row.
        if size < SPLIT_SIZE and row - 1 > back and abs(moves[row - 1]) > size / 2:
            continue
        later = row + 1 + np.flatnonzero(np.isfinite(moves[row + 1 : row + 2 * LONGEST_SPIKE]))
        later = later[: LONGEST_SPIKE if size >= SPLIT_SIZE else 1]
        left = np.abs(moves[row] + np.cumsum(moves[later]))
        undone = later[(left < LEFT_AFTER_SPIKE * size) & (np.abs(moves[later]) > 0.75 * size)]
        if len(undone) and _is_sudden(moves, row):
            back = int(undone[0])
            yield row, back


def _leaps(moves: pd.DataFrame, may_be_simple: bool = False) -> list[Flag]:
    """Spikes, then jumps. Moves that were not made from prices ``may_be_simple`` returns."""
    values, spikes, jumps = moves.to_numpy(), [], []
    is_index = np.array([bool(_INDEX.search(str(name))) for name in moves.columns], dtype=bool)
    is_daily = spacing_of(moves.index).per_year > 100
    for column in np.flatnonzero((np.abs(values) >= SPIKE_SIZE).any(axis=0)):
        name, own = str(moves.columns[column]), values[:, column]
        smallest = 2 * SPLIT_SIZE if is_index[column] else SPIKE_SIZE if is_daily else SPLIT_SIZE
        explained: set[int] = set()
        for row, back in _spikes(own, smallest):
            explained |= {row, back}
            day, until = label_text(moves.index[row]), label_text(moves.index[back])
            message = (
                f"{name} leaps to {_multiple((own[row] - own[back]) / 2)} its price on {day} and comes "
                f"straight back on {until}. That looks like a bad price: correct it or empty that cell."
            )
            spikes.append(Flag(name, day, "spike", message, until))
        others = ~is_index & (np.arange(len(is_index)) != column)
        for row in np.flatnonzero(np.abs(own) >= max(smallest, THREE_FOR_TWO - NEAR_A_RATIO)).tolist():
            if row not in explained and _is_jump(own, row, values[row, others], may_be_simple, is_daily):
                day = label_text(moves.index[row])
                seen = f", if {own[row]:.3g} is a log return" if may_be_simple else ""
                cause = "an unadjusted split or spin-off"
                if abs(own[row]) > WRONG_UNIT_SIZE or is_index[column]:
                    cause = "a bad price, a change of unit such as pence to pounds, or an unadjusted split"
                message = (
                    f"{name} moves {np.expm1(min(own[row], 50)):+.0%} on {day}{seen}. Check for {cause}."
                )
                jumps.append((row, Flag(name, day, "jump", message)))
    return spikes + [flag for _, flag in sorted(jumps, key=lambda jump: jump[0])]


def _is_jump(moves: Floats, row: int, others: Floats, may_be_simple: bool, is_daily: bool) -> bool:
    """A split comes out of the blue; a crash moves the other stocks, or the days around it, too."""
    size, others = abs(moves[row]), others[np.isfinite(others)]
    halved = may_be_simple and abs(moves[row] + 0.5) < NEAR_A_HALF
    split_sized = size >= SPLIT_SIZE or abs(size - THREE_FOR_TWO) < NEAR_A_RATIO or halved
    calm = not len(others) or abs(np.median(others)) <= CALM_MARKET
    beyond_a_crash = size > (2 if is_daily else 4) * SPLIT_SIZE
    return bool(split_sized and (calm or beyond_a_crash) and _is_sudden(moves, row))


def _multiple(move: float) -> str:
    size = np.exp(min(abs(move), 50))
    # The day's own move is in it too, so a large ratio is known to one figure.
    times = f"{float(f'{size:.1g}'):,.0f}" if size >= 9.5 else f"{size:.2g}"
    return f"{times} times" if move > 0 else f"1/{times} of" if size >= 2 else f"{1 / size:.0%} of"


def _unchanged(moves: pd.DataFrame) -> Iterator[Flag]:
    unit = spacing_of(moves.index).unit
    shortest = UNCHANGED_ROWS.get(unit, UNCHANGED_DAYS)
    values = moves.to_numpy()
    same = values == 0
    # Rows on which nothing moves are padding, which is reported once and not for each series.
    traded = ~same.all(axis=1, where=np.isfinite(values)) | (values.shape[1] < 2)
    for column in np.flatnonzero(same.sum(axis=0) >= shortest):
        name, still = str(moves.columns[column]), same[:, column]
        edges = np.flatnonzero(np.diff(still, prepend=False, append=False))
        starts, lengths = edges[::2], edges[1::2] - edges[::2]
        rows = np.isfinite(values[traded, column]).sum()
        if lengths.max() >= shortest:
            # The price that is repeated is that of the row before the first zero.
            day = label_text(moves.index[max(starts[lengths.argmax()] - 1, 0)])
            extent = f"for {lengths.max()} {unit}s from {day}, and on {still.sum()} {unit}s in all"
        elif still[traded].sum() >= max(OFTEN_UNCHANGED * rows, shortest):
            day = label_text(moves.index[max(starts[0] - 1, 0)])
            extent = f"on {still[traded].sum()} of its {rows} {unit}s from {day}"
        else:
            continue
        advice = "If gaps were filled in, leave them empty."
        yield Flag(name, day, "unchanged", f"{name} is unchanged {extent}. {advice}")


def _early_ends(table: pd.DataFrame) -> Iterator[Flag]:
    present = table.notna().to_numpy()
    rows = EARLY_END_DAYS if spacing_of(table.index).per_year > 100 else 2
    for column in np.flatnonzero(present.any(axis=0) & ~present[-rows:].any(axis=0)):
        name, end = str(table.columns[column]), label_text(table.index[-1])
        day = label_text(table.index[np.flatnonzero(present[:, column])[-1]])
        yield Flag(name, day, "ends-early", f"{name} ends early, on {day}; the rest run to {end}.")
