import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from residnet.risk import tails
from residnet.risk.tails import christoffersen, filtered_simulation, kupiec
from tests.risk.markets import blocks, fitted, market

WEIGHTS = {"S0": 0.5, "S1": 0.3, "S2": 0.2}


def garch_returns(rows, seed):
    """(returns, their true volatility) of a GARCH(1,1) with Student's t errors."""
    shocks, variance, sizes = np.random.default_rng(seed).standard_t(6, rows) / np.sqrt(1.5), 1.0, []
    for shock in shocks:
        sizes.append(0.01 * np.sqrt(variance))
        variance = 0.02 + variance * (0.88 + 0.1 * shock**2)
    return shocks * sizes, np.array(sizes)


@given(st.integers(0, 2**32 - 1), st.integers(30, 600), st.floats(0, 0.2), st.floats(0, 0.8))
def test_both_tests_equal_vartests_and_scipy(seed, rows, rate, after_a_breach):
    vartests = pytest.importorskip("vartests")
    breaches = [False]
    for draw in np.random.default_rng(seed).random(rows):
        breaches.append(draw < (after_a_breach if breaches[-1] else rate))
    breaches = np.array(breaches)
    assert kupiec(breaches) == pytest.approx(vartests.kupiec_test(breaches, 0.99)["p-value"], rel=1e-8)
    table = pd.crosstab(breaches[:-1], breaches[1:])
    g_test = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert christoffersen(breaches) == pytest.approx(g_test.pvalue, rel=1e-5)


def test_the_expanding_quantile_equals_numpys():
    losses = np.random.default_rng(0).standard_t(4, 450)
    plain = [np.quantile(losses[:rows], 0.99, method="weibull") for rows in range(1, 451)]
    np.testing.assert_allclose(tails.expanding_quantile(losses), plain)


def test_the_prior_is_students_t():
    t = stats.t(4, scale=np.sqrt(0.5))
    assert t.isf(tails.TAIL) == pytest.approx(tails.PRIOR_QUANTILE, abs=1e-3)
    beyond = t.expect(lb=t.isf(tails.TAIL), conditional=True)
    assert beyond == pytest.approx(tails.PRIOR_SHORTFALL, abs=1e-3)


def test_it_follows_a_known_quantile_and_is_breached_one_row_in_100():
    returns, sizes = garch_returns(20_000, 0)
    bars, shortfall = filtered_simulation(returns, returns, 252)
    losses, truth = -returns[tails.WARM_UP :], stats.t.isf(0.01, 6) / np.sqrt(1.5) * sizes[tails.WARM_UP :]
    breached = losses > bars[:-1]
    assert 0.008 < breached.mean() < 0.012 and np.corrcoef(bars[:-1], truth)[0, 1] > 0.9
    assert shortfall / bars[-1] == pytest.approx((losses / bars[:-1])[breached].mean(), rel=0.05)


@pytest.mark.parametrize("cut", [60, 299])
def test_a_rows_figure_is_what_a_fit_that_ended_the_row_before_would_have_said(cut):
    returns, factors, _ = market(blocks(5, (range(3), 0.4)), days=300)
    returns.iloc[:10, 2] = returns.iloc[40:43, 0] = np.nan
    weights = WEIGHTS | {"MKT": -0.4}
    record = fitted(returns, factors).risk(weights).backtest()
    then = fitted(returns.iloc[:cut], factors.iloc[:cut]).risk(weights)
    assert record.at[returns.index[cut], "value_at_risk"] == pytest.approx(then.value_at_risk, rel=1e-12)

    returns.iloc[cut:], factors.iloc[cut:] = -5 * returns.iloc[cut:], 3 * factors.iloc[cut:]
    changed = fitted(returns, factors).risk(weights).backtest()
    known = slice(returns.index[cut])
    np.testing.assert_allclose(changed.loc[known, "value_at_risk"], record.loc[known, "value_at_risk"], 1e-12)
    assert changed["return"].iloc[-1] != record["return"].iloc[-1]


def test_the_record_holds_the_weighted_simple_returns():
    returns, factors, _ = market(np.eye(4))
    record = fitted(returns, factors).risk(WEIGHTS).backtest()
    expected = np.expm1(returns[list(WEIGHTS)]) @ pd.Series(WEIGHTS)
    np.testing.assert_allclose(record["return"], expected.iloc[tails.WARM_UP :])
    assert record["breach"].equals(-record["return"] > record["value_at_risk"])


def test_a_falling_market_raises_the_figure_more_than_a_rising_one_on_either_side():
    returns, factors, _ = market(np.eye(4))

    def after(move, side):
        moved = returns.copy()
        moved.iloc[-1] = move
        return fitted(moved, factors).risk({"S0": side * 0.5, "S1": side * 0.5}).value_at_risk

    assert after(-0.04, 1) > 1.1 * after(0.04, 1)
    assert after(-0.04, -1) > 1.1 * after(0.04, -1)


def test_a_crash_that_outruns_the_forecast_is_on_the_record():
    returns, factors, _ = market(np.eye(4), days=1000)
    returns.iloc[-5:] = np.outer(-0.06 * 1.8 ** np.arange(5), np.ones(4))
    record = fitted(returns, factors).risk(WEIGHTS).backtest()
    assert record["breach"].iloc[-5:-1].all() and "in runs" in record.attrs["verdict"]


@pytest.mark.parametrize(
    ("rows", "every", "words"),
    [(1000, 30, "too often"), (1000, 600, "too seldom"), (1000, 100, "as chance"), (60, 99, "too few days")],
)
def test_the_verdict_follows_the_record(rows, every, words):
    breaches = np.arange(rows) % every == 1
    verdict = tails._verdict(breaches, "day", kupiec(breaches), christoffersen(breaches))
    assert words in verdict and "in runs" not in verdict


def test_a_holding_that_stopped_trading_gets_the_models_figure():
    returns, factors, truth = market(np.eye(4))
    returns.iloc[-30:, 0] = np.nan
    risk = fitted(returns, factors).risk({"S0": 1.0})
    assert risk.value_at_risk == pytest.approx(tails.PRIOR_QUANTILE * np.sqrt(truth[0, 0]), rel=0.3)
    assert "from the risk model" in risk.backtest().attrs["verdict"]


def test_a_frozen_price_is_not_riskless():
    returns, factors, _ = market(np.eye(4))
    usual = fitted(returns, factors).risk({"S0": 1.0}).value_at_risk
    returns.iloc[-60:, 0] = 0.0
    assert fitted(returns, factors).risk({"S0": 1.0}).value_at_risk > 0.6 * usual


@given(st.integers(0, 2**32 - 1), st.integers(21, 400), st.sampled_from([12, 52, 252, 19_656]))
def test_the_shortfall_is_the_larger_and_both_scale_with_the_position(seed, rows, per_year):
    returns, _ = garch_returns(rows, seed)
    bars, shortfall = filtered_simulation(returns, returns, per_year)
    tripled = filtered_simulation(3 * returns, returns, per_year)
    assert (bars > 0).all() and shortfall > bars[-1]
    np.testing.assert_allclose(np.append(*tripled), 3 * np.append(bars, shortfall))
