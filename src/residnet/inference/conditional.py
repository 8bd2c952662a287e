"""Score chosen pairs, each given the hidden drivers and a few other columns."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array

from residnet.arrays import Bools, Floats, Ints, chunks
from residnet.inference.moments import matched_moments
from residnet.inference.neighbours import NONE
from residnet.inference.scores import Scores
from residnet.inference.typical import rescored
from residnet.parallel import run_tasks
from residnet.settings import Variance

# Smaller batches would suit the cache, but two threads would spend the gain on taking turns.
CELLS_PER_BATCH = 250_000
FEWEST_SPARE_ROWS = 20


def conditional_scores(
    x: Floats,
    present: Bools,
    pairs: Ints,
    given: Ints,
    drivers: Floats,
    variance: Variance,
    dof: Floats,
    jobs: int | None = 1,
) -> Scores:
    """Regress both columns of each pair on what is given, over the rows that the two share.

    Parameters
    ----------
    x : (n, k) with 0 where ``present`` is false.
    pairs : (pairs, 2)
    given : (pairs, any) the other columns to condition on, padded with NONE; repeats do no harm.
    drivers : (k, m) weights on the columns. They are rebuilt without the pair, which they would
        otherwise push apart.
    dof : (k,) parameters already fitted for each column.
    """
    given = _distinct(given, pairs)
    sizes = (given != NONE).sum(axis=1)
    # NONE reads the last series, which is zero.
    series = np.ascontiguousarray(np.vstack([x.T, drivers.T @ x.T, np.zeros(len(x))]))
    gram = series @ series.T
    noise = _driver_noise(gram, drivers) / len(x)
    fit = partial(_batch, series, gram, np.ascontiguousarray(present.T), drivers, noise, variance)
    # Pairs with the same rows go together, since a batch is transformed once for each length.
    fewest = present.sum(axis=0)[pairs].min(axis=1)
    batches = chunks(np.lexsort((sizes, fewest)), CELLS_PER_BATCH // len(x))
    tasks = [partial(fit, pairs[batch], given[batch, : sizes[batch].max()]) for batch in batches]
    table = np.empty((5, len(pairs)))
    results = run_tasks(tasks, jobs=jobs, where="threads" if len(tasks) > 4 else "here")
    for values, batch in zip(results, batches, strict=True):
        table[:, batch] = values

    n, terms = table[0].astype(int), sizes + drivers.shape[1]
    rho = np.where(n - terms >= FEWEST_SPARE_ROWS, np.clip(table[1], -1, 1), np.nan)
    if variance == "gaussian":
        return Scores(variance, np.maximum(n - terms, 1), rho, *table[2:])
    used = (dof / np.maximum(present.sum(axis=0), 1))[pairs].mean(axis=1) + terms / np.maximum(n, 1)
    return Scores(variance, n, rho, *(table[2:] / (1 - np.minimum(used, 0.9))))


def _driver_noise(gram: Floats, drivers: Floats) -> Floats:
    """The (m, m) sums of squares that the columns' own noise puts into the drivers.

    A noisy driver removes too little, and what it leaves in two columns would pass for a link.
    """
    k, m = drivers.shape
    with_drivers = gram[:k, k : k + m]
    slopes = np.linalg.lstsq(gram[k : k + m, k : k + m], with_drivers.T)[0].T
    own = gram.diagonal()[:k] - (with_drivers * slopes).sum(axis=1)
    return drivers.T @ (own[:, None] * drivers)


def _distinct(given: Ints, pairs: Ints) -> Ints:
    """Each row without repeats or the pair itself, and with its padding last."""
    given = -np.sort(-np.where((given == pairs[:, :1]) | (given == pairs[:, 1:]), NONE, given), axis=1)
    given[:, 1:][given[:, 1:] == given[:, :-1]] = NONE
    return -np.sort(-given, axis=1)


def _batch(
    series: Floats,
    gram: Floats,
    present: Bools,
    drivers: Floats,
    noise: Floats,
    variance: Variance,
    pairs: Ints,
    given: Ints,
) -> Floats:
    k, m = drivers.shape
    terms = np.hstack([pairs, np.tile(k + np.arange(m), (len(pairs), 1)), given]) % len(series)
    count, width = terms.shape
    shared = present[pairs[:, 0]] & present[pairs[:, 1]]
    grams = gram.take(len(gram) * terms[:, :, None] + terms[:, None, :])
    for pair in np.flatnonzero(~shared.all(axis=1)):
        # By subtraction where that is the less work.
        own = series[terms[pair]]
        if 2 * np.count_nonzero(shared[pair]) > shared.shape[1]:
            dropped = own.compress(~shared[pair], axis=1)
            grams[pair] -= dropped @ dropped.T
        else:
            kept = own.compress(shared[pair], axis=1)
            grams[pair] = kept @ kept.T

    # The regressors are the drivers without the pair, and the neighbours.
    own_weights = drivers[pairs].mT
    crossed = grams[:, 2:].copy()
    crossed[:, :m] -= own_weights @ grams[:, :2]
    spread = crossed[:, :, 2:] + 1e-11 * series.shape[1] * np.eye(width - 2)
    spread[:, :, :m] -= crossed[:, :, :2] @ own_weights.mT
    fitted = np.linalg.solve(spread, crossed[:, :, :2]).mT
    filters = np.concatenate([np.eye(2) + fitted[:, :, :m] @ own_weights, -fitted], axis=2)
    stocks = np.r_[0, 1, 2 + m : width]
    starts, shape = np.arange(count + 1) * len(stocks), (count, len(series))
    u, v = (
        csr_array((side[:, stocks].ravel(), terms[:, stocks].ravel(), starts), shape) @ series
        + side[:, 2 : 2 + m] @ series[k : k + m]
        for side in filters.swapaxes(0, 1)
    )
    if variance == "adaptive":
        u, v = rescored(u, shared), rescored(v, shared)
    table = matched_moments(u, v, shared, variance)
    slopes = filters[:, :, 2 : 2 + m]
    leftover = np.einsum("pi,pi->p", slopes[:, 0] @ noise, slopes[:, 1])
    squares = np.einsum("psi,psi->ps", filters @ grams, filters)
    table[1] -= leftover * table[0] / np.sqrt(np.maximum(squares.prod(axis=1), 1e-300))
    return table
