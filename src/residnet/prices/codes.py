"""Numbers that stand in a series of returns but are no ordinary return."""

from collections.abc import Mapping

import numpy as np

from residnet.arrays import Bools, Floats
from residnet.errors import listing

# Conventions for "missing": a run of nines, as in French's and Stambaugh's files, and CRSP's own codes.
_NINES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.99, -99999)
_CRSP = (-44, -55, -66, -77, -88, -99)
_FRENCH = (-99.99, -999)


def missing_codes(returns: Floats, in_percent: bool) -> Bools:
    """As a fraction, no code can be a return. In percent, CRSP's can."""
    return np.isin(returns, _NINES if in_percent else (*_NINES, *_CRSP))


def blank(returns: Floats, in_percent: bool) -> float | None:
    """Empty the codes in place, and give one that is worth a warning. French's own are documented."""
    coded = missing_codes(returns, in_percent)
    unexpected = (code for code in returns[coded].tolist() if not (in_percent and code in _FRENCH))
    returns[coded] = np.nan
    return next(unexpected, None)


def from_total_loss(returns: Floats) -> Bools:
    """The rows from a last return of exactly -1, as a delisting may give, if nothing moves after it."""
    moved = np.flatnonzero(np.nan_to_num(returns))
    ends_so = len(moved) > 0 and returns[moved[-1]] == -1
    return np.arange(len(returns)) >= (moved[-1] if ends_so else len(returns))


def code_warnings(codes: Mapping[str, float | None]) -> list[str]:
    """From what `blank` said of each series."""
    found = [f"{name} ({code:g})" for name, code in codes.items() if code]
    return [f"A code is read as a missing return, not as a loss: {listing(found)}."] if found else []


def total_loss_warnings(losses: list[str]) -> list[str]:
    message = f"A loss of 100% has no logarithm, so the returns end on the row before it: {listing(losses)}."
    return [message] if losses else []
