"""A fit's correlations as matrices, in order of strength, and on some of its rows."""

from dataclasses import replace

import numpy as np

from residnet.arrays import Floats, Ints, descending, pairs_reordered
from residnet.fit.result import Fit, once
from residnet.inference.moments import pair_scores
from residnet.inference.sample import Sample, sample_of
from residnet.inference.scores import Scores
from residnet.inference.typical import to_typical
from residnet.parallel import single_threaded_blas


@once
def strongest_first(fit: Fit) -> Ints:
    """The pairs by the size of rho. Ties, and the untested pairs at the end, go by name."""
    by_name = pairs_reordered(np.argsort(fit.stocks.to_numpy()))
    return by_name[descending(np.abs(fit.pairs["rho"][by_name]))]


@once
def typical_sample(fit: Fit) -> Sample:
    with single_threaded_blas():
        sample = sample_of(fit.scores, np.ones(len(fit.dates)))
    # Unweighted rows are whole, and take half the memory so.
    return replace(sample, rows=sample.rows.astype(np.int32))


def typical_correlation(fit: Fit) -> Floats:
    """(k, k) on typical days, whatever the variance; NaN where two stocks share too few rows."""
    sample = typical_sample(fit)
    return np.where(sample.rows > 0, to_typical(sample.correlation), np.nan)


def scores_on(fit: Fit, stocks: Ints | slice, rows: slice, typical: bool) -> Scores:
    """Correlations and variances of some stocks on some rows, with no refit."""
    series = (fit.scores if typical else fit.residuals)[rows, stocks]
    dof = fit.dof[stocks] * len(series) / len(fit.dates)
    variance = "adaptive" if typical else fit.settings.all_days_variance
    return pair_scores(series, variance, halves=fit.settings.folds == "halves", dof=dof, jobs=None)
