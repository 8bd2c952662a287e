import numpy as np
import pandas as pd
import pytest

from residnet import ConfigError, DataError
from residnet.monitor.change_stories import change_stories
from residnet.network.result import fit_of
from residnet.network.stock_table import stock_table
from tests.risk.markets import blocks, fitted, market

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")


def with_a_new_link(days):
    returns, factors, _ = market(blocks(6, ([0, 1], 0.5)), days, seed=2)
    returns.iloc[-126:, 2:4] += np.random.default_rng(1).normal(0, 0.025, (126, 1))
    return returns, factors


def test_a_correlation_made_by_two_days_is_seen_through():
    returns, factors, _ = market(np.eye(3))
    returns.iloc[[100, 400], :2] += np.array([[0.2, 0.2], [-0.3, -0.3]])
    network = fitted(returns, factors)
    story = network.story("S0", "S1", days=2)
    assert list(story.days.index) == list(returns.index[[400, 100]])
    assert story.rho > 0.4 and abs(story.rho_without) < 0.1 and abs(story.typical_rho) < 0.1
    x, y = network.residuals[["S0", "S1"]].drop(story.days.index).to_numpy().T
    assert story.rho_without == pytest.approx(x @ y / np.sqrt((x @ x) * (y @ y)))
    assert story.days["contribution"].sum() == pytest.approx(story.rho, abs=0.06)
    assert "without the 2 days" in repr(story) and "no significant change" in story._repr_html_()


def test_a_negative_pairs_days_are_those_that_make_it_negative():
    assert (fitted(*market(blocks(3, ([0, 1], -0.5)))).story("S1", "S0").days["contribution"] < 0).all()


@pytest.mark.parametrize("days", [300, 900])
@pytest.mark.parametrize(
    "settings", [{}, {"variance": "hac"}, {"variance": "robust"}, {"correction": "romano-wolf"}]
)
def test_a_new_link_is_found_and_a_steady_one_is_not(days, settings):
    network = fitted(*with_a_new_link(days), **settings)
    changed = network.recent_changes.query("changed")
    assert changed[["a", "b"]].to_numpy().tolist() == [["S2", "S3"]] and changed.index[0] == 0
    recent = network.story("S3", "S2").recent
    assert recent["recent"] > 0.6 and abs(recent["before"]) < 0.15 and recent["ci_low"] > 0


def test_a_short_window_or_history_is_not_tested():
    returns, factors, _ = market(np.eye(3), days=600)
    short = fitted(returns.iloc[:200], factors)
    assert short.recent_rows == 0 and short.recent_changes.empty
    assert short.story("S0", "S1").recent is None and "too short" in repr(short.story("S0", "S1"))
    returns.iloc[:-140, 0] = np.nan
    assert fitted(returns, factors).recent_changes[["a", "b"]].to_numpy().tolist() == [["S1", "S2"]]


def test_bad_requests_get_a_plain_error():
    returns, factors, _ = market(np.eye(3))
    network = fitted(returns.assign(S2=returns["S0"]), factors)
    with pytest.raises(DataError, match="duplicate series"):
        network.story("S0", "S2")
    with pytest.raises(ConfigError, match="two different stocks"):
        network.story("S0", "s0")
    with pytest.raises(ConfigError, match="from 1 to 300"):
        network.story("S0", "S1", days=0)


def odd_markets():
    returns, factors, _ = market(blocks(4, ([0, 1], 0.6)), days=500)
    apart = returns.copy()
    apart.iloc[:250, 0] = apart.iloc[250:, 1] = apart.iloc[5:, 2] = np.nan
    stale = returns.copy()
    stale.iloc[100:, 0] = 0.0
    weekly = pd.date_range(end="2020-12-31", periods=200, freq="W-FRI")
    return {
        "two stocks": (returns.iloc[:, :2], factors),
        "two copies": (returns[["S0"]].assign(S1=returns["S0"]), factors),
        "no factor": (returns, factors * 0),
        "no dates": (returns.to_numpy(), factors.to_numpy()),
        "no shared rows": (apart[["S0", "S1"]], factors),
        "gaps": (apart, factors),
        "stale": (stale, factors),
        "a factor among the stocks": (returns.assign(MKT=factors["MKT"]), factors),
        "thirty rows": (returns.iloc[:30], factors),
        "weekly": market(np.eye(3), dates=weekly)[:2],
    }


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("variance", ["adaptive", "gaussian"])
@pytest.mark.parametrize("case", odd_markets())
def test_any_network_that_fits_has_every_table(case, variance):
    network = fitted(*odd_markets()[case], variance=variance)
    table, tested = (
        stock_table(fit_of(network), network.names).set_index("ticker"),
        network.covariance().index,
    )
    assert list(table.index) == list(network.returns) and (table.loc[tested, "volatility"] > 0).all()
    assert np.isfinite(network.recent_changes["p_adjusted"]).all()
    assert (
        np.isfinite(network.group_changes["p_adjusted"]).all() and network.connectedness.between(0, 1).all()
    )
    assert all(story.path.notna().any() for story in change_stories(fit_of(network)))
    assert 0 < network.risk(list(tested)).volatility < 1
