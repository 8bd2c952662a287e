"""Euler's decomposition of a portfolio's variance, by part, factor, holding and pair."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.fit.result import Fit
from residnet.risk.model import RiskModel, horizon_update, risk_model, updated


def narrowed(fit: Fit, series: pd.Index, horizon: int | None) -> RiskModel:
    """`risk_model` of the stocks among ``series``, which spares a portfolio the whole market's matrix."""
    model = risk_model(fit)
    rows = model.betas.index.get_indexer(series)
    rows = rows[rows >= 0]
    stocks = model.betas.index[rows]
    residual = pd.DataFrame(residual_block(model, stocks, stocks), stocks, stocks, copy=False)
    model = replace(model, betas=model.betas.iloc[rows], residual_covariance=residual)
    if horizon is None:
        return model
    update = horizon_update(fit, horizon)
    own = {name: getattr(update, name)[rows] for name in ("betas", "scale", "loadings")}
    return updated(model, replace(update, **own))


def series_betas(model: RiskModel) -> pd.DataFrame:
    """The stocks' betas, and then the factors' own: a factor can be held or shocked like a stock."""
    factors = model.betas.columns
    itself = pd.DataFrame(np.eye(len(factors)), factors, factors).drop(model.betas.index, errors="ignore")
    return pd.concat([model.betas, itself])


def residual_block(model: RiskModel, rows: pd.Index, columns: pd.Index) -> Floats:
    """The residual covariance of any stocks or factors. A factor has no residual."""
    down, across = (model.betas.index.get_indexer(labels) for labels in (rows, columns))
    block = np.zeros((len(down), len(across)))
    own = np.ix_(down[down >= 0], across[across >= 0])
    block[np.ix_(down >= 0, across >= 0)] = model.residual_covariance.to_numpy()[own]
    return block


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

    stocks = {"name": [names.get(ticker, "") for ticker in held], "weight": w}
    stocks |= _contributions(by_stock.sum(axis=1), volatility) | dict(by_stock / (volatility or np.inf))
    return {
        "volatility": volatility,
        "residual_volatility": float(np.sqrt(max(terms.sum(), 0))),
        "independent_residual_volatility": float(np.sqrt(specific.sum())),
        "parts": pd.DataFrame({"variance": variances, **_contributions(variances, volatility)}),
        "factors": pd.DataFrame(
            {"exposure": exposure, **_contributions(exposure * with_factors, volatility)}, factors
        ),
        "stocks": _largest_first(pd.DataFrame(stocks, held)),
    }


def pair_contributions(model: RiskModel, weights: pd.Series, volatility: float) -> pd.DataFrame:
    held, w = weights.index.rename("ticker"), weights.to_numpy()
    residual = residual_block(model, held, held)
    size = np.sqrt(residual.diagonal())
    a, b = np.nonzero(np.triu(np.outer(size, size), 1))
    pairs = {"a": held[a], "b": held[b], "correlation": residual[a, b] / (size[a] * size[b])}
    pairs |= _contributions(2 * model.per_year * w[a] * w[b] * residual[a, b], volatility)
    return _largest_first(pd.DataFrame(pairs)).reset_index(drop=True)


def _contributions(variance: Any, volatility: float) -> dict[str, Any]:
    # A portfolio that is its own benchmark has no active risk to share out.
    divisor = volatility or np.inf
    return {"contribution": variance / divisor, "share": variance / divisor**2}


def _largest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("contribution", key=abs, ascending=False, kind="stable")
