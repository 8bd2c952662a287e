"""The reports, opened from disk in Chromium and worked as a reader would."""

import itertools
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import residnet
from residnet.report import network_page
from residnet.runs import main_job
from tests.helpers import SIMULATED, cli, simulated_prices, simulated_returns

DRAWN_LINKS = (
    """graph.data.filter(t => t.mode === 'lines').flatMap(t => t.x).filter(x => x === null).length"""
)
PIXEL = """([id, x, y]) => {
  const plot = document.getElementById(id), box = plot.getBoundingClientRect();
  const {xaxis, yaxis} = plot._fullLayout;
  return [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
}"""


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    return out / "report.html", main_job.demo(out)[0]


@pytest.fixture
def visit(browser):
    """Open a page. The test fails on any console error, dialog or request other than for the file."""
    faults, pages = [], []

    def open_page(path, width=1300, ready="body[data-ready]"):
        page = browser.new_page(viewport={"width": width, "height": 1000}, offline=True)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("dialog"), dialog.dismiss()))
        url = Path(path).resolve().as_uri()
        page.on(
            "request", lambda r: r.url == url or r.url.startswith(("data:", "blob:")) or faults.append(r.url)
        )
        page.goto(url)
        page.wait_for_selector(ready)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


def click_at(page, plot, x, y):
    page.locator(f"#{plot}").scroll_into_view_if_needed()
    left, top = page.evaluate(PIXEL, [plot, x, y])
    page.mouse.move(left, top, steps=3)
    # Plotly throttles hovering, and reads two quick clicks as a double click.
    page.wait_for_timeout(400)
    page.mouse.click(left, top)


def first_column(page):
    return page.locator("#pair-table tbody td:first-child").all_inner_texts()


def test_both_figures_are_drawn_with_the_results(visit, demo):
    path, network = demo
    page = visit(path)
    assert page.locator("#graph .js-line").count() == network.pairs["direct_edge"].sum()
    assert page.locator("#heatmap image").count() == 1
    assert page.evaluate("heatmap.data[0].z[5][2]") == pytest.approx(
        network.correlation.loc[network.order[5], network.order[2]], abs=1e-4
    )
    assert page.evaluate("heatmap.data[1].x.length") == network.pairs[["edge", "direct_edge"]].sum().sum()
    assert page.inner_text("h1").startswith("BAC and JPM move together")


def test_views_and_filters(visit, demo):
    path, network = demo
    pairs, page = network.pairs, visit(path)
    views = {
        "Raw": len(pairs),
        "Backbone": (pairs["backbone"] & pairs["edge"]).sum(),
        "Residual": pairs["edge"].sum(),
    }
    for view, expected in views.items():
        page.click(f"#view >> text={view}")
        assert page.evaluate(DRAWN_LINKS) == expected
        assert page.is_disabled("#significance") == (view == "Raw")
    levels = {
        "0.001": (pairs["p_adjusted"] <= 0.001).sum(),
        "strong": pairs["strong_edge"].sum(),
        "all": len(pairs),
    }
    for level, expected in levels.items():
        page.select_option("#significance", level)
        assert page.evaluate(DRAWN_LINKS) == expected
    page.fill("#strength", "0.3")
    assert page.evaluate(DRAWN_LINKS) == (pairs["rho"].abs() >= 0.3).sum()
    page.check("#absolute")
    assert page.evaluate("Math.min(...heatmap.data[0].z.flat())") >= 0
    page.click("#reset")
    assert page.evaluate(DRAWN_LINKS) == pairs["direct_edge"].sum() and not page.is_checked("#absolute")


def test_choosing_stocks_and_pairs(visit, demo):
    path, network = demo
    page, place = visit(path), network.order.index
    neighbours = network.to_networkx("direct")
    page.fill("#search", "pep")
    assert {text.split()[0] for text in page.locator("#neighbours button").all_inner_texts()} == set(
        neighbours["PEP"]
    )
    page.click("#neighbours >> text=KO")
    assert page.inner_text("#pair-title") == "KO and PEP"
    pair = network.pairs.query("a == 'KO' and b == 'PEP'").iloc[0]
    assert f"{pair.ci_low:.2f} to {pair.ci_high:.2f}" in page.inner_text("#pair-figures")
    assert page.evaluate("scatter.data[0].x[7]") == pytest.approx(
        network.residuals["KO"].iloc[7] / network.residuals["KO"].std(), abs=0.002
    )
    stretches = [scores.rho[0] for scores in network.stability(["KO", "PEP"]).values()]
    assert page.evaluate("document.getElementById('stability').data[0].y") == pytest.approx(
        stretches, abs=0.006
    )

    page.fill("#search", "nobody")
    assert "No stock here" in page.inner_text("#view-note")
    click_at(page, "graph", *page.evaluate(f"DATA.points[{place('XOM')}]"))
    assert page.inner_text("#stock-title").startswith("XOM")
    click_at(page, "graph", *page.evaluate(f"chord(pairOf({place('XOM')}, {place('CVX')}))[10]"))
    assert page.inner_text("#pair-title") == "CVX and XOM"
    click_at(page, "heatmap", place("GE"), place("AMD"))
    assert page.inner_text("#pair-title") == "AMD and GE"


