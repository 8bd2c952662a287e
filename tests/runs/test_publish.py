import errno
import json
import os
from pathlib import Path

import pytest

from residnet.errors import OutputError
from residnet.runs import history
from residnet.runs.publish import exclusive, publish
from tests.helpers import SIMULATED, cli, command, finished

OUTPUTS = ("report.html", "pairs.csv", "network.graphml", "run.json", "stocks.csv")
DIE_AT_RENAME = """
import os
real, calls = os.replace, []
def replace(*arguments):
    calls.append(1)
    if len(calls) == {step}:
        os._exit(137)
    real(*arguments)
os.replace = replace
"""


def outputs():
    return [Path("reports", name).read_bytes() for name in OUTPUTS]


def write_set(text):
    with exclusive(Path("reports")) as scratch:
        (scratch / "new").mkdir()
        for name in OUTPUTS:
            (scratch / "new" / name).write_text(text)
        publish(scratch / "new", Path("reports"))


def test_the_outputs_match_each_other_before_and_after_every_rename(monkeypatch):
    write_set("old")
    real, seen = os.replace, []

    def watched(*arguments):
        real(*arguments)
        seen.append(set(outputs()))

    monkeypatch.setattr(os, "replace", watched)
    write_set("new")
    assert all(len(contents) == 1 for contents in seen) and (seen[0], seen[-1]) == ({b"old"}, {b"new"})
    assert not any(Path("reports", name).is_symlink() for name in OUTPUTS)


def refuse(*_, **__):
    raise OSError(errno.EPERM, "Operation not permitted")


def failing_renames(monkeypatch, fails):
    """Refuse each rename for whose target ``fails`` is true, as Windows does."""
    real = os.replace

    def replace(source, target):
        if fails(Path(target)):
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)


@pytest.mark.parametrize("lacking", ["link", "symlink", "renames over a link to a folder"])
def test_a_file_system_without_links_still_publishes(monkeypatch, lacking):
    write_set("old")
    if hasattr(os, lacking):
        monkeypatch.setattr(os, lacking, refuse)
    else:
        failing_renames(monkeypatch, Path.is_dir)
    write_set("new")
    assert set(outputs()) == {b"new"} and not any(Path("reports", name).is_symlink() for name in OUTPUTS)


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("locked", OUTPUTS)
def test_a_locked_file_is_named_and_the_others_are_put_back(monkeypatch, links, locked):
    write_set("old")
    written_at = [Path("reports", name).stat().st_mtime_ns for name in OUTPUTS]
    if not links:
        monkeypatch.setattr(os, "symlink", refuse)
    failing_renames(monkeypatch, lambda target: target == Path("reports", locked))
    with pytest.raises(OutputError, match=f"Cannot replace reports.{locked}.*Excel.*unchanged"):
        write_set("new")
    assert set(outputs()) == {b"old"}
    assert [Path("reports", name).lstat().st_mtime_ns for name in OUTPUTS] == written_at


def test_a_first_run_that_cannot_place_a_file_leaves_none(monkeypatch):
    monkeypatch.setattr(os, "symlink", refuse)
    failing_renames(monkeypatch, lambda target: target.name == "report.html")
    with pytest.raises(OutputError, match=r"report\.html"):
        write_set("new")
    assert [path.name for path in Path("reports").iterdir()] == [".residnet"]


def test_files_that_cannot_be_put_back_are_called_mixed_and_the_next_run_mends_them(monkeypatch):
    write_set("old")
    with monkeypatch.context() as patch:
        patch.setattr(os, "symlink", refuse)
        failing_renames(patch, lambda _: b"new" in outputs())
        with pytest.raises(OutputError, match="a mix of two runs") as error:
            write_set("new")
    assert "unchanged" not in str(error.value) and set(outputs()) == {b"old", b"new"}
    with exclusive(Path("reports")):
        assert set(outputs()) == {b"old"}


@pytest.mark.parametrize(("step", "published"), [(3, False), (7, False), (9, True)])
def test_a_run_killed_while_it_publishes_leaves_a_whole_set(price_file, step, published):
    run = ["run", "--prices", price_file, *SIMULATED]
    assert cli(*run) == 0
    before = outputs()
    assert finished(command(*run, "--seed", 1, code=DIE_AT_RENAME.format(step=step)))[0] == 137
    assert [old != new for old, new in zip(before, outputs(), strict=True)] == [published] * 5
    assert cli(*run, "--seed", 2) == 0
    assert json.loads(outputs()[3])["settings"]["seed"] == 2
    assert sorted(path.name for path in Path("reports").iterdir()) == sorted(
        [".residnet", "history", "briefing.md", *OUTPUTS]
    )


def test_a_run_that_runs_out_of_disk_changes_nothing(price_file):
    run = ["run", "--prices", price_file, *SIMULATED]
    assert cli(*run) == 0
    before = outputs()
    small_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))"
    status, _, log = finished(command(*run, "--seed", 1, code=small_disk))
    assert status == 2 and "Cannot write to reports" in log and "Traceback" not in log
    assert outputs() == before and cli(*run) == 0


def test_two_runs_at_once_both_finish(price_file):
    runs = [command("run", "--prices", price_file, *SIMULATED, "--seed", seed) for seed in (1, 2)]
    assert [finished(run)[0] for run in runs] == [0, 0]
    newest, _ = history.runs(Path("reports"))
    record = json.loads(outputs()[3])
    assert record == history.read_record(newest)
    assert f"seed: {record['settings']['seed']}".encode() in outputs()[0]


def test_a_copy_for_excel_never_keeps_an_earlier_runs_numbers():
    write_set("old")
    Path("reports/stocks-excel.csv").write_text("old")
    write_set("new")
    assert Path("reports/stocks-excel.csv").read_text("utf-8-sig") == "new"
    assert not Path("reports/pairs-excel.csv").exists()


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_not_called_full(monkeypatch, code):
    write_set("old")

    def no_lock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_lock)
    with pytest.raises(OutputError, match="Cannot lock reports") as error:
        write_set("new")
    assert "space" not in str(error.value) and set(outputs()) == {b"old"}


def test_the_pairs_do_not_stay_behind_in_another_format():
    write_set("old")
    Path("reports/pairs-excel.csv").write_text("old")
    for name, left in (("windows.csv", "pairs-excel.csv pairs.csv"), ("pairs.parquet", "pairs.parquet")):
        with exclusive(Path("reports")) as scratch:
            (scratch / "new").mkdir()
            (scratch / "new" / name).write_text("new")
            publish(scratch / "new", Path("reports"))
        assert sorted(path.name for path in Path("reports").glob("pairs*")) == left.split()
