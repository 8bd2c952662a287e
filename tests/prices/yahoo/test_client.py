"""Time limits, pacing, threads, and the state that yfinance shares across a process."""

import socket
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import curl_cffi.requests
import pytest
import requests
import yfinance
from yfinance.data import YfData

from residnet import ConfigError, SourceError, fetch_prices
from residnet.prices.yahoo import transport
from tests.helpers import simulated_prices
from tests.replay import Replay, chart

PRICES = simulated_prices(days=20)
DATES = ("2020-01-01", "2020-12-31")


def test_a_hung_connection_costs_one_timeout_an_attempt_and_one_for_the_cookie(yahoo, monkeypatch):
    def hang(request, timeout, **_):
        yahoo.timeouts.append(timeout)
        raise requests.ConnectTimeout

    monkeypatch.setattr(yahoo, "send", hang)
    with pytest.raises(SourceError) as error:
        fetch_prices("S0", *DATES, timeout=7, retries=3, backoff=0)
    assert error.value.kind == "outage" and yahoo.timeouts == [7] * 5


def test_prices_come_even_if_the_cookies_host_hangs(yahoo, monkeypatch):
    send, hung = yahoo.send, []

    def blocking_cookies(request, **options):
        if "fc.yahoo.com" in request.url:
            hung.append(request.url)
            raise requests.ConnectTimeout
        return send(request, **options)

    monkeypatch.setattr(yahoo, "send", blocking_cookies)
    yahoo.serve(PRICES)
    assert fetch_prices(PRICES.columns, *DATES).shape == PRICES.shape and len(hung) == 1


@pytest.mark.parametrize("library", [requests, curl_cffi.requests])
def test_a_reply_that_trickles_is_cut_off(library, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    over = threading.Event()

    def trickle(server):
        with server.accept()[0] as connection, suppress(OSError):
            connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 200\r\n\r\n")
            for _ in range(200):
                connection.sendall(b" ")
                over.wait(0.05)

    with socket.create_server(("127.0.0.1", 0)) as server, library.Session() as session:
        session.trust_env = False
        thread = threading.Thread(target=trickle, args=[server])
        thread.start()
        with pytest.raises(OSError) as error:
            transport.Transport(session, 0.3, 0).get(f"http://127.0.0.1:{server.getsockname()[1]}/")
        over.set()
        thread.join()
    assert "Timeout" in error.typename


def test_requests_are_paced_after_the_first_few(yahoo, monkeypatch):
    waits = []
    monkeypatch.setattr(transport, "UNPACED_REQUESTS", 5)
    monkeypatch.setattr(time, "sleep", waits.append)
    yahoo.serve(PRICES)
    fetch_prices(PRICES.columns, *DATES, pace=60)
    assert len(waits) == yahoo.sent - 5 > 0 and all(50 < wait <= 60 for wait in waits)


def test_a_second_call_on_a_session_costs_one_request(yahoo):
    yahoo.serve(PRICES)
    fetch_prices("S0", *DATES)
    yahoo.start_count()
    fetch_prices("S1", *DATES)
    assert yahoo.sent == 1


def test_threads_keep_their_own_sessions_and_leave_yfinance_as_it_was(yahoo):
    before = repr(yfinance.config), dict(vars(YfData()))
    replays = [Replay() for _ in range(4)]
    for scale, replay in enumerate(replays, start=1):
        replay.serve(PRICES * scale)
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda r: fetch_prices(PRICES.columns, *DATES, session=r.session), replays))
    for scale, table in enumerate(tables, start=1):
        assert (table.to_numpy() == (PRICES * scale).to_numpy()).all()
    assert (repr(yfinance.config), vars(YfData())) == before and yahoo.sent == 0


def test_threads_may_share_a_session(yahoo):
    yahoo.serve(PRICES)
    with ThreadPoolExecutor(4) as pool:
        columns = list(pool.map(lambda name: fetch_prices(name, *DATES)[name].tolist(), PRICES))
    assert columns == PRICES.T.to_numpy().tolist() and yfinance.config.debug.hide_exceptions


def test_a_session_that_yfinance_cannot_use_is_named(yahoo):
    with pytest.raises(ConfigError, match="cannot use this session"):
        fetch_prices("S0", *DATES, session=object())


def test_a_bad_cookie_in_yfinances_cache_does_not_matter(yahoo):
    yfinance.cache.get_cookie_cache().store("curlCffi", {".yahoo.com": {"/": {}}})
    yahoo.serve(PRICES)
    with pytest.raises(KeyError):
        YfData().get("https://query2.finance.yahoo.com/v8/finance/chart/S0")
    assert len(fetch_prices("S0", *DATES, retries=0)) == 20


def test_a_crumb_that_is_refused_is_replaced(yahoo):
    replies = iter([(401, '{"finance": {"error": {"description": "Invalid Crumb"}}}')])
    yahoo.replies["S0"] = lambda: next(replies, chart(PRICES["S0"]))
    assert len(fetch_prices("S0", *DATES, retries=0)) == 20 and yahoo.sent > 4


@pytest.mark.parametrize("damage", ["locked", "corrupt"])
@pytest.mark.parametrize("database", ["tkr-tz.db", "cookies.db"])
def test_yfinances_databases_do_not_matter(yahoo, tmp_path, database, damage):
    path = tmp_path / "yfinance" / database
    path.parent.mkdir()
    if damage == "corrupt":
        path.write_bytes(b"not a database" * 100)
    with closing(sqlite3.connect(path)) as holder:
        if damage == "locked":
            holder.execute("begin exclusive")
        yahoo.serve(PRICES)
        assert len(fetch_prices("S0", *DATES, retries=0)) == 20
