"""A portfolio's volatility, and the factors, stocks and pairs that it comes from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.risk.model import RiskModel
from residnet.risk.weights import Reading


@dataclass(frozen=True, eq=False, repr=False)
class Risk:
    volatility: float
    residual_volatility: float
    independent_residual_volatility: float
    parts: pd.DataFrame
    factors: pd.DataFrame
    stocks: pd.DataFrame
    pairs: pd.DataFrame
    unit: str
    reading: str
    left_out: pd.DataFrame


def portfolio_risk(
    model: RiskModel, reading: Reading, reasons: Mapping[str, str], names: Mapping[str, str]
) -> Risk:
    """``reasons`` say why some of the weights are left out. The others name stocks or factors."""
    weights = reading.weights.drop(list(reasons))
    held, w, factors = weights.index.rename("ticker"), weights.to_numpy(), model.betas.columns
    itself = pd.DataFrame(np.eye(len(factors)), factors, factors).drop(model.betas.index, errors="ignore")
    betas = pd.concat([model.betas, itself]).loc[held].to_numpy()
    residual = model.residual_covariance.reindex(index=held, columns=held, fill_value=0.0).to_numpy()

    exposure = w @ betas
    pull = model.per_year * model.factor_covariance.to_numpy() @ exposure
    terms = model.per_year * residual * np.outer(w, w)
    specific = terms.diagonal()
    by_stock = pd.DataFrame(
        {"factors": w * (betas @ pull), "specific": specific, "links": terms.sum(axis=1) - specific}, held
    )
    variances = by_stock.sum().rename_axis("part")
    volatility = float(np.sqrt(variances.sum()))

    def contributions(variance: np.ndarray | pd.Series) -> dict[str, np.ndarray | pd.Series]:
        return {"contribution": variance / volatility, "share": variance / volatility**2}

    a, b = np.triu_indices(len(held), 1)
    size = np.sqrt(residual.diagonal())
    linked = size[a] * size[b] > 0
    a, b = a[linked], b[linked]
    pairs = {"a": held[a], "b": held[b], "correlation": residual[a, b] / (size[a] * size[b])}
    stocks = {"name": [names.get(ticker, "") for ticker in held], "weight": w}
    stocks |= contributions(by_stock.sum(axis=1)) | dict(by_stock / volatility)
    left_out = {"weight": reading.weights[list(reasons)], "reason": pd.Series(reasons, dtype=str)}
    return Risk(
        volatility=volatility,
        residual_volatility=float(np.sqrt(terms.sum())),
        independent_residual_volatility=float(np.sqrt(specific.sum())),
        parts=pd.DataFrame({"variance": variances, **contributions(variances)}),
        factors=pd.DataFrame({"exposure": exposure, **contributions(exposure * pull)}, factors),
        stocks=_largest_first(pd.DataFrame(stocks, held)),
        pairs=_largest_first(pd.DataFrame(pairs | contributions(2 * terms[a, b]))).reset_index(drop=True),
        unit=reading.unit,
        reading=reading.words,
        left_out=pd.DataFrame(left_out).rename_axis("ticker"),
    )


def _largest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("contribution", key=abs, ascending=False, kind="stable")
