"""Level and power on real returns, by giving each stock's residuals random signs.

The signs destroy every correlation and keep the heavy tails and the shared turbulent days.
Signs held for a block of days also keep correlations that drift.
"""

import hashlib
from functools import partial
from pathlib import Path
from typing import Annotated, get_args

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from residnet.arrays import Floats, Ints
from residnet.errors import DataError
from residnet.fit.conditioning import on_all_factors
from residnet.fit.direct_links import direct_links
from residnet.fit.panel import Panel, build_panel
from residnet.inference.crossfit import CrossFit, cross_fit
from residnet.inference.moments import pair_products, pair_scores
from residnet.inference.multiple import adjust
from residnet.settings import Listed, Settings, Variance
from residnet.simulation.checkpoints import replication_blocks, run_parts

CELL = ["test", "n", "sign_days", "rho", "variance"]


class SignStudy(BaseModel):
    """``n`` empty means a year and the whole window; ``rho`` above 0 plants links to be found."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    n: Annotated[tuple[Annotated[int, Field(ge=50)], ...], Listed] = ()
    sign_days: Annotated[tuple[Annotated[int, Field(ge=1)], ...], Listed] = Field((1, 10), min_length=1)
    rho: Annotated[tuple[Annotated[float, Field(gt=-1, lt=1)], ...], Listed] = Field((0.0, 0.2), min_length=1)
    replications: int = Field(100, ge=2)


def run_sign_study(
    returns: pd.DataFrame,
    factors: pd.DataFrame,
    study: SignStudy,
    settings: Settings,
    checkpoints: Path,
    jobs: int | None,
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each cell and replication, and the stocks used: those with a return on every day."""
    panel = build_panel(returns, factors)
    complete = panel.returns.drop(columns=list(panel.problems)).dropna(axis=1)
    if complete.shape[1] < 2:
        raise DataError("The study needs two stocks with a return on every day. Narrow the dates.")
    rows = len(complete)
    if max(study.n, default=0) > rows:
        raise DataError(f"n = {max(study.n)} is more than the {rows} returns in the window. Lower it.")
    panel = build_panel(complete, panel.factors)
    # The truth has fixed betas. Fitted drift is partly noise, which would dilute the planted links.
    fixed = settings.model_copy(
        update={"learners": [name for name in settings.learners if name != "drift"] or ["linear"]}
    )
    residuals = cross_fit(
        panel.returns.to_numpy(), panel.factors.to_numpy(), panel.keys, fixed, jobs
    ).residuals
    digest = hashlib.sha256(np.hstack([panel.returns, panel.factors]).tobytes()).hexdigest()
    parts = {
        repr((digest, settings.statistical(), get_args(Variance), arguments)): partial(
            _run_block, panel, residuals, settings, *arguments
        )
        for n in study.n or {min(252, rows), rows}
        for days in study.sign_days
        for rho in study.rho
        for block in replication_blocks(study.replications, 10)
        for arguments in [(n, days, rho, block)]
    }
    return run_parts(parts, checkpoints, jobs), list(complete.columns)


def _run_block(
    panel: Panel, residuals: Floats, settings: Settings, n: int, days: int, rho: float, block: range
) -> pd.DataFrame:
    fitted, z = panel.returns.to_numpy() - residuals, panel.factors.to_numpy()
    records = []
    for replication in block:
        rng = np.random.default_rng([settings.seed, n, days, replication])
        rows = rng.integers(len(z) - n + 1) + np.arange(n)
        errors, planted = _randomise(residuals[rows], days, rho, rng)
        fit = cross_fit(fitted[rows] + errors, z[rows], panel.keys[rows], settings)
        first, second = np.triu_indices(errors.shape[1], 1)
        linked = planted[first] == second
        for variance in get_args(Variance):
            tests = _p_values(fit, z[rows], settings.model_copy(update={"variance": variance}))
            records += [
                dict(zip(CELL, (test, n, days, rho, variance), strict=True))
                | {
                    "replication": replication,
                    "level": _share(p_value[~linked] <= settings.alpha),
                    "any_false_edge": float((adjusted[~linked] <= settings.alpha).any()),
                    "power": _share(adjusted[linked] <= settings.alpha),
                }
                for test, (p_value, adjusted) in tests.items()
            ]
    return pd.DataFrame(records)


def _p_values(fit: CrossFit, z: Floats, settings: Settings) -> dict[str, tuple[Floats, Floats]]:
    """Plain and adjusted, for the pairs and for the direct links."""
    given = on_all_factors(fit, z, settings)
    k = len(fit.dof)
    first, second = np.triu_indices(k, 1)
    scores = pair_scores(given.series, settings.variance, halves=settings.folds == "halves", dof=fit.dof)
    p_value = scores.p_value()
    adjusted = adjust(p_value, settings, partial(pair_products, given.series, first=first, second=second))
    _, direct, direct_adjusted = direct_links(given, [str(column) for column in range(k)], jobs=1).values
    return {"pair": (p_value, adjusted), "direct": (direct, direct_adjusted)}


def _share(flags: np.ndarray) -> float:
    return float(flags.mean()) if len(flags) else np.nan


def _randomise(residuals: Floats, days: int, rho: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Errors with random signs, and each stock's planted partner (-1 for none)."""
    n, k = residuals.shape
    block = (np.arange(n) + rng.integers(days)) // days
    errors = residuals * rng.choice([-1.0, 1.0], size=(block[-1] + 1, k))[block]
    partner = np.full(k, -1)
    if rho:
        a, b = rng.permutation(k)[: k // 2 * 2].reshape(2, -1)
        size = np.linalg.norm(errors, axis=0)
        errors[:, b] = rho * errors[:, a] * size[b] / size[a] + np.sqrt(1 - rho**2) * errors[:, b]
        partner[a], partner[b] = b, a
    return errors, partner


def summarise_sign_study(replications: pd.DataFrame) -> pd.DataFrame:
    """A row a cell. Monte Carlo errors are over networks, since the pairs of one are dependent."""
    cells = replications.groupby(CELL)[["level", "any_false_edge", "power"]]
    parts = [cells.size().rename("replications"), cells.mean(), cells.sem().add_suffix("_mc_se")]
    return pd.concat(parts, axis=1).reset_index()
