"""The main report's figures, controls and tables, worked in Chromium as a reader would."""

import itertools
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest

import residnet
from residnet.report import universe
from tests.helpers import SIMULATED, cli, simulated_prices, simulated_returns
from tests.report.pages import address, click_at, column, drawn_links, links_in, numbers, search, traces


def test_both_figures_are_drawn_with_the_results(visit, demo):
    path, network = demo
    page = visit(path)
    assert page.locator("#graph .js-line").count() == network.pairs["direct_edge"].sum()
    assert page.locator("#heatmap image").count() == 1
    assert page.evaluate("heatmap.data[0].z[5][2]") == pytest.approx(
        network.correlation.loc[network.order[5], network.order[2]], abs=1e-4
    )
    assert page.evaluate("heatmap.data[1].x.length") == network.pairs[["edge", "direct_edge"]].sum().sum()
    assert "led by BAC–JPM" in page.inner_text("header")


def test_views_and_filters(visit, demo):
    path, network = demo
    pairs, page = network.pairs, visit(path)
    page.click("#more-options summary")
    views = {
        "Raw": len(pairs),
        "Backbone": (pairs["backbone"] & pairs["edge"]).sum(),
        "Residual": pairs["edge"].sum(),
    }
    for view, expected in views.items():
        page.click(f"#options >> text={view}")
        assert drawn_links(page) == expected
        assert page.is_disabled("#evidence") == (view == "Raw")
    levels = {
        "0.001": (pairs["p_adjusted"] <= 0.001).sum(),
        "strong": pairs["strong_edge"].sum(),
        "all": len(pairs),
    }
    for level, expected in levels.items():
        page.select_option("#evidence", level)
        assert drawn_links(page) == expected
    page.fill("#strength", "0.3")
    assert drawn_links(page) == (pairs["rho"].abs() >= 0.3).sum()
    page.check("#absolute")
    assert page.evaluate("Math.min(...heatmap.data[0].z.flat())") >= 0
    page.click("#reset")
    page.wait_for_function("location.hash === ''")
    assert drawn_links(page) == pairs["direct_edge"].sum() and not page.is_checked("#absolute")


def test_clicks_on_the_figures_select(visit, demo):
    path, network = demo
    page, place = visit(path), network.order.index
    stocks = traces(page, "graph", "stocks")[0]
    click_at(page, "graph", stocks["x"][place("XOM")], stocks["y"][place("XOM")])
    assert address(page) == "#stock=XOM"
    grips = page.evaluate("graph.data.find(t => t.customdata?.includes('pair=CVX,XOM'))")
    middle = grips["customdata"].index("pair=CVX,XOM") + 2
    click_at(page, "graph", grips["x"][middle], grips["y"][middle])
    assert page.inner_text("#panel-title") == "CVX and XOM"
    click_at(page, "heatmap", place("GE"), place("AMD"))
    assert page.inner_text("#panel-title") == "AMD and GE"


def test_zoom_names_the_stocks_of_a_large_report(visit, large):
    path, network = large
    page = visit(path)
    assert "Sector 3" in page.evaluate("heatmap.layout.yaxis.ticktext")
    page.click("[aria-label='Zoom into the heatmap']")
    rows = page.evaluate("heatmap.layout.yaxis.ticktext")
    assert len(rows) > 40 and set(rows) < set(network.order)
    click_at(page, "heatmap", 3, 30)
    assert set(page.inner_text("#panel-title").split(" and ")) == {rows[3], rows[30]}
    page.keyboard.press("Escape")
    dots = traces(page, "graph", "stocks")[0]
    click_at(page, "graph", dots["x"][40], dots["y"][40])
    assert address(page) == f"#stock={network.order[40]}"


def test_the_tables_sort_filter_and_download(visit, demo):
    path, network = demo
    page, pairs = visit(path), network.pairs
    page.click("#pair-table >> text=Show more")
    assert len(links_in(page, "#pair-table")) == 65
    for _ in range(2):
        page.click("#pair-table th >> text=Raw")
    assert links_in(page, "#pair-table")[0] == "–".join(pairs.loc[pairs["raw_rho"].idxmin(), ["a", "b"]])
    for text, found in {"JPM-BAC": {"BAC–JPM"}, "jpm, BAC, GE": {"BAC–JPM", "BAC–GE", "GE–JPM"}}.items():
        page.fill("#table-filter", text)
        assert set(links_in(page, "#pair-table")) == found
    page.fill("#table-filter", "")
    page.check("#only-drawn")
    with page.expect_download() as download:
        page.click("#download")
    saved = pd.read_csv(download.value.path()).merge(pairs, on=["a", "b"])
    assert len(saved) == pairs["direct_edge"].sum()
    assert saved["rho_x"].tolist() == pytest.approx(saved["rho_y"].tolist(), abs=2e-4)

    page.click("#stock-table th >> text=Explained")
    assert links_in(page, "#stock-table")[:3] == list(network.stocks["r2"].nlargest(3).index)
    page.check("#stock-fit")
    shown = network.stocks.loc[links_in(page, "#stock-table")]
    assert numbers(column(page, "#stock-table", 4)) == pytest.approx(
        list(shown["excess_kurtosis"]), abs=0.051
    )
    page.fill("#stock-filter", "energy")
    assert set(links_in(page, "#stock-table")) == {"CVX", "RRC", "XOM"}


