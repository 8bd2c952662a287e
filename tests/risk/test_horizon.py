import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import residnet
from residnet.risk.model import fit_risk_model, update_of, updated
from residnet.risk.volatility import ewma, ewma_weights
from tests.helpers import FACTORS
from tests.risk.markets import blocks, fitted, market


def forecast(returns, factors, horizon, per_year=252):
    model = fit_risk_model(returns, factors, per_year)
    return updated(model, update_of(model, returns, factors, horizon)).covariance().to_numpy()


def volatility(covariance, weights):
    return np.sqrt(weights @ np.asarray(covariance) @ weights)


def test_the_ewma_is_a_mean_with_halving_weights():
    values = np.random.default_rng(0).random(50)
    weights = 0.5 ** (np.arange(50)[::-1] / 7)
    assert ewma(values, 7)[-1] == pytest.approx(np.average(values, weights=weights))
    assert ewma_weights(50, 7, 1.0) @ values == pytest.approx(ewma(values, 7)[-1])


@pytest.mark.parametrize("factor_count", [0, 2])
@pytest.mark.parametrize("stocks", [2, 30])
def test_in_a_steady_market_it_is_right_on_average(stocks, factor_count):
    found = []
    for seed in range(20):
        returns, factors, truth = market(blocks(stocks, (range(stocks // 2), 0.4)), 500, seed)
        covariance = forecast(returns, factors.iloc[:, :factor_count], 21)
        books = np.ones(stocks), np.eye(stocks)[0], (-1.0) ** np.arange(stocks)
        found.append([volatility(covariance, book) / volatility(truth, book) for book in books])
    np.testing.assert_allclose(np.mean(found, axis=0), 1, atol=0.07)


def test_a_storm_counts_most_at_short_horizons():
    returns, factors, _ = market(np.eye(10))
    returns.iloc[-10:] *= 4
    factors.iloc[-10:] *= 4
    network = fitted(returns, factors)
    sizes = [volatility(network.covariance(horizon), np.ones(10)) for horizon in (1, 21, 252, None)]
    assert sizes == sorted(sizes, reverse=True) and sizes[1] > 1.3 * sizes[-1]


def test_one_stocks_jump_is_not_a_storm():
    returns, factors, _ = market(np.eye(30))
    before = forecast(returns, factors, 5).diagonal()
    returns.iloc[-1, 0] = -0.4
    after = forecast(returns, factors, 5).diagonal()
    assert after[0] < 2.5 * before[0] and (after[1:] < 1.15 * before[1:]).all()


def test_a_bad_price_does_not_last():
    returns, factors, _ = market(np.eye(30))
    before = forecast(returns, factors, 21)
    returns.iloc[[-8, -3], 0] = -1.6, 1.6
    after = forecast(returns, factors, 21)
    assert after[0, 0] < 6 * before[0, 0] and after.sum() == pytest.approx(before.sum(), rel=0.1)


def test_quarterly_jumps_are_expected_when_they_are_due():
    returns, factors, _ = market(np.eye(10), days=800)
    for stock, days_ahead in (("S0", 14), ("S1", 60)):
        due = returns.index[-1] + pd.to_timedelta(days_ahead - 91 * np.arange(1, 13), "D")
        returns[stock] = 0.1 * returns["S2"].sample(frac=1, random_state=days_ahead).to_numpy() / 0.15
        returns.loc[due, stock] = 0.15 * (-1) ** np.arange(12)
    soon, later = forecast(returns, factors, 21).diagonal()[:2]
    assert soon > 2 * later


def test_a_frozen_price_is_not_riskless():
    returns, factors, truth = market(np.eye(10))
    returns.iloc[-60:, 0] = 0.0
    assert forecast(returns, factors, 21)[0, 0] > 0.4 * truth[0, 0]


@given(
    st.integers(2, 60),
    st.integers(40, 120),
    st.integers(0, 2),
    st.sampled_from([1, 21, 10_000]),
    st.sampled_from([("B", 252), ("W", 52), ("ME", 12), ("5min", 19_656), (None, 252)]),
    st.integers(0, 2**32 - 1),
)
def test_it_is_positive_definite_on_any_rows(stocks, rows, factor_count, horizon, spacing, seed):
    rng, (step, per_year) = np.random.default_rng(seed), spacing
    dates = pd.date_range("2001", periods=rows, freq=step) if step else pd.RangeIndex(rows)
    links = blocks(stocks, (range(stocks // 2), rng.uniform(0, 0.95)))
    returns, factors, _ = market(links, seed=seed, dates=dates)
    values = returns.to_numpy().copy()
    for stock in range(1, stocks):
        fault, cut = rng.integers(7), rng.integers(rows - 29)
        if fault == 0:
            values[:, stock] = rng.choice([1, -1, 2]) * values[:, 0]
        gap = {1: slice(cut), 2: slice(rows - cut, rows), 3: slice(rows - cut, rows)}.get(fault, slice(0))
        values[gap, stock] = 0.0 if fault == 3 else np.nan
    covariance = forecast(pd.DataFrame(values, dates), factors.iloc[:, :factor_count], horizon, per_year)
    size = np.sqrt(covariance.diagonal())
    assert (covariance == covariance.T).all()
    assert np.linalg.eigvalsh(covariance / np.outer(size, size))[0] > 1e-9


def test_the_factors_units_do_not_matter():
    returns, factors, _ = market(blocks(8, (range(4), 0.4)))
    np.testing.assert_allclose(
        forecast(returns, factors * [100, -3], 21), forecast(returns, factors, 21), 1e-7
    )


@pytest.mark.parametrize("horizon", [0, -5, 2.5, "1m", True])
def test_a_wrong_horizon_is_refused_with_the_remedy(horizon):
    with pytest.raises(residnet.ConfigError, match="whole number of days"):
        fitted(*market(np.eye(3), days=100)).covariance(horizon)


def test_it_kept_up_with_april_2025_as_the_long_run_did_not(shared):
    returns = residnet.log_returns(residnet.read_prices(shared / "paper_prices.csv")).loc["2022-04":]
    stocks, weights = returns.drop(columns=FACTORS), np.full(12, 1 / 12)
    network = fitted(stocks.loc[:"2025-04-04"], returns.loc[:"2025-04-04", FACTORS])
    long_run, month = (volatility(network.covariance(horizon), weights) for horizon in (None, 21))
    realised = np.sqrt(np.square(stocks.loc["2025-04-05":].iloc[:21] @ weights).mean())
    assert long_run < 0.6 * realised and month == pytest.approx(realised, rel=0.25)
