import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from residnet import ConfigError, DataError, ResidnetWarning, log_returns
from residnet.risk.spillover import SATURATION
from tests.risk.markets import blocks, fitted, market

LINKS = blocks(7, ([0, 1, 2], 0.55), ([4, 5], 0.99))
STILL = {"MKT": 0.0, "OIL": 0.0}


@pytest.fixture(scope="module")
def data():
    returns, factors, _ = market(LINKS)
    return returns, factors.assign(OIL=factors["OIL"] + 0.5 * factors["MKT"])


@pytest.fixture(scope="module")
def network(data):
    return fitted(*data)


def joint_covariance(network):
    model = network.risk_model
    between = model.betas @ model.factor_covariance
    return pd.concat(
        [
            pd.concat([network.covariance(), between], axis=1),
            pd.concat([between.T, model.factor_covariance], axis=1),
        ]
    )


def conditional_normal(network, shocks):
    """The textbook's mean and covariance of log returns."""
    joint, named = joint_covariance(network), list(shocks)
    slopes = joint[named] @ np.linalg.inv(joint.loc[named, named])
    return slopes @ np.log1p(list(shocks.values())), joint - slopes.to_numpy() @ joint.loc[named].to_numpy()


@given(
    st.dictionaries(
        st.sampled_from(["S0", "S1", "S3", "S4", "MKT", "OIL"]), st.floats(-0.002, 0.002), min_size=1
    )
)
def test_small_shocks_give_the_conditional_normal_mean(network, shocks):
    expected = np.expm1(conditional_normal(network, shocks)[0])
    pd.testing.assert_series_equal(
        network.scenario_ranges(shocks)["expected"], expected, check_names=False, atol=1e-9
    )


def test_factors_of_any_size_pass_through_in_full_and_the_others_follow(network):
    expected = np.expm1(conditional_normal(network, {"MKT": -0.3})[0])
    np.testing.assert_allclose(
        network.scenario({"mkt": "-30%"}), expected[network.returns.columns], rtol=1e-6
    )
    assert network.scenario_ranges({"MKT": -0.3}).at["OIL", "expected"] < -0.1


@pytest.mark.parametrize(
    "shocks", [{"S0": -0.3}, {"S0": -0.3, "S1": -0.02}, {"S0": 0.2, "S1": -0.2, "S3": 0.01}]
)
def test_large_shocks_are_stripped_of_their_likeliest_jumps(network, shocks):
    residual, named = network.risk_model.residual_covariance, list(shocks)
    size = np.sqrt(np.diag(residual.loc[named, named]))
    precision = np.linalg.inv(residual.loc[named, named] / np.outer(size, size))
    moves = np.log1p(list(shocks.values())) / size

    def cost(parts):
        rest = moves - parts[: len(named)] + parts[len(named) :]
        return rest @ precision @ rest / 2 + SATURATION * parts.sum()

    up, down = minimize(
        cost, np.zeros(2 * len(named)), bounds=[(0, None)] * 2 * len(named), tol=1e-14
    ).x.reshape(2, -1)
    expected = residual.loc["S2", named] / size @ precision @ (moves - up + down)
    assert network.scenario(shocks | STILL)["S2"] == pytest.approx(np.expm1(expected), abs=1e-6)


def test_company_news_spills_over_less_than_a_groups_fall_or_a_slow_one(network):
    peer = [network.scenario({"S0": move} | STILL)["S2"] for move in (-0.01, -0.2, -0.6)]
    assert 0 > peer[0] > peer[1] == pytest.approx(peer[2])
    assert network.scenario({"S0": -0.2, "S1": -0.2} | STILL)["S2"] < 1.5 * peer[1]
    assert network.scenario({"S0": -0.2} | STILL, horizon=21)["S2"] < 2 * peer[1]


def test_the_market_hears_less_of_a_larger_shock(network):
    moves = [network.scenario_ranges({"S0": move}).at["MKT", "expected"] for move in (-0.01, -0.05, -0.6)]
    assert moves[1] < moves[0] < 0 and moves[1] < moves[2] < 0


