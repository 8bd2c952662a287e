"""Bring cached series up to date, and let no bad reply replace a good one."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from residnet.errors import OutputError, ResidnetError, SourceError
from residnet.prices import window
from residnet.prices.yahoo import cache, failures, freshness
from residnet.prices.yahoo.cache import Cached
from residnet.prices.yahoo.download import Yahoo, impossible
from residnet.prices.yahoo.faults import FAULTS, FINAL

# After this many symbols fail in a row, the rest are not asked for. A rate limit stops at once.
FAILURES_IN_A_ROW = 3
# Yahoo withdraws a day now and then. A reply that lacks more of the cached days is cut short.
MOST_DAYS_LOST, MOST_SHARE_LOST = 5, 0.1


@dataclass
class Updates:
    """One run's downloads. ``not_prices`` are the series that may be zero or negative.

    ``uncached`` says why a series that serves this run could not be kept for the next.
    """

    folder: Path
    yahoo: Yahoo
    start: date
    end: date
    not_prices: Collection[str]
    uncached: list[ResidnetError]
    _in_a_row: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._failed_at = failures.load(self.folder)

    def turn(self, ticker: str, cached: Cached | None) -> tuple[str, bool, str]:
        """Sorts the missing first, then those that have waited longest, and a day's failures last."""
        asked = max(self._failed_at.get(ticker, ""), cached.fetched_at if cached else "")
        return asked[:10], ticker in self._failed_at, asked

    def download(self, ticker: str, cached: Cached | None) -> Cached:
        if len(self._in_a_row) >= FAILURES_IN_A_ROW or "rate-limit" in self._in_a_row:
            kind = self._in_a_row[-1]
            raise SourceError(f"not asked for, after the failures before. {FAULTS[kind]}", kind)
        try:
            entry = self._checked(ticker, cached)
        except SourceError as error:
            self._note_failure(ticker, error.kind)
            raise
        self._in_a_row = []
        if self._failed_at.pop(ticker, None):
            failures.store(self.folder, self._failed_at)
        return entry

    def _note_failure(self, ticker: str, kind: str) -> None:
        if kind in (*FINAL, "bad-data"):
            self._in_a_row = []
        # An error for a series that got one last time too is no sign of an outage.
        elif kind == "rate-limit" or ticker not in self._failed_at or not self.yahoo.answered:
            self._in_a_row.append(kind)
        if kind != "rate-limit":  # which is no fault of this series, so it keeps its turn
            self._failed_at[ticker] = _stamp()
            failures.store(self.folder, self._failed_at)

    def _checked(self, ticker: str, cached: Cached | None) -> Cached:
        # Yahoo re-adjusts all history, so old and new rows never mix: ask for both windows at once.
        start, end = (
            (min(self.start, cached.start), max(self.end, cached.end)) if cached else (self.start, self.end)
        )
        reply = self.yahoo.fetch(ticker, start, end)
        wrong = impossible(reply.closes, is_price=ticker not in self.not_prices)
        if len(needed := wrong.loc[str(self.start) : str(self.end)]):
            raise SourceError(
                f"{ticker}: Yahoo sent {first_of(needed)}. Try again later or, if the series is not a "
                "price, declare it in `kinds`.",
                "bad-data",
            )
        if cached and (loss := _loss(cached, reply.closes)):
            raise SourceError(
                f"{ticker}: Yahoo's reply {loss}. If that is right, delete "
                f"{cache.cache_path(self.folder, ticker).name} from the cache.",
                "bad-data",
            )
        again = freshness.ask_again_at(reply, end)
        entry = Cached(
            reply.closes, start, end, _stamp(), reply.name, reply.zone, reply.adjusted, again, reply.currency
        )
        if len(wrong):
            cause = f"Outside the window, Yahoo sent {first_of(wrong)}."
            self.uncached.append(SourceError(f"{ticker} was not cached. {cause}", "bad-data"))
            return entry
        try:
            cache.store(self.folder, ticker, entry)
        except OutputError as error:
            self.uncached.append(OutputError(f"{ticker} was not cached. {error}"))
        return entry


def first_of(wrong: pd.Series) -> str:
    return f"a close of {wrong.iloc[0]:g} for {wrong.index[0].date()}"


def _loss(cached: Cached, closes: pd.Series) -> str | None:
    """What the cache would lose by this reply."""
    old = cached.closes.index
    # A cached close that cannot be true is no loss.
    last = cached.closes.where(cached.closes > 0).last_valid_index() or old[-1]
    if closes.index[-1] < last:
        return f"ends on {closes.index[-1].date()}, but the cache runs to {last.date()}"
    lacking = len(old.difference(closes.index))
    if lacking > max(MOST_DAYS_LOST, MOST_SHARE_LOST * len(old)):
        return f"lacks {lacking:,} of the {len(old):,} cached days"
    return None


def _stamp() -> str:
    return window.now().isoformat(timespec="seconds")
