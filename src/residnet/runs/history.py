"""Past runs, each a folder with enough to draw its report again."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from residnet.errors import DataError
from residnet.network.result import Network
from residnet.runs.record import FORMAT_VERSION
from residnet.settings import Settings
from residnet.storage import flush

FOLDER = "history"
_RUN_NAME = re.compile(r"\d{8}T\d{6}\.\d{6}Z")
_TABLES = ("pairs", "returns", "factors", "residuals", "weights", "fit")
_SINCE_FORMAT_2 = ("typical_rho", "typical_ci_low", "typical_ci_high")


def run_name(record: dict[str, Any]) -> str:
    return re.sub(r"[-:]", "", record["created_at"].removesuffix("+00:00")) + "Z"


def runs(out: Path) -> list[Path]:
    """Newest first."""
    folder = out / FOLDER
    return sorted((p for p in folder.glob("*") if _RUN_NAME.fullmatch(p.name)), reverse=True)


def write_run(folder: Path, network: Network, record: dict[str, Any]) -> None:
    folder.mkdir()
    for name in _TABLES:
        # Residuals only feed the figures, so single precision serves.
        table = network.residuals.astype("float32") if name == "residuals" else getattr(network, name)
        table.to_parquet(folder / f"{name}.parquet", compression="zstd", use_dictionary=False)
    (folder / "run.json").write_text(json.dumps(record, indent=2), encoding="utf-8")
    for path in folder.iterdir():
        flush(path)


def keep_run(staged: Path, out: Path, keep: int) -> None:
    """Move a written run into the history, and the oldest beyond ``keep`` out to be cleared."""
    (out / FOLDER).mkdir(exist_ok=True)
    target = out / FOLDER / staged.name
    if target.exists():  # a clock too coarse to tell two runs apart
        target.rename(staged.with_name("superseded"))
    staged.rename(target)
    for folder in runs(out)[keep:]:
        folder.rename(staged.with_name(folder.name))


def read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        version = record["format_version"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise _damaged(folder, error) from None
    if version > FORMAT_VERSION:
        raise DataError(f"{folder} was written by a newer residnet. Upgrade residnet to read it.")
    return record


def read_run(folder: Path) -> tuple[Network, dict[str, Any]]:
    record = read_record(folder)
    try:
        tables = {name: pd.read_parquet(folder / f"{name}.parquet") for name in _TABLES}
        if record["format_version"] == 1:
            tables["pairs"] = tables["pairs"].assign(**dict.fromkeys(_SINCE_FORMAT_2, float("nan")))
        network = Network(
            **(tables | {"residuals": tables["residuals"].astype(float)}),
            settings=Settings.of(**{key: record["settings"].get(key) for key in Settings.model_fields}),
            direct_rows=record["results"]["direct_rows"],
            sectors=record["results"]["sectors"],
            names=record["results"].get("names", {}),
            warnings=record["warnings"],
            previous_order=tuple(record["results"]["order"]),
        )
    except (OSError, ValueError, KeyError) as error:
        raise _damaged(folder, error) from None
    return network, record


def last_comparable(
    out: Path, network: Network, warnings: list[str]
) -> tuple[Network, dict[str, Any]] | None:
    """The newest run with the same method and factors, and at least half of the same stocks and days."""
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
    method = network.settings.statistical()
    for folder in runs(out):
        try:
            settings = read_record(folder).get("settings", {})
        except DataError as error:
            warnings.append(str(error))
            continue
        if all(settings.get(key) == value for key, value in method.items()):
            yield folder


def _damaged(folder: Path, error: Exception) -> DataError:
    return DataError(f"The stored run {folder} is damaged ({type(error).__name__}). Delete that folder.")
