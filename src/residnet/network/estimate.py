"""From returns to a tested network."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.errors import listing, warn
from residnet.inference.crossfit import CrossFit, cross_fit
from residnet.inference.moments import FEWEST_ROWS, pair_products, pair_scores
from residnet.inference.multiple import adjust
from residnet.inference.scores import Scores
from residnet.inference.screening import EXACT_FIT
from residnet.network.conditioning import Conditioning, on_all_factors, without_composites
from residnet.network.direct import direct_links
from residnet.network.labels import by_stock, sector_warnings
from residnet.network.panel import Panel, build_panel
from residnet.network.result import Network
from residnet.network.review import data_warnings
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
        names, z = list(panel.returns.columns), panel.factors.to_numpy()
        y = np.where(panel.returns.columns.isin(panel.problems), np.nan, panel.returns.to_numpy())
        fit = cross_fit(y, z, panel.keys, settings, jobs)
        score = partial(pair_scores, halves=settings.folds == "halves", dof=fit.dof, jobs=jobs)
        scores = score(fit.residuals, settings.all_days_variance)
        first, second = np.triu_indices(len(names), 1)
        raw = _pairwise_correlation(y)[first, second]
        duplicate = np.fmax(np.abs(scores.rho), np.abs(raw)) > 1 - EXACT_FIT
        duplicate &= scores.n >= FEWEST_ROWS
        scores = tested = scores.without(duplicate)
        given = on_all_factors(fit, z, settings)
        if settings.variance == "adaptive":
            tested = score(given.series, "adaptive").without(np.isnan(scores.rho))
        columns = _test_columns(scores, tested, given, settings)
        given, composite = without_composites(given, y, fit)
        given.collinear[second[duplicate]] = True
        direct = direct_links(given, names, jobs)

    columns |= {
        "raw_rho": np.where(scores.n >= FEWEST_ROWS, raw, np.nan),
        "direct_rho": direct.values[0],
        "direct_p_value": direct.values[1],
        "direct_p_adjusted": direct.values[2],
        "direct_edge": direct.values[2] <= settings.alpha,
        "backbone": backbone(scores.rho, len(names)),
        "reason": duplicate,
        **tested.typical_columns(settings.alpha),
    }
    copies = [f"{names[a]} and {names[b]}" for a, b in zip(first[duplicate], second[duplicate], strict=True)]
    quality = _fit_quality(fit, panel)
    warnings = [*panel.warnings, *_fit_warnings(fit, quality), *direct.notes]
    warnings += [
        f"The factor {name} is made of these stocks, as their index or fund would be. Removing it pushes "
        "their residuals apart, so read negative links with care. Direct links are found without it."
        for name in panel.factors.columns[composite]
    ]
    if copies:
        warnings.append(f"Duplicate series, not tested against each other: {listing(copies)}.")

    return Network(
        pairs=_pair_table(panel, columns),
        residuals=pd.DataFrame(fit.residuals, index=panel.returns.index, columns=names)[panel.given_order],
        weights=pd.DataFrame(fit.weights, index=names, columns=fit.learners).loc[panel.given_order],
        fit=quality.loc[panel.given_order],
        returns=panel.returns[panel.given_order],
        factors=panel.factors,
        settings=settings,
        direct_rows=direct.rows,
        sectors=by_stock(sectors, panel.given_order),
        warnings=[*warnings, *sector_warnings(sectors, panel.given_order)],
    )


def _test_columns(scores: Scores, tested: Scores, given: Conditioning, settings: Settings) -> dict[str, Any]:
    first, second = np.triu_indices(given.residuals.shape[1], 1)
    products, all_days_products = (
        partial(pair_products, np.asfortranarray(series), first=first, second=second)
        for series in (given.series, given.residuals)
    )
    low, high = scores.interval(settings.alpha)
    p_value, strong_p_value = tested.p_value(), tested.strength_p_value(settings.min_strength)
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
        "wald_edge": adjust(wald, settings, all_days_products) <= settings.alpha,
        "strong_p_value": strong_p_value,
        "strong_p_adjusted": strong_adjusted,
        "strong_edge": strong_adjusted <= settings.alpha,
    }


def _pair_table(panel: Panel, columns: dict[str, Any]) -> pd.DataFrame:
    """A row a pair, strongest first, each pair named in the order that its stocks were given."""
    names = panel.returns.columns
    first, second = np.triu_indices(len(names), 1)
    given = pd.Index(panel.given_order).get_indexer(names)
    swap = given[first] > given[second]
    first, second = np.where(swap, second, first), np.where(swap, first, second)

    reasons = ["", "duplicate series", f"fewer than {FEWEST_ROWS} shared rows"]
    reason = np.where(columns["reason"], 1, 2 * np.isnan(columns["rho"]))
    for name, why in panel.problems.items():
        column = names.get_loc(name)
        reason[(first == column) | (second == column)] = len(reasons)
        reasons.append(f"{name} {why}")

    columns["reason"] = reason
    order = np.argsort(-np.abs(columns["rho"]), kind="stable")
    table = {"a": names.take(first[order]), "b": names.take(second[order])}
    # Popped one at a time, so that a large table is never held twice.
    table |= {name: columns.pop(name)[order] for name in list(columns)}
    return pd.DataFrame(table | {"reason": pd.Index(reasons).take(table["reason"])}, copy=False)


def _pairwise_correlation(y: Floats) -> Floats:
    """Pearson's correlation of every two columns on the rows that both have."""
    present = np.isfinite(y) * 1.0
    y = np.nan_to_num(y)
    counts, sums = np.maximum(present.T @ present, 1), y.T @ present
    squares = (y * y).T @ present - sums**2 / counts
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.clip((y.T @ y - sums * sums.T / counts) / np.sqrt(squares * squares.T), -1, 1)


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
