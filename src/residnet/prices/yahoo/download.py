"""Adjusted closes from Yahoo through yfinance, with each kind of fault told apart."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from typing import Any

import pandas as pd
from tenacity import Retrying, retry_if_exception, stop_after_attempt, wait_exponential

from residnet.errors import ConfigError, SourceError, warn
from residnet.prices import window

SETTLING_TIME = timedelta(minutes=30)
LONGEST_WAIT = 60
# After this many symbols fail in a row, the rest are not asked for. A rate limit stops at once.
FAILURES_IN_A_ROW = 3
_SYMBOL = re.compile(r"[\^\w][\w.=^&-]{0,39}", re.ASCII)

FAULTS = {
    "rate-limit": "Yahoo's rate limit was hit. Wait an hour, or fetch less often.",
    "outage": "Yahoo has an outage or cannot be reached. Check the connection and try again later.",
    "html": "Yahoo sent an HTML page instead of data. A proxy or a consent page may be in the way.",
    "unknown-symbol": "Unknown or delisted symbol. Check Yahoo's spelling, such as BRK-B or 7203.T.",
    "no-data": "Yahoo has no prices for these dates. It may be delisted, or listed later.",
    "cache-locked": "yfinance's own cache is locked or corrupt. Close other users of it, or delete it.",
    "bad-reply": "Yahoo's reply could not be understood. Try again later, or upgrade yfinance.",
}
_FINAL = ("unknown-symbol", "no-data")


def fetch_prices(
    tickers: Iterable[str] | str,
    start: Any = "2018-01-01",
    end: Any = None,
    *,
    session: Any = None,
    timeout: float = 20,
    retries: int = 3,
    backoff: float = 1,
) -> pd.DataFrame:
    """Download closes adjusted for splits and dividends, a column a ticker.

    Both dates are inclusive, and a bar whose session is not over is left out.

    Parameters
    ----------
    session : a ``requests`` or ``curl_cffi`` session for yfinance to use.
    timeout, retries, backoff : seconds a request, further attempts, and the first wait, which doubles.

    Raises
    ------
    SourceError
        If any ticker fails. Its ``kind`` is a key of `FAULTS`.
    """
    try:
        first, last = pd.Timestamp(start).date(), pd.Timestamp(end or window.now() + timedelta(days=1)).date()
    except (ValueError, TypeError):
        raise ConfigError(f"Cannot read the dates {start!r} and {end!r}. Write them as 2024-01-31.") from None
    names = tickers.replace(",", " ").split() if isinstance(tickers, str) else list(tickers)
    if first > last or not names:
        raise ConfigError(f"Give at least one ticker, and a start ({first}) no later than the end ({last}).")
    yahoo = Yahoo(session, timeout, retries, backoff)
    prices = pd.concat({name: yahoo.fetch(name, first, last) for name in names}, axis=1, sort=True)
    warn(yahoo.warnings)
    return prices


class Yahoo:
    """Fetches one symbol at a time, since yfinance shares its cookie across the process."""

    def __init__(self, session: Any, timeout: float, retries: int, backoff: float) -> None:
        self.session, self.timeout = session, timeout
        self.warnings: list[str] = []
        self._failures: list[str] = []
        self._retrying = Retrying(
            stop=stop_after_attempt(retries + 1),
            wait=wait_exponential(multiplier=backoff, max=LONGEST_WAIT),
            retry=retry_if_exception(lambda e: isinstance(e, SourceError) and e.kind not in _FINAL),
            reraise=True,
        )

    def fetch(self, ticker: str, start: date, end: date) -> pd.Series:
        if not _SYMBOL.fullmatch(ticker):
            raise _fault(ticker, "unknown-symbol", "not a valid symbol")
        if len(self._failures) >= FAILURES_IN_A_ROW or "rate-limit" in self._failures:
            raise _fault(ticker, self._failures[-1], "not asked, after the failures before it")
        try:
            closes = self._retrying(self._attempt, ticker, start, end)
        except SourceError as error:
            self._failures = [] if error.kind in _FINAL else [*self._failures, error.kind]
            raise
        self._failures = []
        return closes

    def _attempt(self, ticker: str, start: date, end: date) -> pd.Series:
        import yfinance

        with _watching(self.session) as replies:
            try:
                bars = yfinance.Ticker(ticker, session=self.session).history(
                    start=str(start),
                    end=str(end + timedelta(days=1)),
                    auto_adjust=False,
                    timeout=self.timeout,
                )
            except Exception as error:  # yfinance lets through whatever its transport and parser raise
                kind, detail = _diagnose(error, replies)
                if kind == "cache-locked":
                    _use_private_cache()
                    self.warnings.append(
                        f"yfinance's own cache is locked or corrupt ({detail}); using a new one."
                    )
                raise _fault(ticker, kind, detail) from None
        if bars.empty:
            raise _fault(ticker, "no-data", f"{start} to {end}")
        chart = replies[-1].json()["chart"]["result"][0]
        if "adjclose" not in chart["indicators"]:
            self.warnings.append(f"Yahoo sent no adjusted close for {ticker}, so the plain close is used.")
        closes = _finished(bars["Adj Close"].dropna(), chart["meta"]).loc[str(start) : str(end)]
        if closes.empty:
            raise _fault(ticker, "no-data", f"{start} to {end}")
        return closes.rename(ticker)


def _fault(ticker: str, kind: str, detail: str) -> SourceError:
    return SourceError(f"{ticker} ({detail}): {FAULTS[kind]}", kind)


@contextmanager
def _watching(session: Any) -> Iterator[list[Any]]:
    """Collect the chart replies, since yfinance reports a server error and a delisting alike."""
    import yfinance
    from yfinance.data import YfData

    client, replies = YfData(session=session), []
    fetch = client.get

    def get(url: str, *args: Any, **kwargs: Any) -> Any:
        reply = fetch(url, *args, **kwargs)
        if "/finance/chart/" in url:
            replies.append(reply)
        return reply

    # Its memory keeps failed replies too, and would play them back to a retry.
    YfData.cache_get.cache_clear()
    hidden, yfinance.config.debug.hide_exceptions = yfinance.config.debug.hide_exceptions, False
    client.get = get
    try:
        yield replies
    finally:
        del client.get
        yfinance.config.debug.hide_exceptions = hidden


def _diagnose(error: Exception, replies: list[Any]) -> tuple[str, str]:
    from yfinance.exceptions import YFPricesMissingError, YFRateLimitError

    if isinstance(error, YFRateLimitError):
        return "rate-limit", "HTTP 429"
    if type(error).__module__.startswith(("peewee", "sqlite3")):
        return "cache-locked", str(error)
    status, text = (replies[-1].status_code, replies[-1].text) if replies else (0, "")
    if status >= 500 or "Will be right back" in text:
        return "outage", f"HTTP {status}"
    if text.lstrip().startswith("<"):
        return "html", f"HTTP {status}"
    if status == 404 or '"Not Found"' in text:
        return "unknown-symbol", f"HTTP {status}"
    if isinstance(error, YFPricesMissingError) and status in (200, 400):
        return "no-data", f"HTTP {status}"
    if isinstance(error, OSError) and not isinstance(error, ValueError) and status < 400:
        return "outage", type(error).__name__
    return "bad-reply", f"HTTP {status}, {type(error).__name__}"


def _use_private_cache() -> None:
    from yfinance import cache

    cache.set_tz_cache_location(tempfile.mkdtemp(prefix="residnet-yfinance-"))
    # Moving the folder is not enough: these still hold the old databases.
    cache._TzCacheManager._tz_cache = None
    cache._CookieCacheManager._Cookie_cache = None


def _finished(closes: pd.Series, meta: dict[str, Any]) -> pd.Series:
    """Date each bar in its exchange's zone, and drop one whose session is not over."""
    zone, now = closes.index.tz, window.now()
    cutoff = now.astimezone(zone).date()
    bell = meta.get("currentTradingPeriod", {}).get("regular", {}).get("end")
    if bell:
        closing = datetime.fromtimestamp(bell, UTC)
        day = closing.astimezone(zone).date()
        if now < closing + SETTLING_TIME:
            cutoff = day
        elif day == cutoff:
            cutoff += timedelta(days=1)
    closes = closes.set_axis(closes.index.tz_localize(None).normalize().as_unit("us").rename("Date"))
    return closes[(closes.index < pd.Timestamp(cutoff)) & ~closes.index.duplicated(keep="last")]
