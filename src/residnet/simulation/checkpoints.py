"""Run a study's parts in parallel and keep each on disk, so that an interrupted study resumes."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from residnet.parallel import run_tasks
from residnet.storage import replacing

FORMAT_VERSION = 1
# The first release that gave today's results for a key. Raise it when the same key would give others.
RESULTS_SINCE = "0.1.0"


def replication_blocks(replications: int, size: int) -> list[range]:
    return [range(start, min(start + size, replications)) for start in range(0, replications, size)]


def run_parts(
    parts: Mapping[str, Callable[[], pd.DataFrame]], folder: Path, jobs: int | None
) -> pd.DataFrame:
    """Each key must describe all that decides its part's result: it names the part's file."""
    paths = {
        key: folder
        / f"v{FORMAT_VERSION}-{hashlib.sha256(f'{RESULTS_SINCE} {key}'.encode()).hexdigest()[:24]}.parquet"
        for key in parts
    }
    tables = {key: table for key, path in paths.items() if (table := _saved(path)) is not None}
    waiting = [key for key in parts if key not in tables]
    results = run_tasks([parts[key] for key in waiting], jobs=jobs, where="processes", label="Simulating")
    for table, key in zip(results, waiting, strict=True):
        tables[key] = table
        with replacing(paths[key]) as temporary:
            table.to_parquet(temporary)
    return pd.concat([tables[key] for key in parts], ignore_index=True)


def _saved(path: Path) -> pd.DataFrame | None:
    try:
        return pd.read_parquet(path)
    except (OSError, ValueError):
        return None
