"""Every request that yfinance makes for us: paced, limited in time, and watched."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

# A few dozen series never wait.
UNPACED_REQUESTS = 50


class Transport:
    """Stands in for ``session``. ``reply`` is Yahoo's last answer to a request for prices."""

    def __init__(self, session: Any, timeout: float, pace: float) -> None:
        self.session, self.timeout, self.pace = session, timeout, pace
        self.reply: Any = None
        self._sent, self._last_sent, self._hung = 0, 0.0, False

    @property
    def cookies(self) -> Any:
        return self.session.cookies

    def get(self, url: str, **options: Any) -> Any:
        if "/finance/chart/" not in url:
            return self._side_request(self.session.get, url, **options)
        self.reply = None
        self.reply = self._send(self.session.get, url, **options)
        if self.reply.status_code == 404 or self.reply.status_code >= 500:
            # yfinance would spend four more requests on another cookie, which cannot help.
            raise LookupError(url)
        return self.reply

    def post(self, url: str, **options: Any) -> Any:
        return self._side_request(self.session.post, url, **options)

    def _side_request(self, method: Callable[..., Any], url: str, **options: Any) -> Any:
        """Prices may come without a cookie, so a hung connection is waited for only once on the way."""
        if self._hung:
            raise TimeoutError(url)
        return self._send(method, url, **options)

    def _send(self, method: Callable[..., Any], url: str, **options: Any) -> Any:
        wait = self._last_sent + self.pace - time.monotonic()
        if self._sent >= UNPACED_REQUESTS and wait > 0:
            time.sleep(wait)
        self._sent, self._last_sent, self._hung = self._sent + 1, time.monotonic(), False
        request = partial(method, url, **(options | {"timeout": self.timeout}))
        try:
            # curl limits the whole request. requests limits each silence, so a trickle would never end.
            return request() if hasattr(self.session, "curl") else _within(self.timeout, request)
        except OSError as error:
            self._hung = "Timeout" in type(error).__name__
            raise


def _within(seconds: float, request: Callable[[], Any]) -> Any:
    outcome: Future[Any] = Future()

    def send() -> None:
        try:
            outcome.set_result(request())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=send, daemon=True).start()
    return outcome.result(seconds)
