"""The real yfinance, on recorded and made-up replies."""

import json
from datetime import datetime

import pandas as pd
import pytest
import requests
import yfinance

from residnet import ResidnetWarning, SourceError, estimate_network, fetch_prices, log_returns
from residnet.prices import window
from tests.helpers import FACTORS, simulated_prices
from tests.replay import NOT_FOUND, chart

CLOSES = simulated_prices(days=40)["S0"]
SERVER_ERROR = {"chart": {"result": None, "error": {"code": "Internal Server Error", "description": "oops"}}}


def fetch(yahoo, ticker="AAA", start="2020-01-01", end="2020-12-31", **options):
    return fetch_prices([ticker], start, end, session=yahoo.session, **({"backoff": 0} | options))[ticker]


@pytest.mark.parametrize(
    "name",
    [
        "AAPL_6mo",
        "MSFT_6mo",
        "NVDA_split_2021",
        "MSFT_dividends_2021",
        "AAPL_split_2020",
        "EURUSD",
        "BTC-USD",
        "one_bar_WSKT",
        "with_nulls",
    ],
)
def test_recorded_replies_give_their_adjusted_closes(yahoo, shared, name):
    body = (shared / "yahoo" / f"{name}.json").read_text()
    result = json.loads(body)["chart"]["result"][0]
    yahoo.replies["AAA"] = body
    days = pd.to_datetime(result["timestamp"], unit="s", utc=True).tz_convert(
        result["meta"]["exchangeTimezoneName"]
    )
    expected = pd.Series(result["indicators"]["adjclose"][0]["adjclose"], days.date).dropna()
    closes = fetch(yahoo, start="2000-01-01", end=None)
    assert list(closes.index.date) == list(expected.index) and closes.tolist() == expected.tolist()


def test_the_recorded_reply_for_a_delisted_symbol(yahoo, shared):
    yahoo.replies["SI"] = (404, (shared / "yahoo" / "error_404_SI.json").read_text())
    with pytest.raises(SourceError, match=r"SI .*delisted"):
        fetch(yahoo, "SI")


def test_the_papers_prices_through_yfinance_give_the_same_pairs(yahoo, paper_prices, paper_returns):
    yahoo.serve(paper_prices)
    returns = log_returns(
        fetch_prices(paper_prices.columns, "2018-01-01", "2023-12-31", session=yahoo.session)
    )
    network = estimate_network(returns.drop(columns=FACTORS), returns[FACTORS])
    pd.testing.assert_frame_equal(network.pairs, estimate_network(*paper_returns).pairs)


def test_the_end_is_inclusive_requests_are_bounded_and_settings_restored(yahoo):
    yahoo.replies["AAA"] = chart(CLOSES)
    assert (
        fetch(yahoo, start="2020-12-01", end="2020-12-30").tolist()
        == CLOSES["2020-12-01":"2020-12-30"].tolist()
    )
    assert yahoo.asked[-1][1]["period2"] == [
        str(int(pd.Timestamp("2020-12-31", tz="America/New_York").timestamp()))
    ]
    assert all(0 < timeout <= 30 for timeout in yahoo.timeouts)
    assert yfinance.config.debug.hide_exceptions is True


@pytest.mark.parametrize(
    ("reply", "kind", "attempts"),
    [
        ((429, "Too Many Requests"), "rate-limit", 3),
        ((503, "<html>Service Unavailable</html>"), "outage", 3),
        ((500, SERVER_ERROR), "outage", 3),
        ("<html>Will be right back</html>", "outage", 3),
        (requests.ConnectionError("refused"), "outage", 3),
        (requests.ReadTimeout("slow"), "outage", 3),
        ("<!doctype html><title>Sign in</title>", "html", 3),
        ('{"chart": {"resu', "bad-reply", 3),
        (json.dumps(chart(CLOSES)).replace(str(CLOSES.iloc[3]), '"n/a"'), "bad-reply", 3),
        (chart(CLOSES, exchangeTimezoneName="Nowhere"), "bad-reply", 3),
        (chart(CLOSES, currentTradingPeriod={"regular": {"end": "soon"}}), "bad-reply", 3),
        ("[]", "bad-reply", 3),
        ((404, NOT_FOUND), "unknown-symbol", 1),
    ],
)
def test_faults_are_told_apart_and_retried_with_back_off(yahoo, reply, kind, attempts, monkeypatch):
    waits = []
    monkeypatch.setattr("time.sleep", waits.append)
    yahoo.replies["AAA"] = reply
    with pytest.raises(SourceError, match="AAA") as error:
        fetch(yahoo, retries=2, backoff=1)
    assert error.value.kind == kind
    assert waits == [1, 2][: attempts - 1]


