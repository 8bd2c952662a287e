"""Hold `scenario` to real shocks: fit on three years, and see what followed the next half-year's shocks.

Realised over predicted is the slope of the realised moves on the predicted ones, through the origin. The
constants of risk/spillover.py were chosen on the large panel's outcomes up to 2017.
"""

import argparse
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from residnet import ResidnetWarning, log_returns, read_prices
from residnet.arrays import Floats
from residnet.prices import sample
from residnet.prices.spacing import DAILY
from residnet.risk.model import fit_risk_model
from residnet.risk.spillover import propagate

WINDOW, MONTH, PEERS, BOOK = 756, 21, 5, 20
# In standard deviations.
LARGE_SHOCK, LARGE_FACTOR_SHOCK, LARGE_MONTH = 5, 3, 2.5
MOST_UNCHANGED = 0.2
LAST_TUNING_YEAR, PANDEMIC = 2017, 2020

Model = tuple[Floats, ...]
Row = dict[str, Any]


def half_years(returns: pd.DataFrame, factors: list[str], most: int) -> Iterator[tuple[Model, pd.DataFrame]]:
    """A model of the stocks that trade on every day, and the returns that came next."""
    returns = returns.dropna(subset=factors)
    for start in pd.date_range(returns.index[WINDOW], returns.index[-1], freq="2QS-JAN"):
        past = returns[returns.index < start].tail(WINDOW)
        ahead = returns[start : start + pd.DateOffset(months=6, days=-1)]
        usable = past.notna().all() & ahead.notna().all() & ((past == 0).mean() < MOST_UNCHANGED)
        stocks = past.columns[usable].difference(factors).to_series()
        stocks = stocks.sample(min(most, len(stocks)), random_state=start.year).index
        model = fit_risk_model(past[stocks], past[factors], DAILY.per_year)
        parts = (model.betas, model.factor_covariance, model.residual_covariance)
        yield tuple(part.to_numpy() for part in parts), ahead[[*stocks, *factors]]


def compared(model: Model, moves: Floats, named: Any, others: Any, base: Any = 0.0, horizon: int = 1) -> Row:
    """The log moves of ``others`` beyond ``base``: realised, and predicted from ``named``."""
    named, others = np.array(named), np.array(others)
    outcome, realised = propagate(model, named, moves[named], horizon), moves[others]
    expected, low, high = outcome.ranges()[others].T
    _, book_low, book_high = outcome.of_portfolio(others, np.full(len(others), 1 / len(others)))
    return {
        "realised": realised - base,
        "residnet": expected - base,
        "textbook": propagate(model, named, moves[named], horizon, np.inf).mean[others] - base,
        "in range": np.mean((low <= realised) & (realised <= high)),
        "book in range": book_low <= np.expm1(realised).mean() <= book_high,
    }


def shocks(model: Model, ahead: Floats) -> Iterator[tuple[str, int, Row]]:
    """Each case, the row on which it ended, and its result."""
    betas, among, residual = model
    (k, p), rng = betas.shape, np.random.default_rng(0)
    factors, residual_size = np.arange(k, k + p), np.sqrt(residual.diagonal())
    size = np.sqrt(((betas @ among) * betas).sum(axis=1) + residual_size**2)
    peers = np.argsort(-residual / residual_size, axis=1)[:, 1 : PEERS + 2]
    common = ahead[:, k:] @ betas.T
    for day, stock in np.argwhere(abs(ahead[:, :k] - common) > LARGE_SHOCK * residual_size):
        five, others = peers[stock, :PEERS], peers[stock, 1:]
        row = compared(model, ahead[day], [stock, *factors], five, common[day, five])
        yield "a stock and the factors: its peers", day, row
        row = compared(model, ahead[day], [stock, five[0], *factors], others, common[day, others])
        yield "two close stocks and the factors: their peers", day, row
    for day, stock in np.argwhere(abs(ahead[:, :k]) > LARGE_SHOCK * size):
        yield "a stock alone: its peers", day, compared(model, ahead[day], [stock], peers[stock, :PEERS])
        yield "a stock alone: the market", day, compared(model, ahead[day], [stock], [k])
    for day, factor in np.argwhere(abs(ahead[:, k:]) > LARGE_FACTOR_SHOCK * np.sqrt(among.diagonal())):
        case = f"{'another factor' if factor else 'the market'} alone: {BOOK} stocks"
        for _ in range(PEERS):
            yield case, day, compared(model, ahead[day], [k + factor], rng.permutation(k)[:BOOK])
    for day in range(MONTH - 1, len(ahead), MONTH):
        month = ahead[day + 1 - MONTH : day + 1].sum(axis=0)
        for stock in np.flatnonzero(abs(month[:k]) > LARGE_MONTH * np.sqrt(MONTH) * size):
            row = compared(model, month, [stock], peers[stock, :PEERS], horizon=MONTH)
            yield "a stock alone, over a month: its peers", day, row


def scores(rows: pd.DataFrame) -> pd.Series:
    realised = np.concatenate(rows["realised"].tolist())
    found = {"shocks": len(rows)}
    for method in ("textbook", "residnet"):
        predicted = np.concatenate(rows[method].tolist())
        found[f"{method}: ratio"] = realised @ predicted / (predicted @ predicted)
        found[f"{method}: error"] = np.square(realised - predicted).sum() / (realised @ realised)
    return pd.Series(found | rows[["in range", "book in range"]].mean().to_dict())


def table_of(fits: Any) -> pd.DataFrame:
    rows = pd.DataFrame(
        row | {"year": ahead.index[day].year, "case": case}
        for model, ahead in fits
        for case, day, row in shocks(model, ahead.to_numpy())
    )
    later = np.where(rows["year"] == PANDEMIC, str(PANDEMIC), f"later, but for {PANDEMIC}")
    years = np.where(rows["year"] <= LAST_TUNING_YEAR, f"to {LAST_TUNING_YEAR}", later)
    table = rows.groupby(["case", years]).apply(scores, include_groups=False)
    return table.round(2).astype({"shocks": int})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--prices", nargs="+", default=[sample.PRICES], help="the stocks are the first file's"
    )
    parser.add_argument("--factors", default=",".join(sample.FACTORS), help="the market first")
    parser.add_argument("--stocks", type=int, default=500, help="at most so many, drawn at random")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ResidnetWarning)
    factors, (prices, *others) = options.factors.split(","), map(read_prices, options.prices)
    for other in others:
        prices = prices.join(other[other.columns.intersection(factors).difference(prices.columns)])
    returns = log_returns(prices, factors=factors)
    print("ratio: realised over predicted. error: the squared error over that of predicting no move.")
    print(table_of(half_years(returns, factors, options.stocks)).to_string())


if __name__ == "__main__":
    main()
