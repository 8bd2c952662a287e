"""Test one pair of arrays, by the default method or by any of the paper's."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from residnet.arrays import Floats
from residnet.errors import ConfigError, DataError, listing, suggestion, warn
from residnet.inference.crossfit import cross_fit
from residnet.inference.moments import pair_scores
from residnet.inference.result import TestResult
from residnet.inference.screening import EXACT_FIT, target_problems, useless_factors
from residnet.inference.typical import typical_scores
from residnet.parallel import single_threaded_blas
from residnet.settings import Settings, check_jobs

# What each method fixes; the preset supplies the rest, the learners above all.
METHODS: dict[str, dict[str, Any]] = {
    "default": {},
    "RPCS": {"folds": "halves", "variance": "gaussian"},
    "RPCF": {"folds": 1, "variance": "gaussian"},
    "PaCo": {"folds": 1, "variance": "gaussian", "learners": ["linear"]},
    "RHSIC": {"folds": 1},
    "RRIT": {"folds": 1},
    "RCIT": {},
    "RCoT": {},
}


def residual_test(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    method: str = "default",
    preset: str = "default",
    learners: Sequence[Any] | None = None,
    folds: int | str | None = None,
    repeats: int | None = None,
    variance: str | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    jobs: int | None = 1,
) -> TestResult:
    """Test whether ``x`` and ``y`` are related once ``z`` is accounted for.

    Parameters
    ----------
    x, y : array-like of shape (n,)
        Rows are matched by position, and a row with a missing value is left out.
    z : array-like of shape (n,) or (n, p), optional
        What to condition on.
    method : {"default", "RPCS", "RPCF", "PaCo", "RHSIC", "RRIT", "RCIT", "RCoT"}
        The default is a score test of the cross-fitted residual correlation. The rest are the paper's
        tests, on the preset's learners.
    preset : {"default", "paper"}
        Supplies every setting that is left as ``None``; "paper" brings the paper's six learners.
    learners : list of names or scikit-learn regressors, optional
        The Super Learner's library.
    folds : int or "halves", optional
        Of the cross-fitting; 1 means no splitting.
    repeats : int, optional
        Residuals are averaged over this many assignments to folds.
    variance : {"robust", "adaptive", "hac", "gaussian"}, optional
        "robust" under the default preset, since the rows need have no order. Use "adaptive" for
        time series; it also adds the `drift` learner to the default library.
    alpha : float
        The intervals cover with probability 1 - alpha.
    seed : int
        Fixes every random choice.
    jobs : int, optional
        Cores to use; ``None`` for all.

    Returns
    -------
    TestResult
        The p-value and, but for the kernel tests, the residual correlation with its interval.

    References
    ----------
    Tang, Ma and Li, "Semiparametric Efficiency of Residual Correlation Testing under
    Gaussian Additive Noise Models".

    Examples
    --------
    Two series that share only a curve in ``z``:

    >>> import numpy as np
    >>> import residnet
    >>> z, a, b = np.random.default_rng(0).standard_normal((3, 500))
    >>> x, y = z**2 + a, z**2 + b
    >>> residnet.residual_test(x, y, z).p_value < 0.05
    False
    >>> residnet.residual_test(x, y, z, method="PaCo").p_value < 0.05
    True
    """
    method = _method_name(method)
    given = {"learners": learners, "folds": folds, "repeats": repeats, "variance": variance}
    chosen = METHODS[method] | {key: value for key, value in given.items() if value is not None}
    if Settings.of(preset=preset).preset == "default":
        chosen.setdefault("variance", "robust")
    settings = Settings.of(preset=preset, alpha=alpha, seed=seed, **chosen).for_undated_rows()

    with single_threaded_blas():
        pair, factors = _clean(x, y, z)
        if method in ("RCIT", "RCoT"):
            return _kernel_test(method, pair, factors, seed)
        fit = cross_fit(pair, factors, np.arange(len(pair)), settings, check_jobs(jobs))
        warn(f"The learner {message} and got weight 0." for message in fit.failures)
        if method in ("RHSIC", "RRIT"):
            return _kernel_test(method, fit.residuals, factors, seed)
        score = partial(pair_scores, halves=settings.folds == "halves", dof=fit.dof)
        scores = tested = score(fit.residuals, settings.all_days_variance)
        if settings.variance == "adaptive":
            tested = score(typical_scores(fit.residuals, factors), settings.variance)
    low, high = scores.interval(alpha)
    return TestResult(
        method=f"{method}, {settings.variance} variance",
        n=len(pair),
        p_value=tested.p_value().item(),
        statistic=(tested.rho / tested.se_at(0.0)).item(),
        rho=scores.rho.item(),
        se=scores.se_at(scores.rho).item(),
        ci_low=low.item(),
        ci_high=high.item(),
        alpha=alpha,
        **{name: values.item() for name, values in tested.typical_columns(alpha).items()},
    )


def _method_name(method: str) -> str:
    if method.casefold() == "rpco":
        raise ConfigError("RPCO needs the true errors, which only a simulation knows. Use RPCS or RPCF.")
    for name in METHODS:
        if name.casefold() == method.casefold():
            return name
    raise ConfigError(
        f"Unknown method {method!r}.{suggestion(method, METHODS)} Choose from {listing(METHODS)}."
    )


def _kernel_test(method: str, pair: Floats, z: Floats, seed: int) -> TestResult:
    from residnet.inference.kernel_tests import KERNEL_TESTS

    statistic, p_value = KERNEL_TESTS[method](pair[:, :1], pair[:, 1:], z, np.random.default_rng(seed))
    return TestResult(method, len(pair), p_value, statistic)


def _clean(x: Any, y: Any, z: Any) -> tuple[Floats, Floats]:
    """The complete rows of (x, y) and of z, or an error that says why they cannot be tested."""
    try:
        parts = [np.asarray(part, dtype=float) for part in (x, y, np.empty((len(x), 0)) if z is None else z)]
    except (TypeError, ValueError) as error:
        raise DataError(f"x, y and z must be arrays of numbers ({error}).") from None
    shapes = [part.shape for part in parts]
    parts = [part[:, None] if part.ndim == 1 else part for part in parts]
    if any(p.ndim != 2 or len(p) != len(parts[0]) for p in parts) or {p.shape[1] for p in parts[:2]} != {1}:
        raise DataError(f"x and y must have shape (n,) and z (n,) or (n, p); got {listing(shapes)}.")
    data = np.hstack(parts)
    if np.isinf(data).any():
        raise DataError("x, y or z includes infinity. Remove those rows or mark them NaN.")
    data = data[~np.isnan(data).any(axis=1)]
    pair, factors = data[:, :2], data[:, 2:]
    for column, why in target_problems(pair, factors).items():
        raise DataError(f"{'xy'[column]} {why}, so there is nothing to test.")
    if abs(np.corrcoef(pair.T)[0, 1]) > 1 - EXACT_FIT:
        raise DataError("x and y are duplicates of each other, so there is nothing to test.")
    useless = useless_factors(factors)
    warn(f"Column {i} of z is constant or collinear, and is left out." for i in np.flatnonzero(useless))
    return pair, factors[:, ~useless]
