"""The default's out-of-fold error over that of OLS, in one-year windows that begin or end on a crash."""

import argparse
import warnings

import numpy as np
import pandas as pd

import residnet
from residnet.prices import sample

YEAR, CRASHES = 252, 10


def excess_error(returns: pd.DataFrame, factors: pd.DataFrame) -> float:
    """Each stock's squared error counts as a share of its variance."""
    fit = residnet.estimate_network(returns.dropna(axis=1), factors).fit
    return float((1 - fit["r2"]).mean() / (1 - fit["r2_linear"]).mean() - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prices", default=sample.PRICES)
    parser.add_argument("--factors", default=",".join(sample.FACTORS), help="the market first")
    parser.add_argument("--start", default="2017")
    parser.add_argument("--stocks", type=int, default=100, help="at most so many, drawn at random")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    names = options.factors.split(",")
    table = residnet.log_returns(residnet.read_prices(options.prices).loc[options.start :], factors=names)
    factors, returns = table[names], table.drop(columns=names)
    returns = returns.sample(min(options.stocks, returns.shape[1]), axis=1, random_state=0)

    crashes = np.argsort(-factors.iloc[:, 0].abs().to_numpy())[:CRASHES]
    starts = {
        "begins on a crash": crashes,
        "ends on a crash": crashes - YEAR + 1,
        "begins each month": np.arange(0, len(table), 21),
    }
    print("| window | windows | mean excess | worst | which begins |\n|---|--:|--:|--:|---|")
    for title, rows in starts.items():
        rows = rows[(rows >= 0) & (rows + YEAR <= len(table))]
        excess = pd.Series({table.index[r]: excess_error(returns[r : r + YEAR], factors) for r in rows})
        print(
            f"| {title} | {len(rows)} | {excess.mean():+.1%} | {excess.max():+.1%} | {excess.idxmax():%F} |"
        )


if __name__ == "__main__":
    main()
