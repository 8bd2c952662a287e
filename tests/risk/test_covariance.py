import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import residnet
from residnet import ResidnetWarning
from residnet.inference.sample import sample_of
from residnet.risk.correlation import forecast_correlation, shrink_bulk_eigenvalues
from residnet.risk.model import fit_risk_model
from tests.helpers import FACTORS
from tests.risk.markets import blocks, fitted, market


def correlation_of(covariance):
    size = np.sqrt(np.diag(covariance))
    return np.asarray(covariance) / np.outer(size, size)


def least_variance(covariance):
    weights = np.linalg.solve(covariance, np.ones(len(covariance)))
    return weights / weights.sum()


def test_the_sample_equals_a_loop_over_pairs():
    rng = np.random.default_rng(0)
    series, weights = rng.standard_normal((90, 4)), rng.uniform(0.1, 1, 90)
    series[:40, 1] = series[55:, 2] = np.nan
    sample = sample_of(series, weights)
    for a, b in [(0, 1), (0, 2), (0, 3), (3, 1)]:
        both = np.isfinite(series[:, a] + series[:, b])
        x, y, w = series[both, a], series[both, b], weights[both]
        assert sample.correlation[a, b] == pytest.approx(w @ (x * y) / np.sqrt((w @ x**2) * (w @ y**2)))
        assert sample.rows[a, b] == pytest.approx(w.sum() ** 2 / (w @ w))
    assert sample.correlation[1, 2] == sample.rows[1, 2] == 0


def test_it_recovers_a_known_covariance_with_links_that_fit_no_tree():
    links = blocks(8, ([0, 1], 0.6), ([1, 2], 0.5), ([3, 4], -0.6))
    returns, factors, truth = market(links, days=1500)
    network = fitted(returns, factors)
    assert list(network.covariance().index) == list(network.covariance()) == list(returns)
    np.testing.assert_allclose(np.sqrt(np.diag(network.covariance())), np.sqrt(np.diag(truth)), rtol=0.1)
    np.testing.assert_allclose(correlation_of(network.risk_model.residual_covariance), links, atol=0.13)


def test_unrelated_stocks_keep_little_of_their_chance_correlation():
    series = np.random.default_rng(0).standard_normal((250, 150))
    sample, upper = sample_of(series, np.ones(250)), np.triu_indices(150, 1)
    assert forecast_correlation(sample)[upper].std() < sample.correlation[upper].std() / 3


