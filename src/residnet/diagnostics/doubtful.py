"""Stocks whose prices are too dirty to be news. They are tested like the rest, but never lead."""

import re

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats
from residnet.diagnostics.data_warnings import WILD_JUMP
from residnet.diagnostics.scale import percent_scale
from residnet.fit.result import Fit, once
from residnet.prices.quality import SPLIT_SIZE

# Unchanged prices, as a share of rows, beyond the median stock's. One smaller US stock in 100 has more.
STALE_SHARE = 0.15
STALE_ROWS = 4
# So many moves of a split's size mark a shell or a series that was adjusted wrongly.
MANY_JUMPS = 3
# What marks a derived share: NYSE's suffixes, and Nasdaq's fifth letter.
_SUFFIXED = re.compile(r".+[-./ ](W[ST]|UN?|RT)")
_FIFTH_LETTER = re.compile(r"[A-Z]{4}[UWRP]")


@once
def doubtful_stocks(fit: Fit) -> Bools:
    """(k,) True for stale prices, jumps that clean series do not make, and units and warrants."""
    many = (np.abs(fit.returns) > SPLIT_SIZE * _row_scale(fit)).sum(axis=0) >= MANY_JUMPS
    return stale_stocks(fit.returns) | wild_jumps(fit).any(axis=0) | many | derived_stocks(fit.stocks)


def stale_stocks(returns: Floats) -> Bools:
    unchanged = (returns == 0).sum(axis=0) / np.maximum(np.isfinite(returns).sum(axis=0), 1)
    return unchanged > STALE_SHARE + np.quantile(unchanged, 0.5, method="lower")


def derived_stocks(stocks: pd.Index) -> Bools:
    """Units, warrants, rights and preferred shares."""
    known = set(stocks)
    return np.array([_is_derived(ticker, known) for ticker in stocks])


def wild_jumps(fit: Fit) -> Bools:
    """(n, k) the returns that are as likely a bad price as news."""
    return np.abs(fit.returns) > WILD_JUMP * _row_scale(fit)


def catching_up(fit: Fit) -> Bools:
    """(n, k) the returns that follow `STALE_ROWS` unchanged prices, and so make up for them all."""
    unchanged, follows = fit.returns == 0, np.zeros(fit.returns.shape, dtype=bool)
    follows[STALE_ROWS:] = np.all([unchanged[lag : lag - STALE_ROWS] for lag in range(STALE_ROWS)], axis=0)
    return follows


def _row_scale(fit: Fit) -> np.ndarray:
    """The limits are for fractions, and for rows of up to a month. Longer rows move more."""
    return max(np.sqrt(12 / fit.spacing.per_year), 1) * percent_scale(fit)


def _is_derived(ticker: str, known: set[str]) -> bool:
    """Many five-letter words end so too, and so the share itself must be among the stocks."""
    lettered = _FIFTH_LETTER.fullmatch(ticker) and known & {ticker[:3], ticker[:4]}
    return bool(lettered or _SUFFIXED.fullmatch(ticker))
