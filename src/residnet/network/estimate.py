"""From returns to a tested network."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats
from residnet.diagnostics.data_warnings import data_warnings
from residnet.diagnostics.fit_quality import fit_quality, fit_warnings
from residnet.errors import listing, warn
from residnet.fit.conditioning import on_all_factors, without_composites
from residnet.fit.direct_links import DirectLinks, direct_links
from residnet.fit.panel import Panel, build_panel
from residnet.inference.crossfit import CrossFit, cross_fit
from residnet.network.pair_table import pair_columns, pair_table, raw_and_duplicate
from residnet.network.result import Network
from residnet.parallel import run_tasks, single_threaded_blas, usable_cores
from residnet.settings import Settings, check_jobs
from residnet.tables.labels import by_stock, sector_warnings

STOCKS_WORTH_THREADS = 50


def estimate_network(
    returns: Any,
    factors: Any,
    *,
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
        A missing value costs only that stock's pairs the row. A polars frame needs a column of dates.
    factors : DataFrame of shape (days, factors)
        Matched to ``returns`` by index. A row that lacks a factor is left out.
    preset : {"default", "paper"}
        Supplies every setting that is left as ``None``.
    learners : list of names or scikit-learn regressors
    folds : int or "halves"
        1 means no splitting.
    repeats : int
        Residuals are averaged over this many assignments to folds.
    variance : {"adaptive", "hac", "robust", "gaussian"}
        "adaptive", the default, tests the typical-day correlation, ``typical_rho``; the others test ``rho``.
    correction : {"bh", "by", "holm", "bonferroni", "romano-wolf", "none"}
    alpha : float
        Level of the corrected test; intervals cover with probability 1 - alpha, pair by pair.
    min_strength : float
        The ``strong_*`` columns test whether ``|rho|`` exceeds it.
    seed : int
    sectors : mapping of ticker to sector, optional
    jobs : int, optional
        Cores to use; all by default. Results do not depend on it.

    References
    ----------
    Tang, Ma and Li, "Semiparametric Efficiency of Residual Correlation Testing under
    Gaussian Additive Noise Models".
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
    )
    network = fit_network(returns, factors, settings, sectors, check_jobs(jobs))
    network.warnings[:0] = data_warnings((network.returns, network.factors))
    warn(network.warnings)
    return network


def fit_network(
    returns: Any, factors: Any, settings: Settings, sectors: Mapping[str, str] | None, jobs: int | None
) -> Network:
    """`estimate_network` with resolved settings. Warnings are kept on the result and not raised."""
    with single_threaded_blas():
        panel = build_panel(returns, factors)
        if not isinstance(panel.returns.index, pd.DatetimeIndex):
            settings = settings.for_undated_rows()
        y = np.where(panel.returns.columns.isin(panel.problems), np.nan, panel.returns.to_numpy())
        fit = cross_fit(y, panel.factors.to_numpy(), panel.keys, settings, jobs)
        pairs, direct_rows, notes = _test(panel, y, fit, settings, jobs)
    names, quality = list(panel.returns.columns), fit_quality(fit, panel)
    warnings = [*panel.warnings, *fit_warnings(fit, quality), *notes]
    return Network(
        pairs=pairs,
        residuals=pd.DataFrame(fit.residuals, index=panel.returns.index, columns=names)[panel.given_order],
        weights=pd.DataFrame(fit.weights, index=names, columns=fit.learners).loc[panel.given_order],
        fit=quality.loc[panel.given_order],
        returns=panel.returns[panel.given_order],
        factors=panel.factors,
        settings=settings,
        direct_rows=direct_rows,
        sectors=by_stock(sectors, panel.given_order),
        warnings=[*warnings, *sector_warnings(sectors, panel.given_order)],
    )


def _test(
    panel: Panel, y: Floats, fit: CrossFit, settings: Settings, jobs: int | None
) -> tuple[pd.DataFrame, int, list[str]]:
    """The table of pairs, the rows behind the direct links, and warnings."""
    names = list(panel.returns.columns)
    raw, duplicate = raw_and_duplicate(y, fit.residuals)
    first, second = (side[duplicate] for side in np.triu_indices(len(names), 1))
    given = on_all_factors(fit, panel.factors.to_numpy(), settings)
    # Each branch has steps that only one core can do, so they run side by side.
    side_by_side = len(names) >= STOCKS_WORTH_THREADS
    each = -(-(jobs or usable_cores()) // 2) if side_by_side else jobs

    def direct_branch() -> tuple[DirectLinks, Bools]:
        conditioning, composite = without_composites(given, y, fit)
        conditioning.collinear[second] = True
        return direct_links(conditioning, names, each), composite

    branches: list[Callable[[], Any]] = [partial(pair_columns, given, duplicate, each), direct_branch]
    columns, (direct, composite) = run_tasks(
        branches, jobs=jobs, where="threads" if side_by_side else "here", label="Testing"
    )
    columns |= dict(zip(("direct_rho", "direct_p_value", "direct_p_adjusted"), direct.values, strict=True))
    columns |= {"raw_rho": raw, "direct_edge": direct.values[2] <= settings.alpha}

    notes = direct.notes + [
        f"The factor {name} is made of these stocks, as their index or fund would be. Removing it pushes "
        "their residuals apart, so read negative links with care. Direct links are found without it."
        for name in panel.factors.columns[composite]
    ]
    if copies := [f"{names[a]} and {names[b]}" for a, b in zip(first, second, strict=True)]:
        notes.append(f"Duplicate series, not tested against each other: {listing(copies)}.")
    return pair_table(panel, columns, duplicate), direct.rows, notes
