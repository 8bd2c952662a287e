import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet import ConfigError, DataError, ResidnetWarning, estimate_network, log_returns, read_prices
from residnet.prices.spacing import DAILY, MONTHLY, WEEKLY, rows_in, spacing_of
from tests.helpers import ROOT, simulated_prices

PRICES = simulated_prices(days=900, stocks=3).drop(pd.to_datetime(["2019-04-19", "2020-04-10", "2020-01-20"]))
STOCKS, FACTORS = ["S0", "S1", "S2"], ["MKT", "OIL"]


def joined(*tables):
    return pd.concat(tables, axis=1, sort=True)


def last_days(table, period):
    return table.groupby(table.index.to_period(period)).tail(1)


def first_days(table, period):
    return table.groupby(table.index.to_period(period)).head(1)


SAVED_AS = {
    "Fridays": lambda t: t.resample("W-FRI").last(),
    "the week's last trading day": lambda t: last_days(t, "W"),
    "the Saturday after": lambda t: t.resample("W-SAT").last(),
    "the Sunday after": lambda t: t.resample("W").last(),
    "the Sunday before": lambda t: t.resample("W").last().shift(-7, freq="D"),
    "the Monday before": lambda t: t.resample("W").last().shift(-6, freq="D"),
    "Monday's own price": lambda t: first_days(t, "W"),
    "Wednesdays": lambda t: t.resample("W-WED").last()[:-1],
    "every fifth row": lambda t: t[::5],
    "month ends": lambda t: t.resample("ME").last(),
    "the month's last trading day": lambda t: last_days(t, "M"),
    "the first of the month": lambda t: t.resample("MS").last(),
    "the first day's own price": lambda t: first_days(t, "M"),
}


@pytest.mark.parametrize(("frequency", "period"), [("weekly", "W"), ("Monthly", "M")])
def test_returns_run_from_one_periods_last_close_to_the_next(frequency, period):
    expected = np.log(last_days(PRICES, period)).diff()[1:]
    pd.testing.assert_frame_equal(log_returns(PRICES, frequency=frequency), expected, check_freq=False)


@pytest.mark.parametrize("slow", [STOCKS, FACTORS, STOCKS + FACTORS], ids=["stocks", "factors", "all"])
@pytest.mark.parametrize("layout", SAVED_AS)
def test_slower_series_are_met_on_the_days_of_their_closes(layout, slow):
    save = SAVED_AS[layout]
    returns = log_returns(joined(save(PRICES[slow]), PRICES.drop(columns=slow)), factors=FACTORS)
    np.testing.assert_allclose(returns[PRICES.columns], np.log(save(PRICES)).diff()[1:], atol=1e-12)


@pytest.mark.parametrize(
    ("stocks", "factors"),
    [
        ("month ends", "the month's last trading day"),
        ("the first of the month", "month ends"),
        ("the Sunday before", "the Monday before"),
        ("the Sunday after", "the week's last trading day"),
    ],
)
def test_sources_that_date_the_same_closes_differently_agree(stocks, factors):
    returns = log_returns(joined(SAVED_AS[stocks](PRICES[STOCKS]), SAVED_AS[factors](PRICES[FACTORS])))
    np.testing.assert_allclose(returns, np.log(SAVED_AS[stocks](PRICES)).diff()[1:], atol=1e-12)


def test_closes_that_cannot_be_matched_are_reported():
    with pytest.warns(ResidnetWarning, match="end on other days"):
        log_returns(joined(SAVED_AS["Wednesdays"](PRICES[STOCKS]), SAVED_AS["Fridays"](PRICES[FACTORS])))
    with pytest.warns(ResidnetWarning, match="No returns for MKT, OIL"):
        log_returns(joined(PRICES[STOCKS], PRICES[FACTORS][::2]))


def test_the_slowest_factor_sets_the_frequency_but_one_stock_among_many_does_not():
    wide = simulated_prices(days=200, stocks=20)
    wide["S7"] = last_days(wide["S7"], "M")
    with pytest.warns(ResidnetWarning, match="No daily returns for S7.*Set `frequency` to monthly"):
        assert len(log_returns(wide)) == 199
    with pytest.warns(ResidnetWarning, match="The returns are monthly, because that is the spacing of S7"):
        assert len(log_returns(wide, factors=["S7"])) == 9
    with pytest.raises(DataError, match="No weekly returns for S7"):
        log_returns(wide, factors="S7", frequency="weekly")
    with pytest.raises(ConfigError, match="'daily', 'weekly' or 'monthly'"):
        log_returns(wide, frequency="hourly")
    with pytest.raises(DataError, match="need dates"):
        log_returns(wide.to_numpy(), frequency="weekly")


def test_declared_returns_are_compounded_to_the_period():
    expected = log_returns(PRICES, frequency="monthly")
    table = joined(
        PRICES[STOCKS], 100 * PRICES["MKT"].pct_change(), PRICES["OIL"].resample("ME").last().pct_change()
    )
    returns = log_returns(table, kinds={"MKT": "percent-return", "OIL": "return"}, factors=FACTORS)
    pd.testing.assert_frame_equal(returns, expected)


