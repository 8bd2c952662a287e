"""From returns to a tested network."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, redundant_columns
from residnet.errors import listing, warn
from residnet.inference.crossfit import CrossFit, cross_fit
from residnet.inference.moments import FEWEST_ROWS, pair_products, pair_scores
from residnet.inference.multiple import adjust
from residnet.inference.scores import Scores
from residnet.inference.screening import EXACT_FIT
from residnet.network.direct import direct_links
from residnet.network.panel import Panel, build_panel
from residnet.network.result import Network
from residnet.network.structure import backbone
from residnet.parallel import single_threaded_blas
from residnet.settings import Settings, check_jobs

NEARLY_EXPLAINED = 0.999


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
        A missing value costs only that stock's pairs the row.
    factors : DataFrame of shape (days, factors)
        Matched to ``returns`` by index. A row that lacks a factor is left out.
    preset : {"default", "paper"}
        Supplies every setting that is left as ``None``.
    learners : list of names or scikit-learn regressors
    folds : int or "halves"
        1 means no splitting.
    repeats : int
        Residuals are averaged over this many assignments to folds.
    variance : {"hac", "robust", "gaussian"}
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
    warn(network.warnings)
    return network


def fit_network(
    returns: Any, factors: Any, settings: Settings, sectors: Mapping[str, str] | None, jobs: int | None
) -> Network:
    """`estimate_network` with resolved settings. Warnings are kept on the result and not raised."""
    with single_threaded_blas():
        panel = build_panel(returns, factors)
        names = list(panel.returns.columns)
        y = np.where(panel.returns.columns.isin(panel.problems), np.nan, panel.returns.to_numpy())
        fit = cross_fit(y, panel.factors.to_numpy(), panel.keys, settings, jobs)
        scores = pair_scores(
            fit.residuals, settings.variance, halves=settings.folds == "halves", dof=fit.dof, jobs=jobs
        )
        first, second = np.triu_indices(len(names), 1)
        raw = _pairwise_correlation(y)[first, second]
        duplicate = np.fmax(np.abs(scores.rho), np.abs(raw)) > 1 - EXACT_FIT
        duplicate &= scores.n >= FEWEST_ROWS
        scores = scores.without(duplicate)
        collinear = _combinations(fit.linear_residuals)
        collinear[second[duplicate]] = True
        direct = direct_links(fit.residuals, collinear, fit.dof, names, settings, jobs)
        columns = _test_columns(scores, fit.residuals, settings)

    columns |= {
        "raw_rho": np.where(scores.n >= FEWEST_ROWS, raw, np.nan),
        "direct_rho": direct.values[0],
        "direct_p_value": direct.values[1],
        "direct_p_adjusted": direct.values[2],
        "direct_edge": direct.values[2] <= settings.alpha,
        "backbone": backbone(scores.rho, len(names)),
    }
    copies = [f"{names[a]} and {names[b]}" for a, b in zip(first[duplicate], second[duplicate], strict=True)]
    quality = _fit_quality(fit, panel)
    warnings = [*panel.warnings, *_fit_warnings(fit, quality), *direct.notes]
    if copies:
        warnings.append(f"Duplicate series, not tested against each other: {listing(copies)}.")

    return Network(
        pairs=_pair_table(panel, columns, duplicate),
        residuals=pd.DataFrame(fit.residuals, index=panel.returns.index, columns=names)[panel.given_order],
        weights=pd.DataFrame(fit.weights, index=names, columns=fit.learners).loc[panel.given_order],
        fit=quality.loc[panel.given_order],
        returns=panel.returns[panel.given_order],
        factors=panel.factors,
        settings=settings,
        direct_rows=direct.rows,
        sectors={name: str(sector) for name, sector in dict({} if sectors is None else sectors).items()},
        warnings=warnings,
    )


def _test_columns(scores: Scores, residuals: Floats, settings: Settings) -> dict[str, Any]:
    first, second = np.triu_indices(residuals.shape[1], 1)
    products = partial(pair_products, np.asfortranarray(residuals), first=first, second=second)
    low, high = scores.interval(settings.alpha)
    p_value, strong_p_value = scores.p_value(), scores.strength_p_value(settings.min_strength)
    adjusted = adjust(p_value, settings, products)
    # The bootstrap mimics "no correlation", not a minimum strength; Holm controls the same error.
    fallback = {"correction": "holm"} if settings.correction == "romano-wolf" else {}
    strong_adjusted = adjust(strong_p_value, settings.model_copy(update=fallback), products)
    wald = scores.wald_p_value()
    return {
        "n": scores.n,
        "rho": scores.rho,
        "se": scores.se_at(scores.rho),
        "ci_low": low,
        "ci_high": high,
        "p_value": p_value,
        "p_adjusted": adjusted,
        "edge": adjusted <= settings.alpha,
        "wald_p_value": wald,
        "wald_edge": adjust(wald, settings, products) <= settings.alpha,
        "strong_p_value": strong_p_value,
        "strong_p_adjusted": strong_adjusted,
        "strong_edge": strong_adjusted <= settings.alpha,
    }


def _pair_table(panel: Panel, columns: dict[str, Any], duplicate: Bools) -> pd.DataFrame:
    """A row a pair, strongest first, each pair named in the order that its stocks were given."""
    names = panel.returns.columns
    first, second = np.triu_indices(len(names), 1)
    given = pd.Index(panel.given_order).get_indexer(names)
    swap = given[first] > given[second]
    first, second = np.where(swap, second, first), np.where(swap, first, second)

    reasons = ["", "duplicate series", f"fewer than {FEWEST_ROWS} shared rows"]
    reason = np.where(duplicate, 1, 2 * np.isnan(columns["rho"]))
    for name, why in panel.problems.items():
        column = names.get_loc(name)
        reason[(first == column) | (second == column)] = len(reasons)
        reasons.append(f"{name} {why}")

    order = np.argsort(-np.abs(columns["rho"]), kind="stable")
    table = {"a": names.take(first[order]), "b": names.take(second[order])}
    # Popped one at a time, so that a large table is never held twice.
    table |= {name: columns.pop(name)[order] for name in list(columns)}
    return pd.DataFrame(table | {"reason": pd.Index(reasons).take(reason[order])}, copy=False)


def _pairwise_correlation(y: Floats) -> Floats:
    """Pearson's correlation of every two columns on the rows that both have."""
    present = np.isfinite(y) * 1.0
    y = np.nan_to_num(y)
    counts, sums = np.maximum(present.T @ present, 1), y.T @ present
    squares = (y * y).T @ present - sums**2 / counts
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.clip((y.T @ y - sums * sums.T / counts) / np.sqrt(squares * squares.T), -1, 1)


