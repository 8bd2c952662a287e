"""A portfolio's volatility, and the factors, stocks and pairs that it comes from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import listing
from residnet.holdings.weights import Reading
from residnet.risk.model import RiskModel

ROWS_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class Risk:
    """The result of `Network.risk`: a forecast, scaled to a year.

    A ``contribution`` is a part of the variance over the volatility, so that contributions add up to
    ``volatility``, and their ``share`` to 1. One that offsets the rest is negative.

    Attributes
    ----------
    volatility : of the portfolio.
    residual_volatility : of what the factors leave.
    independent_residual_volatility : the same if no two stocks were linked.
    parts : ``factors``, ``specific`` and ``links``.
    factors : the portfolio's ``exposure`` to each. They add up to the part ``factors``.
    stocks : each holding's contribution, largest first, and its split into the three parts.
    pairs : each link's contribution, largest first. They add up to the part ``links``.
    unit, reading : how the weights were read: a word, and a sentence.
    left_out : the lines whose risk is not counted, with their ``weight`` and the ``reason``.
    """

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

    @property
    def warnings(self) -> list[str]:
        """What is left out, a sentence for each reason."""
        return [
            f"Left out of the portfolio's risk ({reason}): "
            f"{listing((f'{name} {weight:.1%}' for name, weight in lines['weight'].items()), 30)}."
            for reason, lines in self.left_out.groupby("reason", sort=False)
        ]

    @property
    def headline(self) -> str:
        factors, specific, links = self.parts["contribution"]
        return (
            f"Portfolio volatility {self.volatility:.1%} a year: factors {factors:.1%}, "
            f"stock-specific {specific:.1%}, links {links:+.1%}.\n"
            f"Residual volatility {self.residual_volatility:.1%}; "
            f"it would seem {self.independent_residual_volatility:.1%} without the links.\n{self.reading}"
        )

    def _tables(self) -> list[pd.DataFrame]:
        stocks = self.stocks.drop(columns="name").reset_index()
        return [table.head(ROWS_SHOWN) for table in (stocks, self.pairs) if len(table)]

    def __repr__(self) -> str:
        tables = (table.to_string(index=False, float_format="{:.3f}".format) for table in self._tables())
        return "\n\n".join(["\n".join([self.headline, *self.warnings]), *tables])

    def _repr_html_(self) -> str:
        from html import escape

        lines = "<br>".join(map(escape, [*self.headline.splitlines(), *self.warnings]))
        tables = (t.to_html(index=False, float_format="{:.3f}".format, border=0) for t in self._tables())
        return f"<p>{lines}</p>{''.join(tables)}"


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
    with_factors = model.per_year * model.factor_covariance.to_numpy() @ exposure
    terms = model.per_year * residual * np.outer(w, w)
    specific = terms.diagonal()
    by_stock = pd.DataFrame(
        {"factors": w * (betas @ with_factors), "specific": specific, "links": terms.sum(axis=1) - specific},
        held,
    )
    variances = by_stock.sum().rename_axis("part")
    volatility = float(np.sqrt(variances.sum()))

    def contributions(variance: Any) -> dict[str, Any]:
        return {"contribution": variance / volatility, "share": variance / volatility**2}

    size = np.sqrt(residual.diagonal())
    a, b = np.nonzero(np.triu(np.outer(size, size), 1))
    pairs = {"a": held[a], "b": held[b], "correlation": residual[a, b] / (size[a] * size[b])}
    stocks = {"name": [names.get(ticker, "") for ticker in held], "weight": w}
    stocks |= contributions(by_stock.sum(axis=1)) | dict(by_stock / volatility)
    left_out = {"weight": reading.weights[list(reasons)], "reason": pd.Series(reasons, dtype=str)}
    return Risk(
        volatility=volatility,
        residual_volatility=float(np.sqrt(terms.sum())),
        independent_residual_volatility=float(np.sqrt(specific.sum())),
        parts=pd.DataFrame({"variance": variances, **contributions(variances)}),
        factors=pd.DataFrame({"exposure": exposure, **contributions(exposure * with_factors)}, factors),
        stocks=_largest_first(pd.DataFrame(stocks, held)),
        pairs=_largest_first(pd.DataFrame(pairs | contributions(2 * terms[a, b]))).reset_index(drop=True),
        unit=reading.unit,
        reading=reading.words,
        left_out=pd.DataFrame(left_out).rename_axis("ticker"),
    )


def _largest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("contribution", key=abs, ascending=False, kind="stable")
