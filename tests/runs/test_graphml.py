from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from residnet import estimate_network
from residnet.network.result import fit_of
from residnet.runs import graphml
from tests.helpers import simulated_returns

PATH = Path("network.graphml")
ORDINARY = ["BRK-B", "7203.T", "Nestlé", "贵州茅台"]
AWKWARD = ["^VIX", "M&M.NS", "_x005E_VIX", '<a b="c">', "CL=F", "½ 😀"]
TOKEN = etree.XMLSchema(
    etree.XML('<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="t" type="NMTOKEN"/></schema>')
)


def is_token(text):
    element = etree.Element("t")
    element.text = text
    return TOKEN.validate(element) and text == text.strip()


@pytest.fixture(scope="module")
def network():
    returns, factors = simulated_returns(stocks=10)
    returns = returns.add(returns["S1"], axis=0).set_axis(ORDINARY + AWKWARD, axis=1)
    returns["Flat"] = 0.0
    return estimate_network(returns, factors, sectors={"^VIX": "R&D <\r\n> ]]>"})


def test_the_file_keeps_the_rules_of_the_graphml_schema(network):
    graphml.write_graphml(fit_of(replace(network, sectors={"CL=F": "bell\a"})), PATH)
    *keys, graph = etree.parse(PATH).getroot()
    nodes, edges = (graph.findall("{*}" + tag) for tag in ("node", "edge"))
    for group in (keys, nodes):
        ids = [element.get("id") for element in group]
        assert len(set(ids)) == len(ids) and all(map(is_token, ids))
    assert all(is_token(key.get("attr.name")) for key in keys)
    assert {key.get("attr.type") for key in keys} == {"boolean", "long", "double", "string"}
    assert {edge.get(end) for edge in edges for end in ("source", "target")} <= set(ids) and edges
    for owner, elements in (("node", nodes), ("edge", edges)):
        declared = {key.get("id") for key in keys if key.get("for") == owner}
        for element in elements:
            used = [data.get("key") for data in element]
            assert len(set(used)) == len(used) and set(used) <= declared


def test_networkx_reads_back_the_networks_own_graph(network):
    graphml.write_graphml(fit_of(network), PATH)
    read, expected = nx.read_graphml(PATH), network.to_networkx()
    assert set(ORDINARY) <= set(read) and read.nodes["_x005E_VIX"]["label"] == "^VIX"
    read = nx.relabel_nodes(read, {node: data.pop("label") for node, data in read.nodes(data=True)})
    assert nx.utils.nodes_equal(read.nodes(data=True), expected.nodes(data=True))
    assert read.number_of_edges() == expected.number_of_edges() > 20
    for a, b, data in expected.edges(data=True):
        assert repr(sorted(read.edges[a, b].items())) == repr(sorted(data.items()))


@pytest.mark.parametrize("most", [0, 3])
def test_only_the_strongest_edges_are_written(network, monkeypatch, most):
    monkeypatch.setattr(graphml, "MOST_EDGES", most)
    graphml.write_graphml(fit_of(network), PATH)
    weights = [weight for *_, weight in nx.read_graphml(PATH).edges(data="weight")]
    assert sorted(weights, reverse=True) == network.links()["rho"].abs().head(most).tolist()


@given(st.sets(st.text(min_size=1) | st.text("_x0F5E^", min_size=1), min_size=2))
def test_any_names_give_as_many_tokens(names):
    tokens = set(map(graphml._token, names))
    assert len(tokens) == len(names) and all(map(is_token, tokens))
