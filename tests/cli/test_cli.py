import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from residnet.runs.record import FORMAT_VERSION
from tests.helpers import LEADERS, SIMULATED, cli, command, finished, simulated_prices, simulated_returns


def test_the_papers_window_from_the_command_line(shared, capsys):
    assert (
        cli("run", "--prices", shared / "paper_prices.csv", "--start", "2018-01-01", "--end", "2023-12-31")
        == 0
    )
    pairs = pd.read_csv("reports/pairs.csv")
    assert len(pairs) == 66 and set(pairs["n"]) == {1508}
    assert list(zip(pairs["a"], pairs["b"], strict=True))[:4] == LEADERS
    assert capsys.readouterr().err == ""


def test_the_demo_writes_everything_and_calls_its_data_stale(capsys):
    assert cli("demo", "--out", "here") == 0
    pairs, record = pd.read_csv("here/pairs.csv"), json.loads(Path("here/run.json").read_text())
    graph = nx.read_graphml("here/network.graphml")
    assert (len(pairs), len(graph), graph.number_of_edges()) == (190, 20, pairs["edge"].sum())
    assert graph.edges["JPM", "BAC"]["rho"] == pytest.approx(pairs["rho"][0])
    assert record["format_version"] == FORMAT_VERSION and record["versions"]["numpy"] == np.__version__
    assert "Stale example data" in Path("here/report.html").read_text(encoding="utf-8")
    printed = capsys.readouterr()
    assert (
        "BAC-JPM" in printed.out and "report.html" in printed.out and "\x1b" not in printed.out + printed.err
    )


def test_declared_factors_from_their_own_files_match_prices(price_file):
    assert cli("run", "--prices", price_file, *SIMULATED, "--out", "plain") == 0
    prices, factors = simulated_prices(), simulated_returns()[1]
    prices.drop(columns=["MKT", "OIL"]).to_csv("stocks.csv")
    (100 * np.expm1(factors["MKT"])).rename("Mkt-RF").to_csv("french.csv")
    factors["OIL"].cumsum().rename("value").to_csv("export.csv")
    Path("config.yaml").write_text(
        "prices: [stocks.csv, french.csv, {path: export.csv, ticker: OIL}]\nrename: {mkt-rf: MKT}\n"
        "kinds: {MKT: percent-return, oil: level}\n"
    )
    assert cli("run", *SIMULATED) == 0
    pd.testing.assert_frame_equal(pd.read_csv("reports/pairs.csv"), pd.read_csv("plain/pairs.csv"))


def test_an_old_file_is_not_presented_as_fresh(price_file):
    assert cli("run", "--prices", price_file, *SIMULATED[:4]) == 0
    assert (
        "Stale data: The data ends on 2020-12-31"
        in json.loads(Path("reports/run.json").read_text())["alerts"][0]
    )


def test_named_windows_and_compare_select_prices_as_run_does(price_file):
    data = ["--prices", price_file, *SIMULATED]
    assert cli("run", *data, "--start", "2020-01-01") == 0
    assert cli("windows", *data, "--period", "old=2019", "--period", "new=2020") == 0
    assert cli("compare", *data, "--before", "2019", "--after", "2020") == 0
    expected = sorted(pd.read_csv("reports/pairs.csv")["rho"])
    np.testing.assert_allclose(
        sorted(pd.read_csv("reports/windows.csv").query("window == 'new'")["rho"]), expected
    )
    np.testing.assert_allclose(sorted(pd.read_csv("reports/compare.csv")["rho_after"]), expected)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--stocks", "S0,S11"], "Unknown ticker: S11. Did you mean 'S1'?"),
        (["--start", "2020-12-15"], "Too few rows"),
        (["--start", "1990-01-01", "--end", "1991-01-01"], "the data runs from 2019-06-21"),
        (["--prices", "nowhere.csv"], "nowhere.csv does not exist"),
        (["--config", "nowhere.yaml"], "Cannot read nowhere.yaml"),
        (["--jobs", "0"], "'jobs' cannot be 0"),
        (["--out", "simulated.csv"], "Cannot write to simulated.csv"),
    ],
)
def test_bad_usage_exits_with_2_and_a_message(price_file, flags, words, capsys):
    assert cli("run", "--prices", price_file, *SIMULATED, *flags) == 2
    assert words in capsys.readouterr().err and not Path("reports").exists()


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]])
def test_help_imports_no_numerical_library(arguments):
    report = "import atexit, sys; atexit.register(lambda: print('loaded:', *sys.modules))"
    status, out, _ = finished(command(*arguments, code=report))
    loaded = set(out.split("loaded:")[1].split())
    assert status == 0 and "residnet.cli" in loaded
    assert not loaded & {"numpy", "pandas", "scipy", "sklearn", "plotly", "pyarrow", "yfinance"}
