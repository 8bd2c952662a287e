"""Nonlinear features of the factors. They never see a stock, so every stock shares them."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from residnet.arrays import Floats, Ints, standardise
from residnet.parallel import run_tasks

MOST_LANDMARKS = 60
MOST_SPLINE_FEATURES = 240
MOST_FACTORS_FOR_PRODUCTS = 15
# Curves go flat this many standard deviations out, so a crash day extrapolates linearly.
REACH = 4.0
# The kernel spreads over many more directions than the other blocks, and needs the larger share.
KERNEL_SCALE = 3.0
# The trace of the kernel's metric, in standard deviations.
KERNEL_SHARPNESS = 0.75
MOST_COSINES, ROWS_PER_COSINE, MOST_DRIFT_FEATURES = 24, 20, 240
# The j-th cosine is scaled by j to this power: slow drift is the more likely.
COSINE_DECAY = -0.75


class Bases:
    """Feature blocks for one set of rows, each built on first use.

    Parameters
    ----------
    z : (n, p) factors.
    draws : (n,) a uniform number for each row. The rows with the smallest are the kernel's landmarks.
    """

    def __init__(self, z: Floats, draws: Floats) -> None:
        self.z = standardise(z)
        self.draws = draws
        self.bounded = np.clip(self.z, -REACH, REACH)
        self.linear = np.column_stack([np.ones(len(z)), self.z])
        self._designs: dict[tuple[str, ...], tuple[Floats, Floats]] = {}

    def design(self, blocks: tuple[str, ...]) -> tuple[Floats, Floats]:
        """The linear columns followed by the named blocks, and their Gram matrix."""
        if blocks not in self._designs:
            columns = np.hstack([self.linear, *(getattr(self, block) for block in blocks)])
            self._designs[blocks] = columns, columns.T @ columns
        return self._designs[blocks]

    def prepare(self, designs: Sequence[tuple[str, ...]], jobs: int | None) -> None:
        """Build these before threads share them. Those with the same first block have one thread."""

        def build(first: str) -> None:
            for blocks in designs:
                if blocks[:1] == (first,):
                    self.design(blocks)

        firsts = dict.fromkeys(blocks[0] for blocks in designs if blocks)
        list(run_tasks([partial(build, first) for first in firsts], jobs=jobs, where="threads"))

    @cached_property
    def splines(self) -> Floats:
        """Natural cubic splines of each factor, scaled so that ridge penalises curvature."""
        n, p = self.z.shape
        count = max(4, min(round(4 * n**0.15), MOST_SPLINE_FEATURES // max(p, 1) + 2))
        quantiles = np.quantile(self.bounded, np.linspace(0.01, 0.99, count), axis=0)
        blocks = [np.empty((n, 0))]
        for column, candidates in zip(self.bounded.T, quantiles.T, strict=True):
            knots = candidates[np.diff(candidates, prepend=-np.inf) > 1e-6]
            widths = np.diff(knots)
            distance = np.abs(column[:, None] - knots)
            # Second divided differences of |x - knot|^3 are linear beyond the outer knots.
            curves = np.diff(np.diff(distance * distance * distance) / widths)
            blocks.append(self._beyond_linear(curves / np.sqrt(widths[1:] + widths[:-1])))
        return np.hstack(blocks) / np.sqrt(max(p, 1))

    @cached_property
    def products(self) -> Floats:
        """Products of every two factors; none where the factors are too many."""
        p = self.z.shape[1]
        left, right = np.triu_indices(p if p <= MOST_FACTORS_FOR_PRODUCTS else 0, k=1)
        return self._beyond_linear(self.bounded[:, left] * self.bounded[:, right])

    @cached_property
    def kernel(self) -> Floats:
        """A Gaussian kernel that treats all directions alike, for shapes that the other blocks miss."""
        n, p = self.z.shape
        metric = np.eye(p) * KERNEL_SHARPNESS / max(p, 1)
        return self.gaussian_kernel(metric, self.landmarks(min(MOST_LANDMARKS, n // 6)))[0]

    @cached_property
    def drift(self) -> Floats:
        """Each factor times slow cosines of the row's position, for betas that change with time."""
        n, p = self.z.shape
        orders = 1 + np.arange(min(MOST_COSINES, n // ROWS_PER_COSINE, MOST_DRIFT_FEATURES // max(p, 1)))
        cosines = np.cos(np.pi * np.outer(np.arange(n) + 0.5, orders) / n) * orders**COSINE_DECAY
        return self._beyond_linear((self.z[:, :, None] * cosines[:, None, :]).reshape(n, -1))

    def landmarks(self, count: int) -> Ints:
        return np.argsort(self.draws, kind="stable")[:count]

    def gaussian_kernel(self, metric: Floats, landmarks: Ints) -> tuple[Floats, Floats, Floats]:
        """Nystroem features of exp(-d' metric d), its values at the landmarks, and the map between them."""
        stretched = self.bounded @ metric
        norms = np.einsum("ij,ij->i", stretched, self.bounded)
        similarity = np.exp(2 * stretched @ self.bounded[landmarks].T - norms[:, None] - norms[landmarks])
        values, vectors = np.linalg.eigh(similarity[landmarks])
        keep = values > 1e-7 * values.max(initial=0.0)
        whitening = vectors[:, keep] / np.sqrt(values[keep])
        return KERNEL_SCALE * self._beyond_linear(similarity @ whitening), similarity, whitening

    @cached_property
    def _linear_solver(self) -> Floats:
        return np.linalg.pinv(self.linear)

    def _beyond_linear(self, block: Floats) -> Floats:
        """Remove the block's linear part and give the rest unit total variance."""
        rest = block - self.linear @ (self._linear_solver @ block)
        size = np.linalg.norm(rest)
        if size <= 1e-7 * np.linalg.norm(block):
            return rest[:, :0]
        return rest * (np.sqrt(len(rest)) / size)
