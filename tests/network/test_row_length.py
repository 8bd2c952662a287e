"""How long a row is: for the year's risk, for hedges, and for periods and windows."""

import warnings

import numpy as np
import pandas as pd
import pytest

from residnet import (
    ConfigError,
    DataError,
    ResidnetWarning,
    compare_periods,
    estimate_network,
    estimate_windows,
)
from residnet.prices.spacing import spacing_of
from tests.helpers import simulated_returns

BOOK = {"S0": 0.5, "S1": 0.5}


def dated_by(index):
    return [table.set_axis(index) for table in simulated_returns(days=len(index))]


def monthly():
    return dated_by(pd.date_range(end="2020-12-31", periods=120, freq="ME"))


def intraday():
    days = pd.bdate_range("2024-01-02", "2024-01-19")
    bars = pd.timedelta_range("9h35min", periods=78, freq="5min")
    return dated_by(pd.DatetimeIndex([day + bar for day in days for bar in bars]))


def quiet_volatility(*data, **settings):
    with warnings.catch_warnings(action="error", category=ResidnetWarning):
        return estimate_network(*data, **settings).risk(BOOK).volatility


def test_undated_rows_warn_until_their_length_is_given():
    returns, factors = monthly()
    undated = [table.reset_index(drop=True) for table in (returns, factors)]
    with pytest.warns(ResidnetWarning, match="no dates.*periods_per_year"):
        estimate_network(*undated).risk(BOOK)
    expected = quiet_volatility(returns, factors)
    assert quiet_volatility(*undated, periods_per_year=12) == pytest.approx(expected)
    assert expected == pytest.approx(returns[list(BOOK)].mean(axis=1).std() * 12**0.5, rel=0.1)
    assert estimate_network(*undated, periods_per_year=12).story("S0", "S1").unit == "month"


def test_returns_in_percent_are_named(market):
    returns, factors = market
    with pytest.warns(ResidnetWarning, match="The returns look like percentages.*Divide them by 100"):
        estimate_network(100 * returns, 100 * factors).risk(BOOK)
    with pytest.warns(ResidnetWarning, match="returns of S3 look like percentages"):
        estimate_network(returns.assign(S3=100 * returns["S3"]), factors).covariance()
    assert quiet_volatility(6 * returns, factors) > 1


def test_falling_days_are_still_days(market):
    returns, factors = market
    falling = factors["MKT"] < 0
    with pytest.warns(ResidnetWarning, match="skip many days.*252"):
        assert estimate_network(returns[falling], factors[falling]).risk_model.per_year == 252


@pytest.mark.parametrize(("frequency", "per_year"), [("B", 252), ("W-FRI", 52), ("ME", 12)])
@pytest.mark.parametrize("share", [0.2, 0.45, 0.8])
def test_rows_picked_at_random_keep_their_length(frequency, per_year, share):
    dates = pd.date_range("1970", periods=600, freq=frequency)
    assert spacing_of(dates[np.random.default_rng(0).random(600) < share]).per_year == per_year


@pytest.mark.parametrize("step", [2, 3, 10])
def test_every_nth_day_is_a_longer_row(step):
    spacing = spacing_of(pd.bdate_range("2015", periods=1500)[::step])
    assert spacing.per_year == pytest.approx(261 / step, abs=1) and not spacing.assumed


def test_a_stock_that_ended_months_ago_is_no_hedge():
    returns, factors = monthly()
    assert estimate_network(returns, factors).hedges("S0").index.tolist() == ["S1"]
    returns.iloc[-9:, 1] = np.nan
    assert estimate_network(returns, factors).hedges("S0").empty


def test_an_inclusive_period_keeps_its_last_days_bars():
    comparison = compare_periods(*intraday(), "2024-01-02:2024-01-05", "2024-01-08:2024-01-12")
    assert (len(comparison.before.returns), len(comparison.after.returns)) == (4 * 78, 5 * 78)
    afternoon = estimate_windows(*intraday(), periods="2024-01-08 12:00:2024-01-08 16:00")
    assert afternoon.summary["days"].tolist() == [49]


@pytest.mark.parametrize("step", [24, "2h", "120min"])
def test_windows_step_by_less_than_a_day(step):
    returns, factors = (table[-234:] for table in intraday())
    windows = estimate_windows(returns, factors, length="2d", step=step)
    assert list(windows.networks) == [str(returns.index[row]) for row in (161, 185, 209, 233)]
    assert set(windows.summary["days"]) == {156}


def test_start_and_end_are_inclusive(market):
    returns, factors = market
    network = estimate_network(returns, factors, start="2020", end="2020-06")
    pd.testing.assert_frame_equal(
        network.pairs, estimate_network(returns.loc["2020":"2020-06"], factors).pairs
    )
    assert estimate_network(returns, factors, end=returns.index[99]).span[1] == str(returns.index[99].date())
    with pytest.raises(ConfigError, match="`start` cannot be '1/2/2020'"):
        estimate_network(returns, factors, start="1/2/2020")
    with pytest.raises(DataError, match="they run from 2019-06-21"):
        estimate_network(returns, factors, start=2030)
