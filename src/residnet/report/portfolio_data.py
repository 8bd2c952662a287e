"""What the portfolio panel draws on."""

from typing import Any

import numpy as np
import pandas as pd

from residnet.network.result import Network, fit_of
from residnet.report.packing import Packed, packed
from residnet.report.section import Section
from residnet.report.universe import Universe
from residnet.risk.model import risk_model
from residnet.risk.portfolio import Risk


def portfolio_section(universe: Universe, risk: Risk | None) -> Section:
    return Section({"holdings": risk and holdings_data(risk)}, risk_arrays(universe.network, universe.order))


def risk_arrays(network: Network, order: list[str]) -> dict[str, Packed]:
    model = risk_model(fit_of(network))
    residual = model.residual_covariance.reindex(index=order, columns=order).to_numpy()
    tables = {
        "betas": model.betas.reindex(order),
        "factor_covariance": model.factor_covariance * model.per_year,
        "variances": residual.diagonal() * model.per_year,
        "covariances": residual[np.triu_indices(len(order), 1)] * model.per_year,
    }
    return {f"risk_{name}": packed(table, "float32") for name, table in tables.items()}


def holdings_data(risk: Risk) -> dict[str, Any]:
    weights = pd.concat([risk.stocks["weight"], risk.left_out["weight"]])
    return {
        "weights": [[str(ticker), float(weight)] for ticker, weight in weights.items() if weight == weight],
        "reading": risk.reading,
    }
