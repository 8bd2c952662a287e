"""A run's peak memory and disk beside the estimate by which it is refused. Linux only; simulated prices."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from residnet.runs.capacity import MB, Job

FACTORS = list("ABCDE")
# Prints how far the peak rose above the memory held once the prices were read.
MEASURED_RUN = """
from residnet.cli import main
from residnet.runs import capacity
def status(key):
    return next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith(key))
held = []
capacity.check_fits = lambda *_: held.append(status("VmRSS"))
try:
    main()
finally:
    print(status("VmHWM") - held[0])
"""


def simulated_prices(stocks: int, days: int) -> pd.DataFrame:
    """Five factors, and a hidden driver that makes most pairs significant."""
    rng = np.random.default_rng(0)
    factors = 0.01 * rng.standard_normal((days, len(FACTORS)))
    errors = 0.01 * (rng.standard_normal((days, stocks)) + 0.6 * rng.standard_normal((days, 1)))
    returns = np.c_[factors @ rng.uniform(0, 0.6, (len(FACTORS), stocks)) + errors, factors]
    dates = pd.bdate_range(end="2020-12-31", periods=days, name="Date")
    return pd.DataFrame(
        100 * np.exp(returns.cumsum(axis=0)), dates, [*map("S{}".format, range(stocks)), *FACTORS]
    )


def measure(stocks: int, days: int) -> tuple[int, int]:
    """Bytes of memory and disk for a run that has an earlier one to compare with."""
    with tempfile.TemporaryDirectory() as folder:
        simulated_prices(stocks, days).to_parquet(Path(folder, "prices.parquet"))
        Path(folder, "config.yaml").write_text(
            f"prices: prices.parquet\nstocks: all\nfactors: {FACTORS}\nstart: 1900-01-01\nkeep_runs: 1\n"
        )
        line = [sys.executable, "-c", MEASURED_RUN, "run"]
        runs = [
            subprocess.run(line, cwd=folder, capture_output=True, text=True, check=True) for _ in range(2)
        ]
        disk = sum(path.stat().st_size for path in Path(folder, "reports").rglob("*") if path.is_file())
    return max(int(run.stdout.split()[-1]) for run in runs), disk


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=["500x1500", "1500x250"], metavar="STOCKSxDAYS")
    print("| stocks | days | memory, MB | estimate | disk, MB | estimate |\n|--:|--:|--:|--:|--:|--:|")
    for size in parser.parse_args().sizes:
        stocks, days = map(int, size.split("x"))
        (memory, disk), job = measure(stocks, days), Job(days, stored=True)
        sizes = (amount / MB for amount in (memory, job.memory(stocks), disk, job.disk(stocks)))
        print("|", " | ".join(f"{number:,.0f}" for number in (stocks, days, *sizes)), "|", flush=True)


if __name__ == "__main__":
    main()
