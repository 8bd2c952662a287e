"""The stocks, the months and the random portfolios on which risk forecasts are scored."""

import argparse
from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet import log_returns, read_prices
from residnet.prices import sample

MONTH = 21
LAST_TUNING_YEAR = 2017
# Two series this alike are one company, and a minimum-variance portfolio would bet on their spread.
SHARE_CLASSES = 0.95
MOST_UNCHANGED = 0.2
LONGEST_GAP = 5


@dataclass(frozen=True)
class Panel:
    """Complete daily log returns. A forecast is made every month, from the ``window`` rows before it."""

    stocks: pd.DataFrame
    factors: pd.DataFrame
    window: int

    @property
    def months(self) -> range:
        """The first row of each month that is forecast."""
        return range(self.window, len(self.stocks) - MONTH + 1, MONTH)

    def past(self, start: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self.stocks.iloc[start - self.window : start], self.factors.iloc[start - self.window : start]

    def draw(self, size: int, seed: int = 0) -> "Panel":
        chosen = np.random.default_rng(seed).permutation(self.stocks.shape[1])[:size]
        return Panel(self.stocks.iloc[:, np.sort(chosen)], self.factors, self.window)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--prices", default=sample.PRICES, help="daily prices of the stocks")
    parser.add_argument("--factor-prices", help="those of the factors, if they are in another file")
    parser.add_argument("--factors", default="SP500", help="with commas, the market first")
    parser.add_argument("--match", default="", help="a regular expression that picks the stocks")
    parser.add_argument("--start", default="2008")
    parser.add_argument("--window", type=int, default=756, help="the rows behind each forecast")


def read_panel(options: argparse.Namespace) -> Panel:
    prices = read_prices(options.prices)
    names = options.factors.split(",")
    factors = (read_prices(options.factor_prices) if options.factor_prices else prices)[names].dropna()
    stocks = prices.drop(columns=names, errors="ignore").filter(regex=options.match or ".")
    stocks = stocks.ffill(limit=LONGEST_GAP).reindex(factors.index)
    returns, factors = (log_returns(table.loc[options.start :]) for table in (stocks, factors))
    return Panel(universe(returns), factors, options.window)


def universe(stocks: pd.DataFrame) -> pd.DataFrame:
    """The stocks that trade on every day, one class a company."""
    stocks = stocks.dropna(axis=1)
    stocks = stocks.loc[:, (stocks == 0).groupby(stocks.index.year).mean().max() < MOST_UNCHANGED]
    return stocks.loc[:, ~(np.triu(np.corrcoef(stocks.T), 1) > SHARE_CLASSES).any(axis=0)]


def random_books(stocks: int, count: int, seed: int, size: int = 20) -> dict[str, np.ndarray]:
    """(count, stocks) equal weights on ``size`` stocks: all long, and half of them short."""
    ranks = np.random.default_rng(seed).random((count, stocks)).argsort(axis=1)
    size = min(size, stocks - stocks % 2)
    long = (ranks < size) / size
    return {"long": long, "long-short": 2 * long * np.where(ranks % 2, 1, -1)}


def periods(years: pd.Index) -> dict[str, np.ndarray]:
    """The years on which the constants were chosen, the later ones, and all, by name."""
    parts = (years <= LAST_TUNING_YEAR, years > LAST_TUNING_YEAR, years > 0)
    return {f"{years[part].min()}-{years[part].max()}": part for part in parts if part.any()}
