"""A user's shocks, by name and as simple returns, and what follows from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import ConfigError, DataError, listing, suggestion
from residnet.fit.lookup import tested_stock
from residnet.fit.result import Fit
from residnet.risk.model import checked_horizon, risk_model
from residnet.risk.spillover import Outcome, propagate
from residnet.tables.tickers import match_tickers

# A move this large was probably meant as a percentage.
LIKELY_PERCENT = 3.0
RANGE = ["expected", "low", "high"]


@dataclass(frozen=True, eq=False)
class Scenario:
    """``series`` names the outcome's rows: the tested stocks, then the factors. ``notes`` are warnings."""

    outcome: Outcome
    series: pd.Index
    levels: tuple[str, ...]
    notes: list[str]

    def ranges(self) -> pd.DataFrame:
        moves = self.outcome.ranges()
        np.expm1(moves, out=moves, where=~self.series.isin(self.levels)[:, None])
        return pd.DataFrame(moves, self.series.rename("ticker"), RANGE)[~self.series.duplicated()]

    def of_portfolio(self, weights: pd.Series) -> pd.Series:
        return pd.Series(
            self.outcome.of_portfolio(_rows(self.series, weights.index), weights.to_numpy()), RANGE
        )


def scenario_of(fit: Fit, shocks: Any, horizon: int) -> Scenario:
    if not isinstance(shocks, Mapping | pd.Series) or not len(shocks):
        raise ConfigError(
            "Name the stocks or factors that move, each with a simple return, as {'NVDA': -0.2, 'SPY': 0.0}."
        )
    moves: dict[str, float] = {}
    notes = []
    for label, given in shocks.items():
        name = _series_named(fit, str(label))
        if name in moves:
            raise ConfigError(f"{name} is named twice in the scenario. Give it one move.")
        moves[name] = _row_value(name, given, name in fit.levels)
        if name not in fit.levels and not isinstance(given, str) and given > LIKELY_PERCENT:
            notes.append(
                f"{name} is taken to rise by {given:.0%}. For a rise of {given:g}%, give {given / 100:g}."
            )
    model = risk_model(fit)
    series = model.betas.index.append(model.betas.columns)
    outcome = propagate(
        tuple(part.to_numpy() for part in (model.betas, model.factor_covariance, model.residual_covariance)),
        _rows(series, pd.Index(moves)),
        np.array(list(moves.values())),
        checked_horizon(horizon, fit.spacing.unit),
    )
    return Scenario(outcome, series, fit.levels, notes)


def _rows(series: pd.Index, names: pd.Index) -> np.ndarray:
    """A name that is both a stock and a factor is the factor, which comes last."""
    place = {name: row for row, name in enumerate(series)}
    return np.array([place[name] for name in names])


def _series_named(fit: Fit, label: str) -> str:
    known = [*fit.factor_names, *fit.stocks]
    name = match_tickers([label], known).get(label)
    if name is None:
        raise DataError(
            f"Unknown ticker: {label}.{suggestion(label, known)} A scenario can move the factors "
            f"({listing(fit.factor_names) or 'there are none'}) and the stocks ({listing(fit.stocks)})."
        )
    return name if name in fit.factor_names else tested_stock(fit, name)


def _row_value(name: str, given: Any, is_level: bool) -> float:
    """The move as the fit's rows have it: a log return, or a level's change."""
    in_percent = isinstance(given, str) and given.strip().endswith("%")
    try:
        move = float(given.strip()[:-1]) / 100 if in_percent else float(given)
    except (TypeError, ValueError):
        move = np.nan
    if is_level and (in_percent or not np.isfinite(move)):
        raise ConfigError(
            f"{name} is a level, and cannot move by {given!r}. Give its change in its own units."
        )
    if not is_level and not -1 < move < np.inf:
        raise ConfigError(
            f"{name} cannot move by {given!r}. Give a simple return above -1: -0.2 is a fall of 20%."
        )
    return move if is_level else float(np.log1p(move))
