"""Take daily, weekly and monthly series at the same week ends or month ends."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from residnet.arrays import Bools
from residnet.errors import listing
from residnet.prices.spacing import DAILY, MONTHLY, WEEKLY, Spacing

PERIODS = {WEEKLY: "W-FRI", MONTHLY: "M"}
# An older value than this cannot stand for its period's close.
OLDEST_CLOSE = np.timedelta64(6, "D")
_MOSTLY = 0.75
_FEWEST_TO_COMPARE = 8
_CLEARLY_BETTER = 1.3


@dataclass(frozen=True)
class Block:
    """Series of one spacing that are dated alike, as levels whose differences are returns.

    ``dated`` says where in its week or month a row falls: "start", "end", or "other".
    """

    levels: pd.DataFrame
    spacing: Spacing
    dated: str = "end"

    @property
    def names(self) -> str:
        return listing(self.levels.columns, 5)


def slow_blocks(levels: pd.DataFrame, spacings: Mapping[int, Spacing]) -> list[Block]:
    """Group the weekly and monthly columns, which ``spacings`` gives by position."""
    present = levels.notna().to_numpy()
    index = levels.index
    weekday, day, days_left = index.day_of_week, index.day, index.days_in_month - index.day
    marks = {
        WEEKLY: {"end": weekday.isin([4, 5]), "start": weekday == 0, "sunday": weekday == 6},
        MONTHLY: {"end": days_left <= 4, "start": day <= 5},
    }
    groups: dict[tuple[Spacing, str], list[int]] = {}
    dates: dict[tuple[Spacing, str], Bools] = {}
    # The longest series first, since a short one cannot show how it is dated.
    for column in sorted(spacings, key=lambda column: -present[:, column].sum()):
        spacing, own = spacings[column], present[:, column]
        key = next((key for key, rows in dates.items() if key[0] == spacing and rows[own].all()), None)
        if key is None:
            usual = (mark for mark, rows in marks[spacing].items() if rows[own].mean() >= _MOSTLY)
            key = spacing, next(usual, "other")
        groups.setdefault(key, []).append(column)
        dates[key] = dates.get(key, own) | own
    return [Block(levels.iloc[:, sorted(columns)].dropna(how="all"), *key) for key, columns in groups.items()]


def at_period_ends(blocks: list[Block], target: Spacing) -> tuple[pd.DataFrame, list[str]]:
    """Each series' last level in each week or month, and notes on how the dates were read."""
    # The surest dates come first, and guide the reading of the rest.
    blocks = sorted(blocks, key=lambda b: (b.dated == "sunday", b.dated == "start", -b.spacing.per_year))
    notes = []
    for i, block in enumerate(blocks):
        if block.dated in ("start", "sunday"):
            blocks[i] = _redated(block, blocks[0] if i else None)
            if blocks[i].levels.index[0] > block.levels.index[0]:
                unit = block.spacing.unit
                notes.append(
                    f"{block.names}: a row dated at the start of a {unit} is read as that {unit}'s close, "
                    f"as Yahoo dates it. If that is wrong, date the rows at the {unit}'s end."
                )
    slow = [block for block in blocks if block.spacing != DAILY]
    leader = max(slow, key=lambda b: (-b.spacing.per_year, b.levels.shape[1]), default=None)
    table = _sampled(blocks, _ends(blocks, leader, target), target)
    apart = [b for b in slow if leader and b is not leader and not _close_together(b, leader)]
    if leader and apart:
        notes.append(
            f"The {target.unit}s of {listing(block.names for block in apart)} end on other days than "
            f"those of {leader.names}, so their returns overlap only in part and their links are "
            "understated. Give daily prices for one of the two."
        )
    return table, notes


