"""Run independent tasks on threads, processes or a Dask cluster, and report progress."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, Literal, TypeVar

from residnet.errors import ConfigError

T = TypeVar("T")
Where = Literal["here", "turns", "threads", "processes"]
Progress = Callable[[str, int, int], None]

CONNECT_SECONDS = 10
PARENT_CHECK_SECONDS = 0.5
# A fork costs about as much as one task that takes turns.
TASKS_PER_FORK, MOST_FORKS = 6, 8

_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)
_on_cluster: ContextVar[bool] = ContextVar("on_cluster", default=False)
_may_fork: ContextVar[bool] = ContextVar("may_fork", default=False)
_inherited: ContextVar[Sequence[Callable[[], Any]]] = ContextVar("inherited")
_turn: ContextVar["threading.Lock | None"] = ContextVar("turn", default=None)


@contextmanager
def _holding(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def reporting_progress(callback: Progress | None) -> AbstractContextManager[None]:
    """Call ``callback(label, done, total)`` as labelled tasks finish."""
    return _holding(_progress, callback)


def forking() -> AbstractContextManager[None]:
    """For the command line alone: a fork is safe only on Linux, and only if all the threads are known."""
    return _holding(_may_fork, sys.platform == "linux")


def on_cluster() -> bool:
    return _on_cluster.get()


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (SciPy's own BLAS must be loaded before the scan)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _BlasLimit:
    """The limit is the whole process's, so the first thread to enter sets it and the last one lifts it."""

    def __init__(self) -> None:
        # Reentrant, since an abandoned generator may leave during a collection of garbage.
        self._lock, self._holders = threading.RLock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._holders:
                self._limit = _thread_pools().limit(limits=1, user_api="blas")
                _let_any_thread_set_limits()
            self._holders += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._limit.restore_original_limits()
                _let_any_thread_set_limits()


def _let_any_thread_set_limits() -> None:
    """Since 3.8, threadpoolctl heeds only the thread that set a limit, until that one lets go."""
    from threadpoolctl import OpenBLASController

    getattr(OpenBLASController, "clear_controlling_thread", lambda: None)()


_blas_limit = _BlasLimit()


def single_threaded_blas() -> AbstractContextManager[None]:
    """Tasks are the unit of parallelism: no core is oversubscribed and sums keep one order."""
    return _blas_limit


@cache
def usable_cores() -> int:
    """Within a container's quota too. A small run need not ask, which spares it a slow import."""
    from joblib import cpu_count

    return int(cpu_count())


def _run_in_worker(task: Callable[[], T]) -> T:
    with single_threaded_blas():
        return task()


def _in_turn(turn: "threading.Lock", task: Callable[[], T]) -> T:
    with turn, _holding(_turn, turn):
        return task()


@contextmanager
def out_of_turn() -> Iterator[None]:
    """Around a long NumPy operation: where tasks take turns, another may run meanwhile."""
    turn = _turn.get()
    if turn is None:
        yield
        return
    turn.release()
    try:
        yield
    finally:
        turn.acquire()


def _end_with(parent: int) -> None:
    """Run as a worker starts. A parent that is killed outright cannot stop its workers itself."""

    def watch() -> None:
        if os.name == "nt":  # where an orphan keeps its parent's id
            import psutil

            with suppress(psutil.NoSuchProcess):
                psutil.Process(parent).wait()
        else:
            while os.getppid() == parent:
                time.sleep(PARENT_CHECK_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _start_fork(parent: int, tasks: Sequence[Callable[[], Any]]) -> None:
    """The parent alone answers Ctrl-C and draws progress. A fork inherits the tasks."""
    _inherited.set(tasks)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _progress.set(None)
    _end_with(parent)


def _run_inherited(position: int) -> Any:
    return _inherited.get()[position]()


def _on_forks(tasks: Sequence[Callable[[], T]], forks: int) -> Iterator[T]:
    """Copies of this process, which start at once because they have nothing to import."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(forks, get_context("fork"), _start_fork, (os.getpid(), tasks))
    try:
        with warnings.catch_warnings():
            # The other threads are Arrow's and the progress bar's, and no task waits for either.
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
            results = pool.map(_run_inherited, range(len(tasks)))
        yield from results
    finally:
        pool.shutdown(cancel_futures=True)


def run_tasks(
    tasks: Sequence[Callable[[], T]], *, jobs: int | None, where: Where, label: str | None = None
) -> Iterator[T]:
    """Yield each task's result, in order.

    ``where`` is "here" for work too small to hand out, "threads" for large NumPy operations and
    "processes" for work that holds the interpreter. Only the last kind goes to a cluster. "turns" is for
    many small operations and a few long ones: two threads, which overlap only inside `out_of_turn`.
    Free threads would lose more in handing the interpreter back and forth than they gain. While
    `forking`, such tasks go to forks instead, if they are enough.
    """
    report = _progress.get()
    with single_threaded_blas():
        if report and label:
            report(label, 0, len(tasks))
        for done, result in enumerate(_results(tasks, jobs, where), start=1):
            if report and label:
                report(label, done, len(tasks))
            yield result


def _results(tasks: Sequence[Callable[[], T]], jobs: int | None, where: Where) -> Iterator[T]:
    remote = where == "processes" and on_cluster()
    if not remote and (where == "here" or jobs == 1 or len(tasks) < 2):
        for task in tasks:
            with reporting_progress(None):
                result = task()
            yield result
        return

    if where == "turns" and _may_fork.get():
        forks = min(jobs or len(os.sched_getaffinity(0)), len(tasks) // TASKS_PER_FORK, MOST_FORKS)
        if forks > 1:
            yield from _on_forks(tasks, forks)
            return
    if where == "turns":
        turn = threading.Lock()
        tasks, jobs, where = [partial(_in_turn, turn, task) for task in tasks], 2, "threads"
    if where == "threads":
        # joblib polls for results every 10 ms, which is much of a small network's time.
        pool = ThreadPoolExecutor(jobs or (2 if len(tasks) == 2 else usable_cores()))
        try:
            yield from pool.map(lambda task: task(), tasks)
        finally:
            pool.shutdown(cancel_futures=True)
        return
    from joblib import Parallel, delayed, parallel_config

    local = {"backend": "loky", "n_jobs": jobs or -1, "initializer": _end_with, "initargs": (os.getpid(),)}
    with parallel_config(**({"backend": "dask", "n_jobs": -1} if remote else local)):
        runner = Parallel(return_as="generator", batch_size=1)
    # Tasks carry their own data. Arguments would be scattered to one worker and die with it.
    yield from runner(delayed(partial(_run_in_worker, task))() for task in tasks)


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Send the heavy work inside this block to the Dask scheduler at ``address``.

    It needs the ``cluster`` extra, and the same residnet on the workers. Results equal the local ones.

    Parameters
    ----------
    address : str or None
        Such as "tcp://127.0.0.1:8786". With ``None`` the work stays on this machine.

    Returns
    -------
    context manager
        For ``with residnet.cluster(address):``.
    """
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise ConfigError(
            "A scheduler needs Dask. Install residnet's `cluster` extra, or leave out --scheduler."
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError, TypeError) as error:
        raise ConfigError(
            f"No Dask scheduler answered at {address} ({error}). Check the address, such as "
            "tcp://127.0.0.1:8786, and that `dask scheduler` is running, or leave out --scheduler."
        ) from None
    with client, _holding(_on_cluster, True):
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise ConfigError(
                f"The Dask scheduler at {address} has no workers. Start one with `dask worker {address}`."
            ) from None
        yield
