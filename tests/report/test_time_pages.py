"""The reports of `windows`, `compare` and `simulate`, in Chromium."""

import pytest

import residnet
from residnet.report import time_pages
from tests.helpers import SIMULATED, cli
from tests.report.pages import HOSTILE, address, click_at, drawn_links, links_in, search, traces


def test_the_windows_report(visit, market):
    windows = residnet.estimate_windows(*market, length=200, step=100)
    page = visit(windows.to_html("windows.html"))
    places = traces(page, "graph", "stocks")[0]["x"]
    page.click("#view >> text=Residual")
    page.fill("#window", "0")
    assert page.inner_text("#window-name").endswith(windows.summary["end"][0])
    assert drawn_links(page) == windows.summary["edges"][0]
    assert traces(page, "graph", "stocks")[0]["x"] == places
    search(page, "S2 S4")
    expected = windows.path("S2", "S4")["typical_rho"].tolist()
    assert page.evaluate("path.data[0].y") == pytest.approx(expected, abs=0.0051)
    click_at(page, "path", 1, expected[1])
    assert page.input_value("#window") == "1" and windows.summary["window"][1] in address(page)
    page.click("#play")
    page.wait_for_function("play.textContent === 'Play'")
    assert page.input_value("#window") == "2"


def test_large_pages_find_companies_and_agree_on_colours(visit, large, monkeypatch):
    monkeypatch.setattr(time_pages, "MOST_CELLS", 3000)
    folder = large[0].parent
    data = ["--prices", folder / "prices.csv", "--sectors", folder / "sectors.csv", "--stocks", "all"]
    data += ["--factors", "MKT"]
    assert cli("windows", *data, "--end", "2020-12-31", "--length", 300, "--step", 290) == 0
    assert cli("compare", *data, "--before", "2019", "--after", "2020-07:2020-12") == 0
    colours = []
    for path in (large[0], "reports/windows.html", "reports/compare.html"):
        page = visit(path)
        sectors = page.evaluate("residnet['universe.js'].SECTORS")
        colours.append({sector["name"]: sector["colour"] for sector in sectors})
        if path == "reports/compare.html":
            assert links_in(page, "#pair-table")[0] == "G18A–G19A"
        search(page, "onerror")
        assert page.inner_text("#panel-title") == f"G0A {HOSTILE[0]}"
        if path == "reports/windows.html":
            assert "holds 1,500 pairs" in page.inner_text("header") and links_in(page, "#peers")[0] == "G0B"
    assert colours[0] == colours[1] == colours[2] and len(set(colours[0].values())) == 12


def test_the_study_reports_draw(visit, price_file):
    assert (
        cli("simulate", "--prices", price_file, *SIMULATED, "--n", 100, "--replications", 2, "--jobs", 1) == 0
    )
    assert cli("simulate", "--model", 1, "--n", 100, "--rho", "0,0.1", "--replications", 3, "--jobs", 1) == 0
    for name in ("real_returns", "simulation"):
        page = visit(f"reports/{name}.html")
        assert page.locator(".js-plotly-plot").count() == 2
    page.click("text=ρ = 0.1")
    page.wait_for_selector("#boxes-1 .box")
    assert "(0.074)" in page.inner_text("main")
