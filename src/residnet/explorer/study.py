"""What the explorer computes: a `Scene` for each `Choice` of dates, factors, pin and pair."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.diagnostics.data_warnings import data_warnings
from residnet.errors import ConfigError, DataError, ResidnetError, listing, suggestion
from residnet.fit.correlations import scores_on
from residnet.fit.result import Fit
from residnet.network.estimate import fit_network
from residnet.network.result import Network, fit_of, network_of
from residnet.network.views import known_view
from residnet.prices.alignment import line_up
from residnet.prices.periods import SHORTEST_DEFAULT_WINDOW, between, dated, parse_period
from residnet.prices.spacing import spacing_of
from residnet.report.universe import Universe, most_linked
from residnet.settings import Settings
from residnet.tables.frames import label_text

# The window on show, the pinned one, both before a factor was switched, and a few to go back to.
FITS_KEPT, HISTORIES_KEPT = 8, 3
PATH_DAYS, PATH_POINTS = 126, 120
# Stock indices track the average stock at 0.8 or more; bonds, oil and the dollar at under 0.5.
LIKE_THE_MARKET = 0.6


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
    """There is a ``network``, or else a ``problem``.

    ``earlier`` is the window before the last switch. ``against`` is the pin less the rows on show, and
    ``before`` is its network.
    """

    choice: Choice
    rows: Rows | None = None
    network: Network | None = None
    problem: ResidnetError | None = None
    earlier: Network | None = None
    against: Rows | None = None
    before: Network | None = None
    pin_problem: DataError | None = None


class Study:
    """The whole history is fitted too, for the strip and to give each stock a place that it keeps."""

    def __init__(
        self,
        returns: Any,
        factors: Any,
        settings: Settings,
        sectors: Mapping[str, str] | None,
        jobs: int | None,
    ) -> None:
        self.returns = dated(returns, "returns")
        self.factors = self.returns[[]] if factors is None else dated(factors, "factors")
        self.settings, self.sectors, self.jobs = settings, sectors, jobs
        self.dates = self.returns.index
        self.spacing = spacing_of(self.dates, settings.periods_per_year)
        self.history = lru_cache(HISTORIES_KEPT)(self._history)
        self.network = lru_cache(FITS_KEPT)(self._network)
        self.path = lru_cache(FITS_KEPT)(self._path)
        self._to_compare = lru_cache(1)(_copy_for)
        self.whole = whole = self._fitted(self.returns, tuple(self.factors.columns))
        self.universe = Universe(whole, whole.order)
        self.on_heatmap = Universe(whole, most_linked(whole.links("backbone"), whole.order))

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
        if "pinned" in change:
            change["pinned"] = self._pinned(change["pinned"], vars(choice) | change)
        if change.get("pair") is not None:
            change["pair"] = pair = _known(change["pair"], self.returns.columns, "stocks")
            if len(pair) != 2 or pair[0] == pair[1]:
                raise ConfigError(f"A pair is two different stocks, not {listing(pair)}.")
        known_view(change.get("view", choice.view))
        return replace(choice, **change)

    def _pinned(self, period: Any, choice: Mapping[str, Any]) -> Rows | None:
        if period is None or period is False:
            return None
        if period is True:
            return self.rows(choice["start"], choice["end"])
        period = parse_period(period)
        return self.rows(period.start, period.end)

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
                before = self._to_compare(self.network(against, choice.factors), scene.network)
            except DataError as problem:
                return replace(scene, against=against, pin_problem=problem)
            return replace(scene, against=against, before=before)
        return scene

    def rows(self, start: Any, end: Any) -> Rows:
        chosen = between(self.returns, start, end).index
        return Rows(*self.dates.get_indexer(chosen[[0, -1]]).tolist())

    def span(self, rows: Rows) -> list[str]:
        return [label_text(self.dates[row]) for row in rows]

    @property
    def path_rows(self) -> int:
        return max(self.spacing.rows_in_days(PATH_DAYS), SHORTEST_DEFAULT_WINDOW)

    @cached_property
    def market(self) -> tuple[str, Floats]:
        """The name and level of the first factor that behaves as a market does, or of the average stock."""
        average, factors = self.returns.mean(axis=1), line_up(self.returns, self.factors)[0]
        used = (name for name in self.factors if name in fit_of(self.whole).factor_names)
        name = next((name for name in used if factors[name].corr(average) > LIKE_THE_MARKET), None)
        returns = average if name is None else factors[name]
        return name or "The average stock", returns.cumsum().ffill().to_numpy()

    def _fitted(self, returns: pd.DataFrame, factors: tuple[str, ...]) -> Network:
        return fit_network(returns, self.factors[list(factors)], self.settings, self.sectors, self.jobs)

    def _history(self, factors: tuple[str, ...]) -> Fit:
        return fit_of(
            self.whole if len(factors) == self.factors.shape[1] else self._fitted(self.returns, factors)
        )

    def _network(self, rows: Rows, factors: tuple[str, ...]) -> Network:
        network = self._fitted(self.returns.iloc[rows.first : rows.last + 1], factors)
        network.warnings[:0] = data_warnings((network.returns, network.factors))
        return network

    def _path(self, pair: tuple[str, str], factors: tuple[str, ...]) -> pd.DataFrame:
        """The tested correlation in trailing stretches, by their last row, from the fit of all rows."""
        fit = self.history(factors)
        ends, length = fit.stocks.get_indexer(pair), min(self.path_rows, len(fit.dates))
        stops = np.unique(np.linspace(length, len(fit.dates), PATH_POINTS).astype(int))
        stretches = [scores_on(fit, ends, slice(stop - length, stop), fit.adaptive) for stop in stops]
        values = [np.concatenate([own.estimate, *own.interval(self.settings.alpha)]) for own in stretches]
        return pd.DataFrame(values, self.dates.get_indexer(fit.dates[stops - 1]), ["estimate", "low", "high"])


def _copy_for(pinned: Network, _window: Network) -> Network:
    """A fit keeps all that it was compared with, so the pin's own would hold every window of a session."""
    return network_of(replace(fit_of(pinned)), warnings=pinned.warnings)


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
