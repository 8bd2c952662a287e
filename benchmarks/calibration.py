"""Error rates of the direct links, on simulated heavy-tailed returns."""

import argparse
import warnings

import numpy as np
import pandas as pd

from residnet import ResidnetWarning, estimate_network
from residnet.simulation.models import turbulent_errors

STOCKS = 10


def chain_errors(rng: np.random.Generator, days: int) -> np.ndarray:
    """Each stock follows the one before it, with a correlation of 0.5."""
    errors = turbulent_errors(rng, days, STOCKS)
    for stock in range(1, STOCKS):
        errors[:, stock] = 0.5 * errors[:, stock - 1] + np.sqrt(0.75) * errors[:, stock]
    return errors


def on_factors(rng: np.random.Generator, errors: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    dates = pd.bdate_range("2000-01-03", periods=len(errors))
    factors = rng.standard_t(5, (len(errors), 2))
    returns = factors @ rng.uniform(0, 1, (2, errors.shape[1])) + errors
    return pd.DataFrame(0.01 * returns, dates), pd.DataFrame(0.01 * factors, dates)


def chain_study(replications: int) -> dict[str, float]:
    """1,000 days of a chain of 10 stocks."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(replications):
        pairs = estimate_network(*on_factors(rng, chain_errors(rng, 1000))).pairs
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


def market_study(replications: int, stocks: int = 400, days: int = 756) -> dict[str, float]:
    """Five hidden drivers and ten sectors, in which pairs and chains of three are linked at 0.3 to 0.6."""
    rng, rows = np.random.default_rng(2), []
    for _ in range(replications):
        errors = turbulent_errors(rng, days, stocks + 15)
        errors, drivers = errors[:, :stocks], errors[:, stocks:]
        followers = [stock for stock in range(stocks) if stock % 8 in (1, 3, 4)]
        for stock, rho in zip(followers, rng.uniform(0.3, 0.6, len(followers)), strict=True):
            errors[:, stock] = rho * errors[:, stock - 1] + np.sqrt(1 - rho**2) * errors[:, stock]
        in_sector = rng.integers(10, size=stocks) == np.arange(10)[:, None]
        loadings = np.vstack([rng.normal(0, 0.3, (5, stocks)), in_sector * rng.uniform(0.3, 0.7, stocks)])
        links = estimate_network(*on_factors(rng, errors + drivers @ loadings)).links("direct")
        a, b = links["a"].astype(int), links["b"].astype(int)
        true = (b - a == 1) & b.isin(followers)
        rows.append(
            {"market links found": true.sum() / len(followers), "market false share": 1 - true.mean()}
        )
    return pd.DataFrame(rows).mean().to_dict()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=500)
    count = parser.parse_args().replications
    warnings.simplefilter("ignore", ResidnetWarning)
    for name, value in (chain_study(count) | market_study(max(count // 25, 1))).items():
        print(f"{name}: {value:.3f}")
