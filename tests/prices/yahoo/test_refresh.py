"""The scheduled job: the cache, and the policy for series that fail."""

from pathlib import Path

import pandas as pd
import pytest

from residnet.prices.yahoo import cache
from residnet.runs import history
from tests.helpers import cli
from tests.prices.yahoo.scheduled import CACHE, PRICES, add_settings, alerts_in_report, record
from tests.replay import chart


def spoiled(name, value, day="2020-11-02"):
    return PRICES[name].mask(PRICES.index == day, value)


def test_a_trailing_run_fills_the_cache_and_offline_uses_it_alone(today, yahoo):
    assert cli("run") == 0
    online, asked = record(), len(yahoo.asked)
    assert (online["data"]["first_price"], online["data"]["end"], online["alerts"]) == (
        "2019-12-30",
        "2020-12-28",
        [],
    )
    assert cli("run", "--offline") == 0
    assert record()["data"]["sha256"] == online["data"]["sha256"] and record()["alerts"] == []
    today("2020-12-30")
    assert cli("run", "--offline") == 0
    assert "Stale prices" in alerts_in_report() and len(yahoo.asked) == asked


def test_offline_with_no_cache_says_to_fetch(today, capsys):
    assert cli("run", "--offline") == 3
    assert "residnet fetch" in capsys.readouterr().err


def test_a_series_is_replaced_whole_and_keeps_its_older_dates(today, yahoo):
    assert cli("fetch", "--start", "2019-01-01") == 0
    today("2020-12-30")
    yahoo.serve(PRICES * 0.9)
    assert cli("fetch") == 0
    assert cache.load(CACHE, "S0").closes.tolist() == (0.9 * PRICES["S0"][:"2020-12-30"]).tolist()


def test_a_lost_stock_shows_in_the_report_the_record_and_the_log(today, yahoo, capsys):
    del yahoo.replies["S3"]
    assert cli("run") == 0
    assert record()["data"]["lost"] == ["S3"] and record()["results"]["pairs_tested"] == 3
    assert "S3 is left out" in alerts_in_report() and "WARNING S3 is left out" in capsys.readouterr().err
    assert cli("fetch") == 3
    add_settings("max_lost_share: 0")
    assert cli("run") == 3


def test_a_lost_factor_stops_the_run_and_keeps_the_last_outputs(today, yahoo, capsys):
    assert cli("run") == 0
    before = record()
    today("2021-02-01")
    yahoo.replies["MKT"] = (503, "down")
    assert cli("run") == 3
    assert "A factor was lost" in capsys.readouterr().err and record() == before


@pytest.mark.parametrize("reply", [(429, "Too Many Requests"), (503, "down"), chart(PRICES["S0"][-5:])])
def test_a_recent_cache_stands_in_and_is_called_stale(today, yahoo, capsys, reply):
    assert cli("fetch") == 0
    today("2020-12-31")
    yahoo.replies = dict.fromkeys(PRICES, reply)
    yahoo.asked.clear()
    assert cli("run") == 0
    assert len(record()["data"]["stale"]) == 6 and record()["data"]["end"] == "2020-12-28"
    assert "Stale prices" in alerts_in_report() and "Stale prices" in capsys.readouterr().err
    if isinstance(reply, tuple):
        assert len(yahoo.symbols) == {429: 1, 503: 3}[reply[0]]


@pytest.mark.parametrize(
    ("closes", "cause"),
    [
        (spoiled("S1", 0), "a close of 0 for 2020-11-02"),
        (spoiled("S1", -4.5), "a close of -4.5 for 2020-11-02"),
        (spoiled("S1", float("inf")), "a close of inf for 2020-11-02"),
        (PRICES["S1"][:"2020-12-24"], "ends on 2020-12-24, but the cache runs to 2020-12-28"),
        (PRICES["S1"]["2020-04-01":], "lacks 67 of the 261 cached days"),
    ],
)
def test_a_bad_reply_costs_only_its_series_and_never_its_cache(today, yahoo, closes, cause):
    assert cli("fetch") == 0
    before = cache.cache_path(CACHE, "S1").read_bytes()
    today("2020-12-30")
    yahoo.replies["S1"] = chart(closes)
    assert cli("run") == 0
    assert (record()["data"]["stale"], record()["data"]["end"]) == (["S1"], "2020-12-30")
    assert cause in record()["alerts"][0] and cache.cache_path(CACHE, "S1").read_bytes() == before


