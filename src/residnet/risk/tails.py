"""Value at risk and expected shortfall by filtered historical simulation, and their backtest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from residnet.arrays import Bools
from residnet.fit.result import Fit
from residnet.risk.volatility import capped_ewma

TAIL = 0.01
WARM_UP = 20


@dataclass(frozen=True, eq=False)
class Tails:
    """A portfolio's 99% loss figures for the next period, as positive fractions, and their record."""

    value_at_risk: float
    expected_shortfall: float
    backtest: pd.DataFrame
    kupiec_p: float
    christoffersen_p: float
    verdict: str


def portfolio_tails(fit: Fit, weights: pd.Series) -> Tails:
    """``weights`` are fractions of the capital, by the name of a tested stock or of a factor."""
    table = pd.concat([fit.table(fit.returns), fit.factor_table()], axis=1)
    table = table.loc[:, ~table.columns.duplicated()][weights.index]
    returns = np.expm1(table.fillna(0.0).to_numpy()) @ weights.to_numpy()
    size = np.sqrt(capped_ewma(returns**2, 10, np.mean(returns[:WARM_UP] ** 2) + 1e-12))
    losses = pd.Series(-returns / size[:-1])
    seen = np.arange(1, len(losses) + 1)
    bar = (seen * losses.expanding().quantile(1 - TAIL).to_numpy() + 250 * 2.7) / (seen + 250) * size[1:]
    record = pd.DataFrame({"return": returns[1:], "value_at_risk": bar[:-1]}, fit.dates[1:].rename("date"))
    record = record.iloc[WARM_UP:].assign(breach=lambda t: t["return"] < -t["value_at_risk"])
    breaches = record["breach"].to_numpy()
    verdict = f"Breached on {breaches.sum()} of {len(breaches):,} {fit.spacing.unit}s."
    return Tails(float(bar[-1]), 1.35 * bar[-1], record, kupiec(breaches), christoffersen(breaches), verdict)


def _log_likelihood(breaches: Bools, rate: float | None = None) -> float:
    count, rows = breaches.sum(), len(breaches)
    rate = count / max(rows, 1) if rate is None else rate
    return float(xlogy(count, rate) + xlogy(rows - count, 1 - rate))


def kupiec(breaches: Bools) -> float:
    return float(chdtrc(1, max(2 * (_log_likelihood(breaches) - _log_likelihood(breaches, TAIL)), 0)))


def christoffersen(breaches: Bools) -> float:
    before, after = breaches[:-1], breaches[1:]
    gain = _log_likelihood(after[before]) + _log_likelihood(after[~before]) - _log_likelihood(after)
    return float(chdtrc(1, max(2 * gain, 0)))
