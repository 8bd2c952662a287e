"""Score the one-day 99% value at risk of random portfolios, beside the usual methods."""

import argparse
import warnings

import numpy as np
import pandas as pd
from arch import arch_model
from scipy.stats import norm

from benchmarks.risk_panel import Panel, add_options, periods, random_books, read_panel
from residnet.risk.tails import TAIL, filtered_simulation

RISKMETRICS_DECAY, HISTORICAL_ROWS = 0.94, 250


def gjr_garch(returns: np.ndarray, rows: int) -> np.ndarray:
    """arch's GJR-GARCH with skewed t errors, estimated on all but the last ``rows``, which it forecasts."""
    model = arch_model(100 * returns, mean="Zero", o=1, dist="skewt")
    fitted = model.fit(last_obs=len(returns) - rows, disp="off", show_warning=False)
    variance = fitted.forecast(start=len(returns) - rows - 1).variance.to_numpy()[:-1, 0]
    return -np.sqrt(variance) * model.distribution.ppf(TAIL, fitted.params.to_numpy()[-2:]) / 100


def forecasts(returns: pd.Series, market: np.ndarray, rows: int) -> dict[str, np.ndarray]:
    """Each method's value at risk for the last ``rows``, each from the rows before it."""
    paths = {
        "RiskMetrics": norm.isf(TAIL) * np.sqrt((returns**2).ewm(alpha=1 - RISKMETRICS_DECAY).mean()),
        "historical simulation": -returns.rolling(HISTORICAL_ROWS).quantile(TAIL),
        "residnet": filtered_simulation(returns.to_numpy(), market, 252)[0],
    }
    found = {name: np.asarray(path)[-rows - 1 : -1] for name, path in paths.items()}
    return {"arch's GJR-GARCH, skewed t": gjr_garch(returns.to_numpy(), rows), **found}


def outcomes(panel: Panel, books: int) -> pd.DataFrame:
    """A row for each year, book and method. A year's forecasts start from the window before it."""
    simple, found = np.expm1(panel.stocks), []
    years, market = simple.index.year, np.expm1(panel.stocks.mean(axis=1).to_numpy())
    for year in years[panel.window :].unique():
        ahead = np.flatnonzero(years == year)
        ahead = ahead[ahead >= panel.window]
        rows = slice(ahead[0] - panel.window, ahead[-1] + 1)
        for kind, weights in random_books(simple.shape[1], books, 0).items():
            for book, held in enumerate(weights):
                returns = simple.iloc[rows] @ held
                past = returns.to_numpy()[: panel.window], market[rows][: panel.window]
                earlier, shortfall = filtered_simulation(*past, 252)
                for method, bars in forecasts(returns, market[rows], len(ahead)).items():
                    excess = -returns.to_numpy()[-len(ahead) :] - bars
                    pinball = excess @ ((excess > 0) - TAIL)
                    # The shortfall's multiple of the value at risk is held for the year.
                    multiple = shortfall / earlier[-1] if method == "residnet" else np.nan
                    depth = (1 + excess / bars)[excess > 0].sum() / multiple
                    found.append((kind, method, book, year, len(ahead), (excess > 0).sum(), pinball, depth))
    columns = ["kind", "method", "book", "year", "days", "breaches", "pinball", "depth"]
    return pd.DataFrame(found, columns=columns)


def scores(years: pd.DataFrame) -> pd.DataFrame:
    keys = ["kind", "method"]
    sums = years.groupby(keys, sort=False).sum(min_count=1)
    worst = years.groupby([*keys, "book"], sort=False)["breaches"].max().groupby(keys, sort=False)
    table = {
        "breaches %": 100 * sums["breaches"] / sums["days"],
        "a book's worst year, mean": worst.mean(),
        "and most": worst.max(),
        "pinball x 10^4": 1e4 * sums["pinball"] / sums["days"],
        "breach / shortfall": sums["depth"] / sums["breaches"],
    }
    return pd.DataFrame(table).rename_axis([None, None])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    parser.add_argument("--books", type=int, default=20, help="of each kind")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    years = outcomes(read_panel(options), options.books)
    for period, rows in periods(pd.Index(years["year"])).items():
        print(f"\n{period}\n{scores(years[rows]).round(2).to_string(na_rep='')}")


if __name__ == "__main__":
    main()
