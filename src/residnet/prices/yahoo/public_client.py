"""yfinance through its documented interface alone, for a release that `Client` does not fit."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any, NamedTuple

import pandas as pd
import yfinance

from residnet.prices.yahoo.transport import UNPACED_REQUESTS

# Held while yfinance's one process-wide setting that we need is changed.
_turn = threading.Lock()
_DETAILS = ("longName", "shortName", "exchangeTimezoneName", "currency", "currentTradingPeriod")


class Chart(NamedTuple):
    """Daily bars in the exchange's zone, Yahoo's details of the symbol, and whether it adjusted the close."""

    bars: pd.DataFrame
    meta: dict[str, Any]
    adjusted: bool


@contextmanager
def raising_errors() -> Iterator[None]:
    """yfinance would otherwise log a failure and return no rows."""
    debug = yfinance.config.debug
    with _turn:
        hidden, debug.hide_exceptions = debug.hide_exceptions, False
        try:
            yield
        finally:
            debug.hide_exceptions = hidden


def with_margin(start: date, end: date) -> dict[str, str]:
    """yfinance's end is exclusive, and a day's margin at the start covers any exchange's zone."""
    return {"start": str(start - timedelta(days=1)), "end": str(end + timedelta(days=1))}


class PublicClient:
    """It costs a second request a new symbol, shares yfinance's session, and never sees the raw ``reply``."""

    reply = None

    def __init__(self, session: Any, timeout: float, pace: float) -> None:
        self._session, self._timeout, self._pace, self._sent = session, timeout, pace, 0

    def chart(self, ticker: str, start: date, end: date) -> Chart:
        self._sent += 2
        if self._sent > UNPACED_REQUESTS:
            time.sleep(2 * self._pace)
        with raising_errors():
            symbol = yfinance.Ticker(ticker, session=self._session)
            bars = symbol.history(**with_margin(start, end), auto_adjust=False, timeout=self._timeout)
            details = symbol.history_metadata
        # Where Yahoo sends no adjusted close, yfinance copies the plain one, which a dividend gives away.
        copied = bars["Adj Close"].equals(bars["Close"]) and bars["Dividends"].iloc[1:].any()
        return Chart(bars, {key: details[key] for key in _DETAILS if key in details}, not copied)
