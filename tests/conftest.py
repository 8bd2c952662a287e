import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

import residnet
from tests.helpers import FACTORS, SHARED, simulated_prices, simulated_returns
from tests.replay import replaying

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """No test reads the project's config.yaml or writes into the project."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the real data in ../shared/data is not here")
    return SHARED


@pytest.fixture(scope="session")
def paper_prices(shared):
    return residnet.read_prices(shared / "paper_prices.csv").loc["2018":"2023"]


@pytest.fixture(scope="session")
def paper_returns(paper_prices):
    returns = residnet.log_returns(paper_prices)
    return returns.drop(columns=FACTORS), returns[FACTORS]


@pytest.fixture
def market():
    return simulated_returns()


@pytest.fixture
def price_file(tmp_path):
    path = tmp_path / "simulated.csv"
    simulated_prices().to_csv(path)
    return path


@pytest.fixture
def yahoo(tmp_path, monkeypatch):
    with replaying(tmp_path / "yfinance", monkeypatch) as replay:
        yield replay


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH; set CHROMIUM")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        chromium = playwright.chromium.launch(executable_path=path, args=quiet)
        yield chromium
        chromium.close()
