"""What follows when some stocks or factors move: the conditional mean, made robust to company news.

The textbook answer, the conditional normal mean, scales without limit. On real shocks the spillover
saturates, since most of a very large move is news about that company alone. So each named stock is given a
jump of its own with a Laplace prior, which caps its pull on the rest as Huber's loss does. Stocks that are
named together pull together, so a whole group's fall is not taken for company news.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.errors import ConfigError, warn
from residnet.fit.lookup import tested_stock
from residnet.fit.result import Fit
from residnet.risk.decomposition import residual_block, series_betas
from residnet.risk.model import RiskModel, risk_model
from residnet.tables.tickers import match_tickers

# These four were chosen on the S&P 500's shocks of 2010-2017; benchmarks/shocks.py reports later years apart.
# A stock pulls on the others as if it had moved at most this many residual standard deviations.
SATURATION = 3.0
# From the first residual correlation to the second, a peer comes to share the news, as a share class does.
SHARED_NEWS = (0.7, 0.95)
# The standard deviation of a spillover, as a share of its size.
SPILLOVER_ERROR = 0.8
# What is left to chance grows in variance by this share for each squared standard deviation of the factors.
TURBULENCE = 0.04

# A range holds four outcomes in five: the normal's 90th percentile.
RANGE_WIDTH = 1.2815515655446004
# Keeps series that repeat each other, such as two funds on one index, from making a matrix singular.
RIDGE = 1e-9
# A move this large was probably meant as a percentage.
LIKELY_PERCENT = 2.0
_EXAMPLE = "{'NVDA': -0.2, 'SPY': 0.0}"


@dataclass(frozen=True, eq=False)
class Outcome:
    """Every stock's and factor's log return, given the shocks.

    Its covariance is ``noise`` times what the named series leave unexplained, plus ``doubt``'s outer product.
    """

    model: RiskModel
    betas: pd.DataFrame
    mean: Floats
    factor_covariance: Floats
    explained: Floats
    noise: float
    doubt: Floats

    def ranges(self) -> pd.DataFrame:
        """Each series' simple return: ``expected``, ``low`` and ``high``."""
        betas = self.betas.to_numpy()
        variance = ((betas @ self.factor_covariance) * betas).sum(axis=1) - (self.explained**2).sum(axis=1)
        variance[: len(self.model.betas)] += np.diag(self.model.residual_covariance)
        margin = self._margin(variance, self.doubt)
        table = {"expected": self.mean, "low": self.mean - margin, "high": self.mean + margin}
        return np.expm1(pd.DataFrame(table, self.betas.index.rename("ticker")))

    def of_portfolio(self, weights: pd.Series) -> pd.Series:
        rows = self.betas.index.get_indexer(weights.index)
        expected, w = weights @ np.expm1(self.mean[rows]), weights.to_numpy() * np.exp(self.mean[rows])
        exposure, explained = w @ self.betas.to_numpy()[rows], w @ self.explained[rows]
        residual = w @ residual_block(self.model, weights.index, weights.index) @ w
        variance = exposure @ self.factor_covariance @ exposure + residual - explained @ explained
        margin = self._margin(variance, w @ self.doubt[rows])
        return pd.Series({"expected": expected, "low": expected - margin, "high": expected + margin})

    def _margin(self, variance: Any, doubt: Any) -> Any:
        # What rounding and the ridge leave of a named series' variance is no range.
        least = 10 * RIDGE * self.model.residual_covariance.to_numpy().diagonal().max()
        return RANGE_WIDTH * np.sqrt(self.noise * variance * (variance > least) + doubt**2)


def outcome_of(fit: Fit, shocks: Any, horizon: int = 1) -> Outcome:
    """``shocks`` are simple returns, by any spelling of a stock or factor."""
    if isinstance(horizon, bool) or not isinstance(horizon, int | np.integer) or horizon < 1:
        raise ConfigError(
            f"The horizon cannot be {horizon!r}. Give a whole number of {fit.spacing.unit}s, 1 or more."
        )
    return propagate(risk_model(fit), _log_shocks(fit, shocks), horizon)


