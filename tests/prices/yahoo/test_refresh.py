"""The scheduled job: the cache, and the policy for series that fail."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from residnet import DataError
from residnet.prices import window
from residnet.prices.yahoo import cache
from tests.helpers import cli, simulated_prices
from tests.replay import chart

PRICES = simulated_prices()
CACHE = Path("data/cache")


@pytest.fixture
def today(yahoo, monkeypatch):
    """A config with a trailing window, Yahoo serving it, and a way to set the date."""
    Path("config.yaml").write_text(
        "stocks: [S0, S1, S2, S3]\nfactors: [MKT, OIL]\nlast: 1y\nbackoff: 0\nretries: 1\n"
    )
    yahoo.serve(PRICES)

    def set_date(day):
        monkeypatch.setattr(window, "now", lambda: datetime.fromisoformat(f"{day}T23:00Z"))

    set_date("2020-12-28")
    return set_date


def record():
    return json.loads(Path("reports/run.json").read_text())


def alerts_in_report():
    return Path("reports/report.html").read_text(encoding="utf-8").split("<main>")[1].split("<header>")[0]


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
    Path("config.yaml").write_text(Path("config.yaml").read_text() + "max_lost_share: 0\n")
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
        assert len({symbol for symbol, _ in yahoo.asked}) == {429: 1, 503: 3}[reply[0]]


def test_a_damaged_cache_file_is_fetched_again_and_a_newer_one_is_left_alone(today, monkeypatch):
    assert cli("fetch") == 0
    cache.cache_path(CACHE, "S0").write_bytes(b"half a file")
    assert cli("fetch") == 0 and len(cache.load(CACHE, "S0").closes) > 250
    monkeypatch.setattr(cache, "FORMAT_VERSION", 0)
    with pytest.raises(DataError, match="newer residnet"):
        cache.load(CACHE, "S0")


def test_names_cannot_steer_or_share_a_cache_path():
    paths = [
        cache.cache_path(CACHE, name)
        for name in ("../../etc/x", "/abs", "C:\\x", "BRK-B", "BRK.B", "A" * 999)
    ]
    assert all(path.parent == CACHE and len(path.name) < 50 for path in paths) and len(set(paths)) == 6
