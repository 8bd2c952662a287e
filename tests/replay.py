"""A session on which the real yfinance gets its replies from fixtures. Nothing leaves the machine."""

import json
from contextlib import contextmanager
from urllib.parse import parse_qs, unquote, urlsplit

import pandas as pd
import requests

NOT_FOUND = {"chart": {"result": None, "error": {"code": "Not Found", "description": "No data found"}}}
_SIDE_CALLS = ("fc.yahoo.com", "/consent")


def chart(closes, zone="America/New_York", bell=None, adjusted=True, **details):
    """A chart reply for a series of adjusted closes. The plain close is made to differ."""
    stamps = [int((day + pd.Timedelta("9h30min")).tz_localize(zone).timestamp()) for day in closes.index]
    bell = int(bell.timestamp()) if bell else stamps[-1] + 23_400
    period = {"timezone": "EST", "start": bell - 23_400, "end": bell, "gmtoffset": -18_000}
    quote = {name: (closes * 1.25).tolist() for name in ("open", "high", "low", "close")}
    meta = {
        "currency": "USD",
        "instrumentType": "EQUITY",
        "exchangeTimezoneName": zone,
        "priceHint": 2,
        "validRanges": ["1d", "5d", "max"],
        "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), period),
    } | details
    indicators = {"quote": [quote | {"volume": [1000] * len(closes)}]}
    if adjusted:
        indicators["adjclose"] = [{"adjclose": closes.tolist()}]
    return {
        "chart": {"result": [{"meta": meta, "timestamp": stamps, "indicators": indicators}], "error": None}
    }


class Replay(requests.adapters.BaseAdapter):
    """``replies`` maps a symbol to a body, a (status, body), an exception, or a function that gives one.

    ``asked`` lists the requests for prices and ``sent`` counts all. Beyond ``allowed``, each is refused.
    """

    def __init__(self):
        super().__init__()
        self.replies, self.asked, self.unexpected, self.timeouts = {}, [], [], []
        self.sent, self.allowed = 0, float("inf")
        self.session = requests.Session()
        self.session.trust_env = False
        for scheme in ("http://", "https://"):
            self.session.mount(scheme, self)

    def serve(self, prices):
        for name in prices:
            zone = "America/Chicago" if name == "^VIX" else "America/New_York"
            self.replies[name] = chart(prices[name].dropna(), zone)

    def start_count(self, allowed=float("inf")):
        self.asked.clear()
        self.sent, self.allowed = 0, allowed

    @property
    def symbols(self):
        """Those asked for, each once, in order."""
        return list(dict.fromkeys(symbol for symbol, _ in self.asked))

    def send(self, request, timeout=None, **_):
        url = urlsplit(request.url)
        self.timeouts.append(timeout)
        self.sent += 1
        if self.sent > self.allowed:
            reply = (429, "Too Many Requests")
        elif "/v8/finance/chart/" in url.path:
            symbol = unquote(url.path.rsplit("/", 1)[1])
            self.asked.append((symbol, parse_qs(url.query)))
            reply = self.replies.get(symbol, (404, NOT_FOUND))
            reply = reply() if callable(reply) else reply
        elif url.path.endswith("/finance/search"):
            reply = self.replies["search"]
        elif "getcrumb" in url.path:
            reply = "crumb"
        else:
            if not any(part in request.url for part in _SIDE_CALLS):
                self.unexpected.append(request.url)
            reply = (404, "{}")
        if isinstance(reply, Exception):
            raise reply
        status, body = reply if isinstance(reply, tuple) else (200, reply)
        response = requests.Response()
        response.status_code, response.url, response.request, response.encoding = (
            status,
            request.url,
            request,
            "utf-8",
        )
        response._content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def close(self):
        pass


@contextmanager
def replaying(folder, monkeypatch):
    """Reset yfinance's shared state, and make the replay its session even where none is passed."""
    from yfinance import cache, data

    replay = Replay()
    cache.set_tz_cache_location(str(folder))
    monkeypatch.setattr(cache._TzCacheManager, "_tz_cache", None)
    monkeypatch.setattr(cache._CookieCacheManager, "_Cookie_cache", None)
    monkeypatch.setattr(data.SingletonMeta, "_instances", {})
    monkeypatch.setattr(data, "new_session", lambda: replay.session)
    yield replay
    assert replay.unexpected == []
