from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet import ConfigError, DataError, ResidnetWarning
from tests.risk.markets import blocks, fitted, market

LINKS = blocks(5, ([0, 1], 0.6))


@pytest.fixture(scope="module")
def network():
    return fitted(*market(LINKS))


@given(st.lists(st.floats(0.01, 1) | st.floats(-1, -0.01), min_size=5, max_size=5))
def test_the_parts_add_up_to_the_covariances_volatility(network, weights):
    risk, w = network.risk(weights), np.array(weights)
    residual = network.risk_model.residual_covariance.to_numpy()
    assert risk.volatility == pytest.approx(np.sqrt(252 * w @ network.covariance() @ w))
    assert risk.residual_volatility == pytest.approx(np.sqrt(252 * w @ residual @ w))
    assert risk.independent_residual_volatility == pytest.approx(np.sqrt(252 * w**2 @ residual.diagonal()))
    parts = risk.parts["contribution"]
    assert parts.sum() == pytest.approx(risk.volatility) == risk.stocks["contribution"].sum()
    assert risk.pairs["contribution"].sum() == pytest.approx(parts["links"])
    assert risk.factors["contribution"].sum() == pytest.approx(parts["factors"])
    np.testing.assert_allclose(risk.stocks[parts.index].sum(), parts, atol=1e-12)


def test_a_stocks_contribution_is_its_weight_times_the_slope_of_the_volatility(network):
    weights = {"S0": 0.7, "S1": -0.2, "S2": 0.5}
    risk, nudged = network.risk(weights), network.risk(weights | {"S1": -0.2 * (1 + 1e-6)})
    slope = (nudged.volatility - risk.volatility) / 1e-6
    assert risk.stocks.loc["S1", "contribution"] == pytest.approx(slope, rel=1e-4)


def test_a_link_adds_risk_to_two_longs_and_takes_it_from_a_spread(network):
    both, spread = (network.risk({"S0": 0.5, "S1": side, "S2": 0.3}).pairs.iloc[0] for side in (0.5, -0.5))
    assert (both["a"], both["b"]) == (spread["a"], spread["b"]) == ("S0", "S1")
    assert both["contribution"] > 0 > spread["contribution"]


@pytest.mark.parametrize(
    ("amounts", "weights", "words"),
    [
        ((0.6, 0.4), (0.6, 0.4), "fractions: 100% long."),
        ((0.3, 0.2), (0.3, 0.2), "fractions: 50% long."),
        ((1, -1), (1, -1), "100% long and 100% short"),
        ((60, 39.5), (0.6, 0.395), "percentages"),
        ((130, -30), (1.3, -0.3), "percentages"),
        ((50, -50), (0.5, -0.5), "percentages"),
        ((100, -100), (1, -1), "percentages"),
        (("30%", "20 %"), (0.3, 0.2), "percentages"),
        ((3, 2), (0.6, 0.4), "their total of 5.00"),
        ((60_000, 40_000), (0.6, 0.4), "market values, as shares of their total of 100,000"),
        ((13_000, -3_000), (1.3, -0.3), "net total of 10,000"),
        ((5_000, -5_000), (1, -1), "short total of 5,000"),
        ((-6_000, -4_000), (-0.6, -0.4), "short total"),
    ],
)
def test_weights_are_read_and_the_result_says_how(network, amounts, weights, words):
    risk = network.risk(dict(zip(["S0", "S1"], amounts, strict=True)))
    np.testing.assert_allclose(risk.stocks.loc[["S0", "S1"], "weight"], weights)
    assert words in risk.reading and risk.reading in repr(risk)


def test_the_unit_can_be_set(network):
    assert network.risk({"S0": 30, "S1": 20}, unit="percent").stocks["weight"].sum() == pytest.approx(0.5)
    with pytest.raises(ConfigError, match="fractions, percent, values"):
        network.risk({"S0": 1}, unit="dollars")


def test_weights_come_in_any_usual_container(network):
    series, table = pd.Series({"S0": 0.5, "S1": 0.5}), {"ticker": ["S0", "S1"], "weight": [0.5, 0.5]}
    Path("book.csv").write_text("ticker,weight\ns0,50%\nS1,50%\n")
    containers = [series, series.to_frame(), series.to_frame().T, pd.DataFrame(table), pl.DataFrame(table)]
    containers += [["S0", "s1"], [("S0", 0.25), ("s0", 0.25), ("S1", 0.5)], [0.5, 0.5, 0, 0, 0], "book.csv"]
    expected = network.risk(dict(series)).volatility
    assert [network.risk(weights).volatility for weights in containers] == pytest.approx([expected] * 9)


def test_cash_and_unknown_holdings_are_named_and_keep_their_weight(network):
    with pytest.warns(ResidnetWarning) as raised:
        risk = network.risk({"S0": 3000, "S1": 2000, "Cash": 4000, "<b>ZZZ": 1000})
    assert [str(warning.message) for warning in raised] == [
        "Left out of the portfolio's risk (not in the run): <b>ZZZ 10.0%.",
    ]
    assert risk.volatility == pytest.approx(network.risk({"S0": 0.3, "S1": 0.2}).volatility)
    assert risk.left_out["weight"].to_dict() == {"Cash": 0.4, "<b>ZZZ": 0.1}
    assert "<b>" not in risk._repr_html_()


def test_a_factor_can_be_held(network):
    model = network.risk_model
    alone = network.risk({"MKT": 1})
    assert alone.volatility == pytest.approx(np.sqrt(252 * model.factor_covariance.loc["MKT", "MKT"]))
    hedged = network.risk({"S0": 1, **-model.betas.loc["S0"]})
    assert alone.residual_volatility == 0 and hedged.volatility == pytest.approx(hedged.residual_volatility)


def test_names_and_other_spellings_of_a_ticker():
    returns, factors, _ = market(LINKS)
    network = fitted(returns.rename(columns={"S0": "BRK-B", "S1": "CASH", "S2": "VOD.L"}), factors)
    risk = replace(network, names={"BRK-B": "Berkshire"}).risk(
        {"BRK.B": 0.2, "BRK/B US Equity": 0.2, "vod.l": 0.2, "CASH": 0.2, "Cash": 0.2}
    )
    assert risk.stocks["weight"].to_dict() == {"BRK-B": 0.4, "VOD.L": 0.2, "CASH": 0.2}
    assert risk.stocks.loc["BRK-B", "name"] == "Berkshire"


@pytest.mark.parametrize(("step", "per_year"), [("W-FRI", 52), ("ME", 12)])
def test_a_year_has_the_right_number_of_rows(step, per_year):
    network = fitted(*market(LINKS, dates=pd.date_range(end="2020-12-31", periods=120, freq=step)))
    expected = np.sqrt(per_year * network.covariance().loc["S0", "S0"])
    assert network.risk({"S0": 1}).volatility == pytest.approx(expected)


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ({}, "is empty"),
        ({"S0": 0, "S1": 0}, "Every holding is zero"),
        ({"S0": np.nan}, "weight of S0 is nan"),
        ({"S0": "much"}, "weight of S0 is 'much'"),
        ({"S0": "60%", "S1": 0.4}, "Some weights have a % sign"),
        ({"X": 1, "Cash": 1}, "Nothing that is held"),
        ([0.5, 0.5], "2 weights were given for 5 stocks"),
        (0.5, "Give each ticker's weight"),
        (pd.DataFrame({"a": [1, 2], "b": [3, 4]}, ["S0", "S1"]), "Which of a, b"),
    ],
)
def test_bad_weights_get_a_plain_error(network, weights, words):
    with pytest.raises(DataError, match=words):
        network.risk(weights)
