"""Direct links: each pair given the factors and the other stocks."""

from dataclasses import dataclass
from functools import cache, partial
from types import EllipsisType

import numpy as np

from residnet.arrays import Bools, Floats, Ints, pair_values, redundant_columns
from residnet.errors import listing
from residnet.fit.conditioning import Conditioning
from residnet.inference.components import unit_columns
from residnet.inference.conditional import conditional_scores
from residnet.inference.moments import FEWEST_ROWS
from residnet.inference.multiple import ScoreSeries, adjust
from residnet.inference.neighbours import choose_neighbourhoods
from residnet.inference.partial import partial_scores
from residnet.inference.scores import Scores
from residnet.inference.screening import EXACT_FIT
from residnet.inference.typical import to_typical

# A stock joins the core while the rows that all members share stay above this share of a typical stock's.
SHARED_ROWS = 0.9
# Rows a stock that conditioning on all the others needs. The adaptive variance turns to neighbours sooner.
ROWS_PER_STOCK, ADAPTIVE_ROWS_PER_STOCK = 2, 10
# Up to this many stocks, a late listing too is conditioned on all the others.
FEW_STOCKS = 40
# Up to this many pairs, none is screened out.
FEW_PAIRS = 500


@dataclass(frozen=True)
class DirectLinks:
    """``values`` holds each pair's rho, p-value and adjusted p-value; ``notes`` say what is left out."""

    values: tuple[Floats, Floats, Floats]
    rows: int
    notes: list[str]


@dataclass(frozen=True)
class _Tested:
    """Marked ``pairs`` among all, with their score series on ``rows`` for the bootstrap."""

    pairs: Bools
    rho: Floats
    p_value: Floats
    products: ScoreSeries
    rows: Bools | EllipsisType = ...


def direct_links(given: Conditioning, names: list[str], jobs: int | None) -> DirectLinks:
    """Stocks that share enough rows are conditioned on each other, the rest on drivers and neighbours."""
    present = np.isfinite(given.series)
    copies = given.collinear.copy()
    core, rows = _core(present & ~copies)
    parts = []
    if _can_condition_on_all(len(core), int(rows.sum()), int((present & ~copies).any(axis=0).sum()), given):
        copies[core] = redundant_columns(given.series[np.ix_(rows, core)], EXACT_FIT)
        core = core[~copies[core]]
        if len(core) > 1:
            parts.append(_within_the_core(given, core, rows, jobs))
    else:
        core, rows = core[:0], present.sum(axis=1) > 1
    stocks = np.flatnonzero(present.any(axis=0) & ~copies)
    if len(stocks) > max(len(core), 1):
        parts.append(_beyond_the_core(given, stocks, core, jobs))

    named = listing(names[i] for i in np.flatnonzero(copies))
    notes = [f"No direct links for {named}: collinear with other stocks."] if named else []
    return DirectLinks(_corrected(parts, given), int(rows.sum()) if parts else 0, notes)


def _can_condition_on_all(members: int, rows: int, stocks: int, given: Conditioning) -> bool:
    if given.settings.variance == "adaptive":
        return 2 * members > stocks and rows >= ADAPTIVE_ROWS_PER_STOCK * members
    return members <= 2 or rows >= ROWS_PER_STOCK * members + FEWEST_ROWS


def _core(present: Bools) -> tuple[Ints, Bools]:
    """The stocks that can be conditioned on each other, most complete first, and the rows that they share."""
    counts = present.sum(axis=0)
    floor = SHARED_ROWS * np.median(counts[counts > 0])
    rows = np.ones(len(present), dtype=bool)
    members = []
    for column in np.argsort(-counts, kind="stable"):
        shared = rows & present[:, column]
        if shared.sum() >= floor:
            rows = shared
            members.append(column)
    return np.sort(members), rows


def _beyond_the_core(given: Conditioning, stocks: Ints, core: Ints, jobs: int | None) -> _Tested:
    """The pairs of ``stocks`` that do not lie within the core."""
    scores, inside = given.scores[:, stocks], np.isin(stocks, core)
    series, present = unit_columns(given.series[:, stocks]), np.isfinite(scores)
    few = len(core) > 0 and len(stocks) <= min(FEW_STOCKS, present.sum(axis=0).min() / 4)
    drivers = np.empty((len(stocks), 0)) if few else given.components.weights[stocks]
    found = choose_neighbourhoods(unit_columns(scores), present, drivers)

    rho, passed = found.screen(present)
    outside, (first, second) = ~_both(inside), np.triu_indices(len(stocks), 1)
    passed = outside & (passed | (few or np.count_nonzero(outside) <= FEW_PAIRS))
    chosen = np.column_stack([first[passed], second[passed]])
    others = np.tile(np.arange(len(stocks)), (len(chosen), 1)) if few else found.of_both(chosen)
    result = conditional_scores(
        series, present, chosen, others, drivers, given.settings.variance, given.dof[stocks], jobs
    )
    # A pair that is screened out stays in the family.
    rho, p_value = to_typical(rho), np.where(np.isnan(rho), np.nan, 1.0)
    rho[passed], p_value[passed] = result.estimate, _p_value(result, stocks[chosen], given)
    own, places = np.ascontiguousarray(found.own_parts.T), cache(partial(np.flatnonzero, outside))

    def products(some: Ints) -> Floats:
        return own[first[places()[some]]] * own[second[places()[some]]]

    every = np.arange(given.series.shape[1])
    pairs = _both(np.isin(every, stocks)) & ~_both(np.isin(every, core))
    return _Tested(pairs, rho[outside], p_value[outside], products)


def _both(marked: Bools) -> Bools:
    """The pairs of two marked stocks."""
    return pair_values(marked[:, None] & marked)


def _within_the_core(given: Conditioning, core: Ints, rows: Bools, jobs: int | None) -> _Tested:
    result = partial_scores(given.series[np.ix_(rows, core)], given.settings.variance, given.dof[core], jobs)
    pairs = np.column_stack([core[result.first], core[result.second]])
    inside = _both(np.isin(np.arange(given.series.shape[1]), core))
    return _Tested(
        inside, result.scores.estimate, _p_value(result.scores, pairs, given), result.products, rows
    )


def _p_value(scores: Scores, pairs: Ints, given: Conditioning) -> Floats:
    """A link must exceed what a factor that is left out would leave in the pair."""
    if given.leftover is None:
        return scores.p_value()
    leftover = given.leftover[pairs[:, 0], pairs[:, 1]] * np.sign(np.nan_to_num(scores.rho))
    return scores.strength_p_value(np.clip(leftover, 0, 0.99))


def _corrected(parts: list[_Tested], given: Conditioning) -> tuple[Floats, Floats, Floats]:
    """The parts as one family, in the order of all pairs."""
    n, k = given.series.shape
    rho, p_value = (np.full(k * (k - 1) // 2, np.nan) for _ in range(2))
    for part in parts:
        rho[part.pairs], p_value[part.pairs] = part.rho, part.p_value
    places = cache(lambda: [np.cumsum(part.pairs) - 1 for part in parts])

    def products(positions: Ints) -> Floats:
        if len(parts) == 1:
            return parts[0].products(places()[0][positions])
        series = np.zeros((len(positions), n))
        for part, place in zip(parts, places(), strict=True):
            own = np.flatnonzero(part.pairs[positions])
            series[np.ix_(own, np.arange(n)[part.rows])] = part.products(place[positions[own]])
        return series

    return rho, p_value, adjust(p_value, given.settings, products)