def test_the_table_sorts_filters_pages_and_downloads(visit, demo):
    path, network = demo
    page, pairs = visit(path), network.pairs
    assert len(first_column(page)) == 100
    page.click("#more")
    assert len(first_column(page)) == 190
    page.click("[data-sort=raw_rho]")
    page.click("[data-sort=raw_rho]")
    assert first_column(page)[0] == "–".join(pairs.loc[pairs["raw_rho"].abs().idxmin(), ["a", "b"]])
    page.fill("#table-filter", "ge")
    assert len(first_column(page)) == 19
    page.fill("#table-filter", "")
    page.check("#only-drawn")
    with page.expect_download() as download:
        page.click("#download")
    saved = pd.read_csv(download.value.path()).merge(pairs, on=["a", "b"])
    assert len(saved) == pairs["direct_edge"].sum()
    assert saved["rho_x"].tolist() == pytest.approx(saved["rho_y"].tolist(), abs=1e-4)


def test_the_keyboard_alone_works_the_page(visit, demo):
    page = visit(demo[0])
    for key in ("Tab", "ArrowLeft"):
        page.keyboard.press(key)
    assert page.inner_text("#graph-title").startswith("Residual links")
    for key in ("Tab", "Tab", "ArrowRight", "Tab", "K", "O", "Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#strength-value") == "0.05"
    assert page.inner_text("#pair-title") == "KO and PEP"


@pytest.mark.parametrize("width", [375, 1300])
@pytest.mark.parametrize("stocks", [12, 120])
def test_nothing_overflows_and_no_labels_overlap(visit, width, stocks):
    returns, factors = simulated_returns(stocks=stocks)
    sectors = {name: f"Sector number {i % 11}" for i, name in enumerate(returns)}
    page = visit(residnet.estimate_network(returns, factors, sectors=sectors).to_html("report.html"), width)
    assert page.evaluate("document.documentElement.scrollWidth") == width
    for labels in ("#graph .annotation-text", "#heatmap .ytick text"):
        boxes = page.eval_on_selector_all(
            labels, "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) >= 11 and all(0 <= box["left"] < box["right"] <= width for box in boxes)
        for a, b in itertools.combinations(boxes, 2):
            assert min(a["right"], b["right"]) <= max(a["left"], b["left"]) or min(
                a["bottom"], b["bottom"]
            ) <= max(a["top"], b["top"])


def test_print_hides_the_controls_and_fits_the_figures(visit, demo):
    page = visit(demo[0])
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert not page.is_visible("#search") and page.evaluate("graph._fullLayout.width") < 350
    for plot in ("graph", "heatmap"):
        assert page.evaluate(f"{plot}._fullLayout.xaxis._length") > 200


def test_hostile_names_stay_text_everywhere(visit):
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
    assert page.inner_text("h1").startswith(f"{names[0]} and =1+1")
    assert {"<b>&amp;", "<script>"} <= set(page.locator("#graph .annotation-text").all_text_contents())
    assert page.locator("main img, main b, main script").count() == 0
    assert set(nx.read_graphml("reports/network.graphml")) == set(names)
    with page.expect_download() as download:
        page.click("#download")
    for table in ("reports/pairs.csv", download.value.path()):
        assert pd.read_csv(table)["b"][0] == "'=1+1"


def test_a_report_says_what_it_leaves_out(visit, market, monkeypatch):
    monkeypatch.setattr(network_page, "MOST_STOCKS", 3)
    monkeypatch.setattr(network_page, "MOST_RESIDUALS", 300)
    text = visit(residnet.estimate_network(*market).to_html("report.html")).inner_text("main")
    assert "show the 3 stocks with the strongest links" in text and "only the last 100 days" in text


def test_all_498_stocks(visit, shared):
    data = ["--prices", shared / "large_prices.csv.gz", "--sectors", shared / "sectors.csv"]
    assert cli("run", *data, "--stocks", "all", "--end", "2023-12-31") == 0
    assert Path("reports/report.html").stat().st_size < 15e6
    page = visit("reports/report.html")
    assert "Utilities" in page.text_content("#graph") and "Utilities" in page.text_content("#heatmap")
    page.click("#view >> text=Residual")
    assert "Only the strongest 1,500" in page.inner_text("#graph-note")
    page.fill("#search", "JPM")
    assert page.locator("#neighbours button").first.inner_text().startswith("BAC")


def test_the_windows_report(visit, market):
    windows = residnet.estimate_windows(*market, length=200, step=100)
    page = visit(windows.to_html("windows.html"))
    nodes = page.evaluate("graph.data.at(-1).x")
    page.click("#view >> text=Residual")
    page.fill("#window", "0")
    assert page.inner_text("#window-name").endswith(windows.summary["end"][0])
    assert (
        page.evaluate(DRAWN_LINKS) == windows.summary["edges"][0]
        and page.evaluate("graph.data.at(-1).x") == nodes
    )
    page.select_option("#stock-a", label="S2")
    page.select_option("#stock-b", label="S4")
    assert page.evaluate("path.data[0].y") == pytest.approx(
        windows.path("S2", "S4")["rho"].tolist(), abs=1e-4
    )
    click_at(page, "path", 1, windows.path("S2", "S4")["rho"][1])
    assert page.input_value("#window") == "1"
    page.click("#play")
    page.wait_for_function("slider.value === '2' && play.textContent === 'Play'")


def test_the_compare_and_study_reports_draw(visit, price_file):
    data = ["--prices", price_file, *SIMULATED]
    assert cli("compare", *data, "--before", "2019", "--after", "2020") == 0
    assert cli("simulate", *data, "--n", 100, "--replications", 2, "--jobs", 1) == 0
    assert cli("simulate", "--model", 1, "--n", 100, "--rho", "0,0.1", "--replications", 3) == 0
    for name in ("compare", "real_returns", "simulation"):
        page = visit(f"reports/{name}.html", ready=".main-svg")
        assert page.locator(".js-plotly-plot").count() == 2
    page.click("text=ρ = 0.1")
    page.wait_for_selector("#boxes-1 .box")
    assert "(0.074)" in page.inner_text("main")
