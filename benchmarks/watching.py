"""Run a command, and measure its time and memory from outside."""

import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any

import psutil


def _memory(processes: list[psutil.Process]) -> int:
    """A page that forks share counts once, where the system can tell. To ask is slow."""
    if len(processes) > 1 and psutil.LINUX:
        return sum(process.memory_full_info().pss for process in processes)
    return sum(process.memory_info().rss for process in processes)


def watch(command: list[Any]) -> tuple[str, float, float]:
    """Return the command's output, its seconds, and the peak MB of it and its workers together."""
    sizes, done = [0], threading.Event()

    def sample() -> None:
        while not done.wait(0.1):
            with suppress(psutil.Error):
                sizes.append(_memory([process, *process.children(recursive=True)]))

    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        started = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.STDOUT)
        process = psutil.Process(started.pid)
        threading.Thread(target=sample, daemon=True).start()
        status, seconds = started.wait(), time.perf_counter() - start
        done.set()
        output.seek(0)
        text = output.read()
    if status:
        raise SystemExit(f"{command} failed:\n{text}")
    return text, seconds, max(sizes) / 1e6
