"""A portfolio's return on each row, split into factors, group moves and single stocks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, Ints
from residnet.diagnostics.scale import percent_scale
from residnet.fit.result import Fit
from residnet.monitor.moves import NEWS_SHARE, bar_exceeded, shared_z
from residnet.monitor.surprise import stock_size, stock_z

PARTS = ("factors", "groups", "stocks")
# A held stock's move is news at this z. Of those, the largest in their effect on the portfolio are alerts,
# on this share of the window's rows.
HELD_Z, HELD_ALERT_SHARE = 4.0, 0.0075


@dataclass(frozen=True, eq=False)
class Attribution:
    """For n rows and the h stocks that are held. Figures are simple returns on the capital.

    Attributes
    ----------
    stocks : (h,) positions among the fit's stocks.
    parts : (n, 3) as in `PARTS`. They add up to the portfolio's return; a holding with no price adds 0.
    beyond : (n, h) what each stock adds beyond the factors.
    news, alerts : (n, h) the moves that are worth a sentence, and the largest of them.
    """

    stocks: Ints
    parts: Floats
    beyond: Floats
    news: Bools
    alerts: Bools


def attribution_of(fit: Fit, weights: pd.Series) -> Attribution:
    """``weights`` are shares of the capital at the start of each row, by tested stock or by factor."""
    is_stock = weights.index.isin(fit.stocks[fit.has_residuals])
    stocks, held = fit.stocks.get_indexer(weights.index[is_stock]), weights.to_numpy()[is_stock]
    logs = (
        fit.returns[:, stocks],
        fit.residuals[:, stocks],
        (shared_z(fit)[:, stocks] * stock_size(fit)[:, stocks]),
    )
    whole, residual, shared = (np.nan_to_num(part) / percent_scale(fit)[stocks] for part in logs)
    # Each step adds one part of the log return, so the simple returns' differences add up exactly.
    steps = held * np.expm1([whole - residual, whole - residual + shared, whole])
    parts = np.diff(steps.sum(axis=2), axis=0, prepend=0).T
    funds = fit.factors[:, fit.factor_names.get_indexer(weights.index[~is_stock])]
    parts[:, 0] += np.expm1(funds) @ weights.to_numpy()[~is_stock]

    beyond, z = steps[2] - steps[0], np.abs(np.nan_to_num(stock_z(fit)[:, stocks]))
    effect = np.abs(beyond) * (z >= HELD_Z)
    # An index fund has some such move nearly every day, so its small lines are no news.
    news, alerts = (
        effect > bar_exceeded(effect.max(axis=1, initial=0), max(round(share * len(effect)), 1))
        for share in (NEWS_SHARE, HELD_ALERT_SHARE)
    )
    return Attribution(stocks, parts, beyond, news, alerts)
