"""What a portfolio's risk says beyond its decomposition: horizon, coverage, money, benchmark and trades."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet import ConfigError, DataError, ResidnetWarning
from residnet.risk.portfolio import breach_sentence
from tests.risk.markets import blocks, fitted, market

STOCKS = [f"S{i}" for i in range(5)]
WEIGHTS = st.lists(st.floats(0.01, 1) | st.floats(-1, -0.01), min_size=5, max_size=5).map(
    lambda weights: pd.Series(weights, STOCKS)
)


@pytest.fixture(scope="module")
def network():
    return fitted(*market(blocks(5, ([0, 1], 0.6))))


def volatility(network, weights, horizon=None):
    weights = pd.Series(weights).reindex(STOCKS, fill_value=0.0)
    return np.sqrt(weights @ network.covariance(horizon, annualised=True) @ weights)


@given(WEIGHTS, st.sampled_from([1, 21, 63]))
def test_a_horizon_is_that_of_the_covariance(network, weights, horizon):
    weights = weights[["S3", "S0", "S1"]]
    risk = network.risk(weights, horizon=horizon)
    assert risk.volatility == pytest.approx(volatility(network, weights, horizon))
    assert risk.next_month_volatility == pytest.approx(volatility(network, weights, 21))
    assert risk.pairs["contribution"].sum() == pytest.approx(risk.parts.at["links", "contribution"])


def test_annualised_is_a_year_of_periods(network):
    pd.testing.assert_frame_equal(network.covariance(21, annualised=True), 252 * network.covariance(21))


def test_losses_are_in_money_where_the_capital_is_known(network):
    shares, values = network.risk({"S0": 0.6, "S1": 0.4}), network.risk({"S0": 60_000, "S1": 40_000})
    assert (
        0 < values.value_at_risk == pytest.approx(shares.value_at_risk) and shares.value_at_risk_money is None
    )
    assert values.expected_shortfall_money == pytest.approx(1e5 * shares.expected_shortfall)
    assert f"({1e5 * shares.value_at_risk:,.0f})" in values.headline
    given = network.risk({"S0": 0.6, "S1": 0.4}, capital=2e5)
    assert given.value_at_risk_money == pytest.approx(2 * values.value_at_risk_money)


def test_a_long_short_book_says_what_is_100_percent_and_its_money_does_not_depend_on_it(network):
    net, given = (network.risk({"S0": 1000, "S1": -499}, capital=capital) for capital in (None, 2000))
    assert net.summary.endswith("100% is 501.") and given.summary.endswith("100% is 2,000.")
    assert 501 * net.volatility == pytest.approx(2000 * given.volatility)
    assert net.value_at_risk_money == pytest.approx(given.value_at_risk_money)


def test_coverage_stands_beside_every_figure(network):
    with pytest.warns(ResidnetWarning, match="FUND 60.0%"):
        risk = network.risk({"S0": 1500, "S1": 500, "FUND": 6000, "Cash": 2000})
    alone = volatility(network, {"S0": 0.15, "S1": 0.05})
    assert risk.coverage == pytest.approx(0.25)
    assert repr(risk).splitlines()[0] == (
        f"Portfolio volatility {alone:.1%} a year, with prices for only 25% of it. "
        f"If the rest is like that part, it is {4 * alone:.1%}."
    )
    record = risk.backtest()
    breach = breach_sentence(risk, record["breach"].idxmax())
    lines = [
        risk.headline.splitlines()[2],
        risk.replay("2020").headline,
        risk.scenario({"S0": 0}).name,
        breach,
    ]
    assert all("25% that has prices" in line for line in lines)
    assert breach_sentence(risk, record["breach"].idxmin()) is None


def test_cash_is_no_gap_a_sliver_is_not_rounded_away_and_stand_ins_are_named(network):
    cash = network.risk({"S0": 0.3, "Cash": 0.7})
    assert cash.coverage == 1 and "prices" not in cash.headline and not cash.warnings
    with pytest.warns(ResidnetWarning):
        assert "prices for 99%" in network.risk({"S0": 0.999, "X": 0.001}).summary
    assert "Stand-ins carry 70%" in network.risk({"S0": 0.3, "X": 0.7}, proxies={"X": "MKT"}).summary


@given(WEIGHTS, WEIGHTS, st.sampled_from([None, 21]))
def test_beta_and_tracking_error_follow_from_the_covariance(network, own, other, horizon):
    own, other = own[:3], other[1:]
    risk, covariance = network.risk(own, benchmark=other, horizon=horizon), network.covariance(horizon)
    gap = own.sub(other, fill_value=0.0)
    assert risk.tracking_error == pytest.approx(volatility(network, gap, horizon))
    with_other = covariance[other.index] @ other
    assert risk.beta == pytest.approx(own @ with_other[own.index] / (other @ with_other[other.index]))
    assert risk.active.stocks["weight"].to_dict() == pytest.approx(gap.to_dict())
    assert risk.active.stocks["contribution"].sum() == pytest.approx(risk.tracking_error)


def test_a_benchmark_is_a_ticker_or_a_file(network):
    Path("index.csv").write_text("ticker,weight\nS0,50%\nS1,50%\n")
    same = network.risk(["S0", "S1"], benchmark="index.csv")
    assert same.beta == pytest.approx(1) and same.tracking_error == 0 and "nan" not in repr(same.active)
    levered = network.risk({"MKT": 1.5}, benchmark="mkt")
    assert levered.beta == pytest.approx(1.5) and levered.tracking_error == pytest.approx(
        levered.volatility / 3
    )
    assert "Against MKT: beta 1.50" in levered.headline and network.risk(["S0"]).tracking_error is None
    with pytest.raises(DataError, match=r"no file, and no stock or factor.*'MKT'"):
        network.risk(["S0"], benchmark="MKTT")


def test_a_line_with_no_prices_is_no_bet_against_the_benchmark(network):
    with pytest.warns(ResidnetWarning):
        risk = network.risk({"S0": 0.2, "S1": 0.2, "X": 0.6}, benchmark={"S0": 0.4, "S1": 0.4, "Y": 0.2})
    assert risk.tracking_error == pytest.approx(0, abs=1e-12) and risk.active.coverage == risk.coverage
    for text in (risk.headline, risk.active.summary):
        assert "if the 40% of the portfolio and the 80% of the benchmark with prices" in text


@given(WEIGHTS, st.sampled_from([0.05, 0.5]))
def test_no_allowed_trade_cuts_risk_more(network, weights, size):
    trades = network.risk(weights).trades(size)
    assert trades["change"].is_monotonic_increasing
    covariance = network.covariance(annualised=True).to_numpy()
    for name, row in trades.iterrows():
        steps = np.append(np.linspace(-size, size, 41), row["trade"])
        steps = steps[(weights[name] + steps) * weights[name] >= 0]
        books = weights.to_numpy() + np.outer(steps, weights.index == name)
        sizes = np.sqrt(((books @ covariance) * books).sum(axis=1))
        assert steps[-1] == row["trade"] and row["volatility"] == pytest.approx(sizes[-1]) == sizes.min()


def test_a_trade_needs_a_size(network):
    with pytest.raises(ConfigError, match="as a fraction"):
        network.risk(["S0"]).trades(0)


def test_a_risk_can_be_pickled_and_its_record_is_a_copy(network):
    risk = network.risk(["S0", "S1"], benchmark="MKT")
    record = risk.backtest()
    record.iloc[:, 0] = 0.0
    assert pickle.loads(pickle.dumps(risk)).headline == risk.headline
    returns = np.expm1(network.returns[["S0", "S1"]]).mean(axis=1)
    np.testing.assert_allclose(risk.backtest()["return"], returns[risk.backtest().index])


@pytest.mark.parametrize(("step", "unit", "near"), [("W-FRI", "week", "month"), ("QE", "quarter", "quarter")])
def test_the_words_follow_the_rows(step, unit, near):
    network = fitted(*market(blocks(2), dates=pd.date_range(end="2020-12-31", periods=120, freq=step)))
    headline = network.risk(["S0", "S1"]).headline
    assert f"(next {near} " in headline and f"value at risk for the next {unit}" in headline
