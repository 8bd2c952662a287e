import doctest
import subprocess
import sys

import numpy as np
import pytest
from sklearn.base import clone

from residnet import ConfigError, DataError
from tests.risk.markets import blocks, fitted, market

pytest.importorskip("skfolio")

from skfolio.model_selection import WalkForward, covariance_forecast_evaluation, cross_val_predict
from skfolio.optimization import MeanRisk
from skfolio.prior import EmpiricalPrior
from sklearn.model_selection import GridSearchCV

import residnet.skfolio
from residnet.skfolio import ResidnetCovariance


@pytest.fixture
def data():
    """Log returns, with the columns out of alphabetical order, and the factors'."""
    returns, factors, _ = market(blocks(12, (range(4), 0.5)), days=400)
    return returns.iloc[:, ::-1], factors


def least_risk(estimator):
    prior = EmpiricalPrior(covariance_estimator=estimator)
    return MeanRisk(prior_estimator=prior, min_weights=None, max_weights=None)


@pytest.mark.parametrize("horizon", [None, 5])
def test_it_equals_the_networks_covariance(data, horizon):
    returns, factors = data
    estimator = clone(ResidnetCovariance(horizon, factors)).fit(np.expm1(returns))
    np.testing.assert_allclose(estimator.covariance_, fitted(returns, factors).covariance(horizon), 1e-8)


def test_each_step_of_a_walk_forward_is_fitted_on_its_own_window(data):
    returns, factors = data
    model = least_risk(ResidnetCovariance(factors=factors))
    held = cross_val_predict(model, np.expm1(returns), cv=WalkForward(50, 250)).portfolios
    assert len(held) == 3
    for step, portfolio in enumerate(held):
        rows = slice(50 * step, 50 * step + 250)
        covariance = fitted(returns.iloc[rows], factors.iloc[rows]).covariance(21)
        weights = np.linalg.solve(covariance, np.ones(12))
        np.testing.assert_allclose(portfolio.weights, weights / weights.sum(), atol=1e-3)


def test_skfolios_own_evaluation_finds_it_calibrated(data):
    found = covariance_forecast_evaluation(
        ResidnetCovariance(10), np.expm1(data[0]), train_size=200, test_size=10
    )
    assert 0.7 < found.mahalanobis_calibration_ratio.mean() < 1.3


def test_a_grid_search_sets_its_horizon(data):
    key = "prior_estimator__covariance_estimator__horizon"
    search = GridSearchCV(least_risk(ResidnetCovariance()), {key: [1, None]}, cv=WalkForward(75, 250))
    first, second = search.fit(np.expm1(data[0])).cv_results_["mean_test_score"]
    assert np.isfinite([first, second]).all() and first != second


def test_an_array_keeps_its_order(data):
    simple = np.expm1(data[0])
    labelled, bare = (ResidnetCovariance(None).fit(x).covariance_ for x in (simple, simple.to_numpy()))
    np.testing.assert_allclose(bare, labelled, 1e-8)


def test_a_late_listing_is_kept_and_an_unlisted_asset_is_marked(data):
    simple = np.expm1(data[0])
    simple.iloc[:200, 0] = simple.iloc[:, 1] = np.nan
    known = np.isfinite(ResidnetCovariance().fit(simple).covariance_.diagonal())
    assert known.tolist() == [True, False] + [True] * 10


def test_bad_input_names_the_remedy(data):
    with pytest.raises(DataError, match="not percentages"):
        ResidnetCovariance().fit(100 * data[0])
    with pytest.raises(DataError, match="prices_to_returns"):
        ResidnetCovariance().fit(50 * np.exp(data[0].cumsum()))
    with pytest.raises(ConfigError, match="whole number of days"):
        ResidnetCovariance(0).fit(data[0])


def test_its_example_runs():
    result = doctest.testmod(residnet.skfolio)
    assert result.attempted and not result.failed


def test_only_this_module_needs_skfolio():
    code = (
        "import sys; sys.modules['skfolio'] = None; import residnet.network.result; print('ok');"
        "import residnet.skfolio"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "ok\n" and "residnet.skfolio needs skfolio" in done.stderr
