"""The prices that the speed benchmarks use: the reader's own, or else the sample and a simulated market."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import residnet
from residnet.prices import sample

SIMULATED_STOCKS, SECTORS = 498, 11


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--prices", default=sample.PRICES, help="its first 12 stocks are the small panel")
    parser.add_argument(
        "--large", help="hundreds of stocks; by default simulated on the small panel's factors"
    )
    parser.add_argument("--factors", default=",".join(sample.FACTORS))
    parser.add_argument("--start", default="2018-01-01")
    parser.add_argument("--end", default="2023-12-31")


def small_stocks(options: argparse.Namespace) -> pd.Index:
    return residnet.read_prices(options.prices).columns.drop(options.factors.split(","))[:12]


def small_flags(options: argparse.Namespace) -> list[str]:
    return _flags(options, options.prices, ",".join(small_stocks(options)))


def large_flags(options: argparse.Namespace, folder: Path) -> list[str]:
    return _flags(options, large_file(options, folder), "all")


def _flags(options: argparse.Namespace, prices: Path, stocks: str) -> list[str]:
    dates = ["--start", options.start, "--end", options.end]
    return ["--prices", str(prices), "--stocks", stocks, "--factors", options.factors, *dates]


def large_file(options: argparse.Namespace, folder: Path) -> Path:
    if options.large:
        return Path(options.large)
    factors = residnet.read_prices(options.prices)[options.factors.split(",")].dropna()
    rng, days = np.random.default_rng(0), len(factors)
    market = np.log(factors.iloc[:, :1].to_numpy())
    sectors = rng.standard_t(5, (days, SECTORS))[:, rng.integers(SECTORS, size=SIMULATED_STOCKS)]
    own = 0.005 * sectors + 0.01 * rng.standard_t(4, sectors.shape)
    prices = np.exp((market - market[0]) * rng.uniform(0.5, 1.5, SIMULATED_STOCKS) + own.cumsum(axis=0))
    table = pd.DataFrame(100 * prices, factors.index).add_prefix("SIM").join(factors)
    table.round(4).to_csv(folder / "simulated.csv")
    return folder / "simulated.csv"
