import json
import shutil
from pathlib import Path

import numpy as np

from residnet.prices.yahoo import cache
from residnet.runs import history
from tests.helpers import ROOT, SIMULATED, cli, simulated_prices

OUT = Path("reports")
STORED = ROOT / "tests" / "runs" / "formats_v1"


def changes():
    return json.loads((OUT / "run.json").read_text())["changes"]


def test_the_report_says_what_changed_since_the_last_comparable_run(price_file):
    run = ["run", "--prices", price_file, *SIMULATED]
    assert cli(*run) == 0 and changes() is None
    assert cli(*run, "--variance", "robust") == 0 and changes() is None
    simulated_prices().rename(columns={"S1": "S2", "S2": "S1"}).to_csv(price_file)
    assert cli(*run) == 0
    gained, lost = (
        {frozenset((p["a"], p["b"])) for p in changes()[k]["pairs"]} for k in ("edges_gained", "edges_lost")
    )
    assert (gained, lost) == ({frozenset(("S0", "S2"))}, {frozenset(("S0", "S1"))})
    assert "Edges gained: 1" in (OUT / "report.html").read_text(encoding="utf-8")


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


def test_what_format_version_1_stored_still_opens():
    """formats_v1 holds a config, a cache and a history of simulated prices. Never regenerate it."""
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    expected = simulated_prices(days=60, stocks=2)["S0"]
    np.testing.assert_allclose(cache.load(Path("cache"), "S0").closes, expected)
    assert cli("redraw", "--out", "out") == 0
    assert cli("run", "--offline") == 0
    assert json.loads(Path("out/run.json").read_text())["changes"]["previous_span"] == [
        "2020-10-12",
        "2020-12-31",
    ]
