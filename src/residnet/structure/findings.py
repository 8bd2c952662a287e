"""What a summary of a network leads with, in the report and on the terminal alike."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from residnet.arrays import Ints

# Above this, two tickers are most likely share classes of one company, which is no finding.
TWINS = 0.95
# The same for tickers that differ only by a class letter, as FOX and FOXA do.
LETTERED_TWINS = 0.85


class Pair(NamedTuple):
    a: str
    b: str
    rho: float


@dataclass(frozen=True, eq=False)
class Findings:
    """Rows of `Network.pairs`: the strongest positive edges, and the near-duplicates set aside."""

    leaders: pd.DataFrame
    twins: pd.DataFrame


def findings(pairs: pd.DataFrame, most: int) -> Findings:
    leaders, twins = _ranked(pairs)
    return Findings(pairs.iloc[leaders[:most]], pairs.iloc[twins])


def leading_pair(pairs: pd.DataFrame) -> Pair | None:
    return next((Pair(*(pairs[name].iat[row] for name in Pair._fields)) for row in _ranked(pairs)[0]), None)


def _ranked(pairs: pd.DataFrame) -> tuple[Ints, list[int]]:
    """A negative link never leads: it mostly comes from removing an index that holds both stocks."""
    rho = pairs["rho"].to_numpy()
    rows = np.flatnonzero(pairs["edge"].to_numpy() & (rho > 0) & ~(pairs["typical_rho"].to_numpy() < 0))
    close = rows[rho[rows] > LETTERED_TWINS]
    twins = [
        row for row in close if rho[row] > TWINS or _one_company(pairs["a"].iat[row], pairs["b"].iat[row])
    ]
    if len(twins) == len(rows):
        twins = []
    return rows[~np.isin(rows, twins)], twins


def _one_company(a: str, b: str) -> bool:
    short, long = sorted((a, b), key=len)
    lettered = len(short) >= 3 and long[:-1].rstrip("-.") == short and long[-1].isalpha()
    return lettered or (a[:-1] == b[:-1] and a[-2:-1] in ("-", "."))
