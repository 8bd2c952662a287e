import errno
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from residnet.briefing.compose import briefing_of
from residnet.config.model import Config
from residnet.errors import DataError
from residnet.monitor.since_last_run import changes_since
from residnet.network.result import fit_of, relabelled
from residnet.prices.yahoo import cache
from residnet.runs import history, main_job, stored_tables
from residnet.runs.memory import read_memory
from tests.helpers import ROOT, SIMULATED, cli, simulated_prices

OUT = Path("reports")
STORED = ROOT / "tests" / "runs" / "formats_v1"


def changes():
    return json.loads((OUT / "run.json").read_text())["changes"]


def test_run_json_says_what_changed_since_the_last_comparable_run(price_file):
    run = ["run", "--prices", price_file, *SIMULATED]
    assert cli(*run) == 0 and changes() is None
    assert cli(*run, "--variance", "robust") == 0 and changes() is None
    simulated_prices().rename(columns={"S1": "S2", "S2": "S1"}).to_csv(price_file)
    assert cli(*run) == 0
    gained, lost = (
        {frozenset((p["a"], p["b"])) for p in changes()[k]["pairs"]} for k in ("edges_gained", "edges_lost")
    )
    assert (gained, lost) == ({frozenset(("S0", "S2"))}, {frozenset(("S0", "S1"))})


def test_retention_spares_other_folders_and_a_damaged_run_stops_nothing(price_file, capsys):
    Path("config.yaml").write_text("keep_runs: 2")
    (OUT / "history" / "my notes").mkdir(parents=True)
    for _ in range(3):
        assert cli("run", "--prices", price_file, *SIMULATED) == 0
        (history.runs(OUT)[0] / "pairs.parquet").write_text("cut off")
    assert len(history.runs(OUT)) == 2 and (OUT / "history" / "my notes").exists()
    assert "is damaged" in capsys.readouterr().err


def test_redraw_needs_only_the_history(price_file):
    assert cli("run", "--prices", price_file, *SIMULATED) == 0
    price_file.unlink()
    assert cli("redraw") == 0 and cli("redraw", "1999") == 2
    original, redrawn = (
        p.read_text(encoding="utf-8").split("</main>")[0]
        for p in (OUT / "report.html", *OUT.glob("report-*"))
    )
    assert redrawn == original


@pytest.mark.parametrize(("variance", "exact_pairs"), [("adaptive", 100), ("hac", 0)])
def test_a_stored_run_gives_back_every_column_of_its_pairs(monkeypatch, variance, exact_pairs):
    monkeypatch.setattr(stored_tables, "EXACT_PAIRS", exact_pairs)
    prices = simulated_prices(days=200).assign(COPY=lambda p: p["S1"], FLAT=1.0)
    prices.iloc[:80, 0] = np.nan
    prices.to_csv("prices.csv")
    config = Config.of(prices="prices.csv", stocks="all", factors="MKT,OIL", variance=variance)
    network, _ = main_job.run(config)
    stored = history.read_run(history.runs(OUT)[0])[0]
    assert network.pairs["reason"].nunique() == 3
    for name in ("pairs", "residuals", "returns", "weights", "fit"):
        tables = getattr(stored, name), getattr(network, name)
        pd.testing.assert_frame_equal(*tables, rtol=1e-9 if exact_pairs else 1e-6, check_freq=False)


def test_what_format_version_1_stored_still_opens():
    """formats_v1 holds a config, a cache and a history of simulated prices. Never regenerate it."""
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    expected = simulated_prices(days=60, stocks=2)["S0"]
    np.testing.assert_allclose(cache.load(Path("cache"), "S0").closes, expected)
    assert cli("redraw", "--out", "out") == 0
    (folder,) = history.runs(Path("out"))
    pairs, stored = history.read_run(folder)[0].pairs, pd.read_parquet(folder / "pairs.parquet")
    pd.testing.assert_frame_equal(pairs[stored.columns], stored)
    assert pairs[["typical_rho", "typical_ci_low", "typical_ci_high"]].isna().all(axis=None)
    assert cli("run", "--offline") == 0
    assert json.loads(Path("out/run.json").read_text())["changes"]["previous_span"] == [
        "2020-10-12",
        "2020-12-31",
    ]


def test_what_format_version_2_stored_still_opens():
    """formats_v2 holds a run on simulated prices, with names and holdings. Never regenerate it."""
    shutil.copytree(STORED.with_name("formats_v2") / "out", OUT)
    (folder,) = history.runs(OUT)
    network, record = history.read_run(folder)
    pd.testing.assert_frame_equal(network.pairs, pd.read_parquet(folder / "pairs.parquet"))
    assert record["holdings"]["amounts"] == {"S0": 60, "S1": 30, "Cash": 10}
    assert cli("redraw") == 0
    page = next(OUT.glob("report-*")).read_text(encoding="utf-8")
    assert "Simulated zero" in page and "Your portfolio" in page