def _log_shocks(fit: Fit, shocks: Any) -> pd.Series:
    if not isinstance(shocks, Mapping | pd.Series) or not len(shocks):
        raise ConfigError(
            f"Name the stocks or factors that move, each with its simple return, as {_EXAMPLE}."
        )
    found: dict[str, float] = {}
    for label, given in shocks.items():
        name = match_tickers([str(label)], fit.factor_names).get(str(label)) or tested_stock(fit, label)
        try:
            move = float(given[:-1]) / 100 if isinstance(given, str) and given.endswith("%") else float(given)
        except (TypeError, ValueError):
            move = np.nan
        if not -1 < move < np.inf:
            raise ConfigError(
                f"{label} cannot move by {given!r}. Give a simple return above -1: -0.2 is a fall of 20%."
            )
        if move >= LIKELY_PERCENT and not isinstance(given, str):
            warn([f"{label} is taken to rise by {move:.0%}. For a rise of {move:g}%, give {move / 100:g}."])
        if name in found:
            raise ConfigError(f"{name} is named twice in the scenario. Give it one move.")
        found[name] = np.log1p(move)
    return pd.Series(found)


def propagate(
    model: RiskModel, shocks: pd.Series, horizon: int = 1, saturation: float = SATURATION
) -> Outcome:
    """``shocks`` are log returns over ``horizon`` rows. An infinite ``saturation`` is the textbook's."""
    table = series_betas(model)
    betas, is_stock = table.to_numpy(), shocks.index.isin(model.betas.index)
    factors, among, turbulence = _given_factors(model.factor_covariance, shocks[~is_stock])
    mean, explained, spillover = betas @ factors, np.zeros((len(table), 0)), np.zeros(len(table))
    shared = np.zeros(len(table))
    if is_stock.any():
        stocks = shocks.index[is_stock]
        named, links = table.index.get_indexer(stocks), residual_block(model, table.index, stocks)
        surprise, size = shocks[stocks].to_numpy() - mean[named], np.sqrt(links[named].diagonal())
        together = betas @ among @ betas[named].T + links
        root = np.linalg.cholesky(_ridged(together[named]))
        explained = np.linalg.solve(root, together.T).T
        pull = _capped_pull(root, surprise, saturation * np.sqrt(horizon) / size)
        # The market is deafer still than the peers: it hears only the share that is not company news.
        heard, whole = (np.square(part / size).sum() for part in (together[named] @ pull, surprise))
        following = among @ betas[named].T @ pull * (heard / whole if heard < whole else 1.0)
        in_full = links @ np.linalg.solve(_ridged(links[named]), surprise - betas[named] @ following)
        shared = _shared_news(model, links / size)
        spillover = betas @ following + (1 - shared) * (links @ pull) + shared * in_full
    mean, doubt = mean + spillover, SPILLOVER_ERROR * (1 - shared) * spillover
    named = table.index.get_indexer(shocks.index)
    mean[named], doubt[named] = shocks.to_numpy(), 0.0
    return Outcome(model, table, mean, among, explained, horizon + TURBULENCE * turbulence, doubt)


def _given_factors(covariance: pd.DataFrame, shocks: pd.Series) -> tuple[Floats, Floats, float]:
    """The factors' conditional mean and covariance, and the shocks' squared Mahalanobis distance."""
    among, named, moves = covariance.to_numpy(), covariance.index.get_indexer(shocks.index), shocks.to_numpy()
    inverse = np.linalg.inv(_ridged(among[np.ix_(named, named)]))
    slopes = among[:, named] @ inverse
    return slopes @ moves, among - slopes @ among[named], float(moves @ inverse @ moves)


def _ridged(covariance: Floats) -> Floats:
    return covariance + RIDGE * np.diag(covariance.diagonal())


def _capped_pull(root: Floats, surprise: Floats, cap: Floats) -> Floats:
    """Minimise a'Sa / 2 - a'surprise within the cap, for S = root root'. Uncapped, a is S^-1 surprise."""
    from scipy.optimize import lsq_linear

    size = np.linalg.norm(root, axis=1)
    target = np.linalg.solve(root, surprise)
    return lsq_linear(root.T / size, target, (-cap * size, cap * size), method="bvls").x / size


def _shared_news(model: RiskModel, scaled_links: Floats) -> Floats:
    """From 0 to 1, how far each series shares the news of the named stock that is closest to it."""
    stocks = len(model.betas)
    closest = np.zeros(len(scaled_links))
    closest[:stocks] = abs(scaled_links[:stocks]).max(axis=1) / np.sqrt(np.diag(model.residual_covariance))
    return np.interp(closest, SHARED_NEWS, (0, 1))
