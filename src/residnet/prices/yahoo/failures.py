"""When each series last failed, so that those which always fail cannot keep the others waiting."""

import json
from contextlib import suppress
from pathlib import Path

from residnet.errors import OutputError
from residnet.storage import write_text

FORMAT_VERSION = 1
FILE = "failures.json"


def load(folder: Path) -> dict[str, str]:
    """Each ticker's time of failure. It only orders the downloads, so a damaged file counts as empty."""
    try:
        stored = json.loads((folder / FILE).read_bytes())
        times = stored["failed_at"] if stored["format_version"] == FORMAT_VERSION else {}
        return {ticker: str(time) for ticker, time in times.items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def store(folder: Path, failed_at: dict[str, str]) -> None:
    with suppress(OutputError):
        write_text(folder / FILE, json.dumps({"format_version": FORMAT_VERSION, "failed_at": failed_at}))
