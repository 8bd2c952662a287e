"""CPU time of read_prices against pandas' own readers, on the same files in the same run."""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import residnet


def simulated_prices(days: int, series: int) -> pd.DataFrame:
    """Random walks, a fifth of them listed late."""
    rng = np.random.default_rng(0)
    prices = rng.uniform(10, 300, series) * np.exp(np.cumsum(rng.normal(0, 0.015, (days, series)), axis=0))
    prices[: days // 3, ::5] = np.nan
    dates = pd.bdate_range(end="2025-12-31", periods=days, name="Date")
    return pd.DataFrame(prices.round(4), dates, [f"S{i}" for i in range(series)])


def simulated_files(folder: Path) -> Iterator[Path]:
    for days, series in ((5000, 500), (5000, 20), (250, 3000), (250, 10)):
        simulated_prices(days, series).to_csv(path := folder / f"{days} days x {series}.csv")
        yield path
    simulated_prices(5000, 100).to_csv(
        path := folder / "5000 days x 100, US dates.csv", date_format="%m/%d/%Y"
    )
    yield path
    simulated_prices(5000, 2000).to_parquet(path := folder / "5000 days x 2000.parquet")
    yield path


def best_times(first: Callable[[], object], second: Callable[[], object], repeats: int) -> list[float]:
    """The two take turns, so that a busy machine slows both."""
    times = np.empty((repeats, 2))
    for row in times:
        for column, work in enumerate((first, second)):
            start = time.process_time()
            work()
            row[column] = time.process_time() - start
    return times.min(axis=0).tolist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files", nargs="*", type=Path, help="wide CSV or Parquet files; simulated ones by default"
    )
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", residnet.ResidnetWarning)
    print("| file | pandas, ms | residnet, ms | ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for path in arguments.files or simulated_files(Path(folder)):
            csv = partial(pd.read_csv, index_col=0, parse_dates=True)
            baseline = partial(pd.read_parquet if path.suffix == ".parquet" else csv, path)
            ours = partial(residnet.read_prices, path)
            np.testing.assert_allclose(ours(), baseline().dropna(how="all"), rtol=1e-12)
            theirs, own = best_times(baseline, ours, arguments.repeats)
            print(f"| {path.name} | {1000 * theirs:.1f} | {1000 * own:.1f} | {own / theirs:.2f} |")


if __name__ == "__main__":
    main()
