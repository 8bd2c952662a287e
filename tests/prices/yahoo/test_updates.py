"""Which series are asked for, in what order, and at what cost in requests."""

import pandas as pd
import pytest

from residnet.prices.yahoo import cache, failures
from tests.helpers import cli
from tests.prices.yahoo.scheduled import CACHE, PRICES, add_settings, record
from tests.replay import chart

# The cookie and the crumb.
GREETING = 2


def serve_many(yahoo, count):
    names = [f"T{number}" for number in range(count)]
    yahoo.replies |= dict.fromkeys(names, chart(PRICES["S0"][-12:]))
    return names


def fetch(names):
    return cli("fetch", "--last", "10d", "--stocks", ",".join(names))


def test_500_series_under_a_limit_of_400_requests_a_run(today, yahoo):
    stocks = serve_many(yahoo, 498)
    statuses = []
    for _ in range(2):
        yahoo.start_count(allowed=400)
        statuses.append(fetch(stocks))
    assert statuses == [3, 0] and len(list(CACHE.glob("*.parquet"))) == 500

    today("2020-12-29", "02:00")  # still the evening of the 28th in New York
    yahoo.start_count()
    assert fetch(stocks) == 0 and yahoo.sent == 0

    today("2020-12-29")
    assert fetch(stocks) == 0 and 500 <= yahoo.sent <= 500 + GREETING
    assert cache.load(CACHE, stocks[-1]).closes.index[-1] == pd.Timestamp("2020-12-29")


def test_factors_go_first_then_the_missing_then_the_oldest(today, yahoo):
    assert cli("fetch", "--stocks", "S0,S1") == 0
    today("2020-12-29")
    assert cli("fetch", "--stocks", "S0,S2") == 0
    today("2020-12-30")
    yahoo.start_count()
    assert cli("fetch") == 0 and yahoo.symbols == ["MKT", "OIL", "S3", "S1", "S0", "S2"]


def test_under_a_nightly_limit_no_stock_waits_two_nights(today, yahoo):
    stocks, waiting = serve_many(yahoo, 16), set()
    for day in ("2020-12-28", "2020-12-29", "2020-12-30", "2020-12-31"):
        today(day)
        yahoo.start_count(allowed=13)
        assert fetch(stocks) == 3 and waiting <= set(yahoo.symbols)
        waiting = set(stocks) - set(yahoo.symbols)


@pytest.mark.parametrize("reply", [(404, "{}"), (500, "oops")])
def test_series_that_always_fail_do_not_starve_the_rest(today, yahoo, reply):
    broken = ["BAD1", "BAD2", "BAD3"]
    yahoo.replies |= dict.fromkeys(broken, reply)
    fetch([*broken, "S0"])
    for day in ("2020-12-29", "2020-12-30"):
        today(day)
        yahoo.start_count()
        assert fetch([*broken, "S0"]) == 3 and yahoo.symbols == ["MKT", "OIL", "S0", *broken]
    assert fetch([*broken, "S1"]) == 3 and cache.load(CACHE, "S1")
    yahoo.replies["BAD1"] = chart(PRICES["S0"])
    yahoo.start_count()
    assert fetch(["BAD1"]) == 0 and set(failures.load(CACHE)) == {"BAD2", "BAD3"}


@pytest.mark.parametrize("text", ["", "[]", '{"format_version": 1, "failed_at": {"S0": 7}}'])
def test_a_damaged_list_of_failures_stops_nothing(today, text):
    CACHE.mkdir(parents=True)
    (CACHE / failures.FILE).write_text(text)
    assert cli("fetch") == 0


def test_many_series_with_one_fate_share_an_alert(today, yahoo):
    stocks = serve_many(yahoo, 12)
    assert cli("fetch", "--stocks", "S0,S1") == 0
    yahoo.start_count(allowed=0)
    add_settings("max_lost_share: 1")
    assert cli("run", "--stocks", ",".join(["S0", "S1", *stocks])) == 0
    assert record()["data"]["lost"] == stocks and len(record()["alerts"]) == 2
    assert all("rate limit" in alert for alert in record()["alerts"])


def test_a_wider_window_is_fetched_and_a_narrower_one_is_not(today, yahoo):
    assert cli("fetch") == 0
    yahoo.start_count()
    assert cli("fetch", "--last", "6m", "--end", "2020-11-30") == 0 and yahoo.sent == 0
    assert cli("fetch", "--last", "13m") == 0 and len(yahoo.asked) == 6


@pytest.mark.parametrize("command", ["fetch", "run"])
def test_a_download_can_be_forced(today, yahoo, command):
    assert cli("fetch") == 0
    yahoo.serve(PRICES * 0.9)
    assert cli(command, "--force-download") == 0
    assert cache.load(CACHE, "S0").closes.iloc[-1] == 0.9 * PRICES["S0"]["2020-12-28"]


def test_a_current_series_is_not_stale_when_a_forced_download_fails(today, yahoo):
    assert cli("fetch") == 0
    yahoo.start_count(allowed=0)
    add_settings("force_download: true", "max_stale_days: 0")
    assert cli("fetch") == 3 and cli("run", "--offline") == 2 and cli("run") == 0
    assert record()["alerts"] == [] and "up to date in the cache" in " ".join(record()["warnings"])


def test_a_bar_that_was_unfinished_is_fetched_once_it_has_settled(today, yahoo):
    yahoo.replies["S0"] = chart(PRICES["S0"], "UTC", bell=pd.Timestamp("2020-12-28T23:59Z"))
    for day, time, asked, last in [
        ("2020-12-28", "23:00", 6, "2020-12-25"),
        ("2020-12-28", "23:30", 0, "2020-12-25"),
        ("2020-12-29", "01:00", 1, "2020-12-28"),
        ("2020-12-29", "12:00", 0, "2020-12-28"),
    ]:
        today(day, time)
        yahoo.start_count()
        assert cli("fetch") == 0 and len(yahoo.asked) == asked
        assert cache.load(CACHE, "S0").closes.index[-1] == pd.Timestamp(last)


def test_a_bar_that_is_late_is_looked_for_once_more_the_next_morning(today, yahoo):
    yahoo.replies["S0"] = chart(PRICES["S0"][:"2020-12-25"])
    assert cli("fetch") == 0
    for time, asked in [("03:00", []), ("10:00", ["S0"]), ("11:00", [])]:
        today("2020-12-29", time)
        yahoo.start_count()
        assert cli("fetch") == 0 and yahoo.symbols == asked
