import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial

import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from residnet.parallel import out_of_turn, run_tasks, single_threaded_blas

# One worker is left busy and the other idle.
BUSY = """
from functools import partial
from residnet.parallel import run_tasks
def spin():
    print("started", flush=True)
    while True:
        pass
list(run_tasks([spin, partial(int, 1)], jobs=2, where="processes"))
"""


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_worker_outlives_a_killed_run(name):
    with subprocess.Popen([sys.executable, "-c", BUSY], stdout=subprocess.PIPE, text=True) as run:
        assert run.stdout.readline() == "started\n"
        children = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(getattr(signal, name))
    deadline = time.monotonic() + 10
    while any(map(alive, children)) and time.monotonic() < deadline:
        time.sleep(0.1)
    survivors = list(filter(alive, children))
    for process in survivors:
        process.kill()
    assert len(children) >= 2 and not survivors


def test_tasks_that_take_turns_overlap_only_out_of_turn():
    both_waiting, running, seen = threading.Barrier(2, timeout=30), [], []

    def task(number):
        with out_of_turn():
            both_waiting.wait()
        running.append(number)
        time.sleep(0.01)
        seen.append(len(running))
        running.remove(number)
        return number

    results = run_tasks([partial(task, number) for number in range(6)], jobs=2, where="turns")
    assert list(results) == list(range(6)) and seen == [1] * 6


def test_overlapping_threads_leave_blas_as_they_found_it():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    entered, may_leave = threading.Event(), threading.Event()

    def second():
        with single_threaded_blas():
            entered.set()
            may_leave.wait(30)

    with single_threaded_blas():
        pass  # loads every BLAS that the limit concerns
    with threadpool_limits(2, "blas"):
        before, other = threads(), threading.Thread(target=second)
        with single_threaded_blas():
            other.start()
            entered.wait(30)
        during = threads()
        may_leave.set()
        other.join()
        assert (during, threads()) == ({1}, before)
