"""A run in one currency, against the same run on prices that were converted by hand."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import residnet
from tests.helpers import cli, simulated_prices
from tests.replay import chart

LOCAL = simulated_prices(stocks=4).set_axis(["KO", "BP.L", "SAP.DE", "VUSD.L", "MKT", "OIL"], axis=1)
RATES = LOCAL[[]].assign(
    **{
        name: start * np.exp(np.random.default_rng(seed).normal(0, 0.01, len(LOCAL)).cumsum())
        for seed, (name, start) in enumerate({"GBPUSD=X": 1.3, "EURUSD=X": 1.1}.items())
    }
)
BOOK = "Symbol,Quantity,Current Price\nKO,10,100\nBP.L,1000,100\nSAP.DE,10,100\nVUSD.L,10,100"
WINDOW = ("--factors", "MKT,OIL", "--start", "2019-07", "--end", "2020")


def held(*flags):
    assert cli("run", *WINDOW, "--holdings", "book.csv", *flags) == 0
    return json.loads(Path("reports/run.json").read_text())["holdings"]


@pytest.fixture
def by_hand():
    """VUSD.L trades in London, but in dollars."""
    pound, euro = RATES["GBPUSD=X"], RATES["EURUSD=X"]
    dollars = LOCAL.assign(**{"BP.L": LOCAL["BP.L"] / 100 * pound, "SAP.DE": LOCAL["SAP.DE"] * euro})
    dollars.to_csv("dollars.csv")
    values = {"KO": 1000, "BP.L": 1000 * pound.iloc[-1], "SAP.DE": 1000 * euro.iloc[-1], "VUSD.L": 1000}
    Path("book.csv").write_text("\n".join(f"{ticker},{value}" for ticker, value in values.items()))
    right = held("--prices", "dollars.csv")
    Path("book.csv").write_text(BOOK)
    return pytest.approx([right["volatility"], right["capital"]], rel=1e-5)


def test_rates_from_the_price_files(by_hand, capsys):
    LOCAL.join(RATES).to_csv("local.csv")
    assert cli("run", *WINDOW, "--holdings", "book.csv", "--prices", "local.csv") == 2
    assert "--currency USD" in " ".join(capsys.readouterr().err.split())
    Path("config.yaml").write_text("currencies: {VUSD.L: USD}")
    found = held("--prices", "local.csv", "--currency", "usd")
    assert [found["volatility"], found["capital"]] == by_hand and found["currency"] == "USD"


def test_rates_and_currencies_from_yahoo_and_then_from_the_cache(by_hand, yahoo):
    yahoo.serve(LOCAL.join(RATES))
    for ticker, currency in {"BP.L": "GBp", "SAP.DE": "EUR"}.items():
        yahoo.replies[ticker] = chart(LOCAL[ticker], currency=currency)
    Path("config.yaml").write_text("pace: 0\nholdings: book.csv\ncurrency: USD")
    assert cli("fetch", *WINDOW) == 0
    assert set(yahoo.symbols) == {*LOCAL, *RATES}
    yahoo.start_count(allowed=0)
    found = held("--offline")
    assert [found["volatility"], found["capital"]] == by_hand


def test_python_gives_the_same(by_hand):
    prices = LOCAL.join(RATES).loc["2019-07":]
    returns = residnet.log_returns(residnet.convert_prices(prices, "USD", currencies={"VUSD.L": "USD"}))
    network = residnet.estimate_network(returns.iloc[:, :4], returns[["MKT", "OIL"]])
    book = pd.read_csv("book.csv").assign(Currency=["USD", "GBp", "EUR", "USD"])
    risk = network.risk(book, currency="USD", rates=prices)
    assert [risk.volatility, risk.capital] == by_hand
