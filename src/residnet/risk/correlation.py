"""A forecast of the residuals' correlations: what the sample shows, without what is noise."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.blas import dsymv
from scipy.linalg.lapack import dpotrf

from residnet.arrays import Floats, row_blocks
from residnet.inference.sample import Sample, average_linkage

# These were chosen on outcomes of 2010-2017; docs/risk-validation.md scores later years.
# A component is a driver above this multiple of the largest eigenvalue of pure noise.
DRIVER_MARGIN = 1.25
# The other eigenvalues keep 1 / (1 + this * stocks / rows) of their distance from their mean.
FLATTENING = 8
# A pair keeps what it has beyond this many standard errors from the smoothed matrix.
OWN_LINK_ERRORS = 3

LARGEST_CORRELATION = 0.999
# No portfolio has less than this share of the variance that its stocks' closest peers would leave.
LEAST_OWN_RISK = 0.3

# These change the time, not the result.
FIRST_EIGENPAIRS, STOCKS_AN_EIGENPAIR = 32, 20


def forecast_correlation(sample: Sample) -> Floats:
    """Positive definite at any size. It tends to the sample's as the rows grow.

    Two smoothings that err in different ways are averaged: the average-linkage filter (Tola, Lillo,
    Gallegati and Mantegna, 2008), and the hidden drivers over a flattened remainder. A link that stands
    out from both is then put back by soft thresholding.
    """
    r, most = sample.correlation, sample.rows.max()
    smooth = _tree_averages(sample.cautious())
    # The tree stands in for the rows that a pair lacks.
    smooth += shrink_bulk_eigenvalues(smooth + sample.rows / most * (r - smooth), most)
    smooth /= 2
    for part in row_blocks(r):
        margin = OWN_LINK_ERRORS * (1 - r[part] ** 2) / np.sqrt(np.maximum(sample.rows[part], 1e-12))
        smooth[part] = np.clip(smooth[part], r[part] - margin, r[part] + margin)
    return _positive_definite(smooth)


def _tree_averages(correlation: Floats) -> Floats:
    """Each pair gets the mean correlation between the two groups whose merge first joins it."""
    from scipy.cluster.hierarchy import cophenet
    from scipy.spatial.distance import squareform

    return 1 - squareform(cophenet(average_linkage(correlation)))


def shrink_bulk_eigenvalues(correlation: Floats, rows: float) -> Floats:
    """Shrink the eigenvalues below the Marchenko-Pastur edge towards their mean.

    Laloux, Cizeau, Bouchaud and Potters (1999) replace them by it. Linear shrinkage of the whole matrix
    does the same to the bulk, so only the eigenpairs outside it are needed.
    """
    stocks = len(correlation)
    edge, flattening = DRIVER_MARGIN * (1 + np.sqrt(stocks / rows)) ** 2, FLATTENING * stocks / rows
    for values, vectors in _largest_eigenpairs(correlation):  # noqa: B007
        drivers = values > edge
        mean = max((correlation.trace() - values[drivers].sum()) / (stocks - drivers.sum()), 0.0)
        # Pairwise correlations can have negative eigenvalues, which shrinkage may not lift to 0.
        if np.abs(values).min() <= min(edge, flattening * mean):
            break
    shrunk = correlation / (1 + flattening)
    shrunk[np.diag_indices(stocks)] += mean * flattening / (1 + flattening)
    linear = mean + (values - mean) / (1 + flattening)
    return _raised(shrunk, vectors, np.where(drivers, values, 0) - linear)


def _largest_eigenpairs(matrix: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Ever more of the largest in size, by Lanczos's method while that is quicker, and at last all."""
    count = FIRST_EIGENPAIRS
    while count * STOCKS_AN_EIGENPAIR <= len(matrix):
        from scipy.sparse.linalg import LinearOperator, eigsh

        # A symmetric product reads half of the matrix.
        product = LinearOperator(matrix.shape, partial(dsymv, 1.0, matrix.T), dtype=float)
        yield eigsh(product, count, v0=np.random.default_rng(0).standard_normal(len(matrix)), tol=1e-13)
        count *= 2
    yield np.linalg.eigh(matrix)


def _positive_definite(correlation: Floats) -> Floats:
    """Raise the smallest eigenvalues, on a scale that lets share classes stay nearly equal. In place."""
    np.clip(correlation, -LARGEST_CORRELATION, LARGEST_CORRELATION, out=correlation)
    np.fill_diagonal(correlation, 0.0)
    own = 1 - np.maximum(correlation.max(axis=1), -correlation.min(axis=1))
    np.fill_diagonal(correlation, 1 - LEAST_OWN_RISK * own)
    enough = dpotrf(correlation.T, clean=False)[1] == 0
    np.fill_diagonal(correlation, 1.0)
    if enough:
        return correlation
    correlation /= np.outer(np.sqrt(own), np.sqrt(own))
    values, vectors = eigh(correlation.T, subset_by_value=(-np.inf, LEAST_OWN_RISK), check_finite=False)
    return _raised(correlation, vectors, LEAST_OWN_RISK - values)


def _raised(matrix: Floats, vectors: Floats, rises: Floats) -> Floats:
    """Raise the eigenvalues whose rise is positive, and rescale to a correlation matrix. In place."""
    root = vectors[:, rises > 0] * np.sqrt(rises[rises > 0])
    matrix += root @ root.T
    size = np.sqrt(matrix.diagonal())
    matrix /= np.outer(size, size)
    return matrix
