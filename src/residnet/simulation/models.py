"""The paper's Models 1-3, and harder ones of our own. All data here are simulated."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from residnet.arrays import Floats, standardise

ERROR_VARIANCE = 0.2
PAPER_SIZES = (100, 200, 500, 1000, 2000, 5000)
_PAPER_STRENGTHS = (0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1.0)
PAPER_RHOS = tuple(sorted((0.0, *_PAPER_STRENGTHS, *(-rho for rho in _PAPER_STRENGTHS))))


def gaussian_errors(rng: np.random.Generator, n: int, k: int) -> Floats:
    return rng.standard_normal((n, k))


def turbulent_errors(rng: np.random.Generator, n: int, k: int) -> Floats:
    """Uncorrelated t(5) columns that share their wild days and one GARCH(1, 1) volatility."""
    shocks = rng.standard_normal((n, k)) * np.sqrt(3 / rng.chisquare(5, (n, 1)))
    variance = np.ones(n)
    for day in range(1, n):
        variance[day] = 0.02 + (0.90 + 0.08 * shocks[day - 1, 0] ** 2) * variance[day - 1]
    return shocks * np.sqrt(variance)[:, None]


def skewed_errors(rng: np.random.Generator, n: int, k: int) -> Floats:
    """Uncorrelated columns with a skewness of 2 that share one slowly moving volatility."""
    log_volatility = 0.1 * rng.standard_normal(n)
    log_volatility[0] *= 5
    for day in range(1, n):
        log_volatility[day] += 0.98 * log_volatility[day - 1]
    return (rng.exponential(size=(n, k)) - 1) * np.exp(log_volatility - 0.25)[:, None]


@dataclass(frozen=True)
class Model:
    """``means`` maps the factors (p, n), uniform or standard normal, to the means of X and Y.

    ``drift`` is the standard deviation of one random walk in both of their betas to the first factor,
    for a factor as volatile as the errors.
    """

    factors: int
    means: Callable[[Floats], tuple[Floats, Floats]]
    uniform: bool = True
    errors: Callable[[np.random.Generator, int, int], Floats] = gaussian_errors
    drift: float = 0.0


def _sharing(common: Floats, x_only: Floats | float, y_only: Floats | float) -> tuple[Floats, Floats]:
    return common + x_only, common + y_only


MODELS = {
    "1": Model(6, lambda z: (0.4 * z[0] + 0.6 * np.sqrt(z[2]), 0.6 * z[3] + 0.4 * np.sqrt(z[4]))),
    "2": Model(10, lambda z: (z.mean(axis=0), np.log(1 + z[2] + z[5]))),
    "3": Model(
        2, lambda z: _sharing(4 * (z[1] - 0.5) ** 2, np.sin(2 * np.pi * z[0]), np.cos(4 * np.pi * z[0]))
    ),
    "product": Model(3, lambda z: _sharing(z[0] * z[1] / 2, z[2] / 2, np.sin(2 * z[2]) / 2), uniform=False),
    "kink": Model(
        3, lambda z: _sharing(np.abs(z[0]), np.maximum(z[1], 0), -np.maximum(z[2], 0) / 2), uniform=False
    ),
    "crease": Model(3, lambda z: _sharing(np.maximum(z[0], z[1]), 0, z[2] / 2), uniform=False),
    "wave": Model(4, lambda z: _sharing(np.sin(2 * np.pi * z[0] * z[1]), 0, z[2])),
    "faint": Model(5, lambda z: _sharing(0.25 * np.abs(z[0]), z[1], z[2]), uniform=False),
    "regime": Model(5, lambda z: _sharing(0.5 * z[0] * (z[1] > 0), z[2] / 2, -z[3] / 2), uniform=False),
    "triple": Model(3, lambda z: _sharing(0.3 * z[0] * z[1] * z[2], 0, 0), uniform=False),
    "hinge": Model(4, lambda z: _sharing(np.maximum(z[:2], 0).prod(axis=0), z[2] / 2, 0), uniform=False),
    "bend": Model(5, lambda z: _sharing(2 * np.abs(z[0] + z[1] - z[2] - 0.5), z[3], z[4] ** 2)),
    "step": Model(3, lambda z: _sharing(0.7 * (z[0] + z[1] > 1), z[2], 0)),
    "garch": Model(5, lambda z: _sharing(z[0], z[1] / 2, -z[2] / 2), uniform=False, errors=turbulent_errors),
    "skewed": Model(5, lambda z: _sharing(z[0], z[1] / 2, -z[2] / 2), uniform=False, errors=skewed_errors),
    "drift": Model(5, lambda z: _sharing(z[0], z[1] / 2, -z[2] / 2), uniform=False, drift=0.3),
}


@dataclass(frozen=True)
class Draw:
    """Column 0 of ``observed`` and ``errors`` (n, 1 + rhos) is X; each further one is Y at one rho."""

    z: Floats
    observed: Floats
    errors: Floats


def draw(model: str, n: int, rhos: Sequence[float], seed: int, replication: int) -> Draw:
    """One data set. Every rho shares the factors and the underlying noise."""
    spec = MODELS[model]
    rng = np.random.default_rng([seed, zlib.crc32(model.encode()), n, replication])
    z = rng.random((n, spec.factors)) if spec.uniform else rng.standard_normal((n, spec.factors))
    first, second = np.sqrt(ERROR_VARIANCE) * spec.errors(rng, n, 2).T
    errors = np.column_stack([first, *(rho * first + np.sqrt(1 - rho**2) * second for rho in rhos)])
    mean_x, mean_y = spec.means(z.T)
    if spec.drift:
        walk = standardise(rng.standard_normal(n).cumsum())
        mean_x, mean_y = _sharing(spec.drift * np.sqrt(ERROR_VARIANCE) * walk * z[:, 0], mean_x, mean_y)
    return Draw(z, errors + np.column_stack([mean_x, *[mean_y] * len(rhos)]), errors)
