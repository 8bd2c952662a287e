import re
import sys
from pathlib import Path

import pytest

from residnet.errors import DataError, OutputError
from residnet.runs import capacity
from residnet.runs.capacity import MB, Job, check_fits
from tests.helpers import SIMULATED, command, finished, simulated_prices

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="limits are read on Linux only")
OUT = Path("not/made/yet")


@pytest.mark.parametrize(("short", "error"), [("memory", DataError), ("disk", OutputError)])
def test_the_size_that_a_refusal_gives_is_accepted_and_little_more(monkeypatch, short, error):
    monkeypatch.setattr(capacity, "free_memory", lambda: 2**50)
    monkeypatch.setattr(capacity, "free_disk", lambda _: 2**50)
    monkeypatch.setattr(capacity, f"free_{short}", lambda *_: 4096 * MB)
    job = Job(1500, stored=True)
    with pytest.raises(
        error, match=rf"9,000 stocks make 40,495,500 pairs.*GB of {short}.*4\.0 GB"
    ) as refusal:
        check_fits(9000, job, OUT)
    most = int(re.search(r"About ([\d,]+) stocks", str(refusal.value))[1].replace(",", ""))
    check_fits(most, job, OUT)
    with pytest.raises(error):
        check_fits(round(1.15 * most), job, OUT)
    with pytest.raises(error, match="in each of 60 periods"):
        check_fits(most, Job(1500, networks=60), OUT)


def test_free_disk_is_that_of_the_nearest_folder_that_exists():
    assert capacity.free_disk(OUT) == pytest.approx(capacity.free_disk(Path()), rel=0.1)


@linux_only
@pytest.mark.parametrize(
    ("own", "file"),
    [("0::/job/step", "job/memory.max"), ("5:cpu:/\n4:memory:/docker/abc", "memory/memory.limit_in_bytes")],
)
def test_a_containers_limit_counts(monkeypatch, own, file):
    for name, text in {"own": own, "job/step/memory.max": "max\n", file: "1000\n"}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert capacity.free_memory() > 0
    monkeypatch.setattr(capacity, "_CGROUPS", Path())
    monkeypatch.setattr(capacity, "_OWN_CGROUPS", Path("own"))
    assert capacity.free_memory() == 0


@linux_only
@pytest.mark.parametrize(
    ("own", "limit", "use", "prefix"),
    [
        ("0::/job", "job/memory.max", "memory.current", ""),
        ("4:memory:/", "memory/memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    ],
)
def test_what_the_rest_of_a_container_uses_counts_but_not_its_cached_files(
    monkeypatch, own, limit, use, prefix
):
    Path(limit).parent.mkdir()
    Path("own").write_text(own)
    Path(limit).write_text(f"{2**36}\n")
    Path(limit).with_name(use).write_text(f"{2**36 - 1000}\n")
    Path(limit).with_name("memory.stat").write_text(f"{prefix}active_file 200\n{prefix}inactive_file 30\n")
    monkeypatch.setattr(capacity, "_CGROUPS", Path())
    monkeypatch.setattr(capacity, "_OWN_CGROUPS", Path("own"))
    assert capacity.free_memory() == 1230


@linux_only
def test_a_run_beyond_its_ulimit_is_refused_before_it_fits_anything():
    simulated_prices(stocks=6000, days=70).to_csv("wide.csv", float_format="%.2f")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (8 * 2**30, 8 * 2**30))"
    status, _, log = finished(command("run", "--prices", "wide.csv", *SIMULATED, code=limit))
    assert status == 2 and "stocks would fit" in log and not Path("reports").exists()
    assert float(re.search(r"may use ([\d.]+)", log)[1]) < 8
