"""Pairwise-complete sample correlations, and their average-linkage tree."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats, pair_values, row_blocks, row_patterns
from residnet.inference.moments import FEWEST_ROWS


@dataclass(frozen=True)
class Sample:
    """Each pair's correlation and its effective number of rows. Both are 0 where it has too few."""

    correlation: Floats
    rows: Floats

    def cautious(self) -> Floats:
        """Pairs with fewer rows than the rest are drawn towards 0, lest a late listing link by chance."""
        cautious, most = np.empty_like(self.correlation), self.rows.max()
        for part in row_blocks(cautious):
            r = self.correlation[part]
            extra_noise = np.square(1 - r * r) * (1 / np.maximum(self.rows[part], 1) - 1 / most)
            cautious[part] = r * r * r / np.maximum(r * r + 4 * extra_noise, 1e-300)
        return cautious


def sample_of(series: Floats, weights: Floats) -> Sample:
    """Uncentred and weighted, for each two columns of ``series`` (NaN allowed) on their shared rows."""
    present, k = np.isfinite(series), series.shape[1]
    x = np.where(present, series, 0.0) * np.sqrt(weights)[:, None]
    patterns, pattern = row_patterns(present)
    count, total, squared = ((patterns.T * weights**power) @ patterns for power in range(3))
    effective = np.where(count >= FEWEST_ROWS, total**2 / np.maximum(squared, 1e-300), 0)
    size, correlation, rows = np.sqrt(np.square(x).T @ patterns), x.T @ x, np.empty((k, k))
    for part in row_blocks(correlation):
        scale = size[part].take(pattern, axis=1) * size.T[pattern[part]]
        rows[part] = effective[pattern[part]].take(pattern, axis=1) * (scale > 0)
        correlation[part] = np.where(rows[part] > 0, correlation[part] / np.maximum(scale, 1e-300), 0)
    np.fill_diagonal(correlation, 1.0)
    return Sample(np.clip(correlation, -1, 1, out=correlation), rows)


def average_linkage(correlation: Floats) -> Floats:
    """SciPy's table of merges. A merge's height is 1 less the mean correlation between its two sides."""
    from scipy.cluster.hierarchy import linkage

    return linkage(1 - pair_values(correlation), "average")
