"""Pairwise-complete sample correlations, and their average-linkage tree."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats, row_patterns
from residnet.inference.moments import FEWEST_ROWS


@dataclass(frozen=True)
class Sample:
    """Each pair's correlation and its effective number of rows. Both are 0 where it has too few."""

    correlation: Floats
    rows: Floats

    def cautious(self) -> Floats:
        """Pairs with fewer rows than the rest are drawn towards 0, lest a late listing link by chance."""
        r = self.correlation
        extra_noise = np.square(1 - r * r) * (1 / np.maximum(self.rows, 1) - 1 / self.rows.max())
        return r**3 / np.maximum(r * r + 4 * extra_noise, 1e-300)


def sample_of(series: Floats, weights: Floats) -> Sample:
    """Uncentred and weighted, for each two columns of ``series`` (NaN allowed) on their shared rows."""
    present, k = np.isfinite(series), series.shape[1]
    x = np.where(present, series, 0.0) * np.sqrt(weights)[:, None]
    patterns, pattern = row_patterns(present)
    count, total, squared = ((patterns.T * weights**power) @ patterns for power in range(3))
    rows = np.where(count >= FEWEST_ROWS, total**2 / np.maximum(squared, 1e-300), 0)[np.ix_(pattern, pattern)]
    size = np.sqrt(np.square(x).T @ patterns)[:, pattern]
    scale = size * size.T
    known = (rows > 0) & (scale > 0)
    correlation = np.divide(x.T @ x, scale, out=np.zeros((k, k)), where=known)
    np.fill_diagonal(correlation, 1.0)
    return Sample(np.clip(correlation, -1, 1), rows * known)


def average_linkage(correlation: Floats) -> Floats:
    """SciPy's table of merges. A merge's height is 1 less the mean correlation between its two sides."""
    from scipy.cluster.hierarchy import linkage

    return linkage(1 - correlation[np.triu_indices(len(correlation), 1)], "average")
