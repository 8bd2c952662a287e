"""Test every pair's residual correlation."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from residnet.arrays import Bools, Floats, Ints, chunks, pair_values, pairs_of, row_patterns
from residnet.fit.conditioning import Conditioning
from residnet.fit.panel import Panel
from residnet.inference.moments import FEWEST_ROWS, pair_products, pair_scores
from residnet.inference.multiple import adjust, significant
from residnet.inference.scores import Scores
from residnet.inference.screening import EXACT_FIT
from residnet.parallel import run_tasks
from residnet.settings import Settings

PAIRS_A_BLOCK, STOCKS_A_BLOCK = 100_000, 32


@dataclass(frozen=True)
class PairTests:
    """The scores on all days, those that the variance tests, and the columns of pairs.csv that follow."""

    all_days: Scores
    tested: Scores
    duplicate: Bools
    columns: dict[str, np.ndarray]

    def take(self, pairs: Ints, jobs: int | None) -> "PairTests":
        def column(name: str) -> tuple[str, np.ndarray]:
            # Popped, so that a large table is never held twice.
            return name, self.columns.pop(name).take(pairs)

        tasks = [partial(column, name) for name in self.columns if name not in ("n", "rho")]
        columns = dict(run_tasks(tasks, jobs=jobs, where="threads" if len(pairs) > PAIRS_A_BLOCK else "here"))
        all_days = self.all_days.take(pairs)
        same = self.tested is self.all_days
        tested = all_days if same else replace(self.tested.take(pairs), n=all_days.n)
        shared = {"n": all_days.n, "rho": all_days.rho}
        return PairTests(all_days, tested, self.duplicate[pairs], shared | columns)


def raw_and_duplicate(y: Floats, residuals: Floats, jobs: int | None) -> tuple[Floats, Bools]:
    """Each pair's correlation of returns, and whether its returns or residuals are copies."""
    tasks = [partial(_pairwise_correlation, series) for series in (y, residuals)]
    raw, residual = run_tasks(
        tasks, jobs=jobs, where="threads" if y.shape[1] ** 2 > PAIRS_A_BLOCK else "here"
    )
    return raw, np.fmax(np.abs(raw), np.abs(residual)) > 1 - EXACT_FIT


def score_pairs(given: Conditioning, duplicate: Bools, jobs: int | None) -> tuple[Scores, Scores]:
    """Each pair's scores on all days, and those that the variance tests."""
    settings = given.settings
    score = partial(pair_scores, halves=settings.folds == "halves", dof=given.dof, jobs=jobs)
    scores = score(given.residuals, settings.all_days_variance).without(duplicate)
    if settings.variance != "adaptive":
        return scores, scores
    # The scores have the residuals' rows, so one count serves both.
    return scores, replace(score(given.series, "adaptive").without(np.isnan(scores.rho)), n=scores.n)


def pair_tests(given: Conditioning, duplicate: Bools, jobs: int | None) -> PairTests:
    """All that does not depend on the other stocks, with the pairs in triangular order."""
    settings = given.settings
    scores, tested = score_pairs(given, duplicate, jobs)
    first, second = np.triu_indices(given.residuals.shape[1], 1)
    products, all_days_products = (
        partial(pair_products, np.asfortranarray(series), first=first, second=second)
        for series in (given.series, given.residuals)
    )
    columns = _pair_by_pair(scores, tested, settings, jobs)
    adjusted = adjust(columns["p_value"], settings, products)
    # The bootstrap mimics "no correlation", not a minimum strength; Holm controls the same error.
    fallback = {"correction": "holm"} if settings.correction == "romano-wolf" else {}
    strong_adjusted = adjust(columns["strong_p_value"], settings.model_copy(update=fallback), products)
    columns |= {
        "n": scores.n,
        "rho": scores.rho,
        "p_adjusted": adjusted,
        "edge": adjusted <= settings.alpha,
        "wald_edge": significant(columns["wald_p_value"], settings, all_days_products),
        "strong_p_adjusted": strong_adjusted,
        "strong_edge": strong_adjusted <= settings.alpha,
    }
    return PairTests(scores, tested, duplicate, columns)


def _pair_by_pair(scores: Scores, tested: Scores, settings: Settings, jobs: int | None) -> dict[str, Any]:
    """The columns that need no other pair, in blocks that stay in the processor's cache."""

    def of_block(block: slice) -> dict[str, Floats]:
        all_days, some = scores.take(block), tested.take(block)
        low, high = all_days.interval(settings.alpha)
        return {
            "se": all_days.se_at(all_days.rho),
            "ci_low": low,
            "ci_high": high,
            "p_value": some.p_value(),
            "wald_p_value": all_days.wald_p_value(),
            "strong_p_value": some.strength_p_value(settings.min_strength),
            **some.typical_columns(settings.alpha),
        }

    count = len(scores.rho)
    blocks = [slice(start, start + PAIRS_A_BLOCK) for start in range(0, count, PAIRS_A_BLOCK)]
    columns: dict[str, Floats] = defaultdict(lambda: np.empty(count))
    parts = run_tasks([partial(of_block, block) for block in blocks], jobs=jobs, where="threads")
    for part, block in zip(parts, blocks, strict=True):
        for name, values in part.items():
            columns[name][block] = values
    return dict(columns)


def why_untested(panel: Panel, tests: PairTests) -> tuple[tuple[str, ...], np.ndarray]:
    """The reasons, and each pair's place among them. The first is empty, for the pairs that were tested."""
    names = panel.returns.columns
    reasons = ["", "duplicate series", f"fewer than {FEWEST_ROWS} shared rows"]
    reason = np.where(tests.duplicate, 1, 2 * np.isnan(tests.all_days.rho)).astype(np.int16)
    for name, why in panel.problems.items():
        reason[pairs_of(names.get_loc(name), len(names))] = len(reasons)
        reasons.append(f"{name} {why}")
    return tuple(reasons), reason


def _pairwise_correlation(y: Floats) -> Floats:
    """Pearson's correlation of each pair on the rows that both have; NaN where those are too few."""
    (patterns, pattern), y = row_patterns(np.isfinite(y)), np.nan_to_num(y)
    # By pattern of rows first, of which there are few, and only then by pair.
    counts = np.maximum(patterns.T @ patterns, 1)[pattern]
    sums = y.T @ patterns
    squares = (y * y).T @ patterns - sums**2 / counts
    correlation = y.T @ y
    for rows in chunks(np.arange(len(pattern)), STOCKS_A_BLOCK):
        block, own = np.s_[rows[0] : rows[-1] + 1, rows[0] :], pattern[rows]
        shared, *ours = (part[block[0]][:, pattern[block[1]]] for part in (counts, sums, squares))
        theirs = [part[block[1]][:, own].T for part in (sums, squares)]
        with np.errstate(divide="ignore", invalid="ignore"):
            found = (correlation[block] - ours[0] * theirs[0] / shared) / np.sqrt(ours[1] * theirs[1])
        correlation[block] = np.where(shared >= FEWEST_ROWS, np.clip(found, -1, 1), np.nan)
    return pair_values(correlation)
