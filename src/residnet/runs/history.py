"""Past runs, each a folder with enough to draw its report again."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from residnet.config.model import Config
from residnet.errors import DataError
from residnet.fit.result import Fit
from residnet.monitor.since_last_run import Earlier
from residnet.network.result import Network
from residnet.runs import stored_shape, stored_tables
from residnet.runs.record import FORMAT_VERSION
from residnet.settings import TIMELESS_LEARNERS, Settings
from residnet.storage import flush

FOLDER, _STAGED = "history", "staged"
_RUN_NAME = re.compile(r"\d{8}T\d{6}\.\d{6}Z")
_DEFAULTS_OF_FORMAT_1 = {"variance": "hac", "learners": list(TIMELESS_LEARNERS)}


class _Unreadable(DataError):
    """A stored run is damaged, or too new."""


def run_name(record: dict[str, Any]) -> str:
    return re.sub(r"[-:]", "", record["created_at"].removesuffix("+00:00")) + "Z"


def runs(out: Path) -> list[Path]:
    """Newest first."""
    folder = out / FOLDER
    return sorted((p for p in folder.glob("*") if _RUN_NAME.fullmatch(p.name)), reverse=True)


def stage(fit: Fit, scratch: Path) -> OSError | None:
    """Write a run's tables for `keep`, which reports a failure: that must not stop the publishing."""
    try:
        (scratch / _STAGED).mkdir()
        stored_tables.write_tables(fit, scratch / _STAGED)
    except OSError as error:
        shutil.rmtree(scratch / _STAGED, ignore_errors=True)
        return error
    return None


def keep(record: dict[str, Any], config: Config, scratch: Path, failure: OSError | None) -> str | None:
    """Add a published run to the history, and drop the oldest. Returns a warning if that fails."""
    staged, place, name = scratch / _STAGED, config.out / FOLDER, run_name(record)
    trouble = "This run is published, but could not be kept in"
    try:
        if failure:
            raise failure
        (staged / "run.json").write_text(json.dumps(record, indent=2), encoding="utf-8")
        for path in staged.iterdir():
            flush(path)
        place.mkdir(exist_ok=True)
        if (place / name).exists():  # a clock too coarse to tell two runs apart
            (place / name).rename(scratch / "superseded")
        staged.rename(place / name)
        trouble = "This run is published and kept, but an old one could not be removed from"
        for folder in runs(config.out)[config.keep_runs :]:
            folder.rename(scratch / folder.name)
    except OSError as error:
        return f"{trouble} {place}: {error.strerror or error}."
    return None


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Call the stored run damaged if what is done with it here fails."""
    try:
        yield
    except (_Unreadable, MemoryError):
        raise
    except Exception as error:  # content of the wrong shape can raise anything
        cause = type(error).__name__
        raise _Unreadable(f"The stored run {folder} is damaged ({cause}). Delete that folder.") from None


def read_record(folder: Path) -> dict[str, Any]:
    with reading(folder):
        record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        if record["format_version"] > FORMAT_VERSION:
            raise _Unreadable(f"{folder} was written by a newer residnet. Upgrade residnet to read it.")
        stored_shape.check_record(record)
    return record


def read_run(folder: Path) -> tuple[Network, dict[str, Any]]:
    record = read_record(folder)
    with reading(folder):
        return stored_tables.read_network(folder, record), record


def last_comparable(
    out: Path, fit: Fit, currency: str | None, warnings: list[str]
) -> tuple[Earlier, dict[str, Any]] | None:
    """The newest run with the same method, currency and factors, and half of the same stocks and days.

    A format 1 run also counts if its method differs only by the defaults that have changed since.
    """
    for folder in runs(out):
        try:
            record = read_record(folder)
            if not _same_method(record, fit.settings) or record["settings"].get("currency") != currency:
                continue
            with reading(folder):
                dates, stocks, factors = stored_tables.read_labels(folder)
                axes = ((dates, fit.dates), (stocks, fit.stocks))
                shared = min(len(a.intersection(b)) / max(len(a), len(b)) for a, b in axes)
                if shared >= 0.5 and factors.equals(fit.factor_names):
                    return stored_tables.read_earlier(folder, record, stocks, dates), record
        except DataError as error:
            warnings.append(str(error))
    return None


def method_of(record: dict[str, Any]) -> dict[str, Any]:
    """A stored run's `Settings.statistical`."""
    return {key: record["settings"].get(key) for key in Settings.of().statistical()}


def _same_method(record: dict[str, Any], settings: Settings) -> bool:
    method, defaults = settings.statistical(), Settings.of().statistical()
    former = method | {key: old for key, old in _DEFAULTS_OF_FORMAT_1.items() if method[key] == defaults[key]}
    return method_of(record) == method or (record["format_version"] == 1 and method_of(record) == former)
