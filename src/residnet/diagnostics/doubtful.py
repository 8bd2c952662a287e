"""Stocks whose prices are too dirty to be news. They are tested like the rest, but never lead."""

import numpy as np

from residnet.arrays import Bools
from residnet.fit.result import Fit, once

STALE_SHARE = 0.15
WILD_JUMP = np.log(4)


@once
def doubtful_stocks(fit: Fit) -> Bools:
    """(k,) True for a stock with stale prices or a jump that no clean series makes."""
    rows = np.isfinite(fit.returns).sum(axis=0)
    stale = (fit.returns == 0).sum(axis=0) > STALE_SHARE * rows
    return stale | (np.abs(fit.returns) > WILD_JUMP).any(axis=0)