def test_bad_values_with_no_cache_lose_their_stocks_and_stop_no_other_download(today, yahoo):
    yahoo.replies |= {name: chart(spoiled(name, 0)) for name in ("S0", "S1", "S2")}
    add_settings("max_lost_share: 1")
    assert cli("run", "--stocks", "S0,S1,S2,S3,S4") == 0
    assert record()["data"]["lost"] == ["S0", "S1", "S2"] and cache.load(CACHE, "S0") is None


def test_a_bad_value_outside_the_window_costs_nothing(today, yahoo):
    assert cli("fetch") == 0
    today("2020-12-30")
    yahoo.replies["S1"] = chart(spoiled("S1", -1, "2020-02-03"))
    assert cli("run", "--last", "6m") == 0
    assert record()["alerts"] == [] and cache.load(CACHE, "S1").closes.min() > 0


def test_a_level_may_be_negative(today, yahoo, capsys):
    yahoo.replies["OIL"] = chart(spoiled("OIL", -37.63))
    assert cli("run") == 3 and "declare it in `kinds`" in capsys.readouterr().err
    add_settings("kinds: {oil: level}")
    assert cli("run") == 0 and cli("run", "--offline") == 0


def test_a_bad_value_already_in_the_cache_costs_one_series_until_it_is_fetched_again(today, yahoo):
    assert cli("fetch") == 0
    good = cache.load(CACHE, "S1")
    bad = good.closes.mask(good.closes.index == "2020-11-02", 0)
    cache.store(CACHE, "S1", cache.Cached(bad, good.start, good.end, good.fetched_at))
    assert cli("run", "--offline") == 0 and record()["data"]["lost"] == ["S1"]
    yahoo.start_count()
    assert cli("run") == 0 and record()["alerts"] == [] and yahoo.symbols == ["S1"]


def test_a_damaged_cache_file_is_named_and_fetched_again(today, capsys):
    assert cli("fetch") == 0
    cache.cache_path(CACHE, "S0").write_bytes(b"half a file")
    assert cli("run", "--offline") == 0 and "The cache file of S0 is damaged" in record()["alerts"][0]
    assert cli("fetch") == 0 and len(cache.load(CACHE, "S0").closes) > 250
    assert "is damaged. It was fetched again" in capsys.readouterr().err


def test_a_cache_that_cannot_be_written_fails_a_fetch_but_not_a_run(today):
    Path("data").write_text("a file in the way")
    assert cli("fetch") == 2 and cli("run") == 0
    assert "S0 was not cached" in " ".join(record()["warnings"])


def test_what_a_reply_said_is_still_known_when_the_cache_serves(today, yahoo):
    yahoo.replies["S0"] = chart(PRICES["S0"], longName="Zero & Sons", shortName="ZERO")
    yahoo.replies["S1"] = chart(PRICES["S1"], longName=None, shortName="One  ", adjusted=False)
    assert cli("fetch") == 0 and cli("run", "--offline") == 0
    network, stored = history.read_run(history.runs(Path("reports"))[0])
    assert network.names == record()["results"]["names"] == {"S0": "Zero & Sons", "S1": "One"}
    assert "no adjusted close for S1" in " ".join(stored["warnings"]) and len(yahoo.asked) == 6


def test_a_stock_that_was_listed_after_the_window_is_lost_without_a_request(today, yahoo):
    yahoo.replies["S3"] = chart(PRICES["S3"][pd.Timestamp("2020-10-01") :])
    assert cli("fetch") == 0
    yahoo.start_count()
    assert cli("run", "--start", "2020-01-01", "--end", "2020-09-01") == 0
    assert record()["data"]["lost"] == ["S3"] and yahoo.sent == 0


def test_with_holdings_and_no_stocks_the_holdings_are_fetched_and_recorded(today, yahoo):
    Path("config.yaml").write_text("factors: [MKT, OIL]\nlast: 1y\nholdings: {S0: 0.6, S2: 0.3, Cash: 0.1}\n")
    assert cli("fetch") == 0 and yahoo.symbols == ["MKT", "OIL", "S0", "S2"]
    assert cli("run", "--offline") == 0 and cli("redraw") == 0
    assert record()["holdings"]["left_out"] == {"Cash": "cash"} and record()["holdings"]["volatility"] > 0
    assert pd.read_csv("reports/stocks.csv")["ticker"].tolist() == ["S0", "S2"]
