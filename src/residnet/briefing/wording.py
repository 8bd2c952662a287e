"""The sentences that describe a move, a change and a quiet day."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from residnet.diagnostics.data_warnings import like_a_split
from residnet.diagnostics.doubtful import doubtful_stocks
from residnet.diagnostics.scale import percent_scale
from residnet.fit.result import Fit, once
from residnet.monitor.change_stories import ChangeStory
from residnet.monitor.change_words import SECTOR_SHARE
from residnet.monitor.moves import Move
from residnet.monitor.recent_changes import recent_rows
from residnet.monitor.surprise import stock_size, usual_size
from residnet.structure.drivers import in_words

MOST_NAMED = 5
# A quiet day's line still mentions a factor that moved by this many usual sizes.
FACTOR_Z = 4.0


def move_sentence(fit: Fit, move: Move) -> str:
    """Two sentences, of which the first can stand alone as a headline."""
    columns = [fit.stocks.get_loc(ticker) for ticker in move.members]
    size = percent(abs(simple(fit, move.move, columns[0])))
    up, is_group = move.move > 0, move.kind == "group"
    # "Fell" would mislead if the prices rose, though by less than the factors imply.
    if (np.median(fit.returns[move.row, columns]) > 0) == up:
        what = f"{'rose' if up else 'fell'} {size} beyond the factors"
    else:
        what = f"{'beat' if up else 'lagged'} the factors by {size}"
    their, largest = "their" if is_group else "its", "rise" if up else "fall"
    since = "in the window" if move.last_seen is None else f"since {day_name(fit, move.last_seen)}"
    if move.last_seen is not None and move.last_seen == move.row - 1:
        record = f"after a larger {largest} the {fit.spacing.unit} before"
    else:
        record = f"and {their} largest such {largest} {since}"
    doubt = "" if is_group else doubt_sentence(fit, move.row, columns[0])
    return (
        f"{_subject(fit, move.members)} {what} {on(fit, move.row)}. "
        f"That is {times(move.z)} times {their} usual move, {record}.{doubt}"
    )


def _subject(fit: Fit, members: Sequence[str]) -> str:
    if len(members) <= MOST_NAMED + 1:
        return in_words(members) + (_sectors(fit, members, share=1) if len(members) > 1 else "")
    named = ", ".join(members[:MOST_NAMED])
    return f"{named} and {len(members) - MOST_NAMED} related stocks{_sectors(fit, members)}"


def _sectors(fit: Fit, members: Sequence[str], share: float = SECTOR_SHARE) -> str:
    """In brackets, the industry that holds this share of them, or else the one or two sectors that do."""
    for labels, most in ((fit.industries, 1), (fit.sectors, 1), (fit.sectors, 2)):
        leading = dict(Counter(filter(None, map(labels.get, members))).most_common(most))
        if (count := sum(leading.values())) >= share * len(members):
            return f" ({'mostly ' * (count < len(members))}{in_words(list(leading))})"
    return ""


def change_sentence(fit: Fit, story: ChangeStory) -> str:
    return (
        f"{story.sentence} That is a significant change in correlation over the last "
        f"{recent_rows(fit):,} {fit.spacing.unit}s, not reported before."
    )


def doubt_sentence(fit: Fit, row: int, stock: int) -> str:
    """With a leading space; empty for a move that can be taken at its word."""
    scale = percent_scale(fit)[stock]
    if like_a_split(fit.returns[row, stock] / scale, stock_size(fit)[row, stock] / scale):
        return f" Check {fit.stocks[stock]} for a bad price or an unadjusted split."
    return f" The prices of {fit.stocks[stock]} are stale or erratic." if doubtful_stocks(fit)[stock] else ""


def quiet_sentence(fit: Fit, rows: range, set_aside: bool = False) -> str:
    """``set_aside`` says that these rows have a jump that may be a bad price."""
    last, unit = day_name(fit, rows[-1]), fit.spacing.unit
    if len(rows) > 1:
        subject = f"The {len(rows)} {unit}s to {last} were"
    else:
        subject = f"{last} was" if _is_dated(fit) and unit == "day" else f"The {unit} to {last} was"
    quiet = "quiet but for a doubtful price: nothing else" if set_aside else "quiet: nothing"
    sentence = f"{subject} {quiet} stood out among the moves beyond the factors."
    z = np.abs(np.nan_to_num(_factor_z(fit)[rows.start : rows.stop]))
    if not z.size or z.max() < FACTOR_Z:
        return sentence
    place, factor = divmod(int(z.argmax()), z.shape[1])
    verb = "rose" if fit.factors[rows[place], factor] > 0 else "fell"
    when = f" {on(fit, rows[place])}" * (len(rows) > 1)
    name = fit.factor_names[factor]
    return f"{sentence} The factor {name} itself {verb} by {times(z.max())} times its usual move{when}."


@once
def _factor_z(fit: Fit) -> np.ndarray:
    return fit.factors / usual_size(fit, fit.factors)


def _is_dated(fit: Fit) -> bool:
    return isinstance(fit.dates, pd.DatetimeIndex)


def day_name(fit: Fit, row: int) -> str:
    if not _is_dated(fit):
        return f"row {fit.date_text(row)}"
    return f"{fit.dates[row]:%Y-%m-%d %H:%M}" if fit.spacing.bar else fit.date_text(row)


def on(fit: Fit, row: int) -> str:
    """As in "on 2025-01-27" and "in the week to 2025-01-31"."""
    unit, name = fit.spacing.unit, day_name(fit, row)
    return f"on {name}" if unit == "day" or not _is_dated(fit) else f"in the {unit} to {name}"


def simple(fit: Fit, move: float, stock: int) -> float:
    """A log return of this stock as a simple one."""
    return float(np.expm1(min(move / percent_scale(fit)[stock], 50)))


def percent(share: float, sign: str = "") -> str:
    return f"{share:{sign}z,.{0 if abs(share) >= 0.0995 else 1 if abs(share) >= 0.00095 else 2}%}"


def times(z: float) -> str:
    return f"{abs(z):,.{0 if abs(z) >= 9.95 else 1}f}"
