"""A page that cannot hold every pair still knows every stock. The limits are shrunk to fit 101 stocks."""

import itertools

import numpy as np
import pytest

import residnet
from residnet.network.result import fit_of
from residnet.report import held_pairs, network_data, network_page
from residnet.report.universe import Universe
from residnet.tables.tickers import match_tickers
from tests.report.pages import column, drawn_links, links_in, numbers, search

HELD = """() => {
  const { PAIRS, pairName } = residnet["universe.js"], { rho } = residnet["payload.js"].ARRAYS;
  return Object.fromEntries(Array.from({ length: PAIRS }, (_, pair) => [pairName(pair), rho[pair]]));
}"""


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(network_page, "MOST_STOCKS", 50)
    monkeypatch.setattr(network_data, "MOST_SCORES", 101 * 300)
    for name, value in {"PEERS": 10, "DENSE_STOCKS": 25, "MOST_EDGES": 30}.items():
        monkeypatch.setattr(held_pairs, name, value)


def test_the_held_pairs_cover_what_each_panel_lists(large, small_limits):
    network = large[1]
    fit, holdings = fit_of(network), ["G2A", "G11B", "G15C", "CASH"]
    held = held_pairs.held_pairs(fit, np.array([7]), holdings)
    pairs = Universe(network, network.order, held=held).pairs
    kept = {frozenset(fit.stocks[[side[pair] for side in fit.pair_ends]]) for pair in pairs}
    assert len(kept) == len(pairs) < len(network.pairs) / 3 and 7 in pairs
    wanted = [*zip(*(network.links("direct")[side] for side in "ab"), strict=True)]
    for members in (*network.clusters["members"], holdings[:3], fit.stocks[held.dense]):
        wanted += itertools.combinations(members, 2)
    linked = network.correlation.where(network.matrix("edge") == 1)
    for stock, rho in linked.items():
        wanted += [
            (stock, peer) for peer in (*rho[rho > 0].nlargest(10).index, *rho[rho < 0].nsmallest(3).index)
        ]
    assert set(map(frozenset, wanted)) <= kept
    assert set(network.clusters["members"].iloc[0][:5]) <= set(fit.stocks[held.dense])


def test_the_page_has_every_stock_and_says_what_it_lacks(visit, large, small_limits):
    network = large[1]
    page = visit(network.to_html("report.html"))
    rho = network.pairs.set_index(network.pairs["a"] + "–" + network.pairs["b"])["rho"]
    held = page.evaluate(HELD)
    assert held == pytest.approx(rho[list(held)].to_dict(), abs=1.1e-4, nan_ok=True)
    assert f"{len(held):,} of their pairs" in page.inner_text("#held")
    assert drawn_links(page) == len(network.links("direct"))
    assert page.evaluate("graph.data.find(t => t.meta === 'stocks').x.length") == 101
    assert page.evaluate("heatmap.data[0].z.flat().filter(z => z !== null).length") == 25 * 24
    assert "Only 25 stocks" in page.inner_text("#heatmap-note")

    search(page, "G3D")
    linked = network.correlation["G3D"][network.matrix("edge")["G3D"] == 1]
    assert links_in(page, "#peers") == list(linked.nlargest(10).index)
    assert f"it has {len(linked)} residual links" in page.inner_text("#stock-text")

    absent = next(name for name in rho.dropna().index if name not in held)
    search(page, absent)
    assert "does not hold their test" in page.inner_text("#pair-text")
    assert numbers([page.inner_text(".leading strong")]) == pytest.approx([rho[absent]], abs=0.0051)
    assert "only the last 300 days" in page.inner_text("#panel")
    search(page, "LATE")
    assert "Not tested: LATE " in page.inner_text("#panel")

    tickers = ["BRK-B", "BF.B", "JPM.N", "10107", "aapl", "ABC", "abc", "SHEL.L", "X-A", "XA", "US", "7203.T"]
    around = itertools.product(
        ("", " ", "NYSE:", "nasdaq: "), ("", ".0", " US Equity", ".us", ".OQ", "-UN", ".L")
    )
    stems = [*tickers, "BRKB", "brk/b", "BF B", "JPM", "AAPL", "Abc", "shel-l", "x.a", ""]
    labels = [before + stem + after for before, after in around for stem in stems]
    found = page.evaluate(
        "([labels, tickers]) => labels.map(residnet['tickers.js'].tickerFinder(tickers))", [labels, tickers]
    )
    named = {label: tickers[place] for label, place in zip(labels, found, strict=True) if place is not None}
    assert named == match_tickers(labels, tickers) and len(labels) / 3 < len(named) < len(labels)


def test_a_long_window_keeps_its_biggest_days_and_percent_returns_their_size(visit, market, monkeypatch):
    returns, factors = market
    monkeypatch.setattr(network_data, "MOST_RESIDUALS", 200 * returns.shape[1])
    returns = returns.copy()
    returns.iloc[100, :2] -= 0.3
    network = residnet.estimate_network(100 * returns, factors)
    crash, before = (f"{date:%F}" for date in returns.index[[100, 99]])
    page = visit(network.to_html("report.html"), f"#day={crash}")
    assert links_in(page, "#biggest-days")[0] == crash == page.inner_text("#panel-title")
    expected = 100 * np.expm1(network.residuals.iloc[100].nsmallest(2) / 100)
    assert numbers(column(page, "#movers", 2)[:2]) == pytest.approx(list(expected), abs=0.06)
    assert numbers(column(page, "#day-moves", 2))[0] == pytest.approx(expected.mean(), abs=0.3)
    assert page.locator("#alerts").count() == 1 and "look like percentages" in page.inner_text("#warnings")

    search(page, "S0 S1")
    assert "A few days decide it" in page.inner_text(".leading")
    latest = network.residuals[["S0", "S1"]].tail(200)
    assert column(page, "#driving-days", 1)[0] == f"{latest.prod(axis=1).idxmax():%F}"
    assert "only the last 200 days" in page.inner_text("#driving-days")
    page.goto(page.url.split("#")[0] + f"#day={before}")
    page.wait_for_selector("#panel >> text=only the biggest of the days before")
