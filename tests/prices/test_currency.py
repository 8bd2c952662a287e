import numpy as np
import pandas as pd
import pytest

from residnet import DataError, ResidnetWarning
from residnet.prices.currency import convert_prices

DAYS = pd.bdate_range("2024-01-01", periods=3)
PRICES = pd.DataFrame(
    {
        "KO": [60.0, 61, 62],
        "BP.L": [400.0, 440, 400],
        "SAP.DE": [100.0, 100, 110],
        "^VIX": [15.0, 16, 17],
        "GBPUSD=X": [1.25, 1.5, np.nan],
        "USDEUR": [0.8, 0.5, 1.0],
    },
    DAYS,
)


def test_each_price_takes_its_days_rate_whichever_way_round():
    dollars = convert_prices(PRICES, "usd")
    assert dollars["BP.L"].tolist() == pytest.approx([5, 6.6, 6]) and dollars["SAP.DE"].tolist() == [
        125,
        200,
        110,
    ]
    pd.testing.assert_frame_equal(dollars[["KO", "^VIX"]], PRICES[["KO", "^VIX"]], check_freq=False)


def test_rates_cross_and_a_presumed_currency_is_named():
    with pytest.warns(ResidnetWarning, match="from USD.*KO"):
        euros = convert_prices(PRICES, "EUR")
    assert euros.iloc[0][["KO", "BP.L", "SAP.DE"]].tolist() == pytest.approx([48, 4, 100])


def test_a_given_currency_wins_over_the_suffix():
    assert convert_prices(PRICES, "USD", currencies={"BP.L": "USD"})["BP.L"].tolist() == [400, 440, 400]


def test_converting_twice_changes_nothing():
    once = convert_prices(PRICES, "USD")
    pd.testing.assert_frame_equal(convert_prices(once, "USD"), once)


def test_a_rate_that_ended_long_ago_leaves_a_gap():
    late = PRICES.set_axis(pd.to_datetime(["2024-01-01", "2024-01-02", "2024-03-01"]))
    assert convert_prices(late, "USD")["BP.L"].isna().tolist() == [False, False, True]


def test_a_missing_rate_is_named():
    with pytest.raises(DataError, match="series named GBPUSD=X"):
        convert_prices(PRICES.drop(columns="GBPUSD=X"), "USD")
