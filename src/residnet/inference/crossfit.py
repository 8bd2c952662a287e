"""Out-of-fold residuals of many targets on shared factors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from residnet.arrays import Bools, Floats, Ints, chunks, columns_by_pattern
from residnet.inference.folds import keyed_uniforms, splits
from residnet.learners.bases import Bases
from residnet.learners.library import Learner, build_library, is_shared
from residnet.learners.super_learner import Blend, super_learn
from residnet.parallel import Where, run_tasks
from residnet.settings import Settings

# Larger arrays fall out of the processor's cache; fewer targets repeat the factorisation too often.
CELLS_PER_TASK, TARGETS_PER_TASK = 1_000_000, (128, 256)
ROWS_WORTH_THREADS = 700


@dataclass(frozen=True)
class CrossFit:
    """Residuals and what produced them.

    Attributes
    ----------
    residuals, linear_residuals : (n, targets) NaN where the target is; averaged over repeats.
    weights : (targets, learners) averaged over rows and repeats.
    dof : (targets,) effective number of fitted parameters.
    failures : for each message from a failed learner, the targets that it concerns.
    """

    residuals: Floats
    linear_residuals: Floats
    weights: Floats
    dof: Floats
    learners: tuple[str, ...]
    failures: dict[str, set[int]]


@dataclass(frozen=True)
class _Share:
    """Part ``part`` of ``parts`` of the folds, for targets that have the same rows."""

    rows: Ints
    targets: Ints
    part: int
    parts: int


def cross_fit(y: Floats, z: Floats, keys: Ints, settings: Settings, jobs: int | None = 1) -> CrossFit:
    """Regress each column of ``y`` (n, targets; NaN allowed) on ``z`` (n, p; complete).

    ``keys`` (n,) name the rows, by date or position, and decide their folds.
    """
    library = build_library(settings.learners)
    shares = _plan(np.isfinite(y), is_shared(library), settings)
    tasks = [partial(_fit_share, share, y[:, share.targets], z, keys, library, settings) for share in shares]
    where: Where = "threads" if len(y) >= ROWS_WORTH_THREADS or y.shape[1] > 50 else "here"
    if not is_shared(library):
        where = "processes"

    fitted, linear = np.zeros(y.shape), np.zeros(y.shape)
    weights, dof = np.zeros((y.shape[1], len(library))), np.zeros(y.shape[1])
    failures: dict[str, set[int]] = {}
    results = run_tasks(tasks, jobs=jobs, where=where, label="Fitting")
    for result, share in zip(results, shares, strict=True):
        for test, blend in result:
            cells = np.ix_(share.rows[test], share.targets)
            fitted[cells] += blend.test / settings.repeats
            linear[cells] += blend.linear_test / settings.repeats
            portion = len(test) / len(share.rows) / settings.repeats
            weights[share.targets] += portion * blend.weights
            dof[share.targets] += portion * blend.dof
            for message in blend.failures:
                failures.setdefault(message, set()).update(share.targets.tolist())
    names = tuple(learner.name for learner in library)
    return CrossFit(y - fitted, y - linear, weights, dof, names, failures)


def _plan(present: Bools, shared: bool, settings: Settings) -> list[_Share]:
    size = int(np.clip(CELLS_PER_TASK // len(present), *TARGETS_PER_TASK)) if shared else 1
    groups = [
        targets
        for pattern in columns_by_pattern(present)
        if present[:, pattern[0]].any()
        for targets in chunks(pattern, size)
    ]
    fits = settings.repeats * (2 if settings.folds == "halves" else settings.folds)
    # A task builds its own features, so shared folds are dealt out only when groups are few.
    parts = fits if not shared else 2 if len(groups) == 1 and len(present) >= ROWS_WORTH_THREADS else 1
    return [
        _Share(np.flatnonzero(present[:, targets[0]]), targets, part, parts)
        for targets in groups
        for part in range(parts)
    ]


def _fit_share(
    share: _Share, y: Floats, z: Floats, keys: Ints, library: Sequence[Learner], settings: Settings
) -> list[tuple[Ints, Blend]]:
    y, keys = y[share.rows], keys[share.rows]
    bases = Bases(z[share.rows], keyed_uniforms(keys, settings.seed, stream=0))
    work = [
        (train, test, (settings.seed + 7919 * repeat) % 2**32)
        for repeat in range(settings.repeats)
        for train, test in splits(keys, settings.folds, settings.seed, repeat)
    ]
    return [
        (test, super_learn(library, bases, train, test, y[train], seed))
        for train, test, seed in work[share.part :: share.parts]
    ]
