"""A real Dask scheduler and two worker processes, all on loopback."""

import os
import socket
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from distributed import LocalCluster
from sklearn.linear_model import Ridge

import residnet
from residnet import parallel
from tests.helpers import SIMULATED, cli


@pytest.fixture
def address(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as dask:
        yield dask.scheduler_address


def test_cluster_results_equal_local_ones(address, price_file):
    data = ["--prices", price_file, *SIMULATED]
    jobs = {
        "pairs": ["run", *data, "--learners", "linear,lasso", "--folds", 2],
        "windows": ["windows", *data, "--length", 200, "--step", 100],
        "simulation": ["simulate", "--model", 3, "--n", 60, "--method", "PaCo", "--replications", 50],
    }
    for name, job in jobs.items():
        assert cli(*job, "--out", "local", "--jobs", 1) == 0
        assert cli(*job, "--out", "remote", "--scheduler", address) == 0
        assert Path(f"remote/{name}.csv").read_text() == Path(f"local/{name}.csv").read_text()
    with residnet.cluster(address):
        tasks = [partial(lambda: time.sleep(0.2) or os.getpid())] * 6
        workers = set(parallel.run_tasks(tasks, jobs=1, where="processes"))
    assert len(workers) == 2 and os.getpid() not in workers


def test_a_worker_killed_midway_loses_nothing(address, market, tmp_path):
    calls, test_process = tmp_path / "calls", os.getpid()

    class KillsItsWorkerOnce(Ridge):
        def fit(self, x, y):
            if os.getpid() != test_process:
                with calls.open("a") as file:
                    file.write("x")
                if calls.stat().st_size >= 20 and not calls.with_name("killed").exists():
                    calls.with_name("killed").touch()
                    os._exit(1)
            return super().fit(x, y)

    options = {"learners": ["linear", KillsItsWorkerOnce()], "folds": 2, "jobs": 1}
    with residnet.cluster(address):
        remote = residnet.estimate_network(*market, **options)
    assert calls.with_name("killed").exists()
    pd.testing.assert_frame_equal(remote.pairs, residnet.estimate_network(*market, **options).pairs)


def test_an_unreachable_scheduler_gets_a_clear_error(price_file, capsys, monkeypatch):
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 1)
    # Bound but not listening: the port is ours and refuses.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert cli("run", "--prices", price_file, *SIMULATED, "--scheduler", address) == 2
    assert f"No Dask scheduler answered at {address}" in capsys.readouterr().err
