"""Score the long-run forecast and the hedges a year ahead, the clusters, and the exposures' intervals.

The constants of the risk model and the clusters were chosen on outcomes up to 2017.
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.cluster import AffinityPropagation
from sklearn.metrics import adjusted_mutual_info_score

from benchmarks.risk_panel import LAST_TUNING_YEAR, universe
from benchmarks.risk_peers import nonlinear_shrinkage
from residnet import Network, ResidnetWarning, estimate_network, log_returns, read_prices
from residnet.network.result import fit_of
from residnet.prices import sample
from residnet.risk.tails import portfolio_tails
from residnet.simulation.models import turbulent_errors

PORTFOLIO_SIZE, PORTFOLIOS_A_SECTOR = 15, 10

Row = tuple[str, str, float]


@dataclass(frozen=True)
class Year:
    """A network fitted on two years, and the returns of the next."""

    network: Network
    returns: pd.DataFrame
    factors: pd.DataFrame

    @classmethod
    def of(cls, past: pd.DataFrame, ahead: pd.DataFrame, factors: pd.DataFrame) -> "Year":
        return cls(estimate_network(past, factors), ahead[past.columns], factors.loc[ahead.index])

    @property
    def residuals(self) -> pd.DataFrame:
        """What is left with the exposures that were known when the year began."""
        return self.returns - self.factors @ self.network.exposures.T


def minimum_variance(year: Year) -> Iterator[Row]:
    """Held for the year, with no limit on short positions."""
    peer = nonlinear_shrinkage(year.network.returns.to_numpy())
    for name, covariance in {"nonlinear shrinkage": peer, "residnet": year.network.covariance()}.items():
        weights = np.linalg.solve(covariance, np.ones(len(covariance)))
        realised = (year.returns @ weights).std() / weights.sum()
        yield "minimum-variance volatility (mean, %)", name, 100 * np.sqrt(252) * realised


def sector_portfolios(year: Year, sectors: pd.Series, rng: np.random.Generator) -> Iterator[Row]:
    residuals = year.residuals
    for members in sectors.reindex(residuals.columns).groupby(sectors).groups.values():
        for _ in range(PORTFOLIOS_A_SECTOR if len(members) >= PORTFOLIO_SIZE else 0):
            held = list(rng.choice(members, PORTFOLIO_SIZE, replace=False))
            risk = year.network.risk(held)
            total, residual = (np.sqrt(252) * t[held].mean(axis=1).std() for t in (year.returns, residuals))
            measure = "realised / forecast residual volatility, sector portfolios (median)"
            yield measure, "independent residuals", residual / risk.independent_residual_volatility
            yield measure, "residnet", residual / risk.residual_volatility
            measure = "realised / forecast volatility, sector portfolios (median)"
            yield measure, "residnet", total / risk.volatility


def hedges(year: Year) -> Iterator[Row]:
    """A stock with no hedge counts, with nothing removed."""
    network, residuals = year.network, year.residuals.to_numpy()
    stocks, each = network.returns.columns, np.arange(residuals.shape[1])

    def removed(stock: np.ndarray, hedge: np.ndarray, ratio: np.ndarray) -> float:
        positions = np.eye(len(stocks))
        positions[hedge, stock] = -ratio
        return 100 * (1 - (residuals @ positions).var(axis=0) / residuals.var(axis=0)).mean()

    measure = "residual variance that a hedge removes (mean, %)"
    past = (network.returns - network.factors @ network.exposures.T).cov().to_numpy()
    for name, table in (("returns", network.returns), ("residuals", network.residuals)):
        best = (np.corrcoef(table.T) - np.eye(len(stocks))).argmax(axis=1)
        # The peers get the ratio that is best for the residuals, not that of the raw returns.
        yield measure, f"most correlated by {name}", removed(each, best, past[each, best] / past[best, best])
    table = network.hedges().reset_index()
    stock, hedge = (stocks.get_indexer(table[end]) for end in ("ticker", "hedge"))
    first = ~table["ticker"].duplicated().to_numpy()
    yield measure, "residnet's best", removed(stock[first], hedge[first], table["ratio"].to_numpy()[first])
    yield measure, "residnet's forecast of that", 100 * table["risk_removed"][first].sum() / len(stocks)
    yield measure, "residnet's basket", removed(stock, hedge, table["basket_ratio"].to_numpy())


def walk_forward(
    stocks: pd.DataFrame, factors: pd.DataFrame, sectors: pd.Series, years: range
) -> pd.DataFrame:
    rows = []
    for number in years:
        past, ahead = stocks.loc[str(number - 2) : str(number - 1)], stocks.loc[str(number)]
        rng = np.random.default_rng(number)
        year = Year.of(past, ahead, factors)
        found = [*minimum_variance(year), *sector_portfolios(year, sectors, rng), *hedges(year)]
        rows += [(number, *row) for row in found]
    return pd.DataFrame(rows, columns=["year", "measure", "method", "value"])


def print_by_period(rows: pd.DataFrame) -> None:
    early = rows["year"] <= LAST_TUNING_YEAR
    for measure, part in rows.groupby("measure", sort=False):
        average = "median" if "median" in measure else "mean"
        table = {
            f"{period['year'].min()}-{period['year'].max()}": period.groupby("method", sort=False)[
                "value"
            ].agg(average)
            for period in (part[early[part.index]], part[~early[part.index]], part)
            if len(period)
        }
        print(f"\n{measure}\n{pd.DataFrame(table).rename_axis(None).round(2).to_string()}")


def cluster_agreement(stocks: pd.DataFrame, factors: pd.DataFrame, industries: pd.Series) -> dict[str, float]:
    stocks = stocks.dropna(axis=1).filter(industries.index)
    found = estimate_network(stocks, factors).stocks
    propagation = AffinityPropagation(affinity="precomputed", random_state=0, max_iter=1000)
    labels = {
        "affinity propagation": propagation.fit_predict(np.corrcoef(stocks.T)),
        "residnet's communities": found["community"],
        "residnet's clusters": found["cluster"],
    }
    return {name: adjusted_mutual_info_score(industries[stocks.columns], own) for name, own in labels.items()}


def coverage(factors: pd.DataFrame, replications: int = 40) -> dict[str, float]:
    """Real factors, known betas, and heavy-tailed errors that grow when the first factor is volatile."""
    rng, z, found = np.random.default_rng(0), factors.to_numpy(), []
    size = np.abs(z[:, :1]) / np.abs(z[:, 0]).mean()
    stress = np.sqrt(pd.DataFrame(size).ewm(halflife=10).mean().to_numpy() * (1 + size) / 2)
    inverse = np.linalg.inv(np.cov(z.T) * (len(z) - 1))
    for _ in range(replications):
        betas = rng.normal(0, 0.005, (20, z.shape[1])) / z.std(axis=0)
        returns = pd.DataFrame(z @ betas.T + 0.01 * stress * turbulent_errors(rng, len(z), 20), factors.index)
        network = estimate_network(returns, factors, learners=["linear"])
        table = network.exposure_intervals
        low, beta, high = (table[part][factors.columns].to_numpy() for part in ("ci_low", "beta", "ci_high"))
        textbook = 1.96 * np.outer((returns - z @ beta.T).std(), np.sqrt(inverse.diagonal()))
        found.append([((low <= betas) & (betas <= high)).mean(), (np.abs(beta - betas) <= textbook).mean()])
    return dict(zip(("residnet", "textbook least squares"), np.mean(found, axis=0), strict=True))


def cost(stocks: pd.DataFrame, factors: pd.DataFrame) -> str:
    """The CPU time of each forecast, beside that of the fit."""
    times = []
    for _ in range(2):
        marks = [time.process_time()]
        network = estimate_network(stocks, factors)
        marks.append(time.process_time())
        for horizon in (None, 21):
            network.covariance(horizon)
            marks.append(time.process_time())
        portfolio_tails(fit_of(network), pd.Series(0.1, stocks.dropna(axis=1).columns[:10]))
        times.append(np.diff([*marks, time.process_time()]))
    steps = zip(("fit", "long run", "horizon", "value at risk"), np.min(times, axis=0), strict=True)
    return f"{stocks.shape[1]} stocks, {len(stocks)} days: " + ", ".join(f"{a} {b:.3f} s" for a, b in steps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prices", default=sample.PRICES, help="daily prices of the stocks and the factors")
    parser.add_argument("--companies", default=sample.SECTORS, help="ticker, sector and perhaps sub_industry")
    parser.add_argument("--factors", default=",".join(sample.FACTORS))
    parser.add_argument("--years", type=int, nargs=2, default=(2010, 2025), help="first and last outcome")
    parser.add_argument("--only", choices=("forecasts", "clusters", "errors", "cost"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", ResidnetWarning)
    returns = log_returns(read_prices(options.prices))
    factors = returns[options.factors.split(",")]
    stocks, companies = (
        returns.drop(columns=factors.columns),
        pd.read_csv(options.companies, index_col="ticker"),
    )

    years = stocks.index.year.unique()

    if options.only in (None, "forecasts"):
        first, last = max(options.years[0], years[0] + 2), min(options.years[1], years[-1])
        traded = universe(stocks.loc[str(first - 2) : str(last)])
        print_by_period(walk_forward(traded, factors, companies["sector"], range(first, last + 1)))
    if options.only in (None, "clusters"):
        industries = companies.get("sub_industry", companies["sector"])
        table = {
            f"{y}-{min(y + 2, years[-1])}": cluster_agreement(
                stocks.loc[str(y) : str(y + 2)], factors, industries
            )
            for y in (2015, 2018, 2021)
            if y in years
        }
        print(f"\nadjusted mutual information with {industries.name}\n{pd.DataFrame(table).round(3)}")
    if options.only in (None, "errors"):
        end = min(2023, years[-1])
        covered = {
            f"{start}-{end}": coverage(factors.loc[str(start) : str(end)]) for start in (end, end - 1, 2018)
        }
        print(f"\ncoverage of 95% intervals for exposures\n{pd.DataFrame(covered).round(3).to_string()}")
    if options.only in (None, "cost"):
        print("\nCPU time")
        window = stocks.loc["2018":"2023"]
        print(cost(window.dropna(axis=1).iloc[:, :12], factors), cost(window, factors), sep="\n")


if __name__ == "__main__":
    main()
