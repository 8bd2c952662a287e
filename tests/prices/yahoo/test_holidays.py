"""A market holiday is not staleness, and neither is a week or a month that is not over."""

from datetime import date, datetime

import pandas as pd
import pytest

from residnet.config.model import Config
from residnet.prices import markets, window
from residnet.runs.yahoo_inputs import staleness_alerts
from tests.helpers import cli
from tests.prices.yahoo.scheduled import PRICES, record
from tests.replay import chart

# The weekdays up to September on which Shanghai did not trade.
SHANGHAI_SHUT_2024 = pd.to_datetime(
    ["2024-01-01", "2024-04-04", "2024-04-05", "2024-06-10", "2024-09-16", "2024-09-17"]
).union(pd.bdate_range("2024-02-09", "2024-02-16").union(pd.bdate_range("2024-05-01", "2024-05-03")))


def serve_until(yahoo, last, names=PRICES.columns, zone="America/New_York"):
    prices = PRICES.set_axis(pd.bdate_range(end=last, periods=len(PRICES)))
    yahoo.replies = {name: chart(prices[column], zone) for name, column in zip(names, prices, strict=True)}


def alerts(monkeypatch, day, dates, factor="MKT", **settings):
    monkeypatch.setattr(window, "now", lambda: datetime.fromisoformat(f"{day}T23:00Z"))
    config = Config.of(prices="prices.csv", factors=[factor], **settings)
    return staleness_alerts(pd.DataFrame({factor: 1.0}, index=pd.DatetimeIndex(dates)), config)


def test_good_friday(today, yahoo):
    serve_until(yahoo, "2024-03-28")
    today("2024-03-28")
    assert cli("fetch") == 0
    today("2024-03-29")
    assert cli("run", "--offline") == 0 and record()["alerts"] == []
    yahoo.start_count(allowed=0)
    assert cli("run") == 0 and record()["alerts"] == []
    today("2024-04-01")
    assert cli("run", "--offline") == 0 and len(record()["data"]["stale"]) == 6


@pytest.mark.parametrize("suffix", [".SS", ""])
def test_golden_week(today, yahoo, suffix):
    names = [name + suffix for name in PRICES]
    run = ["run", "--stocks", ",".join(names[:4]), "--factors", ",".join(names[-2:])]
    serve_until(yahoo, "2024-09-30", names, "Asia/Shanghai")
    today("2024-09-30")
    assert cli("fetch", *run[1:]) == 0
    today("2024-10-07")
    assert cli(*run, "--offline") == 0 and record()["alerts"] == []
    assert cli(*run) == 0 and record()["alerts"] == []
    # Nine days on, but only two sessions: the cache may stand in.
    today("2024-10-09")
    yahoo.start_count(allowed=0)
    assert cli(*run) == 0 and (len(record()["data"]["stale"]), record()["data"]["lost"]) == (6, [])


def test_a_files_dates_show_its_exchange(monkeypatch):
    every_weekday = pd.bdate_range("2024-01-02", "2024-09-30")
    in_shanghai = every_weekday.difference(SHANGHAI_SHUT_2024)
    assert not alerts(monkeypatch, "2024-10-08", in_shanghai)
    assert alerts(monkeypatch, "2024-10-14", in_shanghai)
    assert alerts(monkeypatch, "2024-10-08", every_weekday)
    assert not alerts(monkeypatch, "2024-10-08", every_weekday, stocks=["600028.SS", "600519.SS", "JPM"])


@pytest.mark.parametrize(
    ("step", "last", "still_fresh", "stale"),
    [
        ("B", "2024-08-09", "2024-08-14", "2024-08-15"),
        ("W-FRI", "2024-08-09", "2024-08-20", "2024-08-21"),
        ("W-MON", "2024-08-05", "2024-08-20", "2024-08-21"),
        ("ME", "2024-08-31", "2024-10-02", "2024-10-03"),
        ("QE", "2024-03-31", "2024-07-02", "2024-07-03"),
        ("MS", "2024-08-01", "2024-10-02", "2024-10-03"),
    ],
)
def test_data_is_stale_once_its_next_row_is_three_sessions_late(monkeypatch, step, last, still_fresh, stale):
    dates = pd.date_range(end=last, periods=60, freq=step)
    assert not alerts(monkeypatch, still_fresh, dates)
    assert alerts(monkeypatch, stale, dates) == [
        f"Stale data: The data ends on {last}, but the window runs to {stale}."
    ]


def test_currencies_and_coins_keep_no_holiday():
    dates = pd.bdate_range("2024-01-02", "2024-03-28")
    assert markets.exchanges_of("EURUSD=X", dates, "Europe/London") == set()
    assert markets.exchanges_of("BRK.B", dates) == {"XNYS"}


def test_every_exchange_has_a_calendar():
    year = pd.Timestamp("2024-12-31").date(), pd.Timestamp("2025-12-31").date()
    assert all(3 <= len(markets.holidays({code}, *year)) <= 30 for code in markets._EXCHANGES)


@pytest.mark.parametrize("suffix", ["OL", "MI", "IR", "PA", "L", "ST", "TO", "SR"])
def test_sessions_agree_with_exchange_calendars(suffix):
    calendars = pytest.importorskip("exchange_calendars")
    code = markets.exchange_named(f"A.{suffix}")
    theirs = set(calendars.get_calendar(code, start="2024-01-01", end="2026-12-31").sessions.date)
    ours = set(markets.sessions({code}, date(2023, 12, 31), date(2026, 12, 31)))
    assert {day.weekday() for day in ours} == {day.weekday() for day in theirs}
    # Riyadh announces the length of its Eid closures each year, and the two differ on a few days.
    assert len(ours ^ theirs) <= (10 if suffix == "SR" else 0)


def test_riyadh_is_not_behind_on_a_friday(today, yahoo):
    names = [name + ".SR" for name in PRICES]
    run = ["--stocks", ",".join(names[:4]), "--factors", ",".join(names[-2:])]
    serve_until(yahoo, "2024-10-17", names, "Asia/Riyadh")
    today("2024-10-17")
    assert cli("fetch", *run) == 0
    today("2024-10-18")
    assert cli("run", *run, "--offline") == 0 and record()["data"]["stale"] == []


def test_real_dates_show_their_exchange(shared):
    prices = pd.read_csv(shared / "mixed_markets.csv.gz", index_col=0, parse_dates=True)
    assert "XNYS" in markets.exchanges_shown_by(prices["SPY"].dropna().index)
    assert "XSHG" not in markets.exchanges_shown_by(prices["SPY"].dropna().index)
