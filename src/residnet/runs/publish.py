"""Replace a folder's output files all at once, or not at all.

Renaming four files takes four steps, and a run killed between two would leave a mix. So the
names briefly become symbolic links through one pointer, which moves from the old files to the
new in a single rename. Afterwards they are plain files again.
"""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from residnet.errors import OutputError
from residnet.storage import flush, writing_to

LOCK_SECONDS = 600
WORK = Path(".residnet") / "work"
_POINTER = WORK / "current"


@contextmanager
def exclusive(out: Path) -> Iterator[Path]:
    """Hold the folder against other runs, mend what a killed one left, and yield a scratch folder."""
    with writing_to(out):
        (out / WORK).parent.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(out / WORK.with_name("lock")).acquire(timeout=LOCK_SECONDS)
        except Timeout:
            raise OutputError(
                f"Another run has held {out} for {LOCK_SECONDS} s. Wait for it, or stop it."
            ) from None
        with lock:
            _settle(out)
            (out / WORK).mkdir()
            try:
                yield out / WORK
            finally:
                # The links are whole as they are; the next run tries again.
                with suppress(OSError):
                    _settle(out)


def publish(new: Path, out: Path) -> None:
    """Make the files of ``new``, a folder inside `exclusive`'s scratch folder, those of ``out``."""
    names = sorted(path.name for path in new.iterdir())
    for name in names:
        flush(new / name)
    old = out / WORK / "old"
    try:
        old.mkdir()
        os.link(new / names[0], out / WORK / "probe")
        for name in names:
            if (out / name).exists():
                os.link(out / name, old / name)
        _point(out / _POINTER, Path(old.name), out)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        # No links on this file system. Each file is still whole, and run.json sorts last.
        for name in names:
            (new / name).replace(out / name)
        return
    for name in names:
        _point(out / name, _POINTER / name, out)
    _point(out / _POINTER, Path(new.name), out)


def _point(link: Path, target: Path, out: Path) -> None:
    temporary = out / WORK / "link"
    temporary.symlink_to(target)
    temporary.replace(link)


def _settle(out: Path) -> None:
    """Turn our links into the plain files that they show, and clear the scratch folder."""
    temporary = out / WORK / "plain"
    for link in list(out.iterdir()):
        if link.is_symlink() and link.readlink() == _POINTER / link.name:
            if link.exists():
                temporary.unlink(missing_ok=True)
                os.link(link.resolve(), temporary)
                temporary.replace(link)
            else:
                link.unlink()
    if (out / WORK).exists():
        shutil.rmtree(out / WORK)