@given(st.integers(2, 70), st.integers(40, 120), st.integers(0, 2**32 - 1))
def test_it_is_positive_definite_with_gaps_copies_and_more_stocks_than_days(stocks, days, seed):
    rng = np.random.default_rng(seed)
    returns, factors, _ = market(blocks(stocks, (range(stocks // 2), rng.uniform(0, 0.95))), days, seed)
    values = returns.to_numpy().copy()
    for stock in range(stocks):
        fault, cut = rng.integers(6), rng.integers(days - 29)
        if fault == 0:
            values[:, stock] = rng.choice([1, -1, 2]) * returns.iloc[:, 0]
        values[:, stock][{1: slice(cut), 2: slice(days - cut, days)}.get(fault, slice(0))] = np.nan
    model = fit_risk_model(pd.DataFrame(values, returns.index), factors, 252)
    for covariance in (model.covariance().to_numpy(), model.residual_covariance.to_numpy()):
        assert (covariance == covariance.T).all()
        assert np.linalg.eigvalsh(correlation_of(covariance))[0] > 1e-7


def test_share_classes_and_late_listings_keep_their_links():
    returns, factors, _ = market(blocks(120, ([0, 1], 0.99), (range(2, 10), 0.6)), days=400)
    returns.iloc[:300, 2] = np.nan
    links = correlation_of(fit_risk_model(returns, factors, 252).residual_covariance)
    assert links[0, 1] > 0.98 and 0.35 < links[2, 3:10].mean() < 0.7


def test_recent_volatility_counts_for_more():
    returns, factors, _ = market(np.eye(3), days=1000)
    returns["S1"] = returns["S0"][::-1].to_numpy() * np.where(np.arange(1000) < 200, 3, 1)
    returns["S2"] = returns["S1"][::-1].to_numpy()
    calm_now, turbulent_now = np.diag(fit_risk_model(returns, factors, 252).covariance())[1:]
    assert turbulent_now > 2 * calm_now


def test_the_order_of_the_stocks_does_not_matter():
    returns, factors, _ = market(blocks(12, (range(5), 0.4)))
    given, reverse = (fitted(table, factors).covariance() for table in (returns, returns.iloc[:, ::-1]))
    np.testing.assert_allclose(reverse.loc[given.index, given.columns], given, rtol=1e-9)


def test_the_model_shows_itself_briefly_and_keeps_names_as_text():
    returns, factors, _ = market(np.eye(30), days=100)
    model = fit_risk_model(returns.rename(columns={"S0": "<b>"}), factors, 252)
    np.testing.assert_allclose(model.volatilities()["volatility"] ** 2, 252 * np.diag(model.covariance()))
    assert repr(model).startswith("Risk model of 30 stocks on 2 factors") and "\n" not in repr(model)
    assert "&lt;b&gt;" in model._repr_html_() and model._repr_html_().count("<tr>") < 15
    assert "S1" in fit_risk_model(returns, factors.iloc[:, :0], 252)._repr_html_()


def test_an_untested_stock_is_left_out_by_name():
    returns, factors, _ = market(np.eye(4))
    with pytest.warns(ResidnetWarning):
        network = fitted(returns.assign(S1=0.0), factors)
    with pytest.warns(ResidnetWarning, match="left out of the covariance: S1"):
        assert list(network.covariance()) == ["S0", "S2", "S3"]


@pytest.mark.parametrize(("groups", "rows", "missing"), [(3, 100, 0), (12, 400, 0), (3, 10_000, 0.7)])
def test_a_few_eigenpairs_give_what_all_of_them_do(groups, rows, missing, monkeypatch):
    monkeypatch.setattr("residnet.risk.correlation.FIRST_EIGENPAIRS", 4)
    monkeypatch.setattr("residnet.risk.correlation.STOCKS_AN_EIGENPAIR", 5)
    rng = np.random.default_rng(0)
    series = rng.standard_normal((400, 120)) + rng.standard_normal((400, groups))[:, np.arange(120) % groups]
    series[rng.random(series.shape) < missing] = np.nan
    correlation, ratio = pd.DataFrame(series).corr().to_numpy(), 120 / rows
    values, vectors = np.linalg.eigh(correlation)
    bulk = values <= 1.25 * (1 + np.sqrt(ratio)) ** 2
    mean = max(values[bulk].mean(), 0)
    values[bulk] = mean + (values[bulk] - mean) / (1 + 8 * ratio)
    plain = correlation_of((vectors * np.maximum(values, 0)) @ vectors.T)
    np.testing.assert_allclose(shrink_bulk_eigenvalues(correlation, rows), plain, atol=1e-12)


def test_with_no_horizon_it_is_what_version_0_2_gave():
    returns, factors, _ = market(blocks(60, (range(20), 0.5), ([0, 1], 0.99), ([1, 30], 0.1)), days=80)
    returns.iloc[:40, 2:12] = np.nan
    covariance = fitted(returns, factors).covariance()
    found = [covariance.iloc[0, 1], covariance.iloc[2, 40], np.linalg.slogdet(covariance)[1]]
    np.testing.assert_allclose(
        found, [0.00020921888705965772, 0.00015533701295759685, -539.0126626257775], rtol=1e-10
    )


@pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")
def test_on_real_returns_it_beats_ledoit_wolf_next_year(shared):
    from sklearn.covariance import LedoitWolf

    prices = pd.read_csv(shared / "large_prices.csv.gz", index_col=0, parse_dates=True).loc["2017":"2019"]
    returns = residnet.log_returns(prices).dropna(axis=1)
    stocks = returns.drop(columns=FACTORS).iloc[:, ::2]
    ours = fit_risk_model(stocks.loc[:"2018"], returns.loc[:"2018", FACTORS], 252).covariance()
    peer = LedoitWolf().fit(stocks.loc[:"2018"]).covariance_
    assert (stocks.loc["2019"] @ least_variance(ours)).std() < (
        stocks.loc["2019"] @ least_variance(peer)
    ).std()
