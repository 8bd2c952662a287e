"""Simulated data, and ways to run the command line. No price here is real."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "data"
FACTORS = ["SPY", "^VIX", "TLT", "USO", "UUP"]
LEADERS = [("JPM", "BAC"), ("XOM", "CVX"), ("BAC", "GS"), ("JPM", "GS")]
SIMULATED = ["--stocks", "all", "--factors", "MKT,OIL", "--end", "2020-12-31"]


def simulated_returns(days=400, stocks=5, seed=0):
    """(returns, factors). S0 and S1 share a residual correlation of 0.6; no other pair is linked."""
    rng = np.random.default_rng(seed)
    dates = pd.bdate_range(end="2020-12-31", periods=days, name="Date")
    factors = pd.DataFrame(0.01 * rng.standard_normal((days, 2)), dates, ["MKT", "OIL"])
    errors = 0.01 * rng.standard_normal((days, stocks))
    errors[:, 1] = 0.6 * errors[:, 0] + 0.8 * errors[:, 1]
    values = factors.to_numpy() @ rng.uniform(0.5, 1.5, (2, stocks)) + errors
    return pd.DataFrame(values, dates, [f"S{i}" for i in range(stocks)]), factors


def simulated_prices(**options):
    return 100 * np.exp(pd.concat(simulated_returns(**options), axis=1).cumsum())


def by_pair(pairs):
    """Indexed and sorted by the pair, whichever stock is named first."""
    keys = ["|".join(sorted(pair)) for pair in zip(pairs["a"], pairs["b"], strict=True)]
    return pairs.drop(columns=["a", "b"]).set_axis(keys).sort_index()


def command(*arguments, code=None):
    """Start residnet in a process of its own, after ``code`` if there is any."""
    script = f"{code or ''}\nfrom residnet.cli import main\nmain()"
    line = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finished(process):
    out, err = process.communicate(timeout=240)
    return process.returncode, out, err


def cli(*arguments):
    """Run residnet in this process and return its exit status."""
    from residnet.cli import main

    saved, sys.argv = sys.argv, ["residnet", *map(str, arguments)]
    try:
        main()
    except SystemExit as stop:
        return stop.code
    finally:
        sys.argv = saved
