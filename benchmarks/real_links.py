"""Whether the links found in real returns are the ones that are there. The bundled sample by default."""

import argparse
import warnings

import pandas as pd

import residnet
from residnet.prices import sample
from residnet.settings import TIMELESS_LEARNERS

LASTING, STRONG = 0.3, 0.5
FEWEST_DAYS = 200
METHODS = {"adaptive": {}, "hac": {"variance": "hac", "learners": TIMELESS_LEARNERS}}


def by_year(returns: pd.DataFrame, factors: pd.DataFrame, **settings: object) -> pd.DataFrame:
    """A row a calendar year. Pairs that correlate in the years on both sides are taken to be real links."""
    years = {
        year: residnet.estimate_network(rows.dropna(axis=1), factors, **settings).pairs.set_index(["a", "b"])[
            ["rho", "edge"]
        ]
        for year, rows in returns.groupby(returns.index.year)
        if len(rows) >= FEWEST_DAYS
    }
    rows = {}
    for year, pairs in years.items():
        if year - 1 in years and year + 1 in years:
            around = pd.concat([years[year + step]["rho"].reindex(pairs.index) for step in (-1, 1)], axis=1)
            lasting, strong = (
                pairs["edge"][(around > LASTING).all(axis=1)],
                pairs["edge"][pairs["rho"] > STRONG],
            )
            rows[year] = len(lasting), lasting.sum(), len(strong), (~strong).sum()
    return pd.DataFrame.from_dict(rows, "index", columns=["lasting", "found", "strong", "missed"])


def direct_links(returns: pd.DataFrame, factors: pd.DataFrame, groups: pd.Series) -> str:
    network = residnet.estimate_network(returns.dropna(axis=1, how="all"), factors)
    links = network.links("direct")
    text = f"{len(links)} direct links, {(links['value'] < 0).mean():.0%} negative"
    if len(groups):
        within = [
            (pairs["a"].map(groups) == pairs["b"].map(groups)).mean() for pairs in (links, network.pairs)
        ]
        text += f", {within[0]:.0%} within one {groups.name} ({within[1]:.1%} of all pairs are)"
    return f"{text}; {len(network.drivers)} hidden drivers"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prices", default=sample.PRICES)
    parser.add_argument("--factors", default=",".join(sample.FACTORS))
    parser.add_argument("--first", type=int, help="use only the file's first so many stocks")
    parser.add_argument("--groups", help="a CSV file with tickers first and industries last")
    parser.add_argument("--periods", default="2020:2022", help="for direct links, such as 2023,2021:2023")
    parser.add_argument("--no-years", action="store_true", help="leave out the study by calendar year")
    options = parser.parse_args()
    warnings.simplefilter("ignore", residnet.ResidnetWarning)

    names, prices = options.factors.split(","), residnet.read_prices(options.prices)
    stocks = list(prices.columns.drop(names)[: options.first])
    table = residnet.log_returns(prices[stocks + names], factors=names)
    returns, factors = table[stocks], table[names]
    groups = pd.read_csv(options.groups, index_col=0).iloc[:, -1] if options.groups else pd.Series()
    for period in options.periods.split(","):
        first, last = period.split(":")[0], period.split(":")[-1]
        print(f"{period}: {direct_links(returns.loc[first:last], factors, groups)}")
    for name, settings in {} if options.no_years else METHODS.items():
        years = by_year(returns, factors, **settings)
        total, shares = years.sum(), years["found"] / years["lasting"]
        print(
            f"{name}, {years.index[0]} to {years.index[-1]}: {total['found'] / total['lasting']:.3f} of "
            f"{total['lasting']:,} lasting pairs are an edge ({shares.min():.3f} in {shares.idxmin()}); "
            f"{total['missed']:,} of {total['strong']:,} pairs above {STRONG} are not"
        )


if __name__ == "__main__":
    main()
