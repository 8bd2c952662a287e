import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LassoCV, LinearRegression
from sklearn.model_selection import KFold, PredefinedSplit, cross_val_predict
from sklearn.neighbors import KNeighborsRegressor
from xgboost import XGBRegressor

import residnet
from residnet import estimate_network
from residnet.arrays import standardise
from residnet.learners import paper, smoothers
from residnet.learners.bases import Bases
from residnet.learners.blend import convex_weights
from residnet.learners.least_squares import LeastSquares
from residnet.learners.library import build_library
from residnet.learners.super_learner import super_learn
from residnet.settings import TIMELESS_LEARNERS
from tests.helpers import simulated_returns

TRAIN, TEST = np.arange(240), np.arange(240, 300)
IN_TRAIN = np.arange(300)[None] < 240


class Broken(RegressorMixin, BaseEstimator):
    def fit(self, x, y):
        raise RuntimeError("no licence")

    def predict(self, x):
        return x[:, 0]


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    z = standardise(rng.standard_normal((300, 4)))
    return z, z[:, 0] + np.sin(2 * z[:, 1]) + 0.4 * rng.standard_normal(300), Bases(z, rng.random(300))


@pytest.mark.parametrize("smoother", smoothers.SMOOTHERS, ids=lambda s: s.name)
def test_closed_forms_equal_refitting_without_the_row(data, smoother, monkeypatch):
    _, y, bases = data
    monkeypatch.setattr(smoothers, "PENALTIES", np.array([0.01]))
    ols = LeastSquares(bases, np.vstack([IN_TRAIN[:, ::-1], IN_TRAIN]), y[None])
    fit = smoother.fit(ols)
    design = bases.design(smoother.blocks)[0]
    penalty = np.diag([0.0] * 5 + [smoother.undersmoothing(240) * 0.01 * 240] * (design.shape[1] - 5))

    def ridge(rows):
        return np.linalg.solve(design[rows].T @ design[rows] + penalty, design[rows].T @ y[rows])

    np.testing.assert_allclose(
        (ols.fitted + fit.beyond_linear)[1, 0, TEST], design[TEST] @ ridge(TRAIN), atol=1e-8
    )
    for row in (0, 99, 239):
        assert y[row] - fit.errors[1, 0, row] == pytest.approx(
            design[row] @ ridge(np.delete(TRAIN, row)), abs=1e-8
        )


def test_the_focused_kernel_runs_only_for_interactions_and_helps_there(data):
    z, additive, bases = data
    truth = np.sin(1.5 * z[:, :3].sum(axis=1))
    y = np.column_stack([additive, truth + 0.2 * np.random.default_rng(1).standard_normal(300)])
    names = TIMELESS_LEARNERS
    full, shared = (
        super_learn(build_library(n), bases, IN_TRAIN, ~IN_TRAIN, y.T, 0) for n in (names, names[:-1])
    )
    assert full.weights[0, 0, -1] == 0 and full.weights[0, 1, -1] > 0.5
    np.testing.assert_allclose(full.weights.sum(axis=2), 1)
    assert np.mean((full.fitted[0, 1, TEST] - truth[TEST]) ** 2) < 0.5 * np.mean(
        (shared.fitted[0, 1, TEST] - truth[TEST]) ** 2
    )


def test_stacking_equals_a_plain_scikit_learn_super_learner(data):
    z, y, bases = data
    models = [LinearRegression(), KNeighborsRegressor()]
    folds = PredefinedSplit(np.random.default_rng(7).permutation(240) % 5)
    weights = nnls(
        np.column_stack([cross_val_predict(m, z[TRAIN], y[TRAIN], cv=folds) for m in models]), y[TRAIN]
    )[0]
    weights /= weights.sum()
    expected = np.column_stack([m.fit(z[TRAIN], y[TRAIN]).predict(z[TEST]) for m in models]) @ weights
    blend = super_learn(build_library(["linear", models[1]]), bases, IN_TRAIN, ~IN_TRAIN, y[None], 7)
    # Inputs are rounded to five decimals on the way in.
    np.testing.assert_allclose(blend.weights[0, 0], weights, atol=1e-4)
    np.testing.assert_allclose(blend.fitted[0, 0, TEST], expected, atol=1e-4)


