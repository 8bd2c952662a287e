import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet import DataError, log_returns
from residnet.tables.frames import numeric_table
from tests.helpers import simulated_prices

# Long enough to cross a change of the clocks.
PRICES = simulated_prices(days=120, stocks=2)
RETURNS = np.log(PRICES).diff()[1:]
DAYS = PRICES.index
ZONES = [
    "America/New_York",
    "Europe/London",
    "Europe/Berlin",
    "Asia/Kolkata",
    "Asia/Tokyo",
    "Pacific/Auckland",
    "UTC",
]
SPELLINGS = {
    "US text": DAYS.strftime("%m/%d/%Y"),
    "European text": DAYS.strftime("%d.%m.%Y"),
    "named months": DAYS.strftime("%b %d, %Y"),
    "ISO text": DAYS.strftime("%Y-%m-%d"),
    "text with a zone": DAYS.tz_localize("Asia/Tokyo").astype(str),
    "text in UTC": DAYS.tz_localize("Europe/Berlin").tz_convert("UTC").astype(str),
    "digits": DAYS.strftime("%Y%m%d").astype(int),
    "dates": pd.Index(DAYS.date),
    "periods": DAYS.to_period("D"),
    "05:00": DAYS + pd.Timedelta(hours=5),
    "the closing bell": (DAYS + pd.Timedelta(hours=16)).tz_localize("America/New_York").tz_convert("UTC"),
}


def assert_same(table, expected):
    assert list(table.index) == list(expected.index) and list(table) == list(expected)
    np.testing.assert_allclose(table, expected, atol=1e-12)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_dates_in_any_spelling_and_order_become_days(spelling):
    shuffled = PRICES.set_axis(SPELLINGS[spelling]).sample(frac=1, random_state=0)
    assert_same(numeric_table(shuffled, "prices"), PRICES)
    np.testing.assert_allclose(log_returns(shuffled), RETURNS)


@given(st.lists(st.sampled_from(ZONES), min_size=4, max_size=4))
def test_midnights_of_any_zones_are_matched_by_day(zones):
    parts = [PRICES[name].tz_localize(zone) for name, zone in zip(PRICES, zones, strict=True)]
    assert_same(log_returns(pd.concat(parts, axis=1, sort=True)).tz_localize(None), RETURNS)


@pytest.mark.parametrize("index", [DAYS.tz_localize("Asia/Tokyo"), SPELLINGS["periods"], SPELLINGS["05:00"]])
def test_the_callers_own_kind_of_index_comes_back(index):
    assert log_returns(PRICES.set_axis(index)).index.equals(index[1:])


def test_a_sunday_to_thursday_market_keeps_its_days():
    index = (DAYS - pd.Timedelta(hours=9)).tz_localize("Asia/Riyadh")
    assert list(numeric_table(PRICES.set_axis(index), "prices").index) == list(DAYS - pd.Timedelta(days=1))


@pytest.mark.parametrize("as_text", [None, "%Y-%m-%d %H:%M", "%m/%d/%Y %H:%M"])
def test_intraday_rows_stay_apart(as_text):
    hours = pd.date_range("2024-03-18", periods=len(PRICES), freq="h")
    np.testing.assert_allclose(
        log_returns(PRICES.set_axis(hours.strftime(as_text) if as_text else hours)), RETURNS
    )


def test_rows_named_by_other_text_keep_their_order():
    np.testing.assert_allclose(log_returns(PRICES.set_axis([f"t{i}" for i in range(len(PRICES))])), RETURNS)


@pytest.mark.parametrize(
    "date", [pl.col("Date"), pl.col("Date").dt.date(), pl.col("Date").dt.strftime("%m/%d/%Y")]
)
def test_polars_and_arrow_tables_read_as_pandas_ones(date):
    frame = pl.from_pandas(PRICES.reset_index()).with_columns(date)
    for table in (frame, frame.lazy(), frame.to_arrow(), frame.select(*PRICES, "Date").reverse()):
        assert_same(log_returns(table), RETURNS)
    np.testing.assert_allclose(log_returns(frame["S0"]), RETURNS["S0"])


@pytest.mark.parametrize("key", [3, "3", np.int64(3)])
def test_integer_columns_are_matched_by_kinds_and_kept(key):
    returns = log_returns(PRICES.set_axis(range(4), axis=1), kinds={key: "level"}, factors=[key])
    assert list(returns) == [0, 1, 2, 3]
    np.testing.assert_allclose(returns[3], PRICES["OIL"].diff()[1:])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (PRICES[:3].set_axis(["01/02/2024", "01/03/2024", "01/04/2024"]), "ambiguous.*to_datetime"),
        (PRICES[:3].set_axis(["Ticker", "2024-01-03", "2024-01-04"]), "'Ticker' is among dates"),
        (PRICES.set_axis(DAYS.where(DAYS[5] != DAYS)), "row with no date"),
        (PRICES.reset_index(), r"set_index\('Date'\)"),
        (PRICES.reset_index(drop=True).assign(date=SPELLINGS["digits"]), r"set_index\('date'\)"),
        (PRICES.T, "Transpose"),
        (PRICES.stack(), "unstack"),
        (PRICES.stack().rename("close").reset_index(level=1), "pivot"),
        (PRICES.assign(S1="$1.50")[:2], r"S1 holds '\$1.50'"),
        (pd.concat([PRICES, PRICES[:1]]), "more than one row for 2020-07-17"),
    ],
)
def test_a_table_that_cannot_be_read_is_refused_with_its_remedy(table, words):
    with pytest.raises(DataError, match=words):
        log_returns(table)