def test_what_format_version_3_stored_still_opens():
    """formats_v3 holds a run on simulated prices, whose alert was not delivered. Never regenerate it."""
    shutil.copytree(STORED.with_name("formats_v3") / "out", OUT)
    (folder,) = history.runs(OUT)
    network, record = history.read_run(folder)
    pd.testing.assert_frame_equal(network.pairs, pd.read_parquet(OUT / "pairs.parquet"), rtol=1e-6)
    assert cli("redraw") == 0
    page = next(OUT.glob("report-*")).read_text(encoding="utf-8")
    assert record["briefing"][0]["text"].split(". ")[0] in page

    warnings = []
    memory = read_memory(OUT, warnings)
    assert not warnings and [str(day) for day in memory.days] == ["2020-12-31"] and memory.changes
    fit = fit_of(network)
    assert memory.alerts and not memory.new_alerts(briefing_of(fit, record), fit.spacing)
    assert [message.waiting for message in memory.outbox] == [[0]]


def test_a_change_of_the_default_method_is_not_listed_as_a_change_of_the_pairs(capsys):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    OUT.mkdir()
    Path("out/history").rename(OUT / "history")
    run = ["run", "--offline", "--out", OUT]
    assert cli(*run) == 0 and changes()["method_changed"] and not changes()["largest_moves"]["pairs"]
    assert "`variance: hac`" in capsys.readouterr().err
    assert cli(*run) == 0 and "method_changed" not in changes()
    assert cli(*run, "--variance", "hac", "--learners", "linear,splines,interactions,kernel,focused") == 0
    assert changes()["previous_run"].startswith("2026-12-18T04:33") and "method_changed" not in changes()
    assert cli(*run, "--variance", "robust") == 0 and changes() is None


def test_a_history_that_cannot_be_kept_is_a_warning(price_file, capsys):
    OUT.mkdir()
    (OUT / "history").write_text("a file in the way")
    assert cli("run", "--prices", price_file, *SIMULATED) == 0 and (OUT / "report.html").exists()
    assert "WARNING This run is published, but could not be kept" in capsys.readouterr().err


def test_a_disk_that_fills_while_the_history_is_written_still_gets_the_report(
    price_file, capsys, monkeypatch
):
    def fill(fit, folder):
        (folder / "pairs.parquet").write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(stored_tables, "write_tables", fill)
    assert cli("run", "--prices", price_file, *SIMULATED) == 0 and (OUT / "report.html").exists()
    assert "could not be kept in" in capsys.readouterr().err and not list(OUT.rglob("*.parquet"))


SPOILED_TABLES = [
    lambda table: table.iloc[:0],
    lambda table: table.iloc[:, 1:],
    lambda table: table.astype(str),
    lambda table: table.rename(columns=str.swapcase),
    lambda table: table.reset_index(drop=True).iloc[1:],
    lambda table: pd.concat([table, table]),
]


def test_no_stored_run_of_the_wrong_shape_breaks_the_comparison(price_file):
    assert cli("run", "--prices", price_file, *SIMULATED) == 0
    (folder,) = history.runs(OUT)
    network, record = history.read_run(folder)

    def is_called_damaged():
        warnings = []
        if earlier := history.last_comparable(OUT, fit_of(network), None, warnings):
            assert changes_since(earlier[0], fit_of(network)) and earlier[1]["created_at"][:10]
            order = tuple(earlier[1]["results"]["order"])
            assert set(relabelled(network, previous_order=order).order) == set(network.order)
        return any("is damaged" in warning for warning in warnings)

    for name in ("pairs", "returns", "residuals", "fit"):
        whole = pd.read_parquet(path := folder / f"{name}.parquet")
        for spoil in SPOILED_TABLES:
            spoil(whole).to_parquet(path)
            is_called_damaged()
            with pytest.raises(DataError, match="is damaged"):
                history.read_run(folder)
        whole.to_parquet(path)
    assert not is_called_damaged()

    caught = set()
    for holder, key in [(part, key) for part in (record, record["results"]) for key in part]:
        for wrong in (None, "2", [[1]], {"S0": []}):
            right, holder[key] = holder[key], wrong
            (folder / "run.json").write_text(json.dumps(record))
            holder[key] = right
            caught |= {key} if is_called_damaged() else set()
    assert {"format_version", "created_at", "settings", "results", "order", "names", "holdings"} <= caught


@pytest.mark.parametrize("wrong", [{"settings": []}, {"format_version": "2"}, {"data": {}}])
def test_a_run_of_the_wrong_shape_is_not_redrawn_and_blocks_no_other(price_file, capsys, wrong):
    run = ["run", "--prices", price_file, *SIMULATED]
    assert cli(*run) == 0
    path = history.runs(OUT)[0] / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | wrong))
    assert cli("redraw") == 2 and "is damaged" in capsys.readouterr().err
    assert cli(*run) == 0
