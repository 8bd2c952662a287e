"""Simulated markets with known betas and links. No price here is real."""

import numpy as np
import pandas as pd

from residnet import estimate_network


def market(correlation, days=600, seed=0, dates=None):
    """(returns, factors, the true covariance) for residuals with this correlation matrix."""
    rng, stocks = np.random.default_rng(seed), len(correlation)
    dates = pd.bdate_range(end="2020-12-31", periods=days) if dates is None else dates
    sizes, betas = rng.uniform(0.005, 0.02, stocks), rng.uniform(0.3, 1.5, (stocks, 2))
    factors = pd.DataFrame(0.01 * rng.standard_normal((len(dates), 2)), dates, ["MKT", "OIL"])
    errors = rng.standard_normal((len(dates), stocks)) @ np.linalg.cholesky(correlation).T * sizes
    returns = pd.DataFrame(factors.to_numpy() @ betas.T + errors, dates, [f"S{i}" for i in range(stocks)])
    return returns, factors, 1e-4 * betas @ betas.T + correlation * np.outer(sizes, sizes)


def blocks(stocks, *groups):
    """A correlation matrix from (members, correlation) pairs. Later ones overwrite earlier ones."""
    correlation = np.zeros((stocks, stocks))
    for members, value in groups:
        correlation[np.ix_(members, members)] = value
    np.fill_diagonal(correlation, 1.0)
    return correlation


def fitted(returns, factors, *_, **settings):
    return estimate_network(returns, factors, learners=["linear"], **settings)
