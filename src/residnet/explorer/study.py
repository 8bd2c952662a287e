"""What the explorer computes: a `Scene` for each `Choice` of dates, factors, pin and pair."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from residnet.diagnostics.data_warnings import data_warnings
from residnet.errors import ConfigError, DataError, ResidnetError, listing, suggestion
from residnet.fit.correlations import scores_on
from residnet.network.comparison import Comparison, compare_networks
from residnet.network.estimate import fit_network
from residnet.network.result import Network, fit_of
from residnet.network.views import VIEWS
from residnet.prices.periods import SHORTEST_DEFAULT_WINDOW, between, dated, parse_period
from residnet.prices.spacing import spacing_of
from residnet.report.universe import Universe, most_linked
from residnet.settings import Settings
from residnet.tables.frames import label_text

# The window on show, the pinned one, both before a factor was switched, and a few to go back to.
FITS_KEPT = 8
PATH_DAYS, PATH_POINTS = 126, 120


class Rows(NamedTuple):
    """Positions among the returns, both inclusive."""

    first: int
    last: int


@dataclass(frozen=True)
class Choice:
    """``start`` and ``end`` are as the user gave them. ``earlier_factors`` were on before the last switch."""

    start: Any
    end: Any
    factors: tuple[str, ...]
    view: str = "residual"
    pinned: Rows | None = None
    pair: tuple[str, str] | None = None
    earlier_factors: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """There is a ``network``, or else a ``problem``. ``against`` is the pin less the rows on show."""

    choice: Choice
    rows: Rows | None = None
    network: Network | None = None
    problem: ResidnetError | None = None
    earlier: Network | None = None
    against: Rows | None = None
    comparison: Comparison | None = None
    pin_problem: DataError | None = None


class Study:
    """The whole history is fitted once, for the strip and to give each stock a place that it keeps."""

    def __init__(
        self,
        returns: Any,
        factors: Any,
        settings: Settings,
        sectors: Mapping[str, str] | None,
        jobs: int | None,
    ) -> None:
        self.returns, self.factors = dated(returns, "returns").copy(), dated(factors, "factors").copy()
        self.settings, self.sectors, self.jobs = settings, sectors, jobs
        self.dates = self.returns.index
        self.spacing = spacing_of(self.dates, settings.periods_per_year)
        self.whole = whole = fit_network(self.returns, self.factors, settings, sectors, jobs)
        self.universe = Universe(whole, most_linked(whole.links("backbone"), whole.order))
        self.network = lru_cache(FITS_KEPT)(self._network)
        self.comparison = lru_cache(1)(compare_networks)
        self.path = lru_cache(FITS_KEPT)(self._path)

    def first_choice(self, start: Any, end: Any) -> Choice:
        if start is None and end is None:
            start = self.dates[-max(self.spacing.per_year, SHORTEST_DEFAULT_WINDOW) :][0]
        return Choice(start, end, tuple(self.factors.columns))

    def changed(self, choice: Choice, change: Mapping[str, Any]) -> Choice:
        """``change`` has the keywords of `Explorer.select`."""
        change = dict(change)
        if "start" in change or "end" in change:
            change["earlier_factors"] = None
        if "factors" in change:
            wanted = _known(change["factors"], self.factors.columns, "factors")
            change["factors"] = tuple(name for name in self.factors.columns if name in wanted)
            if change["factors"] != choice.factors:
                change.setdefault("earlier_factors", choice.factors)
        if change.get("pinned") is not None:
            period = parse_period(change["pinned"])
            change["pinned"] = self.rows(period.start, period.end)
        if change.get("pair") is not None:
            change["pair"] = pair = _known(change["pair"], self.returns.columns, "stocks")
            if len(pair) != 2 or pair[0] == pair[1]:
                raise ConfigError(f"A pair is two different stocks, not {listing(pair)}.")
        if change.get("view", choice.view) not in VIEWS:
            raise ConfigError(f"Unknown view {change['view']!r}. Choose from {', '.join(VIEWS)}.")
        return replace(choice, **change)

    def scene(self, choice: Choice) -> Scene:
        rows = None
        try:
            rows = self.rows(choice.start, choice.end)
            scene = Scene(choice, rows, self.network(rows, choice.factors))
        except ResidnetError as problem:
            return Scene(choice, rows, problem=problem)
        if choice.earlier_factors is not None:
            # A factor with gaps can leave too few rows, and then there were no links to lose.
            with suppress(DataError):
                scene = replace(scene, earlier=self.network(rows, choice.earlier_factors))
        if choice.pinned and (against := apart_from(choice.pinned, rows)):
            try:
                comparison = self.comparison(self.network(against, choice.factors), scene.network)
            except DataError as problem:
                return replace(scene, against=against, pin_problem=problem)
            return replace(scene, against=against, comparison=comparison)
        return scene

    def rows(self, start: Any, end: Any) -> Rows:
        chosen = between(self.returns, start, end).index
        return Rows(*self.dates.get_indexer(chosen[[0, -1]]).tolist())

    def span(self, rows: Rows) -> list[str]:
        return [label_text(self.dates[row]) for row in rows]

    @property
    def path_rows(self) -> int:
        return max(self.spacing.rows_in_days(PATH_DAYS), SHORTEST_DEFAULT_WINDOW)

    def _network(self, rows: Rows, factors: tuple[str, ...]) -> Network:
        returns = self.returns.iloc[rows.first : rows.last + 1]
        network = fit_network(returns, self.factors[list(factors)], self.settings, self.sectors, self.jobs)
        network.warnings[:0] = data_warnings((network.returns, network.factors))
        return network

    def _path(self, pair: tuple[str, str], factors: tuple[str, ...]) -> pd.DataFrame:
        """The tested correlation in trailing stretches, by their last row, from one fit of all rows."""
        columns = ["estimate", "low", "high"]
        try:
            fit = fit_of(
                fit_network(self.returns[list(pair)], self.factors[list(factors)], self.settings, None, 1)
            )
        except DataError:
            return pd.DataFrame(columns=columns, dtype=float)
        length = min(self.path_rows, len(fit.dates))
        stops = np.unique(np.linspace(length, len(fit.dates), PATH_POINTS).astype(int))
        stretches = [scores_on(fit, slice(None), slice(stop - length, stop), fit.adaptive) for stop in stops]
        values = [np.concatenate([own.estimate, *own.interval(self.settings.alpha)]) for own in stretches]
        return pd.DataFrame(values, self.dates.get_indexer(fit.dates[stops - 1]), columns)


def apart_from(pinned: Rows, shown: Rows) -> Rows | None:
    """The longest stretch of ``pinned`` outside ``shown``, since a test of change needs separate rows."""
    sides = (
        Rows(pinned.first, min(pinned.last, shown.first - 1)),
        Rows(max(pinned.first, shown.last + 1), pinned.last),
    )
    longer = max(sides, key=lambda side: side.last - side.first)
    return longer if longer.first <= longer.last else None


def _known(given: Any, known: pd.Index, what: str) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else tuple(map(str, given))
    for name in names:
        if name not in known:
            raise ConfigError(f"{name!r} is not among the {what}.{suggestion(name, known)}")
    return names