def test_a_share_class_shares_the_news(network):
    shocks = {"S4": -0.3} | STILL
    assert network.scenario(shocks)["S5"] == pytest.approx(
        np.expm1(conditional_normal(network, shocks)[0]["S5"])
    )


@given(st.dictionaries(st.sampled_from(["S0", "S1", "S4", "S5", "MKT"]), st.floats(-0.9, 2), min_size=1))
def test_named_series_move_as_told_and_a_portfolio_adds_up(network, shocks):
    ranges, weights = network.scenario_ranges(shocks), pd.Series({"S0": 0.5, "S2": 0.7, "MKT": -0.4})
    np.testing.assert_allclose(ranges.loc[list(shocks)], [[move] * 3 for move in shocks.values()], atol=1e-4)
    assert (ranges["low"] <= ranges["expected"]).all() and (ranges["expected"] <= ranges["high"]).all()
    pd.testing.assert_frame_equal(network.scenario_ranges(dict(reversed(shocks.items()))), ranges, atol=1e-6)
    assert network.risk(weights).scenario(shocks)["expected"] == pytest.approx(
        weights @ ranges["expected"][weights.index]
    )


def test_with_no_surprise_the_range_holds_four_normal_draws_in_five(network):
    shocks, weights = {"S0": 0.0, "MKT": 0.0}, pd.Series({"S1": 0.6, "S2": 0.6, "OIL": -0.3})
    covariance = conditional_normal(network, shocks)[1].loc[weights.index, weights.index]
    draws = np.expm1(np.random.default_rng(0).multivariate_normal(np.zeros(3), 5 * covariance, 40_000))
    stock, book = (
        network.scenario_ranges(shocks, horizon=5).loc["S1"],
        network.risk(weights).scenario(shocks, horizon=5),
    )
    for moves, found in ((draws[:, 0], stock), (draws @ weights, book)):
        assert np.mean((found["low"] < moves) & (moves < found["high"])) == pytest.approx(0.8, abs=0.01)


def test_a_level_moves_in_its_own_units(data):
    prices = np.exp(pd.concat(data, axis=1).cumsum()).assign(OIL=5 * data[1]["OIL"].cumsum())
    returns = log_returns(prices, kinds={"OIL": "level"})
    network = fitted(returns.drop(columns=["MKT", "OIL"]), returns[["MKT", "OIL"]])
    ranges, among = network.scenario_ranges({"OIL": -1.5}), network.risk_model.factor_covariance
    assert ranges.at["OIL", "expected"] == -1.5
    assert np.log1p(ranges.at["MKT", "expected"]) == pytest.approx(
        -1.5 * among.at["MKT", "OIL"] / among.at["OIL", "OIL"]
    )
    with pytest.raises(ConfigError, match="own units"):
        network.scenario({"OIL": "0.5%"})


def test_with_no_factors_the_links_carry_the_shock(data):
    network = fitted(data[0], None)
    covariance = network.covariance()
    slope = covariance.at["S1", "S0"] / covariance.at["S0", "S0"]
    assert network.scenario({"S0": 0.01})["S1"] == pytest.approx(1.01**slope - 1)


@pytest.mark.parametrize(
    ("shocks", "horizon", "error", "words"),
    [
        ({}, 1, ConfigError, "Name the stocks or factors"),
        ("S0", 1, ConfigError, "Name the stocks or factors"),
        ({"S0": -20}, 1, ConfigError, "-0.2 is a fall of 20%"),
        ({"S0": None}, 1, ConfigError, "cannot move by None"),
        ({"S0": 0.1, "s0": 0.2}, 1, ConfigError, "named twice"),
        ({"MKTT": 0.1}, 1, DataError, "Did you mean 'MKT'"),
        ({"S0": 0.1}, 0, ConfigError, "whole number of days"),
    ],
)
def test_bad_shocks_get_a_plain_error(network, shocks, horizon, error, words):
    with pytest.raises(error, match=words):
        network.scenario(shocks, horizon=horizon)


def test_a_rise_that_looks_like_a_percentage_is_warned_of(network):
    with pytest.warns(ResidnetWarning, match="For a rise of 10%, give 0.1"):
        network.scenario({"S0": 10})
