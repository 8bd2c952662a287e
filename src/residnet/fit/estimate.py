"""From returns and factors to a `Fit`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, pairs_reordered
from residnet.errors import listing
from residnet.fit.conditioning import Conditioning, on_all_factors, without_composites
from residnet.fit.direct_links import DirectLinks, direct_links
from residnet.fit.pair_tests import PairTests, pair_tests, raw_and_duplicate, why_untested
from residnet.fit.panel import Panel, build_panel
from residnet.fit.result import Fit
from residnet.heap import reuse_freed_memory
from residnet.inference.crossfit import CrossFit, cross_fit
from residnet.parallel import run_tasks, single_threaded_blas, usable_cores
from residnet.settings import Settings
from residnet.tables.labels import by_stock, sector_warnings

STOCKS_WORTH_THREADS = 50


def fit_returns(returns: Any, factors: Any, settings: Settings, sectors: Any, jobs: int | None) -> Fit:
    """The work is done with the stocks sorted by name, and they then go back to the given order."""
    reuse_freed_memory()
    with single_threaded_blas():
        panel = build_panel(returns, factors)
        if not isinstance(panel.returns.index, pd.DatetimeIndex):
            settings = settings.for_undated_rows()
        names, z = panel.returns.columns, panel.factors.to_numpy(copy=True)
        y = np.where(names.isin(panel.problems), np.nan, panel.returns.to_numpy())
        fitted = cross_fit(y, z, panel.keys, settings, jobs)
        given = on_all_factors(fitted, z, settings)
        tests, direct_rows, notes = _test(panel, y, fitted, given, jobs)
        scores = given.scores
    reasons, tests.columns["reason"] = why_untested(panel, tests)
    order = np.argsort(np.argsort(np.array(panel.given_order, dtype=object)))
    tests = tests if names.tolist() == panel.given_order else tests.take(pairs_reordered(order), jobs)
    failures = [
        f"The learner {message} and got weight 0 for {listing(names[sorted(targets)])}."
        for message, targets in fitted.failures.items()
    ]
    return Fit(
        settings=settings,
        dates=panel.returns.index.copy(),
        stocks=names[order],
        factor_names=panel.factors.columns,
        returns=panel.returns.to_numpy()[:, order],
        factors=z,
        residuals=fitted.residuals[:, order],
        scores=scores[:, order],
        learners=fitted.learners,
        learner_weights=fitted.weights[order],
        r2=_explained(y, fitted.residuals)[order],
        r2_linear=_explained(y, fitted.linear_residuals)[order],
        dof=fitted.dof[order],
        all_days=tests.all_days,
        tested=tests.tested,
        pairs=tests.columns,
        reasons=reasons,
        direct_rows=direct_rows,
        sectors=by_stock(sectors, panel.given_order),
        warnings=(*panel.warnings, *failures, *notes, *sector_warnings(sectors, panel.given_order)),
        components=vars(given).get("components"),
    )


def _explained(y: Floats, residuals: Floats) -> Floats:
    counts = np.isfinite(residuals).sum(axis=0)
    total = np.nansum(np.square(y - np.nansum(y, axis=0) / np.maximum(counts, 1)), axis=0)
    total[counts == 0] = np.nan
    return 1 - np.nansum(np.square(residuals), axis=0) / total


def _test(
    panel: Panel, y: Floats, fitted: CrossFit, given: Conditioning, jobs: int | None
) -> tuple[PairTests, int, list[str]]:
    """Every pair's tests, the rows behind the direct links, and warnings."""
    names = list(panel.returns.columns)
    raw, duplicate = raw_and_duplicate(y, fitted.residuals, jobs)
    first, second = (side[duplicate] for side in np.triu_indices(len(names), 1))
    # Each branch has steps that only one core can do, so they run side by side.
    side_by_side = len(names) >= STOCKS_WORTH_THREADS
    each = -(-(jobs or usable_cores()) // 2) if side_by_side else jobs

    def direct_branch() -> tuple[DirectLinks, Bools]:
        conditioning, composite = without_composites(given, y, fitted)
        conditioning.collinear[second] = True
        return direct_links(conditioning, names, each), composite

    branches: list[Callable[[], Any]] = [partial(pair_tests, given, duplicate, each), direct_branch]
    tests, (direct, composite) = run_tasks(
        branches, jobs=jobs, where="threads" if side_by_side else "here", label="Testing"
    )
    tests.columns.update(
        zip(("direct_rho", "direct_p_value", "direct_p_adjusted"), direct.values, strict=True),
        raw_rho=raw,
        direct_edge=direct.values[2] <= given.settings.alpha,
    )
    notes = direct.notes + [
        f"The factor {name} is made of these stocks, as their index or fund would be. Removing it pushes "
        "their residuals apart, so read negative links with care. Direct links are found without it."
        for name in panel.factors.columns[composite]
    ]
    if copies := [f"{names[a]} and {names[b]}" for a, b in zip(first, second, strict=True)]:
        notes.append(f"Duplicate series, not tested against each other: {listing(copies)}.")
    return tests, direct.rows, notes
