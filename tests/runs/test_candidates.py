import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from residnet.runs.candidates import FUNDS
from tests.helpers import cli, simulated_returns

DATES = ["--factors", "MKT,OIL", "--start", "2019-07", "--end", "2020-12-28"]
STOCKS = ["--stocks", ",".join(f"S{i}" for i in range(10))]


def simulated():
    """Prices of ten stocks with a hidden driver, of their factors, and of funds. XLF tracks the driver."""
    returns, factors = simulated_returns(stocks=10)
    driver, *noise = 0.01 * np.random.default_rng(5).standard_normal((4, len(returns)))
    funds = {"XLF": factors["MKT"] + driver + 0.2 * noise[0], "XLE": noise[1], "XLK": noise[2]}
    returns += np.outer(driver, np.repeat([1.2, -0.6], 5))
    prices = 100 * np.exp(pd.concat([returns, factors], axis=1).assign(**funds).cumsum())
    return prices.drop(columns=list(funds)), prices[list(funds)]


PRICES, FUND_PRICES = simulated()


@pytest.fixture
def files():
    PRICES.to_csv("prices.csv")
    FUND_PRICES.to_csv("funds.csv")
    return ["--prices", "prices.csv", *STOCKS, *DATES]


def record():
    return json.loads(Path("reports/run.json").read_text())


def closest():
    return record()["candidates"][0]["closest"][0]


def test_a_file_names_the_driver_on_the_terminal_and_in_the_page_and_its_count_is_true(files, capsys):
    assert cli("run", *files, "--candidates", "funds.csv") == 0
    best = closest()
    said = (
        f"like XLF (financials, {best['correlation']:.2f}); adding it leaves {best['edges_left']} of the 45"
    )
    assert said in capsys.readouterr().out and said in Path("reports/report.html").read_text(encoding="utf-8")
    assert cli("redraw") == 0
    assert said in next(Path("reports").glob("report-*.html")).read_text(encoding="utf-8")
    assert cli("run", *files, "--prices", "funds.csv", "--factors", "MKT,OIL,XLF") == 0
    assert record()["results"]["edges"] == best["edges_left"] + best["edges_new"] < 5
    assert record()["candidates"] is None


@pytest.mark.parametrize("given", ["xlf,XLE,MKT", "us-funds"])
def test_tickers_come_from_the_price_files_and_nothing_is_fetched(files, yahoo, given):
    assert cli("run", *files, "--prices", "funds.csv", "--candidates", given) == 0
    assert closest()["candidate"] == "XLF" and yahoo.sent == 0


def test_daily_funds_are_brought_to_a_weekly_run(files):
    assert cli("run", *files, "--frequency", "weekly", "--candidates", "funds.csv") == 0
    assert closest()["candidate"] == "XLF" and closest()["correlation"] > 0.9
    assert closest()["n"] == record()["data"]["rows"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("missing.csv", "missing.csv"),
        ("XLQ", "Correct --candidates"),
        ("us-funds", "fetches nothing"),
        ("old.csv", "The candidates have no prices from"),
        ("monthly.csv", "once a month"),
    ],
)
def test_a_mistake_stops_the_run_with_its_remedy(files, capsys, given, message):
    FUND_PRICES.shift(-2000, freq="B").to_csv("old.csv")
    FUND_PRICES.resample("ME").last().to_csv("monthly.csv")
    assert cli("run", *files, "--candidates", given) == 2
    assert message in " ".join(capsys.readouterr().err.split()) and not Path("reports/run.json").exists()


@pytest.fixture
def online(yahoo):
    Path("config.yaml").write_text("backoff: 0\nretries: 0\npace: 0\n")
    yahoo.serve(PRICES)
    return ["run", *STOCKS, *DATES]


def test_the_built_in_funds_are_fetched_only_on_request_and_any_may_be_lost(online, yahoo):
    yahoo.serve(FUND_PRICES)
    assert cli(*online) == 0 and not set(yahoo.symbols) & set(FUNDS)
    assert cli(*online, "--candidates", "us-funds") == 0 and set(FUNDS) <= set(yahoo.symbols)
    assert closest()["candidate"] == "XLF" and not any("XLB" in alert for alert in record()["alerts"])
    assert any(text.startswith("Candidates: ") and "XLB" in text for text in record()["warnings"])
    yahoo.start_count()
    assert cli(*online, "--candidates", "XLF,XLE", "--offline") == 0
    assert closest()["candidate"] == "XLF" and yahoo.sent == 0


def test_a_run_goes_on_when_no_candidate_can_be_fetched(online):
    assert cli(*online, "--candidates", "XLF,XLE") == 0
    assert record()["candidates"] is None
    assert any("No candidate could be fetched" in text for text in record()["warnings"])
