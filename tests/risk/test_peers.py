"""The benchmark's quick versions of the peers equal the libraries'."""

import numpy as np
import pandas as pd
import pytest

import residnet

pytest.importorskip("arch")
pytest.importorskip("cvx.covariance")
pytest.importorskip("nonlinshrink")
pytest.importorskip("skfolio")

from arch import arch_model
from cvx.covariance.ewma import iterated_ewma
from nonlinshrink import shrink_cov

from benchmarks import risk_dcc, risk_peers
from benchmarks.risk_panel import Panel


@pytest.fixture(scope="module")
def returns():
    return residnet.log_returns(residnet.sample_prices()).dropna().iloc[-756:, :6]


def test_nonlinear_shrinkage():
    x = np.random.default_rng(0).standard_normal((200, 60)) * np.linspace(1, 3, 60)
    np.testing.assert_allclose(risk_peers.nonlinear_shrinkage(x), shrink_cov(x), atol=1e-4)


def test_the_iterated_ewma(returns):
    panel = Panel(returns.iloc[:150], pd.DataFrame(), 100)
    steps = {step.time: step.covariance for step in iterated_ewma(panel.stocks, 21, 63, clip_at=4.2)}
    for start, found in zip(panel.months, risk_peers.iterated(panel), strict=True):
        np.testing.assert_allclose(found["21, 63"], steps[returns.index[start - 1]], 1e-9)


def test_the_garch_grid_is_as_likely_as_archs_optimum(returns):
    x = 100 * (returns - returns.mean()).to_numpy()
    path, ahead = risk_dcc.garch(x, 21)
    likelihood = -0.5 * (np.log(2 * np.pi * path) + x * x / path).sum(axis=0)
    fits = [arch_model(series, mean="Zero").fit(disp="off") for series in x.T]
    assert (likelihood > [fit.loglikelihood - 1 for fit in fits]).all()
    theirs = [fit.forecast(horizon=21).variance.iloc[-1].mean() for fit in fits]
    assert np.median(np.abs(ahead / theirs - 1)) < 0.05


def test_dcc_recovers_its_parameters():
    rng, target, rows = np.random.default_rng(0), 0.4 + 0.6 * np.eye(10), []
    state = target
    for _ in range(3000):
        size = np.sqrt(state.diagonal())
        rows.append(np.linalg.cholesky(state) @ rng.standard_normal(10) / size)
        state = 0.03 * target + 0.03 * np.outer(rows[-1], rows[-1]) + 0.94 * state
    size = np.sqrt(state.diagonal())
    found = risk_dcc.dcc_correlation(np.array(rows), target, 1)
    np.testing.assert_allclose(found, state / np.outer(size, size), atol=0.03)
