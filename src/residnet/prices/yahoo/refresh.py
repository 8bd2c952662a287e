"""Get every series through the cache, and apply the policy for those that fail."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from residnet.errors import ResidnetError, SourceError, listing
from residnet.parallel import run_tasks
from residnet.prices.yahoo import cache, freshness
from residnet.prices.yahoo.cache import Cached
from residnet.prices.yahoo.download import Yahoo, impossible, unadjusted
from residnet.prices.yahoo.updates import Updates, first_of

# More series than this with one fate share an alert.
MOST_ALERTS_ALIKE = 8


@dataclass
class Refresh:
    """One run's series. ``yahoo`` is None when offline, and ``not_prices`` may be zero or negative.

    ``failed``, ``stale`` and ``lost`` map a ticker to the cause. A series whose download failed is
    neither stale nor lost if its cache is up to date.
    """

    folder: Path
    yahoo: Yahoo | None
    start: date
    end: date
    max_stale_days: int
    force: bool = False
    not_prices: Collection[str] = ()
    found: dict[str, Cached] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    stale: dict[str, str] = field(default_factory=dict)
    lost: dict[str, str] = field(default_factory=dict)
    downloaded: list[str] = field(default_factory=list)
    uncached: list[ResidnetError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def prices(self, stocks: Sequence[str], factors: Sequence[str], max_lost_share: float) -> pd.DataFrame:
        """Factors come first, so that a run which cannot succeed stops early."""
        cached = {name: cache.load(self.folder, name) for name in (*factors, *stocks)}
        order, updates = list(cached), None
        if self.yahoo:
            updates = Updates(self.folder, self.yahoo, self.start, self.end, self.not_prices, self.uncached)
            order.sort(key=lambda name: (name not in factors, updates.turn(name, cached[name])))
        tasks = [partial(self._get, name, cached[name], updates, name in factors) for name in order]
        list(run_tasks(tasks, jobs=1, where="here", label="Fetching"))
        if len(self.lost) > max_lost_share * len(stocks):
            raise SourceError(
                f"{len(self.lost)} of {len(stocks)} stocks were lost ({listing(self.lost)}), more than "
                f"`max_lost_share` allows. {self.alerts()[0]}"
            )
        self.warnings += [*map(str, self.uncached), *(self.yahoo.warnings if self.yahoo else ())]
        self.warnings += [unadjusted(name) for name, entry in self.found.items() if not entry.adjusted]
        closes = {name: self.found[name].closes for name in (*stocks, *factors) if name in self.found}
        return pd.concat(closes, axis=1, sort=True).loc[str(self.start) : str(self.end)]

    def alerts(self) -> list[str]:
        """What happened to the series that are lost or stale."""
        lost = [
            f"{listing(names, 20)} {'are' if names[1:] else 'is'} left out. Cause: {cause}"
            for names, cause in _alike(self.lost)
        ]
        stale = [f"Stale prices: {self._origin(names)} Cause: {cause}" for names, cause in _alike(self.stale)]
        return lost + stale

    def _get(self, ticker: str, cached: Cached | None, updates: Updates | None, is_factor: bool) -> None:
        try:
            entry = self._online(ticker, cached, updates) if updates else self._offline(ticker, cached)
            if self._in_window(entry.closes).empty:
                raise SourceError(f"{ticker} has no prices from {self.start} to {self.end}.", "no-data")
            self.found[ticker] = entry
        except SourceError as error:
            if is_factor:
                raise SourceError(
                    f"A factor was lost, so the run stops. {ticker} is missing. Cause: {error}", error.kind
                ) from None
            self.stale.pop(ticker, None)
            self.lost[ticker] = self.failed[ticker] = str(error)

    def _online(self, ticker: str, cached: Cached | None, updates: Updates) -> Cached:
        flaw = self._flaw(ticker, cached)
        sound = None if flaw else cached
        if sound and not self.force and not freshness.is_due(sound, self.start, self.end):
            return sound
        try:
            entry = updates.download(ticker, cached)
        except SourceError as error:
            if sound and self._stands_in(ticker, sound, str(error)):
                return sound
            why = " Its cached prices are too old or too short to stand in." if sound else ""
            raise SourceError(f"{error}{why}{f' {flaw}' if flaw else ''}", error.kind) from None
        self.downloaded.append(ticker)
        if flaw:
            self.warnings.append(f"{flaw} It was fetched again.")
        return entry

    def _stands_in(self, ticker: str, cached: Cached, cause: str) -> bool:
        if cached.start > self.start:
            return False
        if freshness.is_behind(cached, self.end):
            if not self.max_stale_days or freshness.days_behind(cached, self.end) > self.max_stale_days:
                return False
            self.stale[ticker] = cause
        self.failed[ticker] = cause
        return True

    def _offline(self, ticker: str, cached: Cached | None) -> Cached:
        if flaw := self._flaw(ticker, cached):
            raise SourceError(f"{flaw} Run `residnet fetch`.", "not-cached")
        if cached is None or self._in_window(cached.closes).empty:
            raise SourceError("not in the cache for these dates. Run `residnet fetch`.", "not-cached")
        if freshness.is_behind(cached, self.end):
            self.stale[ticker] = "--offline."
        if cached.start > self.start:
            self.warnings.append(f"The cache holds {ticker} only from {cached.start}. Run `residnet fetch`.")
        return cached

    def _flaw(self, ticker: str, cached: Cached | None) -> str | None:
        """Why a cache file that exists cannot be used."""
        if cached is None:
            exists = cache.cache_path(self.folder, ticker).exists()
            return f"The cache file of {ticker} is damaged." if exists else None
        wrong = impossible(self._in_window(cached.closes), is_price=ticker not in self.not_prices)
        return f"The cache file of {ticker} holds {first_of(wrong)}." if len(wrong) else None

    def _in_window(self, closes: pd.Series) -> pd.Series:
        return closes.loc[pd.Timestamp(self.start) : pd.Timestamp(self.end)]

    def _origin(self, names: list[str]) -> str:
        fetched = min(self.found[name].fetched_at for name in names)[:10]
        last = min(self.found[name].closes.index[-1] for name in names).date()
        if names[1:]:
            return (
                f"{listing(names, 20)} come from the cache; the oldest was fetched {fetched} and ends {last}."
            )
        return f"{names[0]} comes from the cache, fetched {fetched}, and ends {last}."


def _alike(causes: dict[str, str]) -> list[tuple[list[str], str]]:
    """Each ticker with its cause, or many tickers with the one cause that they share."""
    sharing: dict[str, list[str]] = {}
    for ticker, cause in causes.items():
        sharing.setdefault(cause, []).append(ticker)
    return [
        (group, cause)
        for cause, names in sharing.items()
        for group in ([names] if len(names) > MOST_ALERTS_ALIKE else [[name] for name in names])
    ]
