"""Time, peak memory and out-of-fold error of residnet and its alternatives, side by side."""

import argparse
import json
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import residnet
from benchmarks import baselines, panels
from benchmarks.watching import watch

Data = tuple[pd.DataFrame, pd.DataFrame]


@dataclass(frozen=True)
class Case:
    """``work`` takes (returns, factors). With ``repeats``, the time is their median after one warm-up."""

    title: str
    data: str
    work: Callable[..., Any]
    repeats: int = 0
    sampled: bool = False


def _network(**options: Any) -> Callable[..., Any]:
    def estimate(returns: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
        network = residnet.estimate_network(returns, factors, **options)
        network.pairs  # noqa: B018  (the table is built on first use)
        return network.residuals

    return estimate


def _one_core_baseline(returns: pd.DataFrame, factors: pd.DataFrame) -> np.ndarray:
    import sklearn.ensemble  # noqa: F401  (its thread pools must be loaded to be limited)

    with threadpool_limits(1):
        return baselines.paper_loop(returns, factors)


def _windows(returns: pd.DataFrame, factors: pd.DataFrame) -> None:
    step = max((len(returns) - 252) // 59, 1)
    residnet.estimate_windows(returns.tail(252 + 59 * step), factors, length=252, step=step)


CASES = {
    "baseline": Case("baseline: six learners in a loop, one core", "small", _one_core_baseline),
    "default": Case("residnet default", "small", _network(), 15),
    "halves": Case("residnet default, on the baseline's two halves", "small", _network(folds="halves"), 5),
    "paper": Case("residnet preset paper", "small", _network(preset="paper")),
    "floor": Case("floor: one solve and one Gram matrix", "small", baselines.floor, 15),
    "pingouin": Case("pingouin pairwise_corr", "small", baselines.pingouin_pairs, 5),
    "rcit": Case("causal-learn RCIT", "small", partial(baselines.causal_learn, test="rcit"), 1),
    "kci": Case(
        "causal-learn KCI",
        "small",
        partial(baselines.causal_learn, test="kci", pairs=baselines.SAMPLED_PAIRS),
        1,
        sampled=True,
    ),
    "doubleml": Case("DoubleML with forests", "small", baselines.double_ml, 1, sampled=True),
    "windows": Case("60 one-year windows, first call", "small", _windows),
    "windows-again": Case("60 one-year windows, later calls", "small", _windows, 3),
    "large": Case("large panel", "large", _network(), 3),
    "romano-wolf": Case("large panel, Romano-Wolf", "large", _network(correction="romano-wolf")),
    "gaps": Case("large panel, different gaps in every stock", "gappy", _network(), 1),
    "scale": Case("simulated", "1500x500", _network(), 3),
    "rows": Case("simulated, ten times the rows", "15000x500", _network(), 1),
    "stocks": Case("simulated, ten times the stocks", "1500x5000", _network()),
}


def _load(kind: str, options: argparse.Namespace) -> Data:
    rng = np.random.default_rng(0)
    if kind[0].isdigit():
        rows, stocks = map(int, kind.split("x"))
        factors = rng.standard_t(5, (rows, 5))
        returns = factors @ rng.random((5, stocks)) + rng.standard_t(5, (rows, stocks))
        return pd.DataFrame(0.01 * returns), pd.DataFrame(0.01 * factors)
    names = options.factors.split(",")
    with tempfile.TemporaryDirectory() as folder:
        path = options.prices if kind == "small" else panels.large_file(options, Path(folder))
        prices = residnet.read_prices(path)
    table = residnet.log_returns(prices.loc[options.start : options.end], factors=names)
    returns, factors = table.drop(columns=names), table[names]
    if kind == "small":
        # The alternatives cannot handle gaps.
        table = returns.iloc[:, :12].join(factors).dropna()
        return table.drop(columns=names), table[names]
    return (returns.mask(rng.random(returns.shape) < 0.005) if kind == "gappy" else returns), factors


def _measure(case: Case, options: argparse.Namespace) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    returns, factors = _load(case.data, options)
    residnet.estimate_windows  # noqa: B018  (importing is not part of the timed work)
    times = []
    for _ in range(case.repeats + 1):
        start = time.perf_counter()
        residuals = case.work(returns, factors)
        times.append(time.perf_counter() - start)
    pairs = returns.shape[1] * (returns.shape[1] - 1) / 2
    seconds = statistics.median(times[1:] or times) * (pairs / baselines.SAMPLED_PAIRS if case.sampled else 1)
    result = {"seconds": seconds, "size": f"{len(returns)} x {returns.shape[1]}"}
    if residuals is not None and case.data == "small":
        result["error"] = float((np.square(np.asarray(residuals)).mean(axis=0) / returns.var()).mean())
    return result


def _print(rows: list[dict[str, Any]], baseline: float | None) -> None:
    print("| work | rows x stocks | seconds | times faster than the baseline | peak MB | out-of-fold error |")
    print("|---|---|--:|--:|--:|--:|")
    for row in rows:
        ratio = baseline / row["seconds"] if baseline else None
        cells = [
            row["title"],
            row.get("size", ""),
            f"{row['seconds']:.3g}",
            "" if ratio is None else f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.2g}",
            f"{row['peak']:,.0f}",
            f"{row['error']:.4f}" if "error" in row else "",
        ]
        print(f"| {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    panels.add_options(parser)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--child", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        print("\nRESULT" + json.dumps(_measure(CASES[options.child], options)))
        return

    results = {}
    for name, case in CASES.items():
        if name in options.only:
            print(f"Measuring {case.title}", file=sys.stderr)
            # A process each, so that no case inherits another's memory or warm caches.
            text, _, peak = watch([sys.executable, "-m", "benchmarks.speed", *sys.argv[1:], "--child", name])
            title = case.title + (
                f" (extrapolated from {baselines.SAMPLED_PAIRS} pairs)" if case.sampled else ""
            )
            results[name] = json.loads(text.split("RESULT")[1].splitlines()[0]) | {
                "title": title,
                "peak": peak,
            }
    _print(list(results.values()), results.get("baseline", {}).get("seconds"))


if __name__ == "__main__":
    main()
