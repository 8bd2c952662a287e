"""How often the checks on returns cry wolf, what they catch, and what they cost.

python -m benchmarks.data_checks --prices us_stocks.csv --factors SPY,^VIX
python -m benchmarks.data_checks --prices markets.csv --factors SPY --listings pairs.csv

The first takes one market's prices, the bundled sample by default. The second takes several markets',
and a table whose columns a and b are two listings of one company.
"""

import argparse
import time
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import residnet
from residnet.diagnostics.data_warnings import data_warnings, review
from residnet.diagnostics.synchrony import find_lag
from residnet.prices import sample
from residnet.prices.returns import compute_returns

DRAWS = 200
STOCKS = 12


def is_late(returns: pd.DataFrame, factors: list[str]) -> bool:
    return find_lag(returns, returns.columns.isin(factors)) is not None


def alerts_for(prices: pd.DataFrame, factors: list[str]) -> list[str]:
    made = compute_returns(prices, None, factors, None)
    return review(made.table.drop(columns=factors), made.table[factors], made.flags)[0]


def cpu_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def one_market(prices: pd.DataFrame, factors: list[str]) -> None:
    rng = np.random.default_rng(1)
    made = compute_returns(prices, None, factors, None)
    returns, stocks = made.table, prices.columns.drop(factors)
    print(f"{len(stocks)} stocks, {len(returns)} days. Flags: {dict(Counter(f.kind for f in made.flags))}")
    print("At the top of the report:", *(alert[:90] for alert in alerts_for(prices, factors)), sep="\n  ")

    for days in (days for days in (252, 504, 1008) if days < len(returns)):
        starts = range(0, len(returns) - days, 126)
        whole = sum(is_late(returns[start : start + days], factors) for start in starts)
        few = caught = alerted = 0
        for _ in range(DRAWS):
            start = rng.integers(len(returns) - days)
            window = prices[start : start + days].dropna(axis=1)
            chosen = list(rng.choice(window.columns.drop(factors), STOCKS, replace=False))
            window = window[chosen + factors].copy()
            few += is_late(np.log(window).diff(), factors)
            alerted += bool(alerts_for(window, factors))
            row, column = rng.integers(1, days - 1), rng.integers(STOCKS)
            window.iloc[row, column] *= rng.choice([0.01, 0.1, 10, 100])
            caught += any(f"{chosen[column]} leaps" in alert for alert in alerts_for(window, factors))
        print(
            f"{days} days: called not synchronous in {whole} of {len(starts)} windows of all stocks and "
            f"{few} of {DRAWS} of {STOCKS}. Of those {DRAWS}, {alerted} have an alert as they stand, and a "
            f"bar made 10 or 100 times too large or small heads the report in {caught}."
        )

    recent = returns[-1508:].dropna(axis=1)
    for count in (STOCKS, len(stocks)):
        y, z = recent.drop(columns=factors).iloc[:, :count], recent[factors]
        checks = cpu_time(lambda y=y, z=z: data_warnings((y, z)))
        whole_time = cpu_time(lambda y=y, z=z: residnet.estimate_network(y, z, jobs=1))
        print(f"{y.shape[1]} stocks: the checks take {checks:.3f} s of estimate_network's {whole_time:.3f} s")


def several_markets(prices: pd.DataFrame, factors: list[str], pairs: pd.DataFrame) -> None:
    names = [*dict.fromkeys([*pairs["a"], *pairs["b"]]), *factors]
    for frequency in ("daily", "weekly", "monthly"):
        returns = residnet.log_returns(prices[names], factors=factors, frequency=frequency)
        rho = residnet.estimate_network(returns.drop(columns=factors), returns[factors]).correlation
        both = list(zip(pairs["a"], pairs["b"], strict=True))
        late = sum(is_late(returns[[a, b, *factors]], factors) for a, b in both)
        print(
            f"{frequency}: median residual correlation {np.nanmedian([rho.loc[pair] for pair in both]):.2f}; "
            f"{late} of {len(both)} pairs, each on its own, are called not synchronous"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--prices", type=Path, default=sample.PRICES)
    parser.add_argument("--factors", default=",".join(sample.FACTORS))
    parser.add_argument("--listings", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", residnet.ResidnetWarning)
    prices, factors = residnet.read_prices(options.prices), options.factors.split(",")
    if options.listings:
        several_markets(prices, factors, pd.read_csv(options.listings))
    else:
        one_market(prices.dropna(subset=factors), factors)


if __name__ == "__main__":
    main()
