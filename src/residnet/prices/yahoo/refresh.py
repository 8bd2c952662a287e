"""Fetch every series through the cache, and apply the policy for those that fail."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from residnet.errors import OutputError, SourceError, listing
from residnet.parallel import run_tasks
from residnet.prices import window
from residnet.prices.yahoo import cache
from residnet.prices.yahoo.download import Yahoo


@dataclass
class Refresh:
    """One run's downloads. ``yahoo`` is None when offline.

    ``stale`` and ``lost`` map a ticker to the sentence that tells the reader what happened to it.
    """

    folder: Path
    yahoo: Yahoo | None
    start: date
    end: date
    max_stale_days: int
    stale: dict[str, str] = field(default_factory=dict)
    lost: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def prices(self, stocks: Sequence[str], factors: Sequence[str], max_lost_share: float) -> pd.DataFrame:
        """Factors come first, so that a run which cannot succeed stops early."""
        tasks = [partial(self._series, name, name in factors) for name in (*factors, *stocks)]
        found = {s.name: s for s in run_tasks(tasks, jobs=1, where="here", label="Fetching") if s is not None}
        if len(self.lost) > max_lost_share * len(stocks):
            raise SourceError(
                f"{len(self.lost)} of {len(stocks)} stocks were lost ({listing(self.lost)}), more than "
                f"`max_lost_share` allows. {next(iter(self.lost.values()))}"
            )
        self.warnings += self.yahoo.warnings if self.yahoo else []
        prices = pd.concat(found, axis=1, sort=True).loc[str(self.start) : str(self.end)]
        return prices[[name for name in (*stocks, *factors) if name in found]]

    def _series(self, ticker: str, is_factor: bool) -> pd.Series | None:
        cached = cache.load(self.folder, ticker)
        try:
            return self._download(self.yahoo, ticker, cached) if self.yahoo else self._offline(ticker, cached)
        except SourceError as error:
            if self.yahoo and cached and self._may_stand_in(cached):
                self.stale[ticker] = f"Stale prices: {_describe(ticker, cached)} Cause: {error}"
                return cached.closes
            refusal = (
                " Its cached prices are too old or too short to stand in." if cached and self.yahoo else ""
            )
            if is_factor:
                raise SourceError(
                    f"A factor was lost, so the run stops. {error}{refusal}", error.kind
                ) from None
            self.lost[ticker] = f"{ticker} is left out. Cause: {error}{refusal}"
            return None

    def _download(self, yahoo: Yahoo, ticker: str, cached: cache.Cached | None) -> pd.Series:
        # Yahoo re-adjusts all history, so old and new rows never mix: ask for both windows at once.
        start, end = (
            (min(self.start, cached.start), max(self.end, cached.end)) if cached else (self.start, self.end)
        )
        closes = yahoo.fetch(ticker, start, end)
        if cached and len(closes) < len(cached.closes) / 2:
            raise SourceError(
                f"{ticker}: Yahoo sent {len(closes)} days where it had sent {len(cached.closes)}. If that is "
                f"right, delete {cache.cache_path(self.folder, ticker).name} from the cache.",
                "bad-reply",
            )
        try:
            fetched_at = window.now().isoformat(timespec="seconds")
            cache.store(self.folder, ticker, cache.Cached(closes, start, end, fetched_at))
        except OutputError as error:
            self.warnings.append(f"{ticker} was not cached. {error}")
        return closes

    def _offline(self, ticker: str, cached: cache.Cached | None) -> pd.Series:
        if cached is None or cached.closes.loc[str(self.start) : str(self.end)].empty:
            raise SourceError(
                f"{ticker} is not in the cache for these dates. Run `residnet fetch`.", "not-cached"
            )
        if (pd.bdate_range(cached.end, self.end).date > cached.end).any():
            self.stale[ticker] = f"Stale prices: {_describe(ticker, cached)} Cause: --offline."
        if cached.start > self.start:
            self.warnings.append(f"The cache holds {ticker} only from {cached.start}. Run `residnet fetch`.")
        return cached.closes

    def _may_stand_in(self, cached: cache.Cached) -> bool:
        behind = (self.end - cached.closes.index[-1].date()).days
        return self.max_stale_days > 0 and cached.start <= self.start and behind <= self.max_stale_days


def _describe(ticker: str, cached: cache.Cached) -> str:
    last = cached.closes.index[-1].date()
    return f"{ticker} comes from the cache, fetched {cached.fetched_at[:10]}, and ends {last}."
