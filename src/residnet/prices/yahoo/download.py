"""Adjusted closes from Yahoo through yfinance."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from tenacity import Retrying, retry_if_exception, stop_after_attempt, wait_exponential

from residnet.errors import ConfigError, SourceError, listing, warn
from residnet.prices import window
from residnet.prices.yahoo.faults import FINAL, diagnose, fault

if TYPE_CHECKING:
    from residnet.prices.yahoo.client import Client
    from residnet.prices.yahoo.public_client import Chart, PublicClient

SETTLING_TIME = timedelta(minutes=30)
LONGEST_WAIT = 60
_SYMBOL = re.compile(r"[\^\w][\w.=^&-]{0,39}", re.ASCII)
# Yields and futures have truly closed at zero and below.
_INDEX_OR_FUTURE = re.compile(r"^\^|=F$", re.IGNORECASE)


@dataclass(frozen=True)
class Reply:
    """``settles_at`` is when a bar that was left out as unfinished will be final."""

    closes: pd.Series
    name: str
    zone: str
    adjusted: bool
    settles_at: datetime | None
    currency: str = ""


def fetch_prices(
    tickers: Iterable[str] | str,
    start: Any = "2018-01-01",
    end: Any = None,
    *,
    session: Any = None,
    timeout: float = 20,
    retries: int = 3,
    backoff: float = 1,
    pace: float = 0.25,
) -> pd.DataFrame:
    """Download closes adjusted for splits and dividends, a column a ticker.

    Both dates are inclusive, and a bar whose session is not over is left out. So is an impossible
    close, with a warning. Threads may call this at once, and yfinance's settings stay as they were.

    Parameters
    ----------
    tickers : str or iterable of str
        Yahoo's symbols, such as "BRK-B" or "7203.T", or ISINs. A string may hold several.
    start, end : str, date or Timestamp, optional
        The first and last day. By default from 2018 to the last finished session.
    session : requests.Session or curl_cffi.requests.Session, optional
        Used for this call alone. By default yfinance's own, with any proxy or login set there.
    timeout : float, default 20
        Seconds for each request.
    retries : int, default 3
        Further attempts after a failure that may pass.
    backoff : float, default 1
        Seconds before the first retry. The wait doubles each time.
    pace : float, default 0.25
        The least seconds between requests, after the first 50.

    Returns
    -------
    DataFrame of shape (dates, tickers)
        Dated in each exchange's own zone, NaN where a ticker has no close. ``attrs["currencies"]`` has each
        ticker's currency as Yahoo spells it, so pence are "GBp". Nothing is cached.

    Raises
    ------
    SourceError
        If any ticker fails. Its ``kind`` is "rate-limit", "outage", "html", "unknown-symbol", "no-data"
        or "bad-reply".
    ConfigError
        If the tickers or dates make no request.

    Examples
    --------
    >>> import residnet
    >>> prices = residnet.fetch_prices("JPM BAC SPY", "2020-01-01", "2023-12-31")  # doctest: +SKIP

    The arguments are checked before anything is sent:

    >>> residnet.fetch_prices("JPM", "2024-01-01", "2023-01-01")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    residnet.errors.ConfigError: Give at least one ticker, and ...
    """
    try:
        first, last = pd.Timestamp(start).date(), pd.Timestamp(end or window.now() + timedelta(days=1)).date()
    except (ValueError, TypeError):
        raise ConfigError(f"Cannot read the dates {start!r} and {end!r}. Write them as 2024-01-31.") from None
    names = tickers.replace(",", " ").split() if isinstance(tickers, str) else list(tickers)
    if first > last or not names:
        raise ConfigError(f"Give at least one ticker, and a start ({first}) no later than the end ({last}).")
    yahoo, columns = Yahoo(session, timeout, retries, backoff, pace), {}
    currencies: dict[str, str] = {}
    for name in names:
        reply = yahoo.fetch(name, first, last)
        wrong = impossible(reply.closes, is_price=not _INDEX_OR_FUTURE.search(name))
        columns[name] = reply.closes.drop(wrong.index)
        currencies |= {name: reply.currency} if reply.currency else {}
        if len(wrong):
            warn([f"Yahoo sent an impossible close for {name}, left out: {listing(wrong.index.date)}."])
        if not reply.adjusted:
            warn([unadjusted(name)])
    warn(yahoo.warnings)
    prices = pd.concat(columns, axis=1, sort=True)
    prices.attrs["currencies"] = currencies
    return prices


def impossible(closes: pd.Series, *, is_price: bool) -> pd.Series:
    """The closes that cannot be true."""
    return closes[~np.isfinite(closes) | ((closes <= 0) & is_price)]


def unadjusted(ticker: str) -> str:
    return f"Yahoo sent no adjusted close for {ticker}, so the plain close is used."


class Yahoo:
    """Fetches one symbol at a time, with one request each."""

    def __init__(self, session: Any, timeout: float, retries: int, backoff: float, pace: float) -> None:
        self.warnings: list[str] = []
        self._connection = (session, timeout, pace)
        self._client: Client | PublicClient | None = None
        self._retrying = Retrying(
            stop=stop_after_attempt(retries + 1),
            wait=wait_exponential(multiplier=backoff, max=LONGEST_WAIT),
            retry=retry_if_exception(lambda e: isinstance(e, SourceError) and e.kind not in FINAL),
            reraise=True,
        )

    @property
    def answered(self) -> bool:
        """Whether the last request for prices is known to have got a reply."""
        return self._reply is not None

    @property
    def _reply(self) -> Any:
        return self._client.reply if self._client else None

    def fetch(self, ticker: str, start: date, end: date) -> Reply:
        if not _SYMBOL.fullmatch(ticker):
            raise fault(ticker, "unknown-symbol", "not a valid symbol")
        return self._retrying(self._attempt, ticker, start, end)

    def _attempt(self, ticker: str, start: date, end: date) -> Reply:
        try:
            chart = self._chart(ticker, start, end)
            reply = None if chart.bars.empty else _read(ticker, chart, start, end)
        except ConfigError:
            raise
        except Exception as error:  # yfinance lets through whatever its transport and parser raise
            raise fault(ticker, *diagnose(error, self._reply)) from None
        if reply is None or reply.closes.empty:
            raise fault(ticker, "no-data", f"{start} to {end}")
        return reply

    def _chart(self, ticker: str, start: date, end: date) -> "Chart":
        """The clients are made on first use: a run whose cache is up to date never imports yfinance."""
        try:
            if self._client is None:
                from residnet.prices.yahoo.client import Client

                self._client = Client(*self._connection)
            return self._client.chart(ticker, start, end)
        except (AttributeError, ImportError, TypeError) as error:
            # Before any reply, these mean that a private name or signature of yfinance has changed.
            if self.answered or self.warnings:
                raise
            from residnet.prices.yahoo.public_client import PublicClient

            self._client = PublicClient(*self._connection)
            self.warnings.append(
                f"This release of yfinance has changed inside ({error}), so its public interface is used, "
                "which takes more requests. Upgrade residnet."
            )
        return self._client.chart(ticker, start, end)


def _read(ticker: str, chart: "Chart", start: date, end: date) -> Reply:
    """Date each bar in its exchange's zone, and drop one whose session is not over."""
    meta, closes = chart.meta, chart.bars["Adj Close"].astype(float).dropna()
    unfinished, settles_at = _first_unfinished_day(meta, closes.index.tz)
    closes = closes.set_axis(closes.index.tz_localize(None).normalize().as_unit("us").rename("Date"))
    closes = closes[(closes.index < pd.Timestamp(unfinished)) & ~closes.index.duplicated(keep="last")]
    names = (meta.get(key) for key in ("longName", "shortName"))
    return Reply(
        closes.loc[str(start) : str(end)].rename(ticker),
        name=next((" ".join(name.split()) for name in names if isinstance(name, str) and name.strip()), ""),
        zone=meta["exchangeTimezoneName"],
        adjusted=chart.adjusted,
        settles_at=settles_at if unfinished <= end else None,
        currency=currency if isinstance(currency := meta.get("currency"), str) else "",
    )


def _first_unfinished_day(meta: dict[str, Any], zone: Any) -> tuple[date, datetime | None]:
    """The day, and when its session will be over if Yahoo says so."""
    now = window.now()
    today = now.astimezone(zone).date()
    bell = meta.get("currentTradingPeriod", {}).get("regular", {}).get("end")
    if not bell:
        return today, None
    closing = bell.astimezone(UTC) if isinstance(bell, datetime) else datetime.fromtimestamp(bell, UTC)
    day = closing.astimezone(zone).date()
    if now < closing + SETTLING_TIME:
        return day, closing + SETTLING_TIME
    return today + timedelta(days=day == today), None