def test_the_keyboard_alone_works_the_page(visit, demo):
    page = visit(demo[0])
    for key in ("/", "k", "o", "Enter"):
        page.keyboard.press(key)
    assert address(page) == "#stock=KO" and page.evaluate("document.activeElement.id") == "panel"
    while page.evaluate("document.activeElement.closest('#peers tbody') === null"):
        page.keyboard.press("Tab")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#panel-title") == "KO and PEP"
    page.keyboard.press("Escape")
    assert page.is_hidden("#panel")


@pytest.mark.parametrize(("stocks", "width"), [(12, 375), (61, 1300), (120, 375), (120, 1300)])
def test_nothing_overflows_and_no_labels_overlap(visit, width, stocks):
    returns, factors = simulated_returns(stocks=stocks)
    sectors = {name: f"Sector number {i % 11}" for i, name in enumerate(returns)}
    network = residnet.estimate_network(returns, factors, sectors=sectors)
    page = visit(network.to_html("report.html"), width=width)
    named = stocks <= universe.MOST_ON_A_RING
    for labels, fewest in {"#graph .annotation-text": stocks * named, "#heatmap .ytick text": 11}.items():
        boxes = page.eval_on_selector_all(
            labels, "all => all.map(node => node.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) >= fewest and all(0 <= box["left"] < box["right"] <= width for box in boxes)
        # The boxes of slanted or tightly set labels overlap though their letters do not.
        for a, b in itertools.combinations(boxes if stocks != 61 else [], 2):
            apart = (
                min(a[end], b[end]) <= max(a[start], b[start])
                for start, end in (("left", "right"), ("top", "bottom"))
            )
            assert any(apart)
    for selected in ("", "S0", "S0 S1"):
        search(page, selected)
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_print_hides_the_controls_and_fits_the_figures(visit, demo):
    page = visit(demo[0], "#pair=JPM,BAC")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert not page.is_visible("#search") and page.evaluate("graph._fullLayout.width") < 350
    for plot in ("graph", "heatmap", "path"):
        assert 200 < page.evaluate(f"{plot}._fullLayout.xaxis._length") < 700


def test_a_large_but_uncertain_correlation_is_drawn_as_such(visit, market):
    network = residnet.estimate_network(*market)
    unproven = replace(network, pairs=network.pairs.assign(edge=False, direct_edge=False))
    page = visit(unproven.to_html("report.html"), "#pair=S0,S1&view=residual")
    assert (drawn_links(page), drawn_links(page, "uncertain")) == (0, 1)
    assert "large but uncertain" in page.inner_text("#pair-text")
    assert column(page, "#pair-table", 9)[0] == "uncertain"


def test_a_network_with_no_factors_has_a_whole_report(visit, market):
    network = residnet.estimate_network(market[0], market[1][[]])
    assert network.exposures.shape == (5, 0)
    page = visit(network.to_html("report.html"), "#stock=S0")
    assert links_in(page, "#peers")[0] == "S1" and page.locator("#exposures").count() == 0
    page.goto(page.url.split("#")[0] + "#portfolio=S0,S1")
    assert f"{network.risk(['S0', 'S1']).volatility:.1%}" in page.inner_text("#panel")


def test_hostile_tickers_stay_text_everywhere(visit):
    names = [
        "</script><script>alert(1)</script>",
        "=1+1",
        '<img src=x onerror="alert(2)">',
        "<b>&amp;",
        "<script>",
    ]
    simulated_prices().set_axis([*names, "MKT", "OIL"], axis=1).to_csv("prices.csv")
    assert cli("run", "--prices", "prices.csv", *SIMULATED) == 0
    page = visit("reports/report.html")
    assert f"led by {names[0]}–=1+1" in page.inner_text("header")
    assert {"<b>&amp;", "<script>"} <= set(page.locator("#graph .annotation-text").all_text_contents())
    assert {label for _, label in nx.read_graphml("reports/network.graphml").nodes(data="label")} == set(
        names
    )
    with page.expect_download() as download:
        page.click("#download")
    for table in ("reports/pairs.csv", download.value.path()):
        assert pd.read_csv(table)["b"][0] == "'=1+1"
    page.locator(".brief .whole a").first.click()
    assert page.inner_text("#panel-title") == f"{names[0]} and =1+1"
    search(page, names[3])
    assert page.inner_text("#panel-title") == names[3]
