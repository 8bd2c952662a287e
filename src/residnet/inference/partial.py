"""Each pair's correlation given all the other columns, with the same variances."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats, Ints
from residnet.inference.moments import pair_scores
from residnet.inference.scores import Scores
from residnet.settings import Variance


@dataclass(frozen=True)
class PartialScores:
    """``own_parts`` (n, k) is what the other columns leave of each, at unit mean square."""

    scores: Scores
    own_parts: Floats
    first: Ints
    second: Ints

    def products(self, pairs: Ints) -> Floats:
        a, b = self.own_parts.T[self.first[pairs]], self.own_parts.T[self.second[pairs]]
        rho = self.scores.rho[pairs, None]
        return (a + rho * b) * (b + rho * a) / (1 - rho**2)


def partial_scores(x: Floats, variance: Variance, dof: Floats, jobs: int | None = 1) -> PartialScores:
    """Score every pair of the complete, linearly independent columns of ``x`` (n, k).

    Let a and b be two columns' residuals on all the others, with correlation -rho. The pair's
    residuals on the rest are (a + rho b) and (b + rho a), over sqrt(1 - rho^2). Their q and w are
    linear in those of a and b, so one inverse and one pass give every pair's moments.
    """
    n, k = x.shape
    x = x / np.linalg.norm(x, axis=0)
    own_parts = x @ np.linalg.inv(x.T @ x)
    # In-sample residuals are too small on days of high leverage. This is the HC2 correction.
    leverage = np.einsum("ij,ij->i", own_parts, x) * (k - 2) / k
    own_parts /= np.sqrt(np.square(own_parts).mean(axis=0))
    own = pair_scores(own_parts, variance, dof=dof, row_weights=(1 - leverage) ** -0.5, jobs=jobs)

    rho = -own.rho
    same, other = (1 + rho**2) / (1 - rho**2), 2 * rho / (1 - rho**2)
    scores = Scores(
        variance,
        own.n - (k - 2) if variance == "gaussian" else np.full(len(rho), n),
        rho,
        qq=same**2 * own.qq + 2 * same * other * own.qw + other**2 * own.ww,
        qw=same * other * (own.qq + own.ww) + (same**2 + other**2) * own.qw,
        ww=other**2 * own.qq + 2 * same * other * own.qw + same**2 * own.ww,
    )
    return PartialScores(scores, np.asfortranarray(own_parts), *np.triu_indices(k, 1))
