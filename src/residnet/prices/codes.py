"""Numbers that stand in a series but are no ordinary value: codes for "missing", and total losses."""

from collections.abc import Mapping

import numpy as np

from residnet.arrays import Bools, Floats
from residnet.errors import listing

# Conventions for "missing": a run of nines, as in French's and Stambaugh's files, and CRSP's own codes.
_NINES = [float(f"{'9' * whole}.{'9' * decimals}") for whole in range(1, 8) for decimals in range(6)]
_CRSP, _FRENCH = (-44, -55, -66, -77, -88), (-99.99, -999)
_CODES = np.array([*_NINES, *np.negative(_NINES), *_CRSP])
# By kind, a code at or below this is missing whatever the other values are.
_NO_VALUE = {"price": -99, "return": -44, "log-return": -44, "percent-return": -99, "level": -np.inf}
# A judgement: any other code must be so many times the size of every other value.
_FAR_OUTSIDE = 10


def missing_codes(values: Floats, kind: str) -> Bools:
    """Mark the codes in one series."""
    coded = np.isin(values, _CODES)
    if not coded.any():
        return coded
    largest = np.nanmax(np.abs(values[~coded]), initial=0) or np.inf
    far = coded & (np.abs(values) > _FAR_OUTSIDE * largest) & (kind != "price")
    # One move of 9.99 or 99 may be true.
    far &= (values <= max(_CRSP)) | (np.count_nonzero(far) > 1)
    return far | (coded & (values <= _NO_VALUE[kind]))


def blank(values: Floats, kind: str) -> float | None:
    """Empty the codes in place, and give one that is worth a warning. French's own are documented."""
    coded = missing_codes(values, kind)
    unexpected = [code for code in values[coded].tolist() if kind != "percent-return" or code not in _FRENCH]
    values[coded] = np.nan
    return next(iter(unexpected), None)


def total_losses(returns: Floats) -> Bools:
    """Mark each return of exactly -1, as a delisting may give, and any rows of zeros that follow the last.

    A series with a larger loss has none: it is in percent.
    """
    lost = (returns == -1) & ~(returns < -1).any()
    if lost.any():
        last = np.flatnonzero(np.nan_to_num(returns))[-1]
        lost[last:] = lost[last]
    return lost


def code_warnings(codes: Mapping[str, float | None]) -> list[str]:
    """From what `blank` said of each series."""
    found = [f"{name} ({code:g})" for name, code in codes.items() if code]
    return [f"A code is read as a missing value: {listing(found)}."] if found else []


def total_loss_warnings(losses: list[str]) -> list[str]:
    message = f"A loss of 100% has no logarithm, and is left out: {listing(losses)}."
    return [f"{message} A delisted stock's returns end on the row before."] if losses else []
