import numpy as np
import pytest

from residnet import estimate_network
from tests.risk.markets import blocks, fitted, market

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")


def groups(network):
    return [set(members) for members in network.clusters["members"]]


def test_tight_groups_within_a_loose_one_stay_apart_and_a_loner_stays_alone():
    links = blocks(14, (range(9), 0.3), (range(5), 0.6), (range(5, 9), 0.6), ([9, 10], 0.5))
    links[0, 1:5] = links[1:5, 0] = 0.75
    sectors = {"S0": "Banks", "S1": "Insurers", "S2": "Insurers"}
    network = fitted(*market(links), sectors=sectors)
    assert groups(network) == [{f"S{i}" for i in group} for group in (range(5), range(5, 9), (9, 10))]
    first = network.clusters.loc[1]
    assert first["name"] == ", ".join(first["members"][:3]) and first["members"][0] == "S0"
    assert first["sectors"] == ["Insurers", "Banks"]
    inside = network.pairs[network.pairs[["a", "b"]].isin(first["members"]).all(axis=1)]
    assert first["strength"] == pytest.approx(inside["typical_rho"].mean())
    assert list(network.stocks)[-2:] == ["community", "cluster"]
    assert network.stocks["cluster"].tolist() == [1] * 5 + [2] * 4 + [3, 3, 4, 5, 6]
    assert network.groups["S9"] == "S10, S9" and network.groups["S13"] == "No cluster"


def test_chance_seldom_makes_a_cluster_even_in_a_short_window():
    found = [len(fitted(*market(np.eye(20), days=60, seed=seed)).clusters) for seed in range(40)]
    assert sum(found) <= 5


def test_late_listings_join_their_group_and_no_other():
    returns, factors, _ = market(blocks(60, (range(6), 0.7)), days=700)
    returns.iloc[:-100, 0] = returns.iloc[:-40, 30:] = np.nan
    assert groups(fitted(returns, factors)) == [{f"S{i}" for i in range(6)}]


def test_neither_the_variance_nor_the_order_of_the_stocks_matters():
    returns, factors, _ = market(blocks(9, ([0, 4, 7], 0.5), ([1, 2], 0.4)))
    given, other = fitted(returns, factors), fitted(returns.iloc[:, ::-1], factors, variance="hac")
    assert given.clusters["members"].tolist() == other.clusters["members"].tolist()
    assert given.stocks["cluster"].to_dict() == other.stocks["cluster"].to_dict()


def test_the_papers_stocks(paper_returns):
    found = groups(estimate_network(*paper_returns))
    assert all(group in found for group in ({"JPM", "BAC", "GS"}, {"XOM", "CVX"}, {"WMT", "COST"}))


def test_dirty_stocks_neither_make_nor_name_a_cluster():
    returns, factors, _ = market(blocks(12, (range(3), 0.6), ([3, 4], 0.9)))
    returns = returns.rename(columns={"S3": "ABC", "S4": "ABC-WT"})
    returns.iloc[:300, 5:7] = 0.0
    returns.iloc[50, 0] = np.log(20)
    network = fitted(returns, factors)
    linked = network.pairs.query("typical_rho > 0.25")
    assert {"S5", "S6", "ABC-WT"} <= {*linked["a"], *linked["b"]}
    assert network.clusters[["name", "members"]].to_numpy().tolist() == [["S2, S1", ["S2", "S1", "S0"]]]


def test_a_market_in_which_every_price_is_wild_keeps_its_clusters():
    returns, factors, _ = market(blocks(6, (range(3), 0.6)))
    for stock in range(6):
        returns.iloc[50 * stock + 10, stock] = np.log(20)
    assert groups(fitted(returns, factors)) == [{"S0", "S1", "S2"}]
