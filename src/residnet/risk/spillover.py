"""What follows when some stocks or factors move: the conditional mean, made robust to company news.

The textbook answer, the conditional normal mean, scales without limit. On real shocks the spillover
saturates, since most of a very large move is news about that company alone. So each named stock is given a
jump of its own with a Laplace prior, which caps its pull on the rest as Huber's loss does. Stocks that are
named together pull together, so a whole group's fall is not taken for company news.
"""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats, Ints

# These were chosen on the S&P 500's shocks of 2010-2017; benchmarks/shocks.py reports later years apart.
# A stock pulls on the others as if it had moved at most this many standard deviations of one row.
SATURATION = 3.25
# That grows with this power of the horizon: slower than the root, since a month's large move is often a jump.
SATURATION_GROWTH = 0.4
# From the first residual correlation to the second, a peer comes to hear all of that. Below, it is as deaf
# as the market.
WEAK_LINKS = (0.2, 0.35)
# From the first of these to the second, a peer comes to share the news, as a share class does.
SHARED_NEWS = (0.7, 0.95)
# The standard deviation of a spillover, as a share of its size. Factors that follow are a spillover too.
SPILLOVER_ERROR = 0.8
# What is left to chance grows in variance by this share for each squared standard deviation of the factors.
TURBULENCE = 0.04

# A range holds four outcomes in five: the normal's 90th percentile.
RANGE_WIDTH = 1.2815515655446004
# Keeps series that repeat each other, such as two funds on one index, from making a matrix singular.
RIDGE = 1e-9


@dataclass(frozen=True, eq=False)
class Outcome:
    """The log returns of k stocks and then p factors, given the shocks.

    Their covariance is ``noise`` times what the named ones leave unexplained, plus ``doubt``'s outer product.

    Attributes
    ----------
    betas, factor_covariance, residual_covariance : (k + p, p), (p, p) given the named factors, and (k, k).
    explained : (k + p, named stocks) its outer product is the covariance that those explain.
    """

    mean: Floats
    betas: Floats
    factor_covariance: Floats
    residual_covariance: Floats
    explained: Floats
    noise: float
    doubt: Floats

    def ranges(self) -> Floats:
        """(k + p, 3) each series' mean, and the low and high end of its range."""
        variance = ((self.betas @ self.factor_covariance) * self.betas).sum(axis=1)
        variance[: len(self.residual_covariance)] += self.residual_covariance.diagonal()
        margin = self._margin(variance - np.square(self.explained).sum(axis=1), self.doubt)
        return np.column_stack([self.mean, self.mean - margin, self.mean + margin])

    def of_portfolio(self, rows: Ints, weights: Floats) -> Floats:
        """The same three for these weights on these series, as simple returns, by the delta method."""
        expected, after = weights @ np.expm1(self.mean[rows]), weights * np.exp(self.mean[rows])
        exposure, explained = after @ self.betas[rows], after @ self.explained[rows]
        is_stock = rows < len(self.residual_covariance)
        residual = self.residual_covariance[np.ix_(rows[is_stock], rows[is_stock])]
        variance = exposure @ self.factor_covariance @ exposure + after[is_stock] @ residual @ after[is_stock]
        margin = self._margin(variance - explained @ explained, after @ self.doubt[rows])
        return expected + margin * np.array([0, -1, 1])

    def _margin(self, variance: Floats, doubt: Floats) -> Floats:
        # What rounding and the ridge leave of a named series' variance is no range.
        least = 10 * RIDGE * self.residual_covariance.diagonal().max()
        return RANGE_WIDTH * np.sqrt(self.noise * np.where(variance > least, variance, 0) + doubt**2)


def propagate(
    model: tuple[Floats, ...], named: Ints, moves: Floats, horizon: int = 1, saturation: float = SATURATION
) -> Outcome:
    """``model`` holds the stocks' betas, the factors' covariance and the residuals'.

    ``named`` are positions among the stocks and then the factors, and ``moves`` their log returns over
    ``horizon`` rows. An infinite ``saturation`` gives the textbook's answer.
    """
    stock_betas, factor_covariance, residual = model
    k, p = stock_betas.shape
    betas, is_stock = np.vstack([stock_betas, np.eye(p)]), named < k
    factors, among, distance = _given_factors(factor_covariance, named[~is_stock] - k, moves[~is_stock])
    mean, explained = betas @ factors, np.zeros((k + p, 0))
    doubt = SPILLOVER_ERROR * betas @ np.where(np.isin(k + np.arange(p), named), 0, factors)
    if len(stocks := named[is_stock]):
        links = np.vstack([residual[:, stocks], np.zeros((p, len(stocks)))])
        surprise, size = moves[is_stock] - mean[stocks], np.sqrt(residual.diagonal())
        together = betas @ (among @ betas[stocks].T) + links
        root = np.linalg.cholesky(_ridged(together[stocks]))
        explained = np.linalg.solve(root, together.T).T
        spread = np.linalg.norm(root, axis=1)
        pull = (
            _capped_pull(root / spread[:, None], surprise / spread, saturation * horizon**SATURATION_GROWTH)
            / spread
        )
        # The market is deafer still than close peers: it hears only the share that is not company news.
        heard, whole = (np.linalg.norm(part / spread) for part in (together[stocks] @ pull, surprise))
        faded = float(heard / whole) if heard < whole else 1.0
        following = faded * among @ betas[stocks].T @ pull
        in_full = links @ np.linalg.solve(_ridged(links[stocks]), surprise - betas[stocks] @ following)
        closest = np.append(abs(links[:k] / size[stocks]).max(axis=1) / size, np.zeros(p))
        capped = np.interp(closest, WEAK_LINKS, (faded, 1)) * (links @ pull)
        shared = np.interp(closest, SHARED_NEWS, (0, 1))
        spillover = betas @ following + (1 - shared) * capped + shared * in_full
        mean, doubt = mean + spillover, doubt + SPILLOVER_ERROR * (1 - shared) * spillover
    mean[named], doubt[named] = moves, 0.0
    return Outcome(mean, betas, among, residual, explained, horizon + TURBULENCE * distance, doubt)


def factor_slopes(covariance: Floats, known: Ints) -> Floats:
    """(factors, known) how each factor follows the known ones."""
    return covariance[:, known] @ np.linalg.inv(_ridged(covariance[np.ix_(known, known)]))


def _given_factors(covariance: Floats, named: Ints, moves: Floats) -> tuple[Floats, Floats, float]:
    """The factors' conditional mean and covariance, and the moves' squared Mahalanobis distance."""
    slopes = factor_slopes(covariance, named)
    distance = moves @ np.linalg.solve(_ridged(covariance[np.ix_(named, named)]), moves)
    return slopes @ moves, covariance - slopes @ covariance[named], float(distance)


def _ridged(covariance: Floats) -> Floats:
    return covariance + RIDGE * np.diag(covariance.diagonal())


def _capped_pull(root: Floats, surprise: Floats, cap: float) -> Floats:
    """Minimise a'Sa / 2 - a'surprise within the cap, for S = root root'. Uncapped, a is S^-1 surprise."""
    from scipy.optimize import lsq_linear

    return lsq_linear(root.T, np.linalg.solve(root, surprise), (-cap, cap), method="bvls").x