def test_a_table_of_returns_keeps_its_first_row():
    simple = last_days(PRICES, "M").pct_change()[1:]
    pd.testing.assert_frame_equal(log_returns(simple, kinds="return"), np.log1p(simple))
    simple.attrs["kinds"] = dict.fromkeys([*simple, "DROPPED"], "return")
    returns = log_returns(simple["S0"])
    np.testing.assert_allclose(returns, np.log1p(simple["S0"]))
    assert not returns.attrs


def test_an_old_price_does_not_stand_for_a_months_close():
    prices = PRICES.copy()
    prices.loc["2020-06-10":"2020-06-30", "S0"] = prices.loc["2020-06-30":"2020-06-30", "S1"] = np.nan
    assert log_returns(prices, frequency="monthly").isna().sum().tolist() == [2, 0, 0, 0, 0]


def test_short_lived_stocks_leave_a_monthly_table_as_it_is(recwarn):
    monthly = SAVED_AS["the first of the month"](PRICES)
    monthly.iloc[:-2, 0] = np.nan
    pd.testing.assert_frame_equal(log_returns(monthly), np.log(monthly).diff()[1:], check_freq=False)
    assert not recwarn


@given(
    st.lists(
        st.tuples(st.sampled_from([None, *SAVED_AS]), st.integers(0, 150), st.integers(0, 150)),
        min_size=3,
        max_size=3,
    ),
    st.sampled_from([None, "daily", "weekly", "monthly"]),
)
def test_any_mix_of_spacings_gives_true_returns_or_a_refusal(series, frequency):
    daily = PRICES[STOCKS][:150]
    parts = [
        (SAVED_AS[layout](daily[name]) if layout else daily[name])[min(ends) // 8 : max(ends)]
        for name, (layout, *ends) in zip(STOCKS, series, strict=True)
    ]
    try:
        returns = log_returns(joined(*parts), factors=["S2"], frequency=frequency)
    except DataError as error:
        assert "only once a" in str(error)
        return
    assert returns.index.is_monotonic_increasing and returns.index.is_unique
    for part in parts:
        logs = np.log(part.to_numpy())
        forward = (logs[:, None] - logs)[np.tril_indices(len(logs))]
        assert all(np.isclose(forward, value, atol=1e-12).any() for value in returns[part.name].dropna())


@pytest.mark.parametrize("name", ["BTC-USD", "BTCUSDT", "Bitcoin"])
@pytest.mark.parametrize("market", ["MKT", "^GSPC"])
def test_coins_do_not_decide_the_calendar(name, market):
    week = pd.date_range(*PRICES.index[[0, -1]])
    steps = 0.03 * np.random.default_rng(0).standard_normal((len(week), 4))
    coins = pd.DataFrame(np.exp(steps.cumsum(axis=0)), week, [f"{i}{name}" for i in range(4)])
    returns = log_returns(joined(coins, PRICES["MKT"].rename(market)), factors=[market])
    np.testing.assert_allclose(returns, np.log(joined(coins.loc[PRICES.index], PRICES["MKT"])).diff()[1:])
    assert len(log_returns(coins)) == len(week) - 1


@pytest.mark.parametrize(
    ("step", "unit", "per_year"),
    [
        ("B", "day", 252),
        ("D", "day", 365),
        ("W", "week", 52),
        ("BME", "month", 12),
        ("QE", "quarter", 4),
        ("2W", "period", 26),
    ],
)
def test_the_spacing_gives_the_word_and_the_year(step, unit, per_year):
    spacing = spacing_of(pd.date_range("2000-01-01", periods=60, freq=step))
    assert (spacing.unit, spacing.per_year) == (unit, per_year)


def test_lengths_become_rows():
    lengths = ["1y", "1m", "13w", "126d", "40", 40]
    rows = [
        [rows_in(length, spacing, "length") for length in lengths] for spacing in (DAILY, WEEKLY, MONTHLY)
    ]
    assert rows == [[252, 21, 65, 126, 40, 40], [52, 4, 13, 26, 40, 40], [12, 1, 3, 6, 40, 40]]
    with pytest.raises(ConfigError, match="number of weeks"):
        rows_in("long", WEEKLY, "length")


def test_the_manuals_examples_run():
    manual = (ROOT / "docs" / "returns.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), names)
    assert spacing_of(names["weekly"].index) == WEEKLY and len(names["net"].pairs) == 190


def test_weekly_returns_bring_a_companys_two_listings_closer(shared):
    pairs = pd.read_csv(shared / "same_issuer_pairs.csv").query("kind == 'US listing'")
    prices = read_prices(shared / "mixed_markets.csv.gz")[[*pairs["a"], *pairs["b"], "SPY"]]
    medians = []
    for frequency in ("daily", "weekly"):
        returns = log_returns(prices, factors=["SPY"], frequency=frequency)
        rho = estimate_network(returns.drop(columns="SPY"), returns["SPY"], learners=["linear"]).correlation
        medians.append(np.median([rho.loc[a, b] for a, b in zip(pairs["a"], pairs["b"], strict=True)]))
    assert medians == pytest.approx([0.73, 0.86], abs=0.03)
