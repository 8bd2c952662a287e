"""Match a portfolio's holdings to a network's stocks."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from residnet.errors import DataError
from residnet.risk.portfolio import Risk, portfolio_risk
from residnet.risk.weights import read_amounts

if TYPE_CHECKING:
    from residnet.network.result import Network


def risk_of(network: "Network", weights: Any, unit: str | None) -> Risk:
    amounts = pd.Series(weights, dtype=float)
    known = {*network.risk_model.betas.index, *network.factors.columns}
    reasons = {name: "not in the run" for name in amounts.index if name not in known}
    if len(reasons) == len(amounts):
        raise DataError("None of the holdings is in the run.")
    return portfolio_risk(network.risk_model, read_amounts(amounts, unit), reasons, network.names)
