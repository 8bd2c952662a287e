"""Recognise a factor that is a portfolio of the columns it is meant to explain."""

import numpy as np

from residnet.arrays import Bools, Floats, columns_by_pattern, standardise

LEAST_EXPLAINED = 0.97
WORTH_REFINING = 0.6
ROUNDS, RIDGE = 5, 0.05
MOST_COLUMNS = 1000


def composite_factors(y: Floats, z: Floats, own_variance: Floats) -> Bools:
    """Mark the factors ``z`` (n, p) that a long portfolio of ``y`` (n, k; NaN allowed) tracks too well.

    Hundreds of stocks track even an outside factor closely, but their own noise, ``own_variance`` (k,),
    stays in the tracking error. It cancels only if the factor contains it.
    """
    usable = own_variance > 0
    y = np.nan_to_num(y[:, usable]) / np.sqrt(own_variance[usable])
    y, z = y - y.mean(axis=0), standardise(z)
    if y.shape[1] > MOST_COLUMNS:
        y = y[:, np.argsort(-(standardise(y).T @ z).max(axis=1, initial=0))[:MOST_COLUMNS]]
    held_out = [np.arange(len(y)) % 4 == part for part in (0, 2)]
    error, noise = np.mean([_tracking(y[~rows], z[~rows], y[rows], z[rows]) for rows in held_out], axis=0)
    # Three standard errors of a variance on half of the rows, and a little for unmodelled correlation.
    margin = 0.1 + 3 * np.sqrt(4 / len(y))
    return (error < 1 - LEAST_EXPLAINED) & (error < noise * np.exp(-margin))


def _tracking(y: Floats, z: Floats, y_test: Floats, z_test: Floats) -> Floats:
    """Each factor's held-out tracking error, and the variance that the portfolio's own noise would give."""
    gram, slopes, k = y.T @ y, y.T @ z, y.shape[1]
    weights = np.linalg.solve(gram + RIDGE * k * np.eye(k), slopes)
    promising = np.square(z_test - y_test @ weights).mean(axis=0) < 1 - WORTH_REFINING
    for factor in np.flatnonzero(promising):
        # Reweighted ridge drops the shorts and thins the rest, so that it works with more columns than rows.
        for _ in range(ROUNDS - 1):
            held = np.flatnonzero(weights[:, factor] > 0)
            penalties = RIDGE * weights[held, factor].sum() / weights[held, factor]
            weights[:, factor] = 0
            weights[held, factor] = np.linalg.solve(
                gram[np.ix_(held, held)] + np.diag(penalties), slopes[held, factor]
            )
    return np.array([np.square(z_test - y_test @ weights).mean(axis=0), np.square(weights).sum(axis=0)])


def factor_parts(y: Floats, z: Floats, chosen: Bools) -> tuple[Floats, Floats]:
    """What the ``chosen`` factors add to the others, as uncorrelated unit series (n, c) and betas (k, c)."""
    ordered = np.column_stack([np.ones(len(z)), standardise(z[:, ~chosen]), standardise(z[:, chosen])])
    axes, count = np.linalg.qr(ordered)[0] * np.sqrt(len(z)), int(chosen.sum())
    betas = np.zeros((y.shape[1], count))
    present = np.isfinite(y)
    for columns in columns_by_pattern(present):
        rows = present[:, columns[0]]
        betas[columns] = np.linalg.lstsq(axes[rows], y[np.ix_(rows, columns)])[0][-count:].T
    return axes[:, -count:], betas


def implied_partials(loadings: Floats) -> Floats:
    """(k, k) partial correlations of columns that share only factors with these ``loadings`` (k, c).

    The loadings are in units of each column's own noise. The other columns never stand in for a
    factor exactly, so a little of it is left in every pair.
    """
    shared = loadings @ np.linalg.solve(np.eye(loadings.shape[1]) + loadings.T @ loadings, loadings.T)
    scale = np.sqrt(np.maximum(1 - shared.diagonal(), 1e-12))
    return shared / scale / scale[:, None]
