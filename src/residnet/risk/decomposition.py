"""Euler's decomposition of a portfolio's variance, by part, factor, holding and pair."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.risk.model import RiskModel


def series_betas(model: RiskModel) -> pd.DataFrame:
    """The stocks' betas, and then the factors' own: a factor can be held or shocked like a stock."""
    factors = model.betas.columns
    itself = pd.DataFrame(np.eye(len(factors)), factors, factors).drop(model.betas.index, errors="ignore")
    return pd.concat([model.betas, itself])


def residual_block(model: RiskModel, rows: pd.Index, columns: pd.Index) -> Floats:
    """The residual covariance of any stocks or factors. A factor has no residual."""
    across, down = (model.betas.index.get_indexer(labels) for labels in (columns, rows))
    return model.residual_covariance.to_numpy()[np.ix_(down, across)] * np.outer(down >= 0, across >= 0)


def yearly_covariance(model: RiskModel, series: pd.Index) -> Floats:
    betas = series_betas(model).loc[series].to_numpy()
    common = betas @ model.factor_covariance.to_numpy() @ betas.T
    return model.per_year * (common + residual_block(model, series, series))


def decompose(model: RiskModel, weights: pd.Series, names: Mapping[str, str]) -> dict[str, Any]:
    """The volatilities and tables of a `Risk`."""
    held, w, factors = weights.index.rename("ticker"), weights.to_numpy(), model.betas.columns
    betas, residual = series_betas(model).loc[held].to_numpy(), residual_block(model, held, held)

    exposure = w @ betas
    with_factors = model.per_year * model.factor_covariance.to_numpy() @ exposure
    terms = model.per_year * residual * np.outer(w, w)
    specific = terms.diagonal()
    by_stock = pd.DataFrame(
        {"factors": w * (betas @ with_factors), "specific": specific, "links": terms.sum(axis=1) - specific},
        held,
    )
    variances = by_stock.sum().rename_axis("part")
    volatility = float(np.sqrt(max(variances.sum(), 0)))
    # A portfolio that is its own benchmark has no active risk to share out.
    divisor = volatility or np.inf

    def contributions(variance: Any) -> dict[str, Any]:
        return {"contribution": variance / divisor, "share": variance / divisor**2}

    size = np.sqrt(residual.diagonal())
    a, b = np.nonzero(np.triu(np.outer(size, size), 1))
    pairs = {"a": held[a], "b": held[b], "correlation": residual[a, b] / (size[a] * size[b])}
    stocks = {"name": [names.get(ticker, "") for ticker in held], "weight": w}
    stocks |= contributions(by_stock.sum(axis=1)) | dict(by_stock / divisor)
    return {
        "volatility": volatility,
        "residual_volatility": float(np.sqrt(max(terms.sum(), 0))),
        "independent_residual_volatility": float(np.sqrt(specific.sum())),
        "parts": pd.DataFrame({"variance": variances, **contributions(variances)}),
        "factors": pd.DataFrame({"exposure": exposure, **contributions(exposure * with_factors)}, factors),
        "stocks": _largest_first(pd.DataFrame(stocks, held)),
        "pairs": _largest_first(pd.DataFrame(pairs | contributions(2 * terms[a, b]))).reset_index(drop=True),
    }


def _largest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("contribution", key=abs, ascending=False, kind="stable")
