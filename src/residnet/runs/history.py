"""Past runs, each a folder with enough to draw its report again."""

import json
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import DataError
from residnet.network.result import Network
from residnet.runs import stored_shape
from residnet.runs.record import FORMAT_VERSION
from residnet.settings import TIMELESS_LEARNERS, Settings
from residnet.storage import flush

FOLDER = "history"
_RUN_NAME = re.compile(r"\d{8}T\d{6}\.\d{6}Z")
_TABLES = ("pairs", "returns", "factors", "residuals", "weights", "fit")
_SINCE_FORMAT_2 = ("typical_rho", "typical_ci_low", "typical_ci_high")
_DEFAULTS_OF_FORMAT_1 = {"variance": "hac", "learners": list(TIMELESS_LEARNERS)}


class _Unreadable(DataError):
    """A stored run is damaged, or too new."""


def run_name(record: dict[str, Any]) -> str:
    return re.sub(r"[-:]", "", record["created_at"].removesuffix("+00:00")) + "Z"


def runs(out: Path) -> list[Path]:
    """Newest first."""
    folder = out / FOLDER
    return sorted((p for p in folder.glob("*") if _RUN_NAME.fullmatch(p.name)), reverse=True)


def keep(network: Network, record: dict[str, Any], config: Config, scratch: Path) -> str | None:
    """Add a published run to the history, and drop the oldest. Returns a warning if that fails."""
    staged, place = scratch / run_name(record), config.out / FOLDER
    trouble = "This run is published, but could not be kept in"
    try:
        _write_run(staged, network, record)
        place.mkdir(exist_ok=True)
        if (place / staged.name).exists():  # a clock too coarse to tell two runs apart
            (place / staged.name).rename(scratch / "superseded")
        staged.rename(place / staged.name)
        trouble = "This run is published and kept, but an old one could not be removed from"
        for folder in runs(config.out)[config.keep_runs :]:
            folder.rename(scratch / folder.name)
    except OSError as error:
        return f"{trouble} {place}: {error.strerror or error}."
    return None


def _write_run(folder: Path, network: Network, record: dict[str, Any]) -> None:
    folder.mkdir()

    def write(name: str) -> None:
        # Residuals only feed the figures, so single precision serves.
        table = network.residuals.astype("float32") if name == "residuals" else getattr(network, name)
        table.to_parquet(folder / f"{name}.parquet", compression="zstd", use_dictionary=False)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write, _TABLES))
    (folder / "run.json").write_text(json.dumps(record, indent=2), encoding="utf-8")
    for path in folder.iterdir():
        flush(path)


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
        tables = {name: _read_table(folder / f"{name}.parquet") for name in _TABLES}
        if record["format_version"] == 1:
            tables["pairs"] = tables["pairs"].assign(**dict.fromkeys(_SINCE_FORMAT_2, float("nan")))
        stored_shape.check_tables(tables)
        network = Network(
            **(tables | {"residuals": tables["residuals"].astype(float)}),
            settings=Settings.of(**{key: record["settings"].get(key) for key in Settings.model_fields}),
            direct_rows=record["results"]["direct_rows"],
            sectors=record["results"]["sectors"],
            names=record["results"].get("names", {}),
            warnings=record["warnings"],
            previous_order=tuple(record["results"]["order"]),
        )
    return network, record


def _read_table(path: Path) -> pd.DataFrame:
    import pyarrow.parquet as pq

    # pandas would import Arrow's machinery for data sets.
    with pq.ParquetFile(path) as file:
        return file.read().to_pandas()


def last_comparable(
    out: Path, network: Network, warnings: list[str]
) -> tuple[Network, dict[str, Any]] | None:
    """The newest run with the same method and factors, and at least half of the same stocks and days.

    A format 1 run also counts if its method differs only by the defaults that have changed since.
    """
    for folder in _same_method(out, network, warnings):
        try:
            earlier, record = read_run(folder)
        except DataError as error:
            warnings.append(str(error))
            continue
        shares = [
            len(a.intersection(b)) / max(len(a), len(b))
            for a, b in zip(earlier.returns.axes, network.returns.axes, strict=True)
        ]
        if min(shares) >= 0.5 and earlier.factors.columns.equals(network.factors.columns):
            return earlier, record
    return None


def _same_method(out: Path, network: Network, warnings: list[str]) -> Iterator[Path]:
    method, defaults = network.settings.statistical(), Settings.of().statistical()
    former = method | {key: old for key, old in _DEFAULTS_OF_FORMAT_1.items() if method[key] == defaults[key]}
    for folder in runs(out):
        try:
            record = read_record(folder)
        except DataError as error:
            warnings.append(str(error))
            continue
        stored = {key: record["settings"].get(key) for key in method}
        if stored == method or (record["format_version"] == 1 and stored == former):
            yield folder