def _ends(blocks: list[Block], leader: Block | None, target: Spacing) -> pd.DatetimeIndex:
    """The last date of each period. Daily series follow slower ones, which cannot follow them."""
    if leader is None or (leader.spacing == target and leader.dated == "end"):
        dates = pd.DatetimeIndex(np.concatenate([block.levels.index for block in blocks]))
        return _period_ends(dates, target).unique().sort_values()
    own = leader.levels.index
    return own if leader.spacing == target else own[~_period_ends(own, target).duplicated(keep="last")]


def _period_ends(dates: pd.DatetimeIndex, spacing: Spacing) -> pd.DatetimeIndex:
    return dates.to_period(PERIODS[spacing]).to_timestamp(how="end").normalize().as_unit(dates.unit)


def _sampled(blocks: list[Block], ends: pd.DatetimeIndex, target: Spacing) -> pd.DataFrame:
    """A row for each period that has a value, dated by the last day in it of the most frequent series."""
    parts, last_days = [], []
    for block in blocks:
        dates = block.levels.index
        # A week that is dated on its Saturday closed on the Friday.
        late = (dates.day_of_week == 5) & (block.spacing == WEEKLY)
        dates = dates.where(~late, dates - pd.Timedelta(days=1))
        # Weeks that end on different days are paired with the nearest.
        slack = pd.Timedelta(days=3 if block.spacing == target == WEEKLY else 0)
        period = ends.searchsorted(dates.where(dates.isin(ends), dates.normalize() - slack))
        parts.append((block.levels.set_axis(dates), period))
        last_days.append(pd.Series(dates, period).groupby(level=0).max())
    closes = pd.concat(last_days, axis=1)
    latest = closes.max(axis=1)
    columns = []
    for levels, period in parts:
        fresh = latest[period].to_numpy() - levels.index.to_numpy() <= OLDEST_CLOSE
        columns.append(levels[fresh].groupby(period[fresh]).last())
    table = pd.concat(columns, axis=1).reindex(closes.index).sort_index()
    table = table[table.index < len(ends)]
    labels = closes.bfill(axis=1).iloc[:, 0][table.index]
    return table.set_axis(pd.DatetimeIndex(labels, name=blocks[0].levels.index.name).normalize())


def _redated(block: Block, guide: Block | None) -> Block:
    """Some vendors date a week's or a month's close by its first day. The returns show whether one did."""
    dates = block.levels.index
    ends = _period_ends(dates, block.spacing)
    moved = Block(block.levels.groupby(ends).last(), block.spacing)
    if block.dated == "sunday":
        fridays = _period_ends(dates - pd.Timedelta(days=2), WEEKLY)
        usual, other = Block(block.levels.groupby(fridays).last(), WEEKLY), moved
    else:
        usual, other = moved, replace(block, dated="other")
    if guide is None or guide.spacing.per_year < block.spacing.per_year:
        return usual
    (fit, _), (other_fit, rows) = _agreement(usual, guide), _agreement(other, guide)
    return other if other_fit > max(_CLEARLY_BETTER * fit, 3 / np.sqrt(max(rows, 9))) else usual


def _agreement(block: Block, guide: Block, most: int = 20) -> tuple[float, int]:
    """The largest correlation of a series in one block with one in the other, and the rows behind it."""
    own = block.levels.iloc[:, :most]
    theirs = guide.levels.iloc[:, :most].ffill().reindex(own.index, method="ffill", tolerance=OLDEST_CLOSE)
    returns = pd.concat([own, theirs], axis=1).diff().rank()
    between = returns.corr(min_periods=_FEWEST_TO_COMPARE).to_numpy()[: own.shape[1], own.shape[1] :]
    return float(np.nan_to_num(np.abs(between)).max()), len(theirs.dropna(how="all"))


def _close_together(a: Block, b: Block) -> bool:
    if a.spacing == b.spacing and a.dated == b.dated == "end":
        return True
    slower, faster = sorted((a, b), key=lambda block: block.spacing.per_year)
    first, last = faster.levels.index[[0, -1]]
    dates = slower.levels.loc[first:last].index
    return dates.empty or dates.isin(faster.levels.index).mean() >= _MOSTLY
