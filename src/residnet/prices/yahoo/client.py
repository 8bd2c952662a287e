"""yfinance, kept apart from the session, cookie and databases that it shares across a process."""

from datetime import date
from typing import Any
from weakref import WeakKeyDictionary

from yfinance.data import YfData
from yfinance.exceptions import YFDataException
from yfinance.scrapers.history import PriceHistory
from yfinance.utils import is_isin

from residnet.errors import ConfigError
from residnet.prices.yahoo.public_client import Chart, raising_errors, with_margin
from residnet.prices.yahoo.transport import Transport

_SEARCH = "https://query2.finance.yahoo.com/v1/finance/search"
# A session's cookie stays in it, so its crumb serves the next call too.
_crumbs: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


class _OwnInstances(type(YfData)):  # type: ignore[misc]
    __call__ = type.__call__


class Client(YfData, metaclass=_OwnInstances):
    """With no ``session``, it borrows yfinance's own, which holds any proxy or login that the user set."""

    def __init__(self, session: Any, timeout: float, pace: float) -> None:
        try:
            super().__init__(YfData()._session if session is None else session)
        except YFDataException as error:
            raise ConfigError(f"yfinance cannot use this session. {error}") from None
        self._logged_in = session is None and YfData()._logged_in
        self.transport: Transport = Transport(self._session, timeout, pace)
        self._session: Any = self.transport
        self._crumb = _crumbs.get(self.transport.session)
        self._greeted = self._cookie_strategy if self._crumb else None

    @property
    def reply(self) -> Any:
        return self.transport.reply

    def chart(self, ticker: str, start: date, end: date) -> Chart:
        self.transport.reply = None
        with raising_errors():
            # The zone only turns the dates into instants. Any will do with a margin, which saves the
            # request in which `Ticker` looks the zone up.
            history = PriceHistory(self, self._symbol(ticker), "America/New_York", self.transport.session)
            bars = history.history(**with_margin(start, end), auto_adjust=False)
            if self._crumb:
                _crumbs[self.transport.session] = self._crumb
        result = self.reply.json()["chart"]["result"][0]
        return Chart(bars, result["meta"], "adjclose" in result["indicators"])

    def _symbol(self, ticker: str) -> str:
        if not is_isin(ticker.upper()):
            return ticker
        found = self.get_raw_json(_SEARCH, {"q": ticker, "quotesCount": 1, "newsCount": 0}).get("quotes")
        return found[0]["symbol"] if found else ticker

    def cache_get(self, url: str, params: Any = None, timeout: float = 30) -> Any:
        """yfinance's memory keeps failed replies too, and would play them back to a retry."""
        return self.get(url, params, timeout)

    def _get_cookie_and_crumb(self, timeout: float = 30) -> tuple[str | None, str]:
        """Ask once, even in vain, until a refusal makes yfinance change its strategy."""
        if self._greeted == self._cookie_strategy:
            return self._crumb, self._cookie_strategy
        try:
            return super()._get_cookie_and_crumb(timeout)
        finally:
            self._greeted = self._cookie_strategy

    # The cookie is kept in memory alone: a bad one on disk would fail every later run.
    def _load_cookie_curlCffi(self) -> bool:
        return False

    def _save_cookie_curlCffi(self) -> bool:
        self._cookie = True
        return True