def test_a_retry_is_not_served_the_failure_from_yfinances_memory(yahoo):
    replies = iter([(503, "down")] * 2 + [chart(CLOSES), "<html>later</html>"])
    yahoo.replies["AAA"] = lambda: next(replies, chart(CLOSES))
    assert fetch(yahoo).tolist() == CLOSES.tolist()


def test_dates_before_the_listing_have_no_data(yahoo):
    yahoo.replies["AAA"] = chart(CLOSES)
    with pytest.raises(SourceError) as error:
        fetch(yahoo, start="2001-01-01", end="2001-12-31")
    assert error.value.kind == "no-data"


@pytest.mark.parametrize(
    ("now", "last"), [("2020-12-31T18:00Z", "2020-12-30"), ("2020-12-31T22:00Z", "2020-12-31")]
)
def test_an_unfinished_bar_is_never_used(yahoo, now, last, monkeypatch):
    monkeypatch.setattr(window, "now", lambda: datetime.fromisoformat(now))
    yahoo.replies["AAA"] = chart(CLOSES)
    assert fetch(yahoo, end=None).index[-1] == pd.Timestamp(last)


def test_a_missing_adjusted_series_is_not_passed_off_as_adjusted(yahoo):
    yahoo.replies["AAA"] = chart(CLOSES, adjusted=False)
    with pytest.warns(ResidnetWarning, match="no adjusted close for AAA"):
        fetch(yahoo)


def test_a_name_cannot_steer_the_url(yahoo):
    with pytest.raises(SourceError, match="not a valid symbol"):
        fetch(yahoo, "../../x?y")
    assert yahoo.asked == []


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "Asia/Tokyo", "Europe/London", "America/Vancouver"])
def test_the_dates_asked_for_cover_the_first_and_last_bar_in_any_zone(yahoo, zone):
    yahoo.replies["AAA"] = chart(CLOSES, zone)
    closes = fetch(yahoo, start="2020-12-01", end="2020-12-30")
    ((_, query),) = yahoo.asked
    first, last = (pd.Timestamp(day, tz=zone).timestamp() for day in ("2020-12-01", "2020-12-30 17:00"))
    assert int(query["period1"][0]) <= first and last < int(query["period2"][0])
    assert closes.to_dict() == CLOSES["2020-12-01":"2020-12-30"].to_dict()


@pytest.mark.parametrize(
    ("ticker", "value", "kept"),
    [("AAA", 0, False), ("AAA", -3, False), ("CL=F", -37.63, True), ("^IRX", float("inf"), False)],
)
def test_an_impossible_close_is_left_out_with_a_warning(yahoo, recwarn, ticker, value, kept):
    yahoo.replies[ticker] = chart(CLOSES.mask(CLOSES.index == "2020-12-15", value))
    assert len(fetch(yahoo, ticker)) == 39 + kept
    assert any("left out: 2020-12-15" in str(warning.message) for warning in recwarn) != kept


def test_an_isin_is_looked_up_on_the_session_that_was_passed(yahoo):
    yahoo.replies = {"search": {"quotes": [{"symbol": "AAA"}]}, "AAA": chart(CLOSES)}
    assert fetch(yahoo, "US0000000001").tolist() == CLOSES.tolist()
