"""What a notebook's user may pass to the three public functions, and what they are told."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

from residnet import (
    DataError,
    ResidnetWarning,
    compare_periods,
    estimate_network,
    estimate_windows,
    log_returns,
)
from tests.helpers import simulated_prices, simulated_returns

STOCKS, FACTORS = simulated_returns(stocks=4)
PRICES = simulated_prices(stocks=4)
QUICK = {"learners": ["linear"], "jobs": 1}
CALLS = {
    "network": lambda r, f, **more: estimate_network(r, f, **QUICK, **more),
    "windows": lambda r, f, **more: estimate_windows(r, f, periods=["2019", "2020"], **QUICK, **more),
    "compare": lambda r, f, **more: compare_periods(r, f, "2019", "2020", **QUICK, **more),
}


@pytest.fixture(params=CALLS)
def call(request):
    return CALLS[request.param]


def with_prices(factor, *names, rows=slice(300, 301)):
    prices = PRICES.copy()
    prices.loc[prices.index[rows], list(names)] *= factor
    return prices


def split(returns):
    return returns[STOCKS.columns][1:], returns[FACTORS.columns][1:]


def logs(prices):
    return split(np.log(prices).diff())


def polars(table):
    return pl.from_pandas(table.reset_index()).with_columns(pl.col("Date").dt.date())


@pytest.mark.parametrize(
    "make",
    [
        lambda: (polars(STOCKS), polars(FACTORS)),
        lambda: (STOCKS.set_axis(STOCKS.index.strftime("%m/%d/%Y")).sort_index(), FACTORS),
        lambda: (STOCKS.shift(5, freq="h"), FACTORS.to_period("D")),
        lambda: (
            STOCKS.tz_localize("Europe/London").tz_convert("UTC"),
            FACTORS.tz_localize("America/New_York"),
        ),
    ],
    ids=["polars", "text", "stamps and periods", "zones"],
)
def test_other_forms_of_the_same_returns_give_the_same_result_in_silence(call, make):
    with warnings.catch_warnings(action="error", category=ResidnetWarning):
        result = call(*make())
    pd.testing.assert_frame_equal(result.pairs, call(STOCKS, FACTORS).pairs, check_dtype=False)


MISTAKES = {
    "The factors MKT, OIL look like prices": lambda: (STOCKS, PRICES[FACTORS.columns]),
    "The stock S2 looks like prices": lambda: (STOCKS.assign(S2=PRICES["S2"]), FACTORS),
    "spacing differs: the returns of S0": lambda: (logs(PRICES[::2])[0], FACTORS),
    "spacing differs: the returns of MKT": lambda: (STOCKS, logs(PRICES[::2])[1]),
    "spacing differs at weekends": lambda: (STOCKS, FACTORS.asfreq("D", fill_value=0.001)),
    "and so overlap": lambda: (STOCKS.rolling(2).sum(), FACTORS),
    "out by one day": lambda: (STOCKS, FACTORS.shift(-1)),
    "No stock moves on": lambda: logs(PRICES.asfreq("D").ffill()),
    "S2 leaps to 1/100 of its price on 2020-08-14": lambda: logs(with_prices(0.01, "S2", "S3")),
    "S3 leaps to 1/100 of its price on 2020-08-14": lambda: split(with_prices(0.01, "S3").pct_change()),
    "S1 leaps to .* back on 2020-08-19": lambda: split(
        100 * with_prices(10, "S1", rows=slice(300, 303)).pct_change()
    ),
    "Suspect data: MKT leaps": lambda: logs(with_prices(100, "MKT")),
    "Suspect data: S0 moves .* unadjusted split": lambda: split(
        with_prices(2, "S0", rows=slice(250)).pct_change()
    ),
    "S1 moves .* change of unit": lambda: logs(with_prices(100, "S1", rows=slice(-1, None))),
    "S0 is unchanged for 40 days": lambda: (STOCKS.assign(S0=STOCKS["S0"].shift(40, fill_value=0)), FACTORS),
    "S1 is unchanged on": lambda: (STOCKS.assign(S1=STOCKS["S1"] * (np.arange(400) % 2)), FACTORS),
    "Open, High, Low look like parts": lambda: (
        STOCKS.set_axis(["Open", "High", "Low", "Close"], axis=1),
        FACTORS,
    ),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_gets_a_warning_that_names_it(call, words):
    with pytest.warns(ResidnetWarning, match=words) as raised:
        result = call(*MISTAKES[words]())
    assert [str(w.message) for w in raised] == result.warnings and len(set(result.warnings)) == len(raised)
    assert {w.filename for w in raised} == {__file__}


def test_the_effect_of_a_bad_price_is_that_of_plain_least_squares():
    returns, factors = logs(with_prices(100, "S0"))

    def rho(rows):
        z = np.column_stack([np.ones(len(returns)), factors])[rows]
        y = returns[["S0", "S1"]].to_numpy()[rows]
        return np.corrcoef((y - z @ np.linalg.lstsq(z, y)[0]).T)[0, 1]

    given, without = rho(slice(None)), rho(returns["S0"].abs().to_numpy() < 1)
    (message,) = estimate_network(returns, factors, **QUICK).warnings
    assert f"S0-S1 is {given:+.2f} with the suspect returns and {without:+.2f} without" in message


def test_harmless_forms_raise_nothing():
    event = (np.arange(400) % 40 == 0) * 1.0
    for returns, factors in [
        (100 * STOCKS, FACTORS),
        (10_000 * STOCKS, FACTORS),
        (STOCKS, FACTORS.assign(EVENT=event)),
    ]:
        assert estimate_network(returns, factors, **QUICK).warnings == []


def test_log_returns_sums_up_suspect_prices_and_alters_nothing():
    prices = with_prices(100, "S0", "S1")
    with pytest.warns(ResidnetWarning, match="S0 leaps and comes straight back on 2020-08-14, S1") as raised:
        np.testing.assert_allclose(log_returns(prices), np.log(prices).diff()[1:])
    assert len(raised) == 1


def test_rows_without_dates_are_matched_only_where_that_is_safe():
    returns, factors = STOCKS.to_numpy(), FACTORS.to_numpy()
    for short in (factors[1:], pl.from_pandas(FACTORS[1:])):
        with pytest.raises(DataError, match="400 rows and the factors 399"):
            estimate_network(returns, short)
    with pytest.warns(ResidnetWarning, match="lined up from the top"):
        estimate_network(pd.DataFrame(returns), pd.DataFrame(factors[:-1]), **QUICK)
    # log_returns numbers an array's returns from 1, and a bare array's rows count from 0.
    network = estimate_network(log_returns(PRICES[STOCKS.columns].to_numpy()), factors[1:], **QUICK)
    np.testing.assert_array_equal(network.factors, factors[1:])


def test_months_are_matched_however_each_table_dates_them():
    monthly = log_returns(simulated_prices(days=1000, stocks=4), frequency="monthly")
    returns, factors = monthly[STOCKS.columns], monthly[FACTORS.columns]
    for dates in (
        factors.index.to_period("M"),
        factors.index.strftime("%Y%m").astype(int),
        factors.index.strftime("%Y-%m"),
    ):
        network = estimate_network(returns, factors.set_axis(dates), **QUICK)
        assert network.factors.equals(factors) and network.warnings == []
    windows = estimate_windows(returns, factors.to_period("M"), **QUICK)
    assert set(windows.summary["days"]) == {36} and len(windows.networks) == len(returns) - 35
    assert "months" in repr(windows)
    with pytest.warns(ResidnetWarning, match="1 of 45 months are left out"):
        estimate_network(returns, factors[1:], **QUICK)


@pytest.mark.parametrize(
    "sectors",
    [
        {10: "Banks", 11: "Banks", 12: "Oil", 13: np.nan},
        {"Banks": [10, 11], "Oil": ["12"]},
        pd.Series(["Banks", "Banks", "Oil"], [10.0, 11.0, 12.0]),
        pl.DataFrame({"permno": [10, 11, 12], "name": list("ABC"), "sector": ["Banks", "Banks", "Oil"]}),
    ],
)
def test_sectors_match_integer_columns(sectors):
    network = estimate_network(STOCKS.set_axis([10, 11, 12, 13], axis=1), FACTORS, sectors=sectors, **QUICK)
    assert network.stocks["sector"].to_dict() == {"10": "Banks", "11": "Banks", "12": "Oil", "13": ""}


def test_sectors_for_other_stocks_are_reported(call):
    with pytest.warns(ResidnetWarning, match="names none of the stocks"):
        call(STOCKS, FACTORS, sectors={"JPM": "Banks"})
