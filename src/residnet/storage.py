"""Write files so that a reader sees the old content or the new, never a part."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from residnet.errors import OutputError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def writing_to(place: Path) -> Iterator[None]:
    """Turn a failure of the disk into a plain error."""
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"Cannot write to {place}: {error.strerror or error}. Free some space or choose a folder "
            "that you can write to. Earlier results there are unchanged."
        ) from None


def flush(path: Path) -> None:
    """Force a file to disk, so that a rename cannot outlive its content in a power cut."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, and move it over ``path`` once it is written."""
    temporary = path.with_name(f".{secrets.token_hex(6)}.tmp")
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            flush(temporary)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> Path:
    with replacing(Path(path)) as temporary:
        temporary.write_text(text, encoding="utf-8")
    return Path(path)


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = {}
    for name in table.select_dtypes(exclude=["number", "bool", "datetime"]):
        text = table[name].astype(str)
        safe[name] = text.mask(text.str.startswith(_FORMULA_STARTS), "'" + text)
    table.assign(**safe).to_csv(path, index=False, lineterminator="\n")
