"""A small seeded slice of docs/validation.md."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from residnet.settings import Settings
from residnet.simulation import grid
from residnet.simulation.grid import Grid, run_grid, summarise_grid
from residnet.simulation.real_returns import SignStudy, run_sign_study, summarise_sign_study
from tests.helpers import SIMULATED, cli


def summary(**cells):
    return summarise_grid(run_grid(Grid(**cells), Path("parts"), jobs=1))


def test_rpco_and_paco_match_the_paper_within_monte_carlo_error():
    cells = summary(model="2,3", n="200", rho="0", method="RPCO,PaCo", replications=400)
    both = np.sqrt(1 + 400 / 500)
    assert cells["paper_bias"].notna().all()
    for figure in ("rejection_rate", "bias", "coverage"):
        assert ((cells[figure] - cells[f"paper_{figure}"]).abs() < 3 * both * cells[f"{figure}_mc_se"]).all()


def test_the_default_holds_its_level_and_coverage_on_model_3():
    cells = summary(model="3", n="100", rho="0,0.75", method="default", replications=400)
    assert cells.query("rho == 0")["rejection_rate"].between(0.02, 0.075).all()
    assert (cells["coverage"] >= 0.9).all()


def test_hac_intervals_cover_under_heavy_tails_where_the_papers_do_not():
    cells = summary(model="garch", n="252", rho="0.3,0.7", method="RPCS,default-hac", replications=150)
    coverage = cells.groupby("method")["coverage"].mean()
    assert coverage["default-hac"] > 0.91 and coverage["RPCS"] < 0.88


def test_the_default_holds_its_level_on_real_returns(paper_returns):
    study = SignStudy(n=[252, 1508], rho=[0], replications=40)
    replications, _ = run_sign_study(*paper_returns, study, Settings(), Path("parts"), jobs=1)
    cells = summarise_sign_study(replications).query("test == 'pair'").set_index("variance")
    assert cells.loc[["adaptive", "hac"], "level"].between(0.033, 0.067).all()
    assert cells.loc[["adaptive", "hac"], "any_false_edge"].mean() <= 0.05
    assert (cells.loc["gaussian", "level"] > 0.1).all()


def test_an_interrupted_study_resumes_and_equals_an_unbroken_one(monkeypatch):
    cells = Grid(model="3", n="60", rho="0,0.5", method="PaCo,RRIT", replications=75)
    unbroken = run_grid(cells, Path("unbroken"), jobs=2)
    real, blocks = grid._run_block, []

    def stop_at_the_third(*arguments):
        blocks.append(arguments[-1].start)
        if len(blocks) == 3:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(grid, "_run_block", stop_at_the_third)
    with pytest.raises(KeyboardInterrupt):
        run_grid(cells, Path("parts"), jobs=1)
    pd.testing.assert_frame_equal(run_grid(cells, Path("parts"), jobs=1), unbroken)
    assert blocks == [0, 25, 50, 50]


def test_simulate_runs_on_a_users_prices_and_finds_planted_links(price_file):
    options = ["--n", 399, "--rho", 0.4, "--sign-days", 1, "--replications", 4]
    assert cli("simulate", "--prices", price_file, *SIMULATED, *options) == 0
    assert (pd.read_csv("reports/real_returns.csv")["power"] > 0.8).all()


@pytest.mark.parametrize(
    ("flags", "words"), [(["--method", "RCOTT"], "Did you mean 'RCoT'"), (["--sign-days", "5"], "--real")]
)
def test_simulate_refuses_wrong_flags(flags, words, capsys):
    assert cli("simulate", *flags) == 2
    assert words in capsys.readouterr().err
