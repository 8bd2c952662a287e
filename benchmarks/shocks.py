"""Hold `scenario` to real shocks: fit on three years, and see what followed the next half-year's shocks.

Realised over predicted is the slope of the realised moves on the predicted ones, through the origin. The
constants of risk/scenario.py were chosen on the large panel's outcomes up to 2017.
"""

import argparse
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from residnet import ResidnetWarning, estimate_network, log_returns, read_prices
from residnet.network.result import fit_of
from residnet.prices import sample
from residnet.risk.model import RiskModel, risk_model
from residnet.risk.scenario import propagate

WINDOW, PEERS, BOOK = 756, 5, 20
LARGE_SHOCK, LARGE_FACTOR_SHOCK = 5, 3
MOST_UNCHANGED = 0.2
LAST_TUNING_YEAR, PANDEMIC = 2017, 2020

Row = dict[str, Any]


def half_years(
    returns: pd.DataFrame, factors: list[str], most: int
) -> Iterator[tuple[RiskModel, pd.DataFrame]]:
    """A model of the stocks that trade on every day, and the returns that came next."""
    returns = returns.dropna(subset=factors)
    for start in pd.date_range(returns.index[WINDOW], returns.index[-1], freq="2QS-JAN"):
        past = returns[returns.index < start].tail(WINDOW)
        ahead = returns[start : start + pd.DateOffset(months=6, days=-1)]
        usable = past.notna().all() & ahead.notna().all() & ((past == 0).mean() < MOST_UNCHANGED)
        stocks = past.columns[usable].difference(factors).to_series()
        stocks = stocks.sample(min(most, len(stocks)), random_state=start.year).index
        network = estimate_network(past[stocks], past[factors], learners=["linear"], jobs=1)
        model = risk_model(fit_of(network))
        yield model, ahead[[*model.betas.index, *factors]]


def compared(model: RiskModel, day: pd.Series, named: list[str], others: list[str], base: Any = 0.0) -> Row:
    """The log moves of ``others`` beyond ``base``: realised, and predicted from ``named``."""
    outcome, rows = propagate(model, day[named]), day.index.get_indexer(others)
    ranges, realised = outcome.ranges().loc[others], np.expm1(day[others])
    book = outcome.of_portfolio(pd.Series(1 / len(others), others))
    return {
        "year": day.name.year,
        "realised": day[others].to_numpy() - base,
        "residnet": outcome.mean[rows] - base,
        "textbook": propagate(model, day[named], saturation=np.inf).mean[rows] - base,
        "in range": realised.between(ranges["low"], ranges["high"]).mean(),
        "book in range": book["low"] <= realised.mean() <= book["high"],
    }


def shocks(model: RiskModel, ahead: pd.DataFrame) -> Iterator[Row]:
    (stocks, factors), rng = model.betas.axes, np.random.default_rng(0)
    market, covariance = factors[0], model.residual_covariance
    common = ahead[factors] @ model.betas.T
    residual_size, size = np.sqrt(np.diag(covariance)), np.sqrt(np.diag(model.covariance()))
    correlation = covariance / np.outer(residual_size, residual_size)

    def peers(stock: str) -> list[str]:
        return list(correlation[stock].drop(stock).nlargest(PEERS).index)

    def days(moves: pd.DataFrame) -> Iterator[tuple[pd.Series, str]]:
        for row, column in np.argwhere(moves.abs() > LARGE_SHOCK):
            yield ahead.iloc[row], stocks[column]

    for day, stock in days((ahead[stocks] - common) / residual_size):
        close = peers(stock)
        base = common.loc[day.name, close].to_numpy()
        yield {"case": "a stock, factors named: its peers"} | compared(
            model, day, [stock, *factors], close, base
        )
    for day, stock in days(ahead[stocks] / size):
        yield {"case": "a stock alone: its peers"} | compared(model, day, [stock], peers(stock))
        yield {"case": "a stock alone: the market"} | compared(model, day, [stock], [market])
    market_size = np.sqrt(model.factor_covariance.loc[market, market])
    for _, day in ahead[ahead[market].abs() > LARGE_FACTOR_SHOCK * market_size].iterrows():
        for _ in range(PEERS):
            book = list(rng.choice(stocks, min(BOOK, len(stocks)), replace=False))
            yield {"case": "the market alone: 20 stocks"} | compared(model, day, [market], book)


def scores(rows: pd.DataFrame) -> pd.Series:
    realised = np.concatenate(rows["realised"].tolist())
    found = {"shocks": len(rows)}
    for method in ("textbook", "residnet"):
        predicted = np.concatenate(rows[method].tolist())
        found[f"{method}: ratio"] = realised @ predicted / (predicted @ predicted)
        found[f"{method}: error"] = np.square(realised - predicted).sum() / (realised @ realised)
    return pd.Series(found | rows[["in range", "book in range"]].mean().to_dict())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--prices", nargs="+", default=[sample.PRICES], help="the stocks are the first file's"
    )
    parser.add_argument("--factors", default=",".join(sample.FACTORS), help="the market first")
    parser.add_argument("--stocks", type=int, default=500, help="at most so many, drawn at random")
    parser.add_argument("--end", help="the last date")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ResidnetWarning)
    factors, (prices, *others) = options.factors.split(","), map(read_prices, options.prices)
    prices = (
        prices.join([other[other.columns.intersection(factors)] for other in others]) if others else prices
    )
    returns = log_returns(prices.loc[: options.end], factors=factors)
    rows = pd.DataFrame(row for step in half_years(returns, factors, options.stocks) for row in shocks(*step))
    year = rows["year"]
    periods = {
        f"to {LAST_TUNING_YEAR}": year <= LAST_TUNING_YEAR,
        f"later, but for {PANDEMIC}": (year > LAST_TUNING_YEAR) & (year != PANDEMIC),
        f"all but {PANDEMIC}": year != PANDEMIC,
        str(PANDEMIC): year == PANDEMIC,
    }
    table = {
        (case, name): scores(rows[chosen & (rows["case"] == case)])
        for case in rows["case"].unique()
        for name, chosen in periods.items()
        if (chosen & (rows["case"] == case)).any()
    }
    print("ratio: realised over predicted. error: the squared error over that of predicting no move.")
    print(pd.DataFrame(table).T.round(2).astype({"shocks": int}).to_string())


if __name__ == "__main__":
    main()
