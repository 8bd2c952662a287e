"""Replace a folder's output files all at once, or not at all.

Renaming several files takes several steps, and a run killed between two would leave a mix. So the
names briefly become symbolic links through one pointer, which moves from the old files to the
new in a single rename. Afterwards they are plain files again.

Where links do not work, the files are replaced one by one, and put back if that is cut short.
"""

import errno
import filecmp
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from residnet.errors import OutputError
from residnet.storage import excel_copy, flush, write_excel_copy, writing_to

LOCK_SECONDS = 600
WORK = Path(".residnet") / "work"
_POINTER = WORK / "current"
# While it exists, the outputs may be mixed. It holds the earlier files, and marks the names that had none.
_UNDO = WORK / "undo"
_PAIRS_FILES = ("pairs.csv", "pairs-excel.csv", "pairs.parquet")
# What network and FUSE file systems answer when they cannot lock.
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)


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
        except (OSError, NotImplementedError) as error:
            if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
                raise
            raise OutputError(
                f"Cannot lock {out} against other runs: its file system gives no lock ({error}). Choose "
                "a folder on a local disk with --out, or have the share mounted with locking. Earlier "
                "results there are unchanged."
            ) from None
        with lock:
            _settle(out)
            (out / WORK).mkdir()
            try:
                yield out / WORK
            finally:
                # What cannot be settled now is left for the next run.
                with suppress(OSError, OutputError):
                    _settle(out)


def publish(new: Path, out: Path) -> None:
    """Make the files of ``new``, a folder inside `exclusive`'s scratch folder, those of ``out``."""
    for table in list(new.glob("*.csv")):
        # An earlier run's copy must not stay behind with its old numbers.
        if excel_copy(out / table.name).exists() and not excel_copy(table).exists():
            write_excel_copy(table)
    names = sorted((path.name for path in new.iterdir()), key=lambda name: (name == "run.json", name))
    for name in names:
        flush(new / name)
    try:
        _switch(names, new, out)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        _unlink_names(out)
        _replace_in_turn(names, new, out)
    _remove_other_formats(names, out)


def _remove_other_formats(names: list[str], out: Path) -> None:
    """The pairs must not stay behind in an earlier run's format, with old numbers."""
    for name in _PAIRS_FILES if set(names) & set(_PAIRS_FILES) else ():
        try:
            if name not in names:
                (out / name).unlink(missing_ok=True)
        except OSError as error:
            raise OutputError(f"The new outputs are in place. {_cannot_replace(out / name, error)}") from None


def _switch(names: list[str], new: Path, out: Path) -> None:
    old = out / WORK / "old"
    old.mkdir()
    _point(out / _POINTER, Path(old.name), out)
    os.link(new / names[0], out / WORK / "probe")
    for name in names:
        if (out / name).exists():
            os.link(out / name, old / name)
    for name in names:
        _point(out / name, _POINTER / name, out)
    _point(out / _POINTER, Path(new.name), out)


def _point(link: Path, target: Path, out: Path) -> None:
    temporary = out / WORK / "link"
    temporary.symlink_to(target, target_is_directory=link == out / _POINTER)
    temporary.replace(link)


def _replace_in_turn(names: list[str], new: Path, out: Path) -> None:
    saved = out / WORK / "saved"
    for part in ("files", "absent"):
        (saved / part).mkdir(parents=True)
    try:
        for name in names:
            if (out / name).exists():
                _copy(out / name, saved / "files" / name)
            else:
                (saved / "absent" / name).touch()
        saved.rename(out / _UNDO)
        for name in names:
            (new / name).replace(out / name)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            _undo(out)
            raise
        problem = _cannot_replace(out / name, error)
        try:
            _undo(out)
        except OutputError as second:
            raise OutputError(f"{problem} {second}") from None
        raise OutputError(f"{problem} Earlier results there are unchanged.") from None
    (out / _UNDO).rename(saved)


def _copy(source: Path, target: Path) -> None:
    """With its date, but not its permissions: Windows would not let a read-only copy be cleared away."""
    shutil.copyfile(source, target)
    flush(target)
    with suppress(OSError):
        os.utime(target, ns=(source.stat().st_atime_ns, source.stat().st_mtime_ns))


def _undo(out: Path) -> None:
    """Put back the files that were replaced in turn. It can be repeated until it succeeds."""
    if not (out / _UNDO).exists():
        return
    for saved in sorted((out / _UNDO).glob("*/*")):
        target = out / saved.name
        try:
            if saved.parent.name == "absent":
                target.unlink(missing_ok=True)
            elif not (target.exists() and filecmp.cmp(saved, target, shallow=False)):
                saved.replace(target)
        except OSError as error:
            problem = _cannot_replace(target, error)
            raise OutputError(f"The outputs in {out} are a mix of two runs for now. {problem}") from None
    (out / _UNDO).rename(out / WORK / "undone")


def _cannot_replace(path: Path, error: OSError) -> str:
    return (
        f"Cannot replace {path}: {error.strerror or error}. If another program has it open, "
        "such as Excel, close it and run again."
    )


def _unlink_names(out: Path) -> None:
    """Turn our links into the plain files that they show."""
    temporary = out / WORK / "plain"
    for link in list(out.iterdir()):
        if link.is_symlink() and link.readlink() == _POINTER / link.name:
            if link.exists():
                temporary.unlink(missing_ok=True)
                os.link(link.resolve(), temporary)
                temporary.replace(link)
            else:
                link.unlink()


def _settle(out: Path) -> None:
    """Leave plain files from one run, and clear the scratch folder."""
    _undo(out)
    _unlink_names(out)
    if (out / WORK).exists():
        shutil.rmtree(out / WORK)
