"""The tables with a row a stock: `Network.stocks`, and the fuller one of stocks.csv."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from residnet.arrays import pair_matrix
from residnet.fit.result import Fit, once
from residnet.risk.exposures import exposure_intervals
from residnet.risk.hedges import LISTED_HEDGES, hedges_of
from residnet.risk.model import risk_model
from residnet.structure.clusters import cluster_numbers, find_clusters
from residnet.structure.graph_measures import centrality, communities

PEERS = 3


@once
def stock_summary(fit: Fit) -> pd.DataFrame:
    names, residuals = list(fit.stocks), fit.table(fit.residuals)
    columns = {
        "sector": [fit.sectors.get(name, "") for name in names],
        "n": np.isfinite(fit.returns).sum(axis=0),
        "r2": fit.r2,
        "r2_linear": fit.r2_linear,
        "skew": residuals.skew(),
        "excess_kurtosis": residuals.kurt(),
        "degree": sum(np.bincount(side[fit.pairs["edge"]], minlength=len(names)) for side in fit.pair_ends),
        "centrality": centrality(fit),
        "community": communities(fit),
        "cluster": cluster_numbers(find_clusters(fit), fit.stocks),
    }
    return pd.DataFrame(columns, index=pd.Index(names, name="ticker"))


def stock_table(fit: Fit, names: Mapping[str, str]) -> pd.DataFrame:
    """The summary with names, exposures, volatilities, peers and the best hedge."""
    stocks, model, intervals = stock_summary(fit), risk_model(fit), exposure_intervals(fit)
    columns = {
        "name": [names.get(ticker, "") for ticker in stocks.index],
        "sector": stocks["sector"],
        "cluster": stocks["cluster"],
        "cluster_name": stocks["cluster"].map(find_clusters(fit)["name"]),
        **{
            f"{part}_{factor}": intervals[part, factor]
            for factor in fit.factor_names
            for part in ("beta", "ci_low", "ci_high")
        },
        **stocks.drop(columns=["sector", "cluster"]),
        **model.volatilities(),
        **_peers(fit),
    }
    hedges = hedges_of(fit, None, LISTED_HEDGES).reset_index("hedge")
    hedges = hedges[~hedges.index.duplicated()]
    columns |= {"hedge": hedges["hedge"], **hedges[["ratio", "risk_removed"]].add_prefix("hedge_")}
    return pd.DataFrame(columns, stocks.index).reset_index()


def _peers(fit: Fit) -> dict[str, np.ndarray]:
    """The strongest significant positive links, by the correlation that was tested."""
    stocks, pairs = fit.stocks, fit.pairs
    tested = np.where(np.isnan(pairs["typical_rho"]), pairs["rho"], pairs["typical_rho"])
    values = pair_matrix(np.where(pairs["edge"], tested, 0.0), len(stocks), diagonal=0.0)
    columns, rows = {}, np.arange(len(stocks))
    for place in range(1, PEERS + 1):
        peer = values.argmax(axis=1)
        rho, values[rows, peer] = values[rows, peer], 0.0
        columns[f"peer_{place}"] = np.where(rho > 0, stocks.to_numpy()[peer], "")
        columns[f"peer_{place}_rho"] = np.where(rho > 0, rho, np.nan)
    return columns
