"""The numbers decide whether columns are one ticker's bars or series of their own."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from residnet import DataError
from residnet.prices.files.names import is_field
from tests.prices.files.made import DAYS, assert_reads, bars, read, walks

PRICE_WORDS = ["Value", "Price", "Last", "NAV", "High", "Low", "Open", "Volume", "Change", "Return", "Kurs"]
OTHER_WORDS = ["World", "Gold", "Size", "Yield", "Relative", "Index", "Name", "Day", "Time", "Fund"]
WORDS = st.sampled_from(PRICE_WORDS + OTHER_WORDS)
NAMES = st.lists(WORDS, min_size=1, max_size=3).map(" ".join) | st.sampled_from(["Close", "Adj Close", "RET"])
HEADINGS = st.text("abcdefghiłøüабвгд始値高安終 ", min_size=1, max_size=8).map(
    lambda text: " ".join(text.split())
)
FOREIGN = ("Avaus", "Ylin", "Alin", "Päätös", "Vaihto")


@settings(max_examples=120)
@given(names=st.lists(NAMES, min_size=2, max_size=7, unique=True), seed=st.integers(0, 10**6))
def test_a_wide_table_keeps_every_column_under_its_name(names, seed):
    table = walks(names, seed)
    try:
        assert_reads(table, table)
    except DataError as error:
        # Only headings that are all fields of bars leave two readings.
        assert all(map(is_field, names)) and "`layout: wide`" in str(error)
        assert_reads(table, table, layout="wide")


@settings(max_examples=100)
@given(
    headings=st.lists(HEADINGS.filter(bool), min_size=5, max_size=5, unique=True),
    order=st.permutations(range(5)),
    volume=st.booleans(),
    newest_first=st.booleans(),
    seed=st.integers(0, 10**6),
)
def test_bars_give_their_close_under_any_headings(headings, order, volume, newest_first, seed):
    table = bars(headings, seed)
    written = table.iloc[:: -1 if newest_first else 1, [i for i in order if volume or i != 4]]
    assert assert_reads(written, table[headings[3]]) == []


@pytest.mark.parametrize(
    "names",
    [
        ["Market", "Size", "Value", "Momentum"],
        ["World", "World Value", "Gold Price", "High Yield"],
        ["US Value", "UK Value"],
        ["Gold Price", "Oil Price"],
    ],
)
@pytest.mark.parametrize("rows", [3, 60])
def test_price_words_in_names(names, rows):
    table = walks(names).head(rows)
    assert assert_reads(table, table) == []


def test_a_series_that_ended_long_ago_is_not_a_field_of_value():
    table = walks(["Value", "Gone"], days=pd.bdate_range("2020-01-15", periods=400))
    table.iloc[60:, 1] = np.nan
    assert_reads(table, table)


def test_prices_that_merely_keep_an_order_stay_series():
    curve = (
        walks("A")["A"].to_numpy()[:, None]
        * [1, 1.1, 1.2]
        * (1 + walks("ABC", 1) / walks("ABC", 1).iloc[0] / 9)
    )
    assert assert_reads(curve, curve) == []
    classes = pd.DataFrame({name: walks("A")["A"] * 1.002**i for i, name in enumerate("ABC")}).round(2)
    assert "layout: bars" in assert_reads(classes, classes)[0]


def test_numbered_fields():
    table = bars(["1. open", "2. high", "3. low", "4. close", "6. volume"])
    table.insert(4, "5. adjusted close", table["4. close"] * 0.9)
    assert_reads(table.assign(**{"7. dividend amount": 0.0}), table["5. adjusted close"])


@pytest.mark.parametrize("factor", [0.997, 0.98, 0.25])
def test_an_adjusted_close_is_known_by_its_steps(factor):
    """The step lies before the last year. A market value and a ratio to earnings step too."""
    table = bars(FOREIGN, days=pd.bdate_range("2020-01-15", periods=400))
    adjusted, before = table["Päätös"].copy(), np.arange(400) < 50
    table.loc[before, list(FOREIGN[:4])] /= factor
    others = {
        "Arvo": table["Päätös"] * np.where(before, 1e9, 1.01e9),
        "Suhde": table["Päätös"] / (9 + before),
    }
    assert_reads(table.assign(**others, Oikaistu=adjusted), adjusted)


def test_the_turnover_is_no_price_though_it_is_called_value():
    table = bars(FOREIGN)
    assert_reads(table.assign(Value=table["Päätös"] * table["Vaihto"]), table["Päätös"])


def test_indicators_beside_a_close_are_left_out():
    close = bars()["Close"]
    extras = {"Mean": close.rolling(9).mean(), "Gain": close.pct_change(), "PE": (close / 5).round(1)}
    assert assert_reads(pd.DataFrame({"Close": close} | extras), close) == []


def test_another_price_beside_bars_is_named():
    table = bars(FOREIGN)
    assert "leaves out SPY" in assert_reads(table.join(walks(["SPY"], 5)), table["Päätös"])[0]


def test_a_price_and_a_volume():
    table = bars(FOREIGN)[["Päätös", "Vaihto"]]
    assert "Päätös is taken for the close" in assert_reads(table, table["Päätös"])[0]
    named = table.set_axis(["SPY", "Volume"], axis=1)
    assert "looks like a trading volume" in assert_reads(named, named)[0]


@pytest.mark.parametrize(
    "table",
    [bars(FOREIGN)[["Avaus", "Päätös"]], walks(["Open", "High", "Low", "Close"])],
    ids=["an open and a close", "headings against numbers"],
)
def test_two_readings_are_both_named(table):
    with pytest.raises(DataError, match=r"`layout: bars`.*`layout: wide`"):
        read(table)
    assert_reads(table, table, layout="wide")
    assert_reads(table, table.iloc[:, -1], layout="bars")


def test_bars_with_no_close_or_no_headings():
    with pytest.raises(DataError, match="`column`"):
        read(bars(FOREIGN).iloc[:, :3])
    assert_reads(bars().to_csv(header=False), bars()["Close"])
    assert_reads(bars().to_csv(header=False), bars()["High"], column=3)


@pytest.mark.parametrize(
    "shape", ["ticker over field", "field over ticker", "{0}_{1}", "{1} {0}", "{1} ({0})"]
)
def test_several_tickers_bars_in_any_language(shape):
    table = pd.concat({name: bars(FOREIGN, seed) for seed, name in enumerate(["AAA", "BBB", "CCC"])}, axis=1)
    closes = table.xs("Päätös", axis=1, level=1)
    if "{" in shape:
        table = table.set_axis([shape.format(*column) for column in table], axis=1)
    elif shape.startswith("field"):
        table = table.swaplevel(axis=1).sort_index(axis=1)
    assert_reads(table, closes)
    assert read(table, column="Ylin")[0]["BBB"].tolist() == bars(seed=1)["High"].tolist()


def test_two_header_rows_with_no_fields_need_a_setting():
    table = walks("ABCD").set_axis(pd.MultiIndex.from_product([["RIO", "BHP"], ["London", "Sydney"]]), axis=1)
    with pytest.raises(DataError, match=r"`column`.*`layout: wide`"):
        read(table)
    assert list(read(table, column="London")[0]) == ["RIO", "BHP"]
    assert list(read(table, layout="wide")[0]) == ["RIO London", "RIO Sydney", "BHP London", "BHP Sydney"]


def test_joined_headings_beside_a_plain_series():
    one, others = bars().add_prefix("AAA."), walks(["BBB_Close", "VIX"])
    expected = pd.DataFrame({"AAA": one["AAA.Close"], "BBB": others["BBB_Close"], "VIX": others["VIX"]}, DAYS)
    assert_reads(one.join(others), expected)


def test_bars_under_headings_that_could_be_tickers_are_read_with_a_warning():
    table = bars(["AAA", "BBB", "CCC", "DDD"])
    assert "leaves out AAA, BBB, CCC" in assert_reads(table, table["DDD"])[0]


def test_a_calm_turnover_with_decimals_is_no_other_price():
    table = bars()
    turnover = 4e5 * np.exp(np.random.default_rng(0).normal(0, 0.13, len(table)))
    assert assert_reads(table.assign(Turnover=turnover), table["Close"]) == []
