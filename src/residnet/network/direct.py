"""Direct links: each pair given the factors and the other stocks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from residnet.arrays import Bools, Floats, Ints, redundant_columns
from residnet.errors import listing
from residnet.inference.components import unit_columns
from residnet.inference.conditional import conditional_scores
from residnet.inference.moments import FEWEST_ROWS, pair_position
from residnet.inference.multiple import adjust
from residnet.inference.neighbours import NONE, choose_neighbourhoods
from residnet.inference.partial import partial_scores
from residnet.inference.scores import Scores
from residnet.inference.screening import EXACT_FIT
from residnet.inference.typical import to_typical
from residnet.network.conditioning import Conditioning
from residnet.settings import Settings

# A stock joins the core only while the rows that all members share stay above this share of a typical stock's.
SHARED_ROWS = 0.9
# Rows a stock that conditioning on all the others needs. With `adaptive`, neighbours do better well before.
ROWS_PER_STOCK, ADAPTIVE_ROWS_PER_STOCK = 2, 10
# Up to this many stocks, a late listing too is conditioned on all the others.
FEW_STOCKS = 40
# Pairs go on to the test if their own parts correlate by this many standard errors, or are this few.
SCREEN, FEW_PAIRS = 2.5, 500


@dataclass(frozen=True)
class DirectLinks:
    """``values`` (3, pairs) holds rho, p-value and adjusted p-value; ``notes`` say what is left out."""

    values: Floats
    rows: int
    notes: list[str]


def direct_links(given: Conditioning, names: list[str], settings: Settings, jobs: int | None) -> DirectLinks:
    """Stocks that share enough days are conditioned on each other; all else on drivers and neighbours."""
    present = np.isfinite(given.series)
    copies = given.collinear.copy()
    core, rows = _core(present & ~copies)
    tests = _Tests(given, settings, jobs)
    if _can_condition_on_all(
        len(core), int(rows.sum()), int((present & ~copies).any(axis=0).sum()), settings
    ):
        copies[core] = redundant_columns(given.series[np.ix_(rows, core)], EXACT_FIT)
        tests.given_all(core[~copies[core]], rows)
    tests.given_neighbours(np.flatnonzero(present.any(axis=0) & ~copies))

    notes = []
    if copies.any():
        named = listing(names[i] for i in np.flatnonzero(copies))
        notes.append(f"No direct links for {named}: collinear with other stocks.")
    values = np.array([tests.rho, tests.p_value, adjust(tests.p_value, settings, tests.products)])
    return DirectLinks(values, tests.rows, notes)


def _can_condition_on_all(members: int, rows: int, stocks: int, settings: Settings) -> bool:
    if settings.variance == "adaptive":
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


class _Tests:
    """One family of tests, filled in by two methods."""

    def __init__(self, given: Conditioning, settings: Settings, jobs: int | None) -> None:
        self.given, self.settings, self.jobs = given, settings, jobs
        n, self.k = given.series.shape
        self.rho, self.p_value = np.full((2, self.k * (self.k - 1) // 2), np.nan)
        self.rows = 0
        self._core = np.zeros(self.k, dtype=bool)
        self._own_parts = np.zeros((n, self.k), order="F")

    def given_all(self, members: Ints, rows: Bools) -> None:
        if len(members) < 2:
            return
        series = self.given.series[np.ix_(rows, members)]
        self._partial = partial_scores(series, self.settings.variance, self.given.dof[members], self.jobs)
        self._record(members[self._partial.first], members[self._partial.second], self._partial.scores)
        self._core[members], self._core_rows, self.rows = True, rows, int(rows.sum())

    def given_neighbours(self, stocks: Ints) -> None:
        """Test the pairs of ``stocks`` that `given_all` did not."""
        a, b = np.triu_indices(len(stocks), 1)
        waiting = ~(self._core[stocks[a]] & self._core[stocks[b]])
        if not waiting.any():
            return
        a, b = a[waiting], b[waiting]
        scores = self.given.scores[:, stocks]
        present = np.isfinite(scores)
        few = len(stocks) <= FEW_STOCKS and present.sum(axis=0).min() >= 4 * len(stocks)
        few &= bool(self.rows)
        drivers = np.empty((len(stocks), 0)) if few else self.given.components.weights[stocks]
        found = choose_neighbourhoods(unit_columns(scores), present, drivers)
        self._own_parts[:, stocks] = found.own_parts

        if few:
            neighbours = np.tile(np.arange(len(stocks)), (len(stocks), 1))
        else:
            neighbours = found.neighbours
        if not few and len(a) > FEW_PAIRS:
            passed = self._screen(stocks, a, b, found.own_parts, present, neighbours)
            a, b = a[passed], b[passed]
        result = conditional_scores(
            unit_columns(self.given.series[:, stocks]),
            present,
            np.column_stack([a, b]),
            np.hstack([neighbours[a], neighbours[b]]),
            drivers,
            self.settings.variance,
            self.given.dof[stocks],
            self.jobs,
        )
        self._record(stocks[a], stocks[b], result)
        self.rows = self.rows or int((present.sum(axis=1) > 1).sum())

    def _screen(self, stocks: Ints, a: Ints, b: Ints, own: Floats, present: Bools, neighbours: Ints) -> Bools:
        """Mark the pairs worth a test. The rest stay in the family, with a p-value of 1."""
        flags = present.astype(np.float32)
        n = (flags.T @ flags)[a, b]
        squares = np.square(own, dtype=np.float32).T @ flags
        rho = (own.T @ own)[a, b] / np.sqrt(np.maximum(squares[a, b] * squares[b, a], 1e-30))
        enough = n >= FEWEST_ROWS
        positions = pair_position(stocks[a], stocks[b], self.k)[enough]
        self.rho[positions], self.p_value[positions] = to_typical(rho[enough]), 1.0
        chosen = np.zeros((len(stocks), len(stocks)), dtype=bool)
        choosers, places = np.nonzero(neighbours != NONE)
        chosen[choosers, neighbours[choosers, places]] = True
        return enough & (chosen[a, b] | chosen[b, a] | (np.abs(rho) * np.sqrt(n) > SCREEN))

    def _record(self, a: Ints, b: Ints, scores: Scores) -> None:
        positions = pair_position(a, b, self.k)
        self.rho[positions] = scores.estimate
        if self.given.leftover is None:
            self.p_value[positions] = scores.p_value()
        else:
            leftover = self.given.leftover[a, b] * np.sign(scores.rho)
            self.p_value[positions] = scores.strength_p_value(np.clip(np.nan_to_num(leftover), 0, 0.99))

    @cached_property
    def _ends(self) -> tuple[Ints, Ints]:
        return np.triu_indices(self.k, 1)

    def products(self, pairs: Ints) -> Floats:
        """Each pair's score series, for the bootstrap."""
        a, b = (side[pairs] for side in self._ends)
        inside = self._core[a] & self._core[b]
        if not self._core.any():
            return self._own_parts.T[a] * self._own_parts.T[b]
        place = np.cumsum(self._core) - 1
        core = self._partial.products(
            pair_position(place[a[inside]], place[b[inside]], int(self._core.sum()))
        )
        if not self._own_parts.any():
            return core
        series = self._own_parts.T[a] * self._own_parts.T[b] * ~inside[:, None]
        series[np.ix_(inside, self._core_rows)] = core
        return series
