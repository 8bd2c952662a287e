from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from residnet import DataError, log_returns, read_prices
from residnet.prices import window
from residnet.prices.calendar import hole_warnings
from residnet.prices.returns import compute_returns
from tests.helpers import simulated_prices


@pytest.mark.parametrize("columns", [["S0", "^VIX"], ["S0", "S1", "MKT", "^VIX"]])
def test_holiday_rows_and_vix_only_days_cost_no_return(columns):
    prices = simulated_prices(days=30).rename(columns={"OIL": "^VIX"})[columns]
    padded = prices.asfreq("D")
    padded.loc["2020-12-26", "^VIX"] = 99.0
    pd.testing.assert_frame_equal(log_returns(padded), np.log(prices).diff()[1:], check_freq=False)


def test_a_gap_or_late_listing_touches_one_series_and_nothing_is_filled():
    prices = simulated_prices(days=30)
    prices.iloc[10, 0] = np.nan
    prices.iloc[:20, 1:5] = np.nan
    assert log_returns(prices).isna().sum().tolist() == [2, 20, 20, 20, 20, 0, 0]


@pytest.mark.parametrize("bad", [0.0, -3.0, np.inf])
def test_an_impossible_price_is_named(bad):
    prices = simulated_prices(days=30)
    prices.loc["2020-12-15", "S2"] = bad
    with pytest.raises(DataError, match=r"S2 is .* on 2020-12-15"):
        log_returns(prices)


def test_declared_returns_compound_over_skipped_days_and_levels_are_differenced():
    table = pd.DataFrame(
        {
            "A": [10, 11, np.nan, 12, 13, 14],
            "F": [np.nan, 2, 10, -10, -99.99, 1],
            "SPREAD": [0.1, -0.2, 9, 0, 0.3, 0.3],
        },
        pd.bdate_range("2024-01-01", periods=6),
    )
    returns = log_returns(table, kinds={"F": "percent_return", "SPREAD": "level"})
    np.testing.assert_allclose(returns["F"], np.log([1.02, 1.1 * 0.9, np.nan, 1.01]))
    np.testing.assert_allclose(returns["SPREAD"], [-0.3, 0.2, 0.3, 0])
    with pytest.raises(DataError, match="in percent"):
        log_returns(table[["A", "F"]], kinds={"F": "return"})


def test_suspect_data_is_flagged_but_a_crash_is_not():
    prices = simulated_prices()
    prices.loc["2020-03-16":] *= 0.5
    prices.loc["2020-06-01":, "S0"] /= 4
    prices.loc["2020-07-01":"2020-07-31", "S1"] = prices.loc["2020-07-01", "S1"]
    prices.loc["2020-11-03":, "S2"] = np.nan
    assert [
        (flag.ticker, flag.date, flag.kind) for flag in compute_returns(prices, None, (), None).flags
    ] == [
        ("S0", "2020-06-01", "jump"),
        ("S1", "2020-07-01", "unchanged"),
        ("S2", "2020-11-02", "ends-early"),
    ]
    assert hole_warnings(prices[::21].diff()) == []
    assert "spans that hole" in hole_warnings(prices.drop(prices.index[50:80]).diff())[0]


def test_the_large_panels_real_defects(shared):
    flags = compute_returns(read_prices(shared / "large_prices.csv.gz"), None, (), None).flags
    assert ("JCI", "2007-07-02") in [(flag.ticker, flag.date) for flag in flags]
    assert {flag.ticker for flag in flags if flag.kind == "unchanged"} == {"SW", "FERG", "AMCR"}
    assert "spike" not in {flag.kind for flag in flags}
    assert len(flags) < 25 and not any(flag.date.startswith("2020-03") for flag in flags)


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("2024-03-12T19:00Z", "2024-03-11"),
        ("2024-03-12T21:00Z", "2024-03-12"),
        ("2024-03-11T03:00Z", "2024-03-08"),
    ],
)
def test_the_last_finished_day(now, expected, monkeypatch):
    monkeypatch.setattr(window, "now", lambda: datetime.fromisoformat(now))
    assert window.last_finished_day() == date.fromisoformat(expected)


def test_the_levels_are_named_on_the_result():
    prices = simulated_prices(days=40, stocks=2)
    assert log_returns(prices, kinds={"OIL": "level"}).attrs == {"levels": ["OIL"]}
    assert log_returns(prices).attrs == {}
