"""From returns to a tested network."""

from collections.abc import Mapping, Sequence
from typing import Any

from residnet.diagnostics.data_warnings import data_warnings
from residnet.diagnostics.fit_quality import fit_warnings
from residnet.errors import warn
from residnet.fit.estimate import fit_returns
from residnet.network.result import Network, network_of
from residnet.prices.periods import between, dated
from residnet.risk.history import with_history, with_levels
from residnet.settings import Settings, check_jobs


def estimate_network(
    returns: Any,
    factors: Any,
    *,
    start: Any = None,
    end: Any = None,
    periods_per_year: int | None = None,
    preset: str = "default",
    learners: Sequence[Any] | None = None,
    folds: int | str | None = None,
    repeats: int | None = None,
    variance: str | None = None,
    correction: str | None = None,
    alpha: float | None = None,
    min_strength: float | None = None,
    seed: int = 0,
    sectors: Mapping[str, str] | None = None,
    jobs: int | None = None,
) -> Network:
    """Test every pair of stocks for correlation that the factors do not explain.

    Each stock is regressed on the factors out of fold, and for residuals e,
    ``rho = sum(e_a e_b) / sqrt(sum(e_a^2) sum(e_b^2))`` over the rows that both stocks have.

    Parameters
    ----------
    returns : DataFrame of shape (days, stocks)
        Log returns as fractions. A missing value costs only that stock's pairs the row. A polars frame
        needs a column of dates.
    factors : DataFrame of shape (days, factors)
        Matched to ``returns`` by index. A row that lacks a factor is left out.
    start, end : str or date, optional
        The first and the last return to use, both inclusive. "2020" and "2020-06" are taken whole.
    periods_per_year : int, optional
        How many rows make a year: 252 for trading days, 52 for weeks, 12 for months. By default the dates
        tell.
    preset : {"default", "paper"}
        Supplies every setting that is left as ``None``.
    learners : list of names or scikit-learn regressors, optional
        The Super Learner's library.
    folds : int or "halves", optional
        Of the cross-fitting; 1 means no splitting.
    repeats : int, optional
        Residuals are averaged over this many assignments to folds.
    variance : {"adaptive", "hac", "robust", "gaussian"}, optional
        "adaptive", the default, tests the typical-day correlation, ``typical_rho``; the others test ``rho``.
    correction : {"bh", "by", "holm", "bonferroni", "romano-wolf", "none"}, optional
        For multiple testing; Benjamini-Hochberg by default.
    alpha : float, optional
        Level of the corrected test; intervals cover with probability 1 - alpha, pair by pair.
    min_strength : float, optional
        The ``strong_*`` columns test whether ``|rho|`` exceeds it.
    seed : int
        Fixes every random choice.
    sectors : mapping of ticker to sector, optional
        They colour and describe the results, and change no test.
    jobs : int, optional
        Cores to use; all by default. Results do not depend on it.

    Returns
    -------
    Network
        Each pair's test, with the clusters, changes and risk that follow from the same fit.

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices())
    >>> stocks = returns[["JPM", "BAC", "XOM", "CVX"]]
    >>> net = residnet.estimate_network(stocks, returns[["SP500"]], start="2021", end="2022-06")
    >>> net.pairs[["a", "b", "edge"]].head(2)
         a    b  edge
    0  XOM  CVX  True
    1  JPM  BAC  True

    References
    ----------
    Tang, Ma and Li, "Semiparametric Efficiency of Residual Correlation Testing under
    Gaussian Additive Noise Models".

    van der Laan, Polley and Hubbard (2007), "Super Learner".
    """
    settings = Settings.of(
        preset=preset,
        learners=learners,
        folds=folds,
        repeats=repeats,
        variance=variance,
        correction=correction,
        alpha=alpha,
        min_strength=min_strength,
        seed=seed,
        periods_per_year=periods_per_year,
    )
    whole = returns, factors
    if start is not None or end is not None:
        returns = between(dated(returns, "returns"), start, end)
    network = fit_network(returns, factors, settings, sectors, check_jobs(jobs), whole)
    network.warnings[:0] = data_warnings((network.returns, network.factors))
    warn(network.warnings)
    return network


def fit_network(
    returns: Any,
    factors: Any,
    settings: Settings,
    sectors: Mapping[str, str] | None,
    jobs: int | None,
    whole: tuple[Any, Any] | None = None,
) -> Network:
    """`estimate_network` with resolved settings. Warnings are kept on the result and not raised.

    ``whole`` has the returns and the factors before they were cut to the window, for replays.
    """
    fit = fit_returns(returns, factors, settings, sectors, jobs)
    fit = with_levels(fit, *(whole or (returns, factors)))
    fit = with_history(fit, *whole) if whole else fit
    return network_of(fit, warnings=fit_warnings(fit))
