"""Test every pair, and lay the results out as `Network.pairs`."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, row_patterns
from residnet.fit.conditioning import Conditioning
from residnet.fit.panel import Panel
from residnet.inference.moments import FEWEST_ROWS, pair_products, pair_scores
from residnet.inference.multiple import adjust
from residnet.inference.scores import Scores
from residnet.inference.screening import EXACT_FIT
from residnet.structure.graph_measures import backbone

COLUMNS = (
    *("n", "rho", "se", "ci_low", "ci_high", "p_value", "p_adjusted", "edge", "wald_p_value", "wald_edge"),
    *("strong_p_value", "strong_p_adjusted", "strong_edge", "raw_rho"),
    *("direct_rho", "direct_p_value", "direct_p_adjusted", "direct_edge", "backbone", "reason"),
    *("typical_rho", "typical_ci_low", "typical_ci_high"),
)


def raw_and_duplicate(y: Floats, residuals: Floats) -> tuple[Floats, Bools]:
    """Each pair's correlation of returns, and whether its returns or residuals are copies."""
    raw, residual = (_pairwise_correlation(series) for series in (y, residuals))
    return raw, np.fmax(np.abs(raw), np.abs(residual)) > 1 - EXACT_FIT


def _score_pairs(given: Conditioning, duplicate: Bools, jobs: int | None) -> tuple[Scores, Scores]:
    """Each pair's scores on all days, and those that the variance tests."""
    settings = given.settings
    score = partial(pair_scores, halves=settings.folds == "halves", dof=given.dof, jobs=jobs)
    scores = score(given.residuals, settings.all_days_variance).without(duplicate)
    if settings.variance != "adaptive":
        return scores, scores
    return scores, score(given.series, "adaptive").without(np.isnan(scores.rho))


def pair_columns(given: Conditioning, duplicate: Bools, jobs: int | None) -> dict[str, Any]:
    """The columns that do not depend on the other stocks, with the pairs in triangular order."""
    settings = given.settings
    scores, tested = _score_pairs(given, duplicate, jobs)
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
        "backbone": backbone(scores.rho, given.residuals.shape[1]),
        **tested.typical_columns(settings.alpha),
    }


def pair_table(panel: Panel, columns: dict[str, Any], duplicate: Bools) -> pd.DataFrame:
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

    columns["reason"] = reason
    order = np.argsort(-np.abs(columns["rho"]), kind="stable")
    table = {"a": names.take(first[order]), "b": names.take(second[order])}
    # Popped one at a time, so that a large table is never held twice.
    table |= {name: columns.pop(name)[order] for name in COLUMNS}
    return pd.DataFrame(table | {"reason": pd.Index(reasons).take(table["reason"])}, copy=False)


def _pairwise_correlation(y: Floats) -> Floats:
    """Pearson's correlation of each pair on the rows that both have; NaN where those are too few."""
    (patterns, pattern), y = row_patterns(np.isfinite(y)), np.nan_to_num(y)
    counts, sums = (
        np.maximum(patterns.T @ patterns, 1)[np.ix_(pattern, pattern)],
        (y.T @ patterns)[:, pattern],
    )
    squares = ((y * y).T @ patterns)[:, pattern] - sums**2 / counts
    with np.errstate(divide="ignore", invalid="ignore"):
        correlation = np.clip((y.T @ y - sums * sums.T / counts) / np.sqrt(squares * squares.T), -1, 1)
    return np.where(counts >= FEWEST_ROWS, correlation, np.nan)[np.triu_indices(len(counts), 1)]
