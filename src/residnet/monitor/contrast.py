"""Two stretches of the same stocks' scores, set against each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, Ints
from residnet.diagnostics.doubtful import stale_stocks
from residnet.fit.result import Fit
from residnet.inference.blocks import Stretch, pair_stretch
from residnet.inference.change import Change, block_test
from residnet.monitor.connectedness import adjoins
from residnet.prices.spacing import Spacing
from residnet.settings import Settings
from residnet.structure.clusters import dirty_stocks

# A fortnight: links wander from one day to the next, and a block must hold that.
BLOCK_DAYS = 10
# In the shorter stretch. Blocks shrink to allow it.
FEWEST_BLOCKS = 6
MOST_FITTED_SHARE = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Contrast:
    """``scores`` (n, k) and ``dates`` hold the stretch before, and from row ``split`` the one after.

    ``fitted_share`` is the regressions' parameters a row, and ``dirty`` marks the stocks that lead no story.
    """

    settings: Settings
    spacing: Spacing
    stocks: pd.Index
    sectors: Mapping[str, str]
    industries: Mapping[str, str]
    dates: pd.Index
    scores: Floats
    split: int
    fitted_share: float
    dirty: Bools
    pair_ends: tuple[Ints, Ints]

    @cached_property
    def block(self) -> int:
        """The rows in a block."""
        shorter = min(self.split, len(self.dates) - self.split)
        return max(min(self.spacing.rows_in_days(BLOCK_DAYS), shorter // FEWEST_BLOCKS), 1)

    @cached_property
    def adjoining(self) -> bool:
        """Whether the stretch after starts where the one before ends."""
        last, after = self.dates[self.split - 1], self.dates[self.split :]
        return adjoins(last, after) and not (isinstance(after, pd.DatetimeIndex) and after.min() < last)

    def parts(self, series: Floats) -> tuple[Floats, Floats]:
        """The rows before, and those after."""
        return series[: self.split], series[self.split :]

    def pair_stretches(self, series: Floats) -> tuple[Stretch, Stretch]:
        before, after = (pair_stretch(part, self.block) for part in self.parts(series))
        return before, after

    def test(self, before: Stretch, after: Stretch, **options: bool) -> Change:
        return block_test(before, after, self.settings.alpha, self.fitted_share, **options)


def contrast_of(fits: list[Fit], split: int) -> Contrast:
    """One fit cut at the row ``split``, or two fits of the same stocks end to end."""
    first, last = fits[0], fits[-1]
    scores = np.vstack([fit.scores for fit in fits]) if len(fits) > 1 else last.scores
    after = len(scores) - split
    # Each of two fits spends its parameters on its own rows, and both enter the difference.
    share = sum(map(_parameters_a_row, fits))
    return Contrast(
        settings=last.settings,
        spacing=last.spacing,
        stocks=last.stocks,
        sectors=dict(last.sectors),
        industries=dict(last.industries),
        dates=first.dates.append([fit.dates for fit in fits[1:]]),
        scores=scores,
        split=split,
        fitted_share=min(share, MOST_FITTED_SHARE),
        # A halt that is a small part of the window can be much of its last stretch.
        dirty=np.any(
            [*map(dirty_stocks, fits), stale_stocks(last.returns[len(last.dates) - after :])], axis=0
        ),
        pair_ends=last.pair_ends,
    )


def _parameters_a_row(fit: Fit) -> float:
    rows = np.isfinite(fit.scores).sum(axis=0)
    return float(np.median(np.nan_to_num(fit.dof)[rows > 0] / rows[rows > 0])) if rows.any() else 0.0
