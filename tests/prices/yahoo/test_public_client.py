"""A release of yfinance in which a private name has changed."""

import sys
from datetime import date

import pandas as pd
import pytest
from yfinance.data import YfData

from residnet import ResidnetWarning, SourceError, fetch_prices
from residnet.prices.yahoo import client
from residnet.prices.yahoo.download import Yahoo
from tests.helpers import cli
from tests.prices.yahoo.scheduled import PRICES, record
from tests.replay import chart

DATES = ("2020-01-01", "2020-12-28")


@pytest.fixture(params=["attribute", "module", "signature"])
def rename(request, monkeypatch):
    def apply():
        if request.param == "attribute":
            monkeypatch.delattr(YfData(), "_logged_in")
            monkeypatch.setattr(YfData, "_set_cookie_strategy", lambda *_, **__: None)
        elif request.param == "module":
            monkeypatch.delitem(sys.modules, client.__name__)
            monkeypatch.setitem(sys.modules, "yfinance.scrapers.history", None)
        else:
            monkeypatch.setattr(client, "PriceHistory", lambda data: None)

    return apply


def test_the_public_interface_gives_the_same_prices(today, yahoo, rename):
    today("2020-12-28", "16:00")  # with the last bar unfinished
    yahoo.replies["S0"] = chart(PRICES["S0"][:"2020-12-28"], currency="GBp", longName="Zero")
    expected = fetch_prices("S0 S1", *DATES)
    rename()
    with pytest.warns(ResidnetWarning, match="public interface"):
        prices = fetch_prices("S0 S1", *DATES)
    pd.testing.assert_frame_equal(prices, expected)
    assert prices.attrs["currencies"] == {"S0": "GBp", "S1": "USD"}
    assert Yahoo(None, 5, 0, 0, 0).fetch("S0", *map(date.fromisoformat, DATES)).name == "Zero"
    yahoo.start_count(allowed=0)
    with pytest.raises(SourceError, match="rate limit"):
        fetch_prices("S2", *DATES, retries=0)


def test_a_warm_cache_serves_when_no_interface_works(today, yahoo, monkeypatch):
    assert cli("fetch") == 0
    today("2020-12-29")
    monkeypatch.delattr(YfData(), "_logged_in")
    monkeypatch.delattr("yfinance.Ticker")
    assert cli("run") == 0 and len(record()["data"]["stale"]) == 6
