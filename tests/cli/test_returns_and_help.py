import json
import shlex
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
import typer

from residnet.cli.app import app
from residnet.cli.examples import EXAMPLES
from residnet.config.model import load_config
from residnet.runs import capacity
from residnet.runs.load import load_inputs
from tests.helpers import FACTORS, SIMULATED, cli, simulated_prices

COMMANDS = typer.main.get_command(app).commands


def record():
    return json.loads(Path("reports/run.json").read_text())


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_that_parse(name, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert cli(name, "--help") == 0
    text = capsys.readouterr().out
    assert "<bool>" not in text and "<list" not in text
    for line in EXAMPLES[name]:
        assert f"residnet {line}" in text
        COMMANDS[name].make_context(name, shlex.split(line)[1:])


@pytest.mark.parametrize(
    ("start", "end", "window"),
    [
        ("2018", "2018", (date(2018, 1, 1), date(2018, 12, 31))),
        ("2019-3", "2020-02", (date(2019, 3, 1), date(2020, 2, 29))),
    ],
)
def test_a_year_or_month_is_taken_whole(start, end, window):
    assert load_config(None, {"start": start, "end": end}).window() == window


def test_an_out_that_looks_like_a_file_is_refused_unless_it_is_a_folder(price_file, capsys):
    arguments = ["run", "--prices", price_file, *SIMULATED, "--out", "x.html"]
    assert cli(*arguments) == 2 and not Path("x.html").exists()
    assert "such as --out x;" in capsys.readouterr().err
    Path("x.html").mkdir()
    assert cli(*arguments) == 0


def test_weekly_windows_and_comparisons_fit_80_columns(capsys):
    simulated_prices(days=800).to_csv("daily.csv")
    data = ["--prices", "daily.csv", *SIMULATED, "--frequency", "weekly"]
    assert cli("windows", *data, "--length", "2y", "--step", "6m") == 0
    windows = pd.read_csv("reports/windows.csv")
    assert set(windows["n"]) == {104} and windows["window"].nunique() == 3
    assert cli("compare", *data, "--before", "2019", "--after", "2020") == 0
    printed = capsys.readouterr().out
    assert "weeks" in printed and max(map(len, printed.splitlines())) <= 80


def test_a_monthly_file_beside_a_daily_one_gives_the_monthly_run():
    prices = simulated_prices(days=1000)
    prices.to_csv("daily.csv")
    prices.drop(columns=["MKT", "OIL"]).to_csv("stocks.csv")
    prices[["MKT", "OIL"]].resample("MS").last().to_csv("monthly.csv")
    dates = [*SIMULATED, "--start", "2017"]
    assert cli("run", "--prices", "daily.csv", *dates, "--frequency", "monthly", "--out", "asked") == 0
    assert cli("run", "--prices", "stocks.csv", "--prices", "monthly.csv", *dates) == 0
    pd.testing.assert_frame_equal(pd.read_csv("reports/pairs.csv"), pd.read_csv("asked/pairs.csv"))
    assert record()["alerts"] == [] and "The returns are monthly" in record()["warnings"][0]


def test_a_bad_bar_heads_the_report_once_and_only_if_it_reaches_the_returns(capsys):
    prices = simulated_prices()
    prices.loc["2020-06-10", "S0"] *= 100
    prices.to_csv("bad.csv")
    assert cli("run", "--prices", "bad.csv", *SIMULATED) == 0
    (alert,) = record()["alerts"]
    assert (
        "S0 leaps to 100 times its price on 2020-06-10 and comes straight back" in alert and "S0-S1" in alert
    )
    assert record()["warnings"] == [alert] and capsys.readouterr().err.count("leaps") == 1
    page = Path("reports/report.html").read_text(encoding="utf-8")
    assert page.index("S0 leaps") < page.index("<h1")

    assert cli("run", "--prices", "bad.csv", *SIMULATED, "--frequency", "weekly") == 0
    assert record()["alerts"] == [] and "S0 leaps" in record()["warnings"][0]


def test_a_bad_bar_from_yahoo_is_treated_alike(yahoo):
    prices = simulated_prices()
    prices.loc["2020-06-10", "S0"] /= 100
    yahoo.serve(prices)
    assert cli("run", "--stocks", "S0,S1,S2", *SIMULATED[2:], "--start", "2019-07") == 0
    assert record()["alerts"][0].startswith("Suspect data: S0 leaps to 1/100 of its price on 2020-06-10")


def test_a_bad_bar_between_two_compared_periods_is_no_alert(capsys):
    prices = simulated_prices(days=800)
    prices.loc["2019-06-10", "S0"] *= 100
    prices.to_csv("bad.csv")
    for before, is_alert in (("2018", False), ("2019", True)):
        assert cli("compare", "--prices", "bad.csv", *SIMULATED, "--before", before, "--after", "2020") == 0
        printed = capsys.readouterr().err
        assert printed.count("S0 leaps") == 1 and ("Suspect data" in printed) == is_alert


@pytest.mark.parametrize("study", [["windows"], ["compare", "--before", "2019", "--after", "2020"]])
def test_a_study_that_cannot_fit_is_refused(study, monkeypatch, capsys):
    monkeypatch.setattr(capacity, "free_memory", lambda: 2**20)
    simulated_prices(stocks=230).to_csv("wide.csv")
    assert cli(*study, "--prices", "wide.csv", *SIMULATED) == 2
    assert "Too large: 230 stocks" in capsys.readouterr().err


def test_a_sectors_table_names_the_companies(price_file):
    Path("companies.csv").write_text(
        "ticker,name,sector\ns0,Zero Corp,Banks\nS1,One plc,Banks\nZ,Other,Oil\n"
    )
    flags = {"prices": [price_file], "stocks": "S0,S1", "factors": "MKT", "sectors": Path("companies.csv")}
    assert load_inputs(load_config(None, flags)).names == {"S0": "Zero Corp", "S1": "One plc"}


def test_the_papers_stocks_raise_nothing_in_twenty_years(shared):
    flags = {"prices": [shared / "paper_prices.csv"], "factors": FACTORS, "start": "2007", "end": "2025"}
    inputs = load_inputs(load_config(None, flags))
    assert inputs.alerts == [] and inputs.flags == [] and inputs.warnings == []
