"""Each of an analyst's questions, asked of a large report in Chromium and checked against Python."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from residnet.briefing.compose import briefing_of
from residnet.monitor.moves import biggest_days
from residnet.network.result import fit_of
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
    shapes,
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
    shown = numbers(page.locator(".leading strong, #other-estimates strong").all_inner_texts())
    assert shown == pytest.approx(list(pair[["rho", "typical_rho", "direct_rho", "raw_rho"]]), abs=0.0051)
    assert column(page, "#driving-days", 1) == list(story.days.index.astype(str))
    parts = numbers(column(page, "#driving-days", 4))
    assert parts == pytest.approx(list(story.days["contribution"]), abs=0.0006)
    assert f"is {story.rho_without:.2f}, against" in page.inner_text("#driving-days")
    page.wait_for_selector("#scatter .point")
    assert page.evaluate("scatter.data[1].x") == pytest.approx(list(story.days.iloc[:, 0]), abs=1e-4)
    assert ", a significant change" in page.inner_text("#pair-history")
    assert f"interval is {pair.ci_low:.2f} to {pair.ci_high:.2f}" in page.inner_text(".leading")
    paths = [traces(page, "path", name)[0] for name in ("rho", "typical", "low", "high")]
    for point, date in enumerate(paths[0]["x"]):
        end = network.returns.index.get_loc(date) + 1
        all_days, typical = (
            network.scores(["G18A", "G19A"], slice(end - 126, end), typical=t) for t in (False, True)
        )
        expected = [values[0] for values in (all_days.estimate, typical.estimate, *typical.interval(0.05))]
        assert [path["y"][point] for path in paths] == pytest.approx(expected, abs=0.005)


def test_what_moved_that_day(visit, large):
    path, network = large
    biggest = biggest_days(fit_of(network))
    day = network.returns.index[biggest[0].row]
    page, moves = visit(path, f"#day={day:%F}"), np.expm1(network.residuals)
    assert page.inner_text("#panel-title") == f"{day:%F}" and page.is_hidden("#colour")
    assert links_in(page, "#biggest-days") == [f"{network.returns.index[move.row]:%F}" for move in biggest]
    assert biggest[0].members[0] in column(page, "#day-moves", 1)[0]
    assert numbers(column(page, "#day-moves", 2))[0] == pytest.approx(
        100 * np.expm1(biggest[0].move), abs=0.051
    )
    assert links_in(page, "#movers")[:3] == list(moves.loc[day].abs().nlargest(3).index)

    def check_colours(date):
        """Falls are orange and rises blue, darker as they grow, and each dot tells its move."""
        dots = traces(page, "graph", "stocks")[0]
        drawn = pd.DataFrame({"colour": dots["marker"]["color"], "text": dots["hovertext"]})
        drawn = drawn.assign(move=moves.loc[date][[at[6:] for at in dots["customdata"]]].to_numpy()).dropna()
        told = numbers(drawn["text"].str.extract(r"([+−]?[\d.]+%) on ")[0])
        assert told == pytest.approx(list(100 * drawn["move"]), abs=0.06) and len(told) >= 100
        red, _, blue = drawn["colour"].str.extract(r"(\d+),(\d+),(\d+)").astype(int).to_numpy().T
        clear = drawn["move"].abs() > 0.005
        assert ((blue > red) == (drawn["move"] > 0))[clear].all()
        assert np.corrcoef(drawn["move"].abs(), red + blue)[0, 1] < -0.8
        assert set(drawn["colour"]) <= {shape.get("fillcolor") for shape in shapes(page)}

    check_colours(day)
    page.fill("#day", "2020-06-06")
    assert page.inner_text("#panel-title") == "2020-06-08" and "after 2020-06-06" in page.inner_text("#panel")
    page.click("[aria-label='The day before']")
    assert address(page) == "#day=2020-06-05"
    check_colours("2020-06-05")

    search(page, "G3A")
    latest = numbers(page.locator("#latest-moves strong").all_inner_texts())
    assert latest == pytest.approx(list(100 * moves["G3A"].iloc[:-6:-1]), abs=0.06)
    page.locator("#latest-moves a").first.click()
    stored = json.loads(path.with_name("run.json").read_text("utf-8"))
    told = [line.text for line in briefing_of(fit_of(network), stored) if line.kind != "warning"]
    assert address(page) == "#day=2020-12-31" and page.locator("#briefing li").all_text_contents() == told
    page.keyboard.press("Escape")
    assert page.is_hidden("#panel") and page.is_visible("#colour")
    page.goto(path.as_uri() + "#day=1999-01-04")
    page.wait_for_selector("#panel >> text=“1999-01-04” is not among them")


def test_can_i_show_a_colleague(visit, large):
    path, network = large
    page = visit(path)
    search(page, "G0B")
    page.click("#view >> text=Residual")
    page.locator("#peers tbody td:last-child a").first.click()
    page.wait_for_selector("#pair-text")
    colleague = visit(path, address(settled(page)))
    for place in ("#panel", "#graph-title", "#pair-table"):
        assert colleague.inner_text(place) == page.inner_text(place)
    page.go_back()
    page.wait_for_selector("#graph-title:text-matches('^Residual links of G0B:')")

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
    page.wait_for_selector("#panel", state="hidden")
    assert address(page) == ""


def test_the_page_does_not_mislead(visit, large):
    path, network = large
    page = visit(path, "#stock=LATE")
    assert "Not tested" in page.inner_text("#panel") and page.inner_text("#graph-title").endswith(
        "not tested"
    )
    assert "G17A–G17B" not in page.inner_text("header") and "G17A–G17B" in page.inner_text("#twins")
    negative = network.pairs.query("edge and rho < 0 < raw_rho").iloc[0]
    search(page, f"{negative.a} {negative.b}")
    assert "neither is a hedge" in page.inner_text("#pair-text")
    assert page.evaluate(
        "[[-1, 0.91], [-0.3, 0.8], [0.99, 1]].map(i => residnet['format.js'].isVague(...i))"
    ) == [True, True, False]
    page.goto(path.as_uri() + "#stock=%3Cb%3Enobody")
    page.wait_for_selector("#panel-title:text('Not in this report')")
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
