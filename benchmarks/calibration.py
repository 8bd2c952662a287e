"""Error rates of the direct links and of `compare`, on simulated heavy-tailed returns."""

import argparse

import numpy as np
import pandas as pd

from residnet import compare_periods, estimate_network
from residnet.simulation.models import turbulent_errors

STOCKS = 10


def _chain(rng: np.random.Generator, days: int) -> np.ndarray:
    """Each stock follows the one before it, with a correlation of 0.5."""
    errors = turbulent_errors(rng, days, STOCKS)
    for stock in range(1, STOCKS):
        errors[:, stock] = 0.5 * errors[:, stock - 1] + np.sqrt(0.75) * errors[:, stock]
    return errors


def _market(rng: np.random.Generator, errors: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    dates = pd.bdate_range("2000-01-03", periods=len(errors))
    factors = rng.standard_t(5, (len(errors), 2))
    return pd.DataFrame(factors @ rng.uniform(0, 1, (2, STOCKS)) + errors, dates), pd.DataFrame(
        factors, dates
    )


def chain_study(replications: int) -> dict[str, float]:
    """1,000 days of a chain of 10 stocks."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(replications):
        pairs = estimate_network(*_market(rng, _chain(rng, 1000))).pairs
        linked = (pairs["a"].astype(int) - pairs["b"].astype(int)).abs() == 1
        direct, plain = pairs["direct_edge"], pairs["edge"]
        rows.append(
            {
                "chain links found": direct[linked].mean(),
                "false share": (direct & ~linked).sum() / max(direct.sum(), 1),
                "false share, plain edges": (plain & ~linked).sum() / max(plain.sum(), 1),
            }
        )
    return pd.DataFrame(rows).mean().to_dict()


def change_study(replications: int) -> dict[str, float]:
    """Two periods of 500 days of that chain; then again with the last link turned from 0.5 to -0.1."""
    rng, rows = np.random.default_rng(1), []
    for _ in range(replications):
        same = _chain(rng, 1000)
        changed = same.copy()
        own = (same[500:, -1] - 0.5 * same[500:, -2]) / np.sqrt(0.75)
        changed[500:, -1] = -0.1 * same[500:, -2] + np.sqrt(0.99) * own
        null, planted = (_compare_halves(*_market(rng, errors)) for errors in (same, changed))
        rows.append(
            {
                "level": (null["p_value"] <= 0.05).mean(),
                "any false change": float(null["changed"].any()),
                "planted change found": planted.query("a == '8' and b == '9'")["changed"].mean(),
            }
        )
    return pd.DataFrame(rows).mean().to_dict()


def _compare_halves(returns: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    return compare_periods(returns, factors, returns.index[[0, 499]], returns.index[[500, -1]]).pairs


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=500)
    count = parser.parse_args().replications
    for name, value in (chain_study(count) | change_study(count)).items():
        print(f"{name}: {value:.3f}")
