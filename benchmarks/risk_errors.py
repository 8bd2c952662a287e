"""How often the exposures' intervals and the test of recent change are wrong."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from residnet import estimate_network
from residnet.simulation.models import turbulent_errors

STOCKS, DAYS_A_BLOCK = 100, 5


def coverage(factors: pd.DataFrame, replications: int = 40) -> dict[str, float]:
    """Real factors, known betas, and heavy-tailed errors that grow when the first factor is volatile."""
    rng, z, found = np.random.default_rng(0), factors.to_numpy(), []
    size = np.abs(z[:, :1]) / np.abs(z[:, 0]).mean()
    stress = np.sqrt(pd.DataFrame(size).ewm(halflife=10).mean().to_numpy() * (1 + size) / 2)
    inverse = np.linalg.inv(np.cov(z.T) * (len(z) - 1))
    for _ in range(replications):
        betas = rng.normal(0, 0.005, (20, z.shape[1])) / z.std(axis=0)
        returns = pd.DataFrame(z @ betas.T + 0.01 * stress * turbulent_errors(rng, len(z), 20), factors.index)
        network = estimate_network(returns, factors, learners=["linear"])
        table = network.exposure_intervals
        low, beta, high = (table[part][factors.columns].to_numpy() for part in ("ci_low", "beta", "ci_high"))
        textbook = 1.96 * np.outer((returns - z @ beta.T).std(), np.sqrt(inverse.diagonal()))
        found.append([((low <= betas) & (betas <= high)).mean(), (np.abs(beta - betas) <= textbook).mean()])
    return dict(zip(("residnet", "textbook least squares"), np.mean(found, axis=0), strict=True))


def false_changes(stocks: pd.DataFrame, factors: pd.DataFrame, replications: int = 60) -> dict[str, float]:
    """Real returns with their weeks shuffled, so that the last half-year is like the rest."""
    stocks = stocks.dropna(axis=1).iloc[:, :STOCKS]
    found = []
    for rows in _shuffles(len(stocks), replications):
        shuffled = (table.iloc[rows].set_axis(stocks.index[: len(rows)]) for table in (stocks, factors))
        changes = estimate_network(*shuffled).recent_changes
        found.append([(changes["p_value"] <= 0.05).mean(), changes["changed"].any()])
    return dict(zip(("pairs with p <= 0.05", "runs with any change"), np.mean(found, axis=0), strict=True))


def _shuffles(rows: int, replications: int) -> Iterator[np.ndarray]:
    blocks = np.arange(rows - rows % DAYS_A_BLOCK).reshape(-1, DAYS_A_BLOCK)
    rng = np.random.default_rng(0)
    return (rng.permutation(blocks).ravel() for _ in range(replications))
