"""What a summary of a network leads with, in the report and on the terminal alike."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from residnet.arrays import Ints
from residnet.diagnostics.doubtful import doubtful_stocks
from residnet.fit.correlations import strongest_first
from residnet.fit.result import Fit, once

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
    """Positions among a fit's pairs: positive edges, strongest first, and the near-duplicates set aside."""

    leaders: Ints
    twins: Ints


@once
def findings(fit: Fit) -> Findings:
    """A negative link never leads: it mostly comes from removing an index that holds both stocks.

    Nor does a stock with dirty prices, unless no other has a link.
    """
    rho, order = fit.pairs["rho"], strongest_first(fit)
    edges = order[(fit.pairs["edge"] & (rho > 0) & ~(fit.pairs["typical_rho"] < 0))[order]]
    doubtful, (first, second) = doubtful_stocks(fit), fit.pair_ends
    if doubtful.any() and (clean := ~(doubtful[first[edges]] | doubtful[second[edges]])).any():
        edges = edges[clean]
    close = edges[rho[edges] > LETTERED_TWINS]
    twins = [edge for edge in close if rho[edge] > TWINS or _one_company(*_named(fit, edge)[:2])]
    if len(twins) == len(edges):
        twins = []
    return Findings(edges[~np.isin(edges, twins)], np.array(twins, dtype=int))


def leading_pair(fit: Fit) -> Pair | None:
    return next((_named(fit, edge) for edge in findings(fit).leaders), None)


def strongest_pair(fit: Fit) -> Pair:
    """The leading pair or, where no edge is positive, that with the largest correlation of either sign."""
    return leading_pair(fit) or _named(fit, strongest_first(fit)[0])


def _named(fit: Fit, pair: int) -> Pair:
    a, b = (fit.stocks[side[pair]] for side in fit.pair_ends)
    return Pair(a, b, fit.pairs["rho"][pair])


def _one_company(a: str, b: str) -> bool:
    short, long = sorted((a, b), key=len)
    lettered = long[:-1].rstrip("-.") == short and long[-1].isalpha()
    # Nasdaq's fifth letter is the class, as in FWONA and FWONK.
    return lettered or (a[:-1] == b[:-1] and (a[-2:-1] in ("-", ".") or (len(a) == 5 and a.isalpha())))
