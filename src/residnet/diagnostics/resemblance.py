"""Notice series that were passed as returns but look like something else."""

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats
from residnet.errors import listing
from residnet.prices.spacing import spacing_of

# A row resembles the one before far more than this in a level, and far less in a return.
_PERSISTENT = 0.75
# Returns over two rows, taken every row, share half of their variance with the next.
_OVERLAPPING = 0.3
_PADDED = 0.1
_FEWEST_ROWS = 20
_BAR_FIELDS = ("open", "high", "low")


def levels_among(table: pd.DataFrame) -> Bools:
    """Mark the series that wander, as a price does, or that stay far from zero."""
    values = table.to_numpy()
    rows = np.isfinite(values).sum(axis=0)
    varies = np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf)
    is_level = autocorrelation(values) > _PERSISTENT
    # A bad price hides a level's persistence, but not that its steps are small beside itself.
    for column in np.flatnonzero(~(values <= 0).any(axis=0) & (rows >= _FEWEST_ROWS)):
        own = values[np.isfinite(values[:, column]), column]
        is_level[column] |= np.median(np.abs(np.diff(own))) < 0.1 * np.median(own)
    return is_level & varies & (rows >= _FEWEST_ROWS) & (2 * (values == 0).sum(axis=0) < rows)


def resemblance_warnings(table: pd.DataFrame, is_factor: Bools, is_level: Bools) -> list[str]:
    names, warnings = table.columns, []
    if (stocks := is_level & ~is_factor).any():
        which = "" if stocks.sum() == (~is_factor).sum() else f" {listing(names[stocks])}"
        subject = f"The stock{which} looks" if stocks.sum() == 1 else f"The stocks{which} look"
        warnings.append(f"{subject} like prices, not returns. Pass the prices through log_returns first.")
    if (factors := is_level & is_factor).any():
        subject = "factor {} looks" if factors.sum() == 1 else "factors {} look"
        warnings.append(
            f"The {subject.format(listing(names[factors]))} like prices or levels, not returns. A level "
            "removes none of the common moves, so unless that is deliberate, pass it through log_returns "
            "or correct its kind."
        )
    if fields := _bar_fields(list(names[~is_factor])):
        warnings.append(
            f"{listing(fields, 3)} look like parts of a stock's daily bars, not like stocks. "
            "Keep each stock's adjusted close alone."
        )
    returns = table.to_numpy()[:, ~is_level & ~is_factor]
    return warnings + _padding(returns, table.index)


def _bar_fields(names: list[str]) -> list[str]:
    """A name with "high" in it, and the same name with "open" and with "low", if all are there."""
    known = {name.casefold(): name for name in names}
    trios = ([name.replace("high", field) for field in _BAR_FIELDS] for name in known if "high" in name)
    return next(([known[name] for name in trio] for trio in trios if known.keys() >= set(trio)), [])


def autocorrelation(values: Floats) -> Floats:
    present = np.isfinite(values)
    centred = np.where(present, values, 0.0)
    centred -= centred.sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    centred *= present
    total = np.einsum("ij,ij->j", centred, centred)
    return np.einsum("ij,ij->j", centred[1:], centred[:-1]) / np.where(total > 0, total, np.inf)


def overlap_warnings(returns: pd.DataFrame) -> list[str]:
    # Monthly returns of funds that hold illiquid assets are this smooth by nature.
    if not returns.size or spacing_of(returns.index).per_year < 50:
        return []
    usual = np.median(autocorrelation(returns.to_numpy()))
    if usual < max(_OVERLAPPING, 2.5 / np.sqrt(len(returns))):
        return []
    return [
        f"Each of the stocks' returns resembles the one before (autocorrelation {usual:.2f}), as returns "
        "do that span more than the spacing of their rows and so overlap. Such returns overstate "
        "significance, and do not match factor returns over one row. Take both from log_returns, with "
        "`frequency` for a longer span."
    ]


def _padding(returns: Floats, index: pd.Index) -> list[str]:
    present = np.isfinite(returns)
    rows = (returns == 0).all(axis=1, where=present) & (present.sum(axis=1) >= 2)
    if rows.sum() <= _PADDED * len(rows):
        return []
    return [
        f"No stock moves on {rows.sum()} of {len(rows)} {spacing_of(index).unit}s. If weekends or "
        "holidays were filled in, drop those rows from the prices: they count as evidence, and carry none."
    ]
