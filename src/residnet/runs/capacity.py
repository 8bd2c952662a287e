"""Refuse work that cannot fit in memory or on disk, before it starts."""

import shutil
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from residnet.errors import DataError, OutputError
from residnet.heap import release_freed_memory
from residnet.runs.graphml import MOST_EDGES

MB = 2**20
# Bytes, from `python -m benchmarks.memory`.
MEMORY_FIXED, MEMORY_A_PAIR, MEMORY_A_RETURN = 230 * MB, 380, 130
DISK_FIXED, DISK_A_PAIR, DISK_A_STORED_PAIR, DISK_A_RETURN = 15 * MB, 370, 12, 16
# Parquet takes this much, and so does a CSV of the edges if, as in the whole market, they are two in five.
DISK_A_COMPACT_PAIR, DISK_AN_EDGE = 160, 470
MARGIN = 1.2
# Threads and allocators reserve addresses that they never fill.
UNUSED_ADDRESSES = 400 * MB
# Less than this fails within seconds if it fails at all.
FEWEST_PAIRS_CHECKED = 50_000
_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_CGROUP_V1 = {"limit": "memory.limit_in_bytes", "use": "memory.usage_in_bytes", "prefix": "total_"}
_CGROUP_V2 = {"limit": "memory.max", "use": "memory.current", "prefix": ""}


@dataclass(frozen=True)
class Job:
    """``networks`` are fitted on ``days`` rows in all.

    A ``stored`` one has a history to write, and a ``compact`` one writes only the edges, or Parquet.
    Networks that are ``compared`` share one table, which is held whole.
    """

    days: int
    networks: int = 1
    stored: bool = False
    compact: bool = False
    compared: bool = False

    def memory(self, stocks: int) -> float:
        """Beyond what the process holds once the prices are read."""
        pairs = (self.networks + self.compared / 2) * _pairs(stocks)
        return MARGIN * (MEMORY_FIXED + MEMORY_A_PAIR * pairs + MEMORY_A_RETURN * stocks * self.days)

    def disk(self, stocks: int) -> float:
        pairs = _pairs(stocks)
        history = DISK_A_STORED_PAIR * pairs + DISK_A_RETURN * stocks * self.days
        graph = DISK_AN_EDGE * min(pairs, MOST_EDGES) * (self.networks == 1)
        a_pair = DISK_A_COMPACT_PAIR if self.compact else DISK_A_PAIR
        return DISK_FIXED + (self.networks - self.compared) * a_pair * pairs + graph + self.stored * history


def check_fits(stocks: int, job: Job, out: Path) -> None:
    """Raise an error that gives the number of stocks that would fit, unless these do."""
    if job.networks * _pairs(stocks) < FEWEST_PAIRS_CHECKED:
        return
    release_freed_memory()  # what reading the prices left would count as taken
    memory, disk = free_memory(), free_disk(out)
    if job.memory(stocks) <= memory and job.disk(stocks) <= disk:
        return
    by_memory, by_disk = _most(job.memory, memory, stocks), _most(job.disk, disk, stocks)
    each = f" in each of {job.networks:,} periods" if job.networks > 1 else ""
    size = f"Too large: {stocks:,} stocks make {_pairs(stocks):,} pairs{each}, which need about"
    most = min(by_memory, by_disk)
    fitting = f"About {most:,} stocks would fit: choose them with --stocks, or" if most > 1 else "To go on,"
    if by_memory <= by_disk:
        raise DataError(
            f"{size} {_amount(job.memory(stocks))} of memory, and this process may use "
            f"{_amount(memory)} more. {fitting} give it more memory."
        )
    raise OutputError(
        f"{size} {_amount(job.disk(stocks))} of disk, and {out} has {_amount(disk)} free. "
        f"{fitting} free some space or change --out."
    )


def free_memory() -> float:
    """The least that the machine, a container and `ulimit` leave to this process."""
    import psutil

    process, machine = psutil.Process(), psutil.virtual_memory()
    used = process.memory_info()
    if sys.platform != "linux":  # other systems make room on demand, so only the total says much
        return machine.total - used.rss
    room = [machine.available + psutil.swap_memory().free, *_cgroup_rooms(used.rss)]
    for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
        if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
            room.append(limit - taken - UNUSED_ADDRESSES)
    return max(min(room), 0)


def free_disk(out: Path) -> float:
    """Unlimited where it cannot be told, as on some network drives."""
    for folder in (out.resolve(), *out.resolve().parents):
        with suppress(OSError):
            usage = shutil.disk_usage(folder)
            return usage.free if usage.total else float("inf")
    return float("inf")


def _cgroup_rooms(own: int) -> Iterator[int]:
    """What is left in this process's control group and in each one above it. It holds ``own`` itself."""
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            group, files = Path(path.lstrip("/")), _CGROUP_V1 if controllers else _CGROUP_V2
            for folder in (_CGROUPS / controllers / each for each in (group, *group.parents)):
                with suppress(OSError, ValueError):  # no such file, or the word "max"
                    yield int((folder / files["limit"]).read_text()) - max(_cgroup_use(folder, files), own)


def _cgroup_use(folder: Path, files: dict[str, str]) -> int:
    """By all its processes, less the cached files, which the kernel gives up on demand."""
    try:
        stat = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
        cached = sum(int(stat[f"{files['prefix']}{state}_file"]) for state in ("active", "inactive"))
        return int((folder / files["use"]).read_text()) - cached
    except (OSError, ValueError, KeyError):
        return 0


def _pairs(stocks: int) -> int:
    return stocks * (stocks - 1) // 2


def _most(need: Callable[[int], float], room: float, stocks: int) -> int:
    """Rounded down to two digits, with some slack, so that the next try is not refused as well."""
    most = max(bisect_right(range(stocks + 1), 0.95 * room, key=need) - 1, 0)
    return most - most % 10 ** max(len(str(most)) - 2, 0)


def _amount(size: float) -> str:
    return f"{size / 2**30:,.1f} GB" if size >= 2**30 else f"{size / MB:.0f} MB"
