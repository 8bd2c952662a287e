"""Each of an analyst's questions, asked of a large report in Chromium and checked against Python."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.helpers import cli
from tests.report.pages import (
    HOSTILE,
    address,
    column,
    drawn_links,
    links_in,
    numbers,
    search,
    settled,
    traces,
)


def test_what_is_tied_to_this_company(visit, large):
    path, network = large
    page = visit(path)
    search(page, "onerror")
    assert address(page) == "#stock=G0A" and page.inner_text("#panel-title") == f"G0A {HOSTILE[0]}"
    linked = network.correlation["G0A"][network.matrix("edge")["G0A"] == 1]
    assert links_in(page, "#peers") == list(linked.nlargest(10).index)
    assert links_in(page, "#negative-links") == list(linked.nsmallest(3).index)
    assert HOSTILE[1] in page.inner_text("#peers")
    assert set(linked.nlargest(5).index) < set(page.locator("#graph .annotation-text").all_text_contents())
    assert page.evaluate("heatmap.layout.yaxis.ticktext[0]") == "<b>G0A</b>"
    assert all("G0A" in pair for pair in links_in(page, "#pair-table"))
    assert numbers(column(page, "#exposures", 2)) == pytest.approx(
        list(network.exposures.loc["G0A"]), abs=0.006
    )
    hedges = network.hedges("G0A", most=3)
    assert links_in(page, "#hedges") == list(hedges.index)
    assert column(page, "#hedges", 2) == [f"sell {ratio:.2f}" for ratio in hedges["ratio"]]


def test_what_groups_do_sectors_miss(visit, large):
    path, network = large
    page = visit(path)
    names = page.locator("#graph .annotation-text").all_text_contents()
    assert len(names) >= 5 and set(names) <= set(network.clusters["name"])
    assert len(set(traces(page, "graph", "stocks")[0]["marker"]["color"])) == 12
    page.click("#colour >> text=Cluster")
    assert len(set(traces(page, "graph", "stocks")[0]["marker"]["color"])) > 12
    page.click("#bar >> text=Clusters")
    page.locator("#cluster-cards a").first.click()
    members = {f"G0{letter}" for letter in "ABCDE"}
    assert set(links_in(page, "#members")) == members and "joins Sector 0 and <i>" in page.inner_text(
        "#panel"
    )
    assert members < set(traces(page, "graph", "tickers")[0]["text"])


def test_which_links_cross_sectors(visit, large):
    path, network = large
    page, links = visit(path), network.links("direct")
    across = links[links["a"].map(network.sectors) != links["b"].map(network.sectors)]
    page.check("#across")
    assert 0 < drawn_links(page) == len(across) < len(links)
    assert links_in(page, "#crossing")[0] == "G0D–G0E"


def test_is_this_link_real_and_since_when(visit, large):
    path, network = large
    page, story = visit(path), network.story("G18A", "G19A")
    search(page, "g19a-g18a")
    assert address(page) == "#pair=G18A,G19A"
    pair = network.pairs.query("a == 'G18A' and b == 'G19A'").iloc[0]
    shown = numbers(page.locator("#panel .figures strong").all_inner_texts())
    assert shown == pytest.approx(list(pair[["rho", "typical_rho", "direct_rho", "raw_rho"]]), abs=0.0051)
    assert column(page, "#driving-days", 1) == list(story.days.index.astype(str))
    assert f"is {story.rho_without:.2f}, against" in page.inner_text("#driving-days")
    page.wait_for_selector("#scatter .point")
    assert page.evaluate("scatter.data[1].x") == pytest.approx(list(story.days.iloc[:, 0]), rel=1e-3)
    assert ", a significant change" in page.inner_text("#pair-history")
    all_days, typical = (
        network.scores(["G18A", "G19A"], slice(-126, None), typical=t) for t in (False, True)
    )
    ends = [traces(page, "path", name)[0]["y"][-1] for name in ("rho", "typical", "low", "high")]
    expected = [all_days.estimate, typical.estimate, *typical.interval(0.05)]
    assert ends == pytest.approx([values[0] for values in expected], abs=0.005)


def test_can_i_show_a_colleague(visit, large):
    path, network = large
    page = visit(path)
    search(page, "G0B")
    page.click("#view >> text=Residual")
    page.locator("#peers tbody td:last-child a").first.click()
    colleague = visit(path, address(settled(page)))
    for place in ("#panel", "#graph-title", "#pair-table"):
        assert colleague.inner_text(place) == page.inner_text(place)
    page.go_back()
    assert page.inner_text("#graph-title").startswith("Residual links of G0B")

    saved = {}
    for kind in ("SVG", "PNG"):
        with page.expect_download() as download:
            page.click(f"#graph-figure >> text={kind}")
        saved[kind] = Path(download.value.path()).read_bytes()
    text = " ".join(ElementTree.fromstring(saved["SVG"]).itertext())
    for part in (page.inner_text("#graph-title"), *network.span, "MKT", "positive", "<i>Sector</i>"):
        assert part in text
    assert saved["PNG"].startswith(b"\x89PNG")
    page.go_back()
    assert page.is_hidden("#panel") and address(page) == ""


def test_the_page_does_not_mislead(visit, large):
    path, network = large
    page = visit(path, "#stock=LATE")
    assert "Not tested" in page.inner_text("#panel") and page.inner_text("#graph-title").endswith(
        "not tested"
    )
    assert "G17" not in page.inner_text("h1") and "share classes: G17A–G17B" in page.inner_text(".brief")
    negative = network.pairs.query("edge and rho < 0 < raw_rho").iloc[0]
    search(page, f"{negative.a} {negative.b}")
    assert "neither is a hedge" in page.inner_text("#pair-text")
    page.goto(path.as_uri() + "#stock=%3Cb%3Enobody")
    assert "No stock here is called “<b>nobody”" in page.inner_text("#panel")


def test_all_498_stocks(visit, shared):
    data = ["--prices", shared / "large_prices.csv.gz", "--sectors", shared / "companies.csv"]
    assert cli("run", *data, "--stocks", "all", "--end", "2023-12-31") == 0
    assert Path("reports/report.html").stat().st_size < 12e6
    page = visit("reports/report.html")
    assert "Utilities" in page.text_content("#heatmap")
    page.click("#view >> text=Residual")
    assert "The strongest 1,500" in page.inner_text("#graph-note")
    search(page, "nvidia")
    assert links_in(page, "#peers")[0] == "AMD"
    search(page, "brk.b jpm")
    assert page.inner_text("#panel-title") == "BRK-B and JPM"
