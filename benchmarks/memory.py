"""Peak memory and disk beside the estimates by which work is refused. Linux only; simulated prices."""

import argparse
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from residnet.runs.capacity import MB

FACTORS = list("ABCDE")
COMMANDS = (
    "run",
    "run --pairs-format parquet",
    "windows --length 125 --step 125",
    "compare --before 1900:2020-06 --after 2020-07:2020",
)
# Prints how far the peak rose above the memory held once the prices were read, and the two estimates.
MEASURED = """
from residnet.cli import main
from residnet.runs import capacity
def status(key):
    return next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith(key))
found, check = [], capacity.check_fits
def noting(stocks, job, out):
    check(stocks, job, out)
    found.extend([status("VmRSS"), job.memory(stocks), job.disk(stocks)])
capacity.check_fits = noting
try:
    main()
finally:
    print(status("VmHWM") - found[0], *found[1:])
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


def measure(command: str, stocks: int, days: int) -> list[float]:
    """Bytes of memory, their estimate, and the same for disk. A run has an earlier one to compare with."""
    with tempfile.TemporaryDirectory() as folder:
        simulated_prices(stocks, days).to_parquet(Path(folder, "prices.parquet"))
        Path(folder, "config.yaml").write_text(
            f"prices: prices.parquet\nstocks: all\nfactors: {FACTORS}\nstart: 1900-01-01\nkeep_runs: 1\n"
        )
        line = [sys.executable, "-c", MEASURED, *command.split()]
        runs = [
            subprocess.run(line, cwd=folder, capture_output=True, text=True, check=True) for _ in range(2)
        ]
        disk = sum(path.stat().st_size for path in Path(folder, "reports").rglob("*") if path.is_file())
    memory, for_memory, for_disk = max(list(map(float, run.stdout.split()[-3:])) for run in runs)
    return [memory, for_memory, disk, for_disk]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=["500x1500", "1500x260"], metavar="STOCKSxDAYS")
    print(f"| command | stocks | days | memory, MB | estimate | disk, MB | estimate |\n|---{'|--:' * 6}|")
    for command, size in product(COMMANDS, parser.parse_args().sizes):
        stocks, days = map(int, size.split("x"))
        numbers = stocks, days, *(amount / MB for amount in measure(command, stocks, days))
        name = command if command.startswith("run") else command.split()[0]
        print(f"| `{name}` |", " | ".join(f"{number:,.0f}" for number in numbers), "|", flush=True)


if __name__ == "__main__":
    main()
