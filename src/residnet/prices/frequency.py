"""Choose between daily, weekly and monthly returns, and sort the series by their own spacing."""

from typing import Annotated, Literal

import numpy as np
import pandas as pd

from residnet.arrays import Bools
from residnet.errors import DataError, listing
from residnet.prices.calendar import trading_days
from residnet.prices.resample import PERIODS, Block, slow_blocks
from residnet.prices.spacing import DAILY, MONTHLY, WEEKLY, Spacing, slower_series
from residnet.settings import Word

Frequency = Annotated[Literal["daily", "weekly", "monthly"] | None, Word]
_SPACINGS = {spacing.frequency: spacing for spacing in (DAILY, WEEKLY, MONTHLY)}
# Fewer weekly or monthly stocks than this do not slow the others down unasked.
_SHARE_THAT_SETS_THE_PACE = 0.1


def blocks_by_spacing(
    levels: pd.DataFrame, is_price: Bools, is_factor: Bools, frequency: str | None
) -> tuple[list[Block], Spacing | None, list[str]]:
    """The series by spacing, and the spacing to bring them to: None where the rows serve as they are."""
    if frequency not in (None, "daily") and not isinstance(levels.index, pd.DatetimeIndex):
        raise DataError(f"For {frequency} returns the prices need dates. Make the dates the index.")
    slower = slower_series(levels)
    spacings = np.array([slower.get(i, DAILY) for i in range(levels.shape[1])], dtype=object)
    per_year = np.array([spacing.per_year for spacing in spacings])
    has_values = levels.notna().to_numpy().any(axis=0)

    def on_trading_days(chosen: Bools, spacing: Spacing) -> Block:
        part = levels.loc[:, chosen]
        return Block(part[trading_days(part, is_price[chosen], is_factor[chosen])], spacing)

    target = _SPACINGS[frequency] if frequency else _pace(spacings[has_values], is_factor[has_values])
    too_slow = per_year < target.per_year
    warnings = _too_slow(levels.columns[too_slow], spacings[too_slow], target)
    if warnings and ((too_slow & is_factor).any() or too_slow[has_values].mean() >= 0.5):
        raise DataError(warnings[0])
    daily = (spacings == DAILY) & has_values
    if target not in PERIODS or not has_values.any():
        return [on_trading_days(~too_slow, target)], None, warnings

    blocks = slow_blocks(levels, {i: spacing for i, spacing in slower.items() if not too_slow[i]})
    if not daily.any() and len(blocks) == 1 and blocks[0].spacing == target and _one_row_a_period(blocks[0]):
        return [on_trading_days(~too_slow, target)], None, warnings
    if frequency is None and (faster := (per_year > target.per_year) & has_values).any():
        warnings.append(
            f"The returns are {target.frequency}, because that is the spacing of "
            f"{listing(levels.columns[spacings == target], 5)}; {listing(levels.columns[faster], 5)} "
            f"had more dates. Set `frequency` to {target.frequency} to confirm it."
        )
    if daily.any():
        traded = on_trading_days(daily, DAILY)
        if traded.levels.empty and not blocks:
            return [traded], None, warnings
        blocks = blocks if traded.levels.empty else [traded, *blocks]
    return blocks, target, warnings


def _pace(spacings: np.ndarray, is_factor: Bools) -> Spacing:
    """The slowest spacing that a factor, or a fair share of the series, has."""
    if len(set(spacings)) == 1:
        return spacings[0]
    for spacing in (MONTHLY, WEEKLY):
        found = spacings == spacing
        if found.any() and ((found & is_factor).any() or found.mean() >= _SHARE_THAT_SETS_THE_PACE):
            return spacing
    return DAILY


def _too_slow(names: pd.Index, spacings: np.ndarray, target: Spacing) -> list[str]:
    if names.empty:
        return []
    slowest = min(spacings, key=lambda spacing: spacing.per_year)
    remedy = f"Set `frequency` to {slowest.frequency}, or leave" if slowest in PERIODS else "Leave"
    return [
        f"No {target.frequency} returns for {listing(names)}, with a value only once a {slowest.unit}. "
        f"{remedy} {'them' if len(names) > 1 else 'it'} out."
    ]


def _one_row_a_period(block: Block) -> bool:
    """False where one series has a month's last trading day and another its last calendar day."""
    return block.dated == "other" or block.levels.index.to_period(PERIODS[block.spacing]).is_unique
