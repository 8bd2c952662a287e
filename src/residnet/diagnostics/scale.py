"""Doubts about the size of a return and the length of a row, on which every figure "a year" rests."""

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.errors import listing
from residnet.fit.result import Fit, once

# A year's volatility on ordinary rows. The wildest coins reach half of it; bond funds in percent exceed it.
LARGEST_VOLATILITY = 3.0


@once
def percent_scale(fit: Fit) -> Floats:
    """(k,) 100 for a stock whose returns look like percentages, and 1 for the rest."""
    sizes = np.abs(fit.returns)
    # Two rows in three lie within one standard deviation, and a bad price cannot move that share.
    beyond = (sizes > LARGEST_VOLATILITY / np.sqrt(fit.spacing.per_year)).sum(axis=0)
    return np.where(fit.has_residuals & (3 * beyond > np.isfinite(sizes).sum(axis=0)), 100.0, 1.0)


def percent_warnings(fit: Fit) -> tuple[str, ...]:
    large = percent_scale(fit) > 1
    if not large.any():
        return ()
    whose = (
        "The returns"
        if (large == fit.has_residuals).all()
        else f"The returns of {listing(fit.stocks[large])}"
    )
    return (
        f"{whose} look like percentages: as fractions, they have a volatility above "
        f"{LARGEST_VOLATILITY:.0%} a year. Links are unaffected, but risk and moves would be 100 times too "
        "large. Divide them by 100, or for a file set `kind: percent-return`.",
    )


def row_length_warnings(fit: Fit) -> list[str]:
    """Where the dates do not settle how many rows make a year."""
    spacing, remedy = fit.spacing, "set `periods_per_year`"
    if not spacing.assumed:
        return []
    if not isinstance(fit.dates, pd.DatetimeIndex):
        return [
            f"The returns have no dates, so a year is taken as {spacing.per_year} rows. If they are not "
            f"daily, give them dates or {remedy}: 52 for weeks, 12 for months."
        ]
    if spacing.frequency == "irregular":
        return [
            f"The dates are unevenly spaced, and a year is taken as {spacing.per_year} rows, their average. "
            f"If each return covers one day, or some other length, {remedy}."
        ]
    return [
        f"The dates skip many {spacing.unit}s. Each return is taken to cover one {spacing.unit}, with "
        f"{spacing.per_year} to a year. If it runs from the row before, {remedy}."
    ]


def scale_warnings(fit: Fit) -> list[str]:
    """For results that have a size. Correlations have none, so the estimate itself stays silent."""
    return [*percent_warnings(fit), *row_length_warnings(fit)]
