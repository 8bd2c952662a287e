from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet import DataError, ResidnetWarning
from residnet.config.model import Config
from residnet.risk.replay import worst_stretches
from residnet.runs import main_job
from tests.risk.markets import blocks, fitted, market

SPRING = "2019-03-04:2019-04-30"
WEIGHTS = {"S0": 0.7, "S1": -0.3, "MKT": 0.2}


@pytest.fixture
def data():
    return market(blocks(4, ([0, 1], 0.5)))[:2]


def bought_and_held(table, weights, period=SPRING):
    """The account's return so far, from numbers of shares and their prices."""
    first, last = period.split(":")
    prices = np.exp(table.cumsum())
    shares = {name: weight / prices.loc[:first, name].iloc[-2] for name, weight in weights.items()}
    cash = 1 - sum(weights.values())
    return [
        cash + sum(n * day[name] for name, n in shares.items()) - 1
        for _, day in prices[first:last].iterrows()
    ]


@pytest.mark.parametrize("window", [{}, {"start": "2020"}, {"end": "2019-02"}])
def test_a_replay_buys_and_holds_on_any_dates_that_were_given(data, window):
    expected = bought_and_held(pd.concat(data, axis=1), WEIGHTS)
    network = fitted(*data, **window)
    data[0].iloc[:] = 0.0
    replay = network.risk(WEIGHTS).replay(SPRING)
    np.testing.assert_allclose(replay.path, expected, atol=1e-12)
    assert replay.total == pytest.approx(expected[-1]) == replay.stocks["contribution"].sum()
    assert (
        not replay.notes and f"{abs(replay.total):.1%}" in repr(replay) and "<table" in replay._repr_html_()
    )


def test_a_day_that_the_fit_dropped_for_want_of_a_factor_still_counts(data):
    returns, factors = data
    factors.loc["2019-03-12", "OIL"] = np.nan
    with pytest.warns(ResidnetWarning, match="want of a factor"):
        network = fitted(returns, factors)
    assert network.risk({"S0": 1}).replay(SPRING).total == pytest.approx(
        bought_and_held(returns, {"S0": 1})[-1]
    )


def test_a_stock_that_did_not_yet_trade_moves_by_its_exposures_and_it_says_so(data):
    returns, factors = data
    returns.loc[:"2019-03-29", "S0"] = np.nan
    network = fitted(returns, factors, start="2020")
    with pytest.warns(ResidnetWarning, match=r"exposures.*S0 \(weight 70.0%, 20 of 42 days\)"):
        replay = network.risk(WEIGHTS).replay(SPRING)
    returns["S0"] = returns["S0"].fillna(factors @ network.risk_model.betas.loc["S0"])
    assert replay.total == pytest.approx(bought_and_held(returns.join(factors), WEIGHTS)[-1])
    assert replay.stocks["estimated"].to_dict() == pytest.approx({"S0": 20 / 42, "S1": 0, "MKT": 0})


def test_a_factor_that_did_not_yet_exist_follows_the_others(data):
    returns, factors = data
    returns.loc[:"2019-06", "S0"] = factors.loc[:"2019-06", "OIL"] = np.nan
    network = fitted(returns, factors, start="2020")
    model = network.risk_model
    beta = model.betas.loc["S0"] @ model.factor_covariance["MKT"] / model.factor_covariance.at["MKT", "MKT"]
    with pytest.warns(ResidnetWarning, match="Estimated"):
        total = network.risk({"S0": 1}).replay("2019-03").total
    assert total == pytest.approx(np.expm1(beta * factors.loc["2019-03", "MKT"].sum()))


def test_with_no_factors_the_average_stock_stands_in(data):
    data[0].loc[:"2019-06", "S0"] = np.nan
    with pytest.warns(ResidnetWarning, match="average stock"):
        total = fitted(data[0], None, start="2020").risk({"S0": 1}).replay("2019-03").total
    assert total == pytest.approx(np.expm1(data[0].loc["2019-03"].mean(axis=1).sum()))


def test_other_dates_need_their_returns(data):
    whole, risk = pd.concat(data, axis=1), fitted(*(table.loc["2020"] for table in data)).risk(WEIGHTS)
    assert risk.replay(SPRING, whole).total == pytest.approx(bought_and_held(whole, WEIGHTS)[-1])
    for period, returns, words in [
        (SPRING, None, "run from 2020-01-01 to 2020-12-31.*`returns`"),
        ("2019-12:2020-01", None, "do not cover"),
        ("2020-03-07", None, "No return is dated"),
        (SPRING, np.exp(whole.cumsum()), "log_returns"),
        (SPRING, whole[["S2", "S3"]], "none of the holdings"),
    ]:
        with pytest.raises(DataError, match=words):
            risk.replay(period, returns)
    with pytest.raises(DataError, match="needs dates"):
        fitted(*(table.reset_index(drop=True) for table in data), periods_per_year=252).risk(WEIGHTS).replay(
            "2020"
        )


def test_a_run_replays_the_prices_before_its_window_unless_they_are_unusable(data, tmp_path):
    whole = pd.concat(data, axis=1).rename_axis("Date")
    prices, window = 100 * np.exp(whole.cumsum()), {"start": "2020-01-01", "end": "2020-12-31"}
    config = Config.of(
        prices="p.csv", holdings=WEIGHTS, factors=["MKT", "OIL"], out=tmp_path / "out", **window
    )
    prices.to_csv("p.csv")
    total = main_job.run(config)[0].risk(WEIGHTS).replay(SPRING).total
    assert total == pytest.approx(bought_and_held(whole, WEIGHTS)[-1])
    prices.iloc[5, 0] = -1
    prices.to_csv("p.csv")
    assert any("Replays keep to the run's dates" in text for text in main_job.run(config)[1]["warnings"])


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=60), st.integers(1, 6))
def test_the_worst_stretches_are_the_worst_and_lie_apart(moves, longest):
    found = worst_stretches(pd.Series(moves, dtype=float), longest, 4)
    sums = [sum(moves[part]) for part in found]
    worst = min(sum(moves[i : i + n]) for i in range(len(moves)) for n in range(1, longest + 1))
    assert sums[:1] == [worst] * (worst < 0) and sums == sorted(sums)
    assert all(sum(moves[part]) < 0 and part.stop - part.start <= longest for part in found)
    ordered = sorted(found, key=lambda part: part.start)
    assert all(after.start - before.stop >= 2 * longest for before, after in pairwise(ordered))
