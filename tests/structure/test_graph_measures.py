from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from benchmarks.calibration import chain_study
from residnet import estimate_network
from tests.helpers import simulated_returns


@pytest.fixture
def three_sectors():
    returns, factors = simulated_returns(stocks=12, seed=3)
    return returns + 0.012 * np.tile(np.random.default_rng(0).standard_normal((400, 3)), 4), factors


def test_direct_links_recover_a_heavy_tailed_chain():
    result = chain_study(replications=40)
    assert result["chain links found"] > 0.9
    assert result["false share"] <= 0.05
    assert result["false share, plain edges"] > 0.3


def test_the_backbone_is_networkx_maximum_spanning_tree(three_sectors):
    network = estimate_network(*three_sectors)
    complete = nx.from_pandas_edgelist(
        network.pairs.assign(weight=network.pairs["rho"].abs()), "a", "b", "weight"
    )
    expected = nx.maximum_spanning_tree(complete)
    assert set(map(frozenset, network.to_networkx("backbone").edges)) == set(map(frozenset, expected.edges))


def test_communities_find_planted_sectors_and_the_order_keeps_them_together(three_sectors):
    network = estimate_network(*three_sectors)
    assert len(set(zip(network.stocks["community"], np.arange(12) % 3, strict=True))) == 3
    assert np.count_nonzero(np.diff([int(name[1:]) % 3 for name in network.order])) == 2
    backwards = tuple(reversed(network.order))
    assert tuple(replace(network, previous_order=backwards).order) == backwards


def test_a_hub_is_most_central_and_only_strong_links_pass_the_strength_test():
    returns, factors = simulated_returns(days=1500, stocks=7, seed=1)
    returns["S6"] += 0.5 * returns[["S2", "S3", "S4", "S5"]].sum(axis=1)
    network = estimate_network(returns, factors, min_strength=0.45, sectors={"S6": "Hub"})
    assert network.stocks["centrality"].idxmax() == "S6"
    assert network.links("strong")[["a", "b"]].to_numpy().tolist() == [["S0", "S1"]]
    assert network.to_networkx().nodes["S6"]["sector"] == "Hub"
