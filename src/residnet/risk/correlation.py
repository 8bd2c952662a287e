"""A forecast of the residuals' correlations: what the sample shows, without what is noise."""

import numpy as np

from residnet.arrays import Floats
from residnet.inference.sample import Sample, average_linkage

# These were chosen on outcomes of 2010-2017; benchmarks/risk.py reports later years apart.
# A component is a driver above this multiple of the largest eigenvalue of pure noise.
DRIVER_MARGIN = 1.25
# The other eigenvalues keep 1 / (1 + this * stocks / rows) of their distance from their mean.
FLATTENING = 8
# A pair keeps what it has beyond this many standard errors from the smoothed matrix.
OWN_LINK_ERRORS = 3

LARGEST_CORRELATION = 0.999
# No portfolio has less than this share of the variance that its stocks' closest peers would leave.
LEAST_OWN_RISK = 0.3


def forecast_correlation(sample: Sample) -> Floats:
    """Positive definite at any size. It tends to the sample's as the rows grow.

    Two smoothings that err in different ways are averaged: a tree of nested groups, and the hidden
    drivers over a flattened remainder. A link that stands out from both is then put back.
    """
    r, most = sample.correlation, sample.rows.max()
    tree = _tree_averages(sample.cautious())
    # The tree stands in for the rows that a pair lacks.
    filled = tree + sample.rows / most * (r - tree)
    smooth = (tree + shrink_bulk_eigenvalues(filled, most)) / 2
    error = (1 - r * r) / np.sqrt(np.maximum(sample.rows, 1e-12))
    beyond = np.sign(r - smooth) * np.maximum(np.abs(r - smooth) - OWN_LINK_ERRORS * error, 0)
    return _positive_definite(smooth + beyond)


def _tree_averages(correlation: Floats) -> Floats:
    """Each pair gets the mean correlation between the two groups whose merge first joins it."""
    from scipy.cluster.hierarchy import cophenet
    from scipy.spatial.distance import squareform

    return 1 - squareform(cophenet(average_linkage(correlation)))


def shrink_bulk_eigenvalues(correlation: Floats, rows: float) -> Floats:
    """Shrink the eigenvalues below the Marchenko-Pastur edge towards their mean."""
    ratio = len(correlation) / rows
    values, vectors = np.linalg.eigh(correlation)
    rest = values <= DRIVER_MARGIN * (1 + np.sqrt(ratio)) ** 2
    mean = max(values[rest].mean(), 0.0)
    values[rest] = mean + (values[rest] - mean) / (1 + FLATTENING * ratio)
    return _unit_diagonal(vectors * np.sqrt(np.maximum(values, 0)))


def _positive_definite(correlation: Floats) -> Floats:
    """Raise the smallest eigenvalues, on a scale that lets share classes stay nearly equal."""
    identity = np.eye(len(correlation))
    links = np.clip(correlation * (1 - identity), -LARGEST_CORRELATION, LARGEST_CORRELATION)
    own = 1 - np.abs(links).max(axis=1)
    correlation = links + identity
    try:
        np.linalg.cholesky(correlation - LEAST_OWN_RISK * np.diag(own))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(correlation / np.sqrt(np.outer(own, own)))
        return _unit_diagonal(vectors * np.sqrt(np.maximum(values, LEAST_OWN_RISK)))
    return correlation


def _unit_diagonal(root: Floats) -> Floats:
    """The correlation matrix of ``root @ root.T``."""
    root = root / np.linalg.norm(root, axis=1, keepdims=True)
    return root @ root.T
