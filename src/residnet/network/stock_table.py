"""The tables with a row a stock: `Network.stocks`, and the fuller one of stocks.csv."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from residnet.structure import graph_measures as structure
from residnet.structure.clusters import cluster_numbers

if TYPE_CHECKING:
    from residnet.network.result import Network

PEERS = 3


def stock_summary(network: "Network") -> pd.DataFrame:
    names = list(network.returns.columns)
    edges = network.pairs.loc[network.pairs["edge"], ["a", "b"]]
    columns = {
        "sector": {name: network.sectors.get(name, "") for name in names},
        "n": network.returns.count(),
        "r2": network.fit["r2"],
        "r2_linear": network.fit["r2_linear"],
        "skew": network.residuals.skew(),
        "excess_kurtosis": network.residuals.kurt(),
        "degree": pd.concat([edges["a"], edges["b"]]).value_counts().reindex(names, fill_value=0),
        "centrality": structure.centrality(network.pairs, names),
        "community": structure.communities(network.pairs, names, network.settings.seed),
        "cluster": cluster_numbers(network.clusters, network.returns.columns),
    }
    return pd.DataFrame(columns, index=pd.Index(names, name="ticker"))


def stock_table(network: "Network") -> pd.DataFrame:
    """The summary with names, exposures, volatilities, peers and the best hedge."""
    stocks, model, intervals = network.stocks, network.risk_model, network.exposure_intervals
    columns = {
        "name": [network.names.get(ticker, "") for ticker in stocks.index],
        "sector": stocks["sector"],
        "cluster": stocks["cluster"],
        "cluster_name": stocks["cluster"].map(network.clusters["name"]),
        **{
            f"{part}_{factor}": intervals[part, factor]
            for factor in network.factors.columns
            for part in ("beta", "ci_low", "ci_high")
        },
        **stocks.drop(columns=["sector", "cluster"]),
        **model.volatilities(),
        **_peers(network),
    }
    hedges = network.hedges(most=1).reset_index("hedge")
    columns |= {"hedge": hedges["hedge"], **hedges[["ratio", "risk_removed"]].add_prefix("hedge_")}
    return pd.DataFrame(columns, stocks.index).reset_index()


def _peers(network: "Network") -> dict[str, np.ndarray]:
    """The strongest significant positive links, by the correlation that was tested."""
    stocks, pairs = network.returns.columns, network.pairs
    (a, b), values = network.pair_ends, np.zeros((len(stocks), len(stocks)))
    values[a, b] = values[b, a] = pairs["typical_rho"].fillna(pairs["rho"]).where(pairs["edge"], 0.0)
    columns, rows = {}, np.arange(len(stocks))
    for place in range(1, PEERS + 1):
        peer = values.argmax(axis=1)
        rho, values[rows, peer] = values[rows, peer], 0.0
        columns[f"peer_{place}"] = np.where(rho > 0, stocks.to_numpy()[peer], "")
        columns[f"peer_{place}_rho"] = np.where(rho > 0, rho, np.nan)
    return columns
