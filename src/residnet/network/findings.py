"""What a summary of a network leads with, in the report and on the terminal alike."""

from dataclasses import dataclass

import pandas as pd

from residnet.network.result import Network

# Above this, two tickers are most likely share classes of one company, which is no finding.
TWINS = 0.95
# The same for tickers that differ only by a class letter, as FOX and FOXA do.
LETTERED_TWINS = 0.85


@dataclass(frozen=True, eq=False)
class Findings:
    """Rows of `Network.pairs`: the strongest positive edges, and the near-duplicates set aside."""

    leaders: pd.DataFrame
    twins: pd.DataFrame


def findings(network: Network, most: int) -> Findings:
    """A negative link never leads: it mostly comes from removing an index that holds both stocks."""
    pairs = network.pairs
    rows = pairs.index[pairs["edge"] & (pairs["rho"] > 0) & ~(pairs["typical_rho"] < 0)]
    close = pairs.loc[rows[pairs["rho"][rows] > LETTERED_TWINS]]
    twins = close.index[[p.rho > TWINS or _one_company(p.a, p.b) for p in close.itertuples()]]
    if len(twins) == len(rows):
        twins = twins[:0]
    return Findings(pairs.loc[rows.drop(twins)[:most]], pairs.loc[twins])


def _one_company(a: str, b: str) -> bool:
    short, long = sorted((a, b), key=len)
    lettered = len(short) >= 3 and long[:-1].rstrip("-.") == short and long[-1].isalpha()
    return lettered or (a[:-1] == b[:-1] and a[-2:-1] in ("-", "."))
