"""Figures from Python, the map's layout, and the words around the figures. No browser is needed."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

import residnet
from residnet.network.pair_table import pair_table
from residnet.network.result import fit_of
from residnet.report.universe import Universe
from residnet.structure.findings import findings


def key_of(figure):
    return {trace.name for trace in figure.data if trace.name and trace.showlegend is not False}


def test_figures_have_a_title_dates_and_a_key(market):
    network = residnet.estimate_network(*market)
    windows = residnet.estimate_windows(*market, length=200, step=200)
    comparison = residnet.compare_periods(*market, before="2019", after="2020")
    for figure, title, key in (
        (network.plot_graph(), "Residual links: 1", {"positive", "S0, S1", "No cluster"}),
        (network.plot_heatmap(absolute=True), "Residual correlation, absolute", {"significant"}),
        (windows.plot_path("S0", "S1"), "of S0 and S1", {"all days", "typical days, with the interval"}),
        (comparison.plot_heatmap(), "Change", {"significant"}),
    ):
        assert title in figure.layout.title.text and key_of(figure) == key
        assert (
            "2020-12-31" in figure.layout.title.subtitle.text
            and "MKT, OIL" in figure.layout.title.subtitle.text
        )


def test_large_figures_name_clusters_and_keep_names_as_text(large):
    network = large[1]
    graph = network.plot_graph("direct")
    assert {label.text for label in graph.layout.annotations} < {*network.clusters["name"], ""}
    assert len(graph.layout.annotations) >= 10 and "&lt;i&gt;Sector&lt;/i&gt;" in key_of(graph)
    assert "<img" not in str([trace.hovertext for trace in graph.data])
    assert list(network.plot_heatmap().data[0].x) == network.order


def test_the_map_gathers_clusters_and_moves_little_in_a_week(large):
    network = large[1]
    earlier = residnet.estimate_network(network.returns.iloc[:-5, ::-1], network.factors)
    now, then = (Universe(own, network.order).map for own in (network, earlier))
    # Half of these groups are unrelated to any other, so only the seed holds them. Chance gives about 1.
    assert np.median(np.linalg.norm(now - then, axis=1)) < 0.25
    distances, groups = (
        cdist(now, now) + 9 * np.eye(len(now)),
        np.array([name[:-1] for name in network.order]),
    )
    assert (groups[distances.argmin(axis=1)] == groups).mean() > 0.95 and distances.min() > 0.04


def test_negative_links_and_share_classes_never_lead(large):
    pairs = large[1].pairs
    fit = fit_of(replace(large[1], pairs=pairs.assign(rho=pairs["rho"].mask(pairs.index == 1, -0.9))))
    assert pair_table(fit, findings(fit).twins)["rho"].tolist() == [pairs["rho"][0]]
    assert pair_table(fit, findings(fit).leaders[:3])["rho"].tolist() == pairs["rho"][2:5].tolist()
