import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from residnet.runs import history
from tests.helpers import cli

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")


@pytest.fixture
def run(price_file):
    def run(*flags, book="Symbol,Value\ns1,3000\nS0,4000\nS3,1000\nMKT,1000\nCash,500\nZZZ,500"):
        Path("book.csv").write_text(book)
        held = () if Path("config.yaml").exists() else ("--holdings", "book.csv")
        return cli("run", "--prices", price_file, "--factors", "MKT,OIL", "--end", "2020", *held, *flags)

    return run


def record():
    return json.loads(Path("reports/run.json").read_text())


def test_the_holdings_are_the_stocks_and_the_stored_run_has_their_risk(run):
    assert run() == 0
    held = record()["holdings"]
    assert record()["settings"]["stocks"] == ["S1", "S0", "S3"] and not record()["alerts"]
    assert held["left_out"] == {"Cash": "cash", "ZZZ": "not in the run"}
    assert sum("Cash 5.0%" in text or "ZZZ 5.0%" in text for text in record()["warnings"]) == 1
    Path("book.csv").unlink()
    network, stored = history.read_run(history.runs(Path("reports"))[0])
    assert stored["holdings"] == held and cli("redraw") == 0
    risk = network.risk({"S1": 0.3, "S0": 0.4, "S3": 0.1, "MKT": 0.1})
    assert held["volatility"] == pytest.approx(risk.volatility) == sum(held["parts"].values())


def test_stocks_that_are_set_stay_and_a_large_gap_heads_the_report(run):
    assert run("--stocks", "S0,S2") == 0
    (alert,) = record()["alerts"]
    assert "S1 30.0%, S3 10.0%, ZZZ 5.0%" in alert and "--stocks holdings" in alert


def test_holdings_in_the_config(run):
    Path("config.yaml").write_text("stocks: [S0, S1, S2]\nholdings: {S0: 60%, S4: 40%}\n")
    assert run("--stocks", "holdings") == 0
    assert record()["settings"]["stocks"] == ["S0", "S4"] and record()["holdings"]["unit"] == "percent"


@pytest.mark.parametrize(
    ("flags", "book", "words"),
    [
        ((), "S0,1\nZZZ,2", "only S0 is in the price files"),
        (("--stocks", "all"), "YYY,1\nZZZ,2", "Nothing that is held"),
        ((), "ticker,shares\nS0,1\nS1,2", "book.csv: It counts shares"),
    ],
)
def test_unusable_holdings_stop_the_run(run, capsys, flags, book, words):
    assert run(*flags, book=book) == 2
    assert words in " ".join(capsys.readouterr().err.split()) and not Path("reports/run.json").exists()


def test_stocks_csv(run):
    Path("sectors.csv").write_text("ticker,sector,name\nS0,Banks,=Zero Inc\nS1,Banks,One\n")
    assert run("--stocks", "all", "--sectors", "sectors.csv") == 0
    table = pd.read_csv("reports/stocks.csv", index_col="ticker")
    network = history.read_run(history.runs(Path("reports"))[0])[0]
    first = table.loc["S0", ["name", "sector", "cluster_name", "peer_1", "hedge"]]
    assert first.tolist() == ["'=Zero Inc", "Banks", "S0, S1", "S1", "S1"]
    assert table.loc["S0", "peer_1_rho"] == network.pairs.loc[0, "typical_rho"]
    assert table.loc["S3", ["name", "cluster_name", "peer_1", "hedge"]].isna().all()
    np.testing.assert_allclose(table[["beta_MKT", "beta_OIL"]], network.exposures)
    np.testing.assert_allclose(table["volatility"], np.sqrt(252 * np.diag(network.covariance())))


def test_capital_proxies_and_a_benchmark(run):
    assert run("--capital", "20,000", "--proxies", "ZZZ=S4", "--benchmark", "S2") == 0
    held = record()["holdings"]
    assert held["capital"] == 20_000 and held["coverage"] == 1 and held["left_out"] == {"Cash": "cash"}
    assert held["matched"]["weights"] == {"S1": 0.15, "S0": 0.2, "S3": 0.05, "MKT": 0.05, "S4": 0.025}
    assert held["matched_benchmark"]["weights"] == {"S2": 1}


def test_a_benchmark_may_be_a_file_and_rename_maps_isins(run):
    Path("index.csv").write_text("ISIN,Weight (%)\nUS1912161007,70\nUS46625H1005,30")
    assert run("--benchmark", "index.csv", "--rename", "US1912161007=S2,US46625H1005=S0") == 0
    assert record()["holdings"]["matched_benchmark"]["weights"] == {"S2": 0.7, "S0": 0.3}


def test_quotes_that_fit_no_series_head_the_report(run):
    assert run(book="Code,Units,Last\nS0,10,0.31\nS1,10,4500") == 0
    (alert,) = record()["alerts"]
    assert "may be other companies" in alert and "S0 at 0.31" in alert
    assert run(book="Code,Units,Last\nS0,10,100\nS1,10,4500") == 0 and not record()["alerts"]


def test_a_line_of_unknown_size_is_named_and_stored(run):
    assert run(book="Symbol,Quantity,Value\nS0,1,600\nS1,1,400\nS2,5,--") == 0
    assert record()["holdings"]["left_out"] == {"S2": "no weight or value"}
    assert "NaN" not in Path("reports/run.json").read_text() and cli("redraw") == 0
