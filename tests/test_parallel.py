import os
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

import residnet
from residnet.parallel import forking, out_of_turn, reporting_progress, run_tasks, single_threaded_blas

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


FORKED = """
import os, sys, time
from residnet.parallel import forking, run_tasks
def nap():
    os.write(1, b"started\\n")
    time.sleep(0.5)
try:
    with forking():
        list(run_tasks([nap] * 200, jobs=2, where="turns"))
except KeyboardInterrupt:
    sys.exit(130)
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(
    ("program", "name"),
    [(BUSY, "SIGTERM"), (BUSY, "SIGKILL"), pytest.param(FORKED, "SIGKILL", marks=on_linux)],
    ids=["terminated", "killed", "forked"],
)
def test_no_worker_outlives_a_killed_run(program, name):
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as run:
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


@on_linux
def test_ctrl_c_stops_the_forks_without_a_word():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", FORKED], **pipes) as run:
        assert [run.stdout.readline() for _ in range(4)] == ["started\n"] * 4
        os.killpg(run.pid, signal.SIGINT)
        started, errors = run.communicate(timeout=60)
    assert (run.returncode, errors) == (130, "") and len(started.split()) < 50


@on_linux
def test_only_the_command_line_forks_and_the_windows_are_the_same(market):
    def workers():
        return set(run_tasks([os.getpid] * 12, jobs=2, where="turns")) - {os.getpid()}

    def windows():
        return residnet.estimate_windows(*market, length=80, step=25, jobs=2, learners=["linear"])

    steps = []
    with forking(), reporting_progress(lambda *step: steps.append(step)):
        assert workers()
        forked = windows()
    assert not workers() and len(forked.networks) >= 12
    assert steps == [("Windows", done, len(forked.networks)) for done in range(len(forked.networks) + 1)]
    assert forked.pairs.equals(windows().pairs)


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
