"""Multiple-testing corrections. The family is the pairs that were tested."""

from collections.abc import Callable

import numpy as np
from scipy import special

from residnet.arrays import Bools, Floats, Ints, chunks, descending
from residnet.inference.cosines import cosine_count
from residnet.settings import SERIAL, Settings

BOOTSTRAP_DRAWS = 1999
PAIRS_PER_STEP = 1000

# Given positions in the family, each one's score series as (pairs, rows), 0 where missing.
ScoreSeries = Callable[[Ints], Floats]

_STATSMODELS_NAMES = {"by": "fdr_by", "holm": "holm", "bonferroni": "bonferroni"}


def adjust(p_values: Floats, settings: Settings, series: ScoreSeries) -> Floats:
    """Adjusted p-values; a NaN stays NaN and does not count."""
    if settings.correction == "bh":
        return _benjamini_hochberg(p_values)
    tested = np.flatnonzero(np.isfinite(p_values))
    adjusted = p_values.copy()
    if settings.correction == "none" or not len(tested):
        return adjusted
    if settings.correction == "romano-wolf":
        order = tested[np.argsort(-p_values[tested], kind="stable")]
        adjusted[order] = _romano_wolf(p_values, order, series, settings)
    else:
        from statsmodels.stats.multitest import multipletests

        adjusted[tested] = multipletests(p_values[tested], method=_STATSMODELS_NAMES[settings.correction])[1]
    return adjusted


def significant(p_values: Floats, settings: Settings, series: ScoreSeries) -> Bools:
    """Where the adjusted p-value is at most alpha. Benjamini-Hochberg needs only the small ones sorted."""
    if settings.correction != "bh":
        return adjust(p_values, settings, series) <= settings.alpha
    small = np.sort(p_values[p_values <= settings.alpha])
    shares = np.arange(1, len(small) + 1) / max(int(np.isfinite(p_values).sum()), 1)
    return p_values <= small[small / shares <= settings.alpha].max(initial=-1)


def _benjamini_hochberg(p_values: Floats) -> Floats:
    """The default is written out, since importing statsmodels takes a third of a small run's time."""
    # A p-value of 1 stays 1 and lowers no other. Most of the direct links' are.
    below = p_values < 1
    values = p_values[below]
    weakest_first = descending(values)
    ratios = values[weakest_first]
    ratios /= np.arange(len(values), 0.0, -1) / max(int(np.isfinite(p_values).sum()), 1)
    values[weakest_first] = np.minimum(np.minimum.accumulate(ratios, out=ratios), 1, out=ratios)
    del weakest_first, ratios
    adjusted = p_values.copy()
    adjusted[below] = values
    return adjusted


def _romano_wolf(p_values: Floats, weakest_first: Ints, series: ScoreSeries, settings: Settings) -> Floats:
    """Step-down maximum statistic, by a Gaussian multiplier bootstrap over days or blocks of days.

    A draw's statistic is the cosine between its multipliers and a pair's block sums: a studentised
    mean, whose law is known. So each p-value maps to a threshold, whichever variance gave it.
    """
    rows = series(weakest_first[:1]).shape[1]
    blocks = int(cosine_count(rows)) + 1 if settings.variance in SERIAL else rows
    starts = np.linspace(0, rows, blocks, endpoint=False).astype(int)
    multipliers = _unit_rows(np.random.default_rng(settings.seed).standard_normal((BOOTSTRAP_DRAWS, blocks)))

    running_max = np.zeros(BOOTSTRAP_DRAWS)
    counts = []
    for pairs in chunks(weakest_first, PAIRS_PER_STEP):
        draws = np.abs(_unit_rows(np.add.reduceat(series(pairs), starts, axis=1)) @ multipliers.T)
        # Row by row is several times faster than maximum.accumulate.
        for row in draws:
            running_max = np.maximum(row, running_max, out=row)
        thresholds = np.sqrt(1 - special.betaincinv((blocks - 1) / 2, 0.5, p_values[pairs]))
        counts.append((draws >= thresholds[:, None]).sum(axis=1))
    stepwise = np.maximum((1 + np.concatenate(counts)) / (1 + BOOTSTRAP_DRAWS), p_values[weakest_first])
    return np.maximum.accumulate(stepwise[::-1])[::-1]


def _unit_rows(x: Floats) -> Floats:
    return x / np.maximum(np.linalg.norm(x, axis=1, keepdims=True), 1e-300)