def _combinations(linear_residuals: Floats) -> Bools:
    """Stocks that are a mix of others and the factors. Only OLS residuals keep that exact."""
    complete = np.isfinite(linear_residuals).all(axis=0)
    mixes = np.zeros(linear_residuals.shape[1], dtype=bool)
    if 2 * complete.sum() < len(linear_residuals):
        mixes[complete] = redundant_columns(linear_residuals[:, complete], EXACT_FIT)
    return mixes


def _fit_quality(fit: CrossFit, panel: Panel) -> pd.DataFrame:
    y = panel.returns.to_numpy()
    counts = np.isfinite(fit.residuals).sum(axis=0)
    total = np.nansum(np.square(y - np.nansum(y, axis=0) / np.maximum(counts, 1)), axis=0)
    total[counts == 0] = np.nan
    r2, r2_linear = (
        1 - np.nansum(np.square(e), axis=0) / total for e in (fit.residuals, fit.linear_residuals)
    )
    return pd.DataFrame({"r2": r2, "r2_linear": r2_linear, "dof": fit.dof}, index=panel.returns.columns)


def _fit_warnings(fit: CrossFit, quality: pd.DataFrame) -> list[str]:
    names = quality.index
    warnings = [
        f"The learner {message} and got weight 0 for {listing(names[i] for i in sorted(targets))}."
        for message, targets in fit.failures.items()
    ]
    explained = quality["r2"] > NEARLY_EXPLAINED
    if explained.any():
        warnings.append(
            f"The factors explain over {NEARLY_EXPLAINED:.1%} of {listing(names[explained])}. "
            "What remains may be rounding or fitting error, so do not rely on those pairs."
        )
    return warnings
