from pathlib import Path

import pytest

from residnet.config.model import Config
from residnet.runs import main_job
from tests.report.pages import settled, simulated_market


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    return out / "report.html", main_job.demo(out)[0]


@pytest.fixture(scope="session")
def large(tmp_path_factory):
    """The report of a run on `simulated_market`, with holdings, and its network."""
    out = tmp_path_factory.mktemp("large")
    for table, name in zip(simulated_market(), ("prices", "sectors"), strict=True):
        table.to_csv(out / f"{name}.csv")
    (out / "holdings.csv").write_text("ticker,value\nG0A,5000\nG0B,4000\nG7C,-2000\nLATE,500\nCash,1000\n")
    files = {name: out / f"{name}.csv" for name in ("prices", "sectors", "holdings")}
    network, _ = main_job.run(Config.of(**files, stocks="all", factors=["MKT"], end="2020-12-31", out=out))
    return out / "report.html", network


@pytest.fixture
def visit(browser):
    """Open a page. The test fails on any console error, dialog or request other than for the file."""
    faults, pages = [], []

    def open_page(path, address="", width=1300):
        page = browser.new_page(viewport={"width": width, "height": 1000}, offline=True)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("dialog"), dialog.dismiss()))
        url = Path(path).resolve().as_uri()
        page.on("request", lambda r: r.url.startswith((url, "data:", "blob:")) or faults.append(r.url))
        page.goto(url + address)
        settled(page)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        assert page.locator("main img, main b, main i, main script").count() == 0
        page.close()
    assert faults == []