def test_the_papers_learners_match_their_library_versions(data):
    z, y, _ = data
    x, y, new = standardise(z[TRAIN]), y[TRAIN], z[TEST]
    lasso = LassoCV(
        alphas=100, eps=1e-4, cv=KFold(10, shuffle=True, random_state=3), tol=1e-10, max_iter=10**5
    )
    np.testing.assert_allclose(paper.lasso(x, y, new, 3), lasso.fit(x, y).predict(new), atol=1e-6)
    boosted = XGBRegressor(n_estimators=1000, max_depth=4, learning_rate=0.1, min_child_weight=10, n_jobs=1)
    np.testing.assert_allclose(paper.xgboost(x, y, new, 3), boosted.fit(x, y).predict(new), atol=1e-5)
    # Two forests differ by their bootstrap draws: about 0.03 here.
    forest = RandomForestRegressor(500, max_features="sqrt", min_samples_split=6, random_state=0)
    assert np.std(paper.forest(x, y, new, 3) - forest.fit(x, y).predict(new)) < 0.05


def test_the_neural_net_recovers_a_logistic_unit(data):
    z = data[0]
    truth = 3 / (1 + np.exp(-2 * z[:, 0] + z[:, 1]))
    np.testing.assert_allclose(paper.neural_net(z[TRAIN], truth[TRAIN], z[TEST], 0), truth[TEST], atol=0.05)


def test_a_failing_learner_gets_no_weight_and_a_warning(market):
    with pytest.warns(residnet.ResidnetWarning, match="Broken failed.*no licence"):
        network = residnet.estimate_network(*market, learners=["linear", Broken()], folds=2, jobs=1)
    np.testing.assert_allclose(network.weights, [[1, 0]] * 5)


def test_the_mean_stands_in_when_every_learner_fails(data):
    _, y, bases = data
    blend = super_learn(build_library([Broken()]), bases, IN_TRAIN, ~IN_TRAIN, y[None], 0)
    np.testing.assert_allclose(blend.fitted[0, 0, TEST], y[TRAIN].mean())


def test_an_unknown_learner_gets_a_suggestion():
    with pytest.raises(residnet.ConfigError, match="Did you mean 'forest'"):
        build_library(["forrest"])


def test_drifting_betas_are_followed_beneath_a_curve_and_only_where_rows_have_an_order():
    returns, factors = simulated_returns(days=1000)
    wander = 0.8 * np.sin(np.arange(1000) / 100) * factors["MKT"]
    returns[["S2", "S3"]] += (wander + 40 * factors["OIL"] ** 2).to_numpy()[:, None]
    drifting, fixed = (
        estimate_network(returns, factors, learners=names) for names in (None, TIMELESS_LEARNERS)
    )
    assert abs(drifting.correlation.loc["S2", "S3"]) < 0.08 and fixed.correlation.loc["S2", "S3"] > 0.15
    np.testing.assert_allclose(drifting.weights.sum(axis=1), 1)
    assert "drift" not in estimate_network(returns.to_numpy(), factors.to_numpy(), variance="robust").weights


def test_a_crash_at_the_windows_edge_costs_little_against_ols():
    returns = residnet.log_returns(residnet.sample_prices()).loc["2020-03-16":].head(252)
    fit = estimate_network(returns.drop(columns="SP500"), returns[["SP500"]]).fit
    assert (1 - fit["r2"]).mean() < 1.02 * (1 - fit["r2_linear"]).mean()
    assert (1 - fit["r2"]).div(1 - fit["r2_linear"]).max() < 1.1


def test_a_real_curve_is_followed_on_days_of_high_leverage():
    z, a, b = np.random.default_rng(0).standard_normal((3, 600))
    z[::60] = np.linspace(3.3, 3.9, 10) * (-1) ** np.arange(10)
    result = residnet.residual_test(z**2 + a, z**2 + b, z, variance="adaptive")
    assert abs(result.rho - np.corrcoef(a, b)[0, 1]) < 0.03


@given(st.integers(0, 1000), st.integers(1, 7), st.sampled_from([1, 1e-2, 1e-4]), st.booleans())
def test_the_weights_are_scipys_however_alike_the_learners(seed, learners, apart, tied):
    rng = np.random.default_rng(seed)
    shared, noise = rng.standard_normal((2, 3, 1, 80))
    held_out = shared + apart * rng.standard_normal((3, learners, 80))
    if tied:
        held_out[1, -1] = held_out[1, 0]
    y = (rng.normal(0.3, 0.5, (3, 1, learners)) @ held_out + apart * noise)[:, 0]
    expected = [nnls(x.T, target)[0] for x, target in zip(held_out, y, strict=True)]
    # SciPy 1.13 solves the normal equations, which squares the condition number.
    weights, tolerance = convex_weights(held_out, y), 1e-12 + 1e-14 / apart**2
    np.testing.assert_allclose(weights, [w / (w.sum() or 1) for w in expected], atol=tolerance)
