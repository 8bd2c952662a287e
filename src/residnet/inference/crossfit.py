"""Out-of-fold residuals of many targets on shared factors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from residnet.arrays import Bools, Floats, Ints, chunks, columns_by_pattern
from residnet.inference.folds import keyed_uniforms, splits
from residnet.learners.bases import Bases
from residnet.learners.blend import Blend
from residnet.learners.library import Learner, build_library, is_shared
from residnet.learners.smoothers import DRIFT, Smoother
from residnet.learners.super_learner import super_learn
from residnet.parallel import Where, run_tasks
from residnet.settings import Settings

# Larger arrays fall out of the processor's cache; fewer targets repeat the factorisation too often.
CELLS_PER_TASK, TARGETS_PER_TASK = 1_000_000, (128, 256)
ROWS_WORTH_THREADS = 700
# Small folds are fitted together, which spares the interpreter.
CELLS_PER_BATCH = 150_000
# The share of its rows that a target may lack and still be fitted with the others.
SMALL_GAPS = 0.1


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
    series = np.ascontiguousarray(y.T)
    shares = _plan(np.isfinite(y), library, settings)
    where: Where = "threads" if len(y) >= ROWS_WORTH_THREADS or y.shape[1] > 50 else "here"
    if not is_shared(library):
        where = "processes"
    # The first share's rows are those of most targets, so their features are built once.
    usual = None
    if where == "threads" and len(shares) > 1 and np.array_equal(shares[0].rows, shares[1].rows):
        usual = _bases(shares[0].rows, z, keys, settings)
        usual.prepare([learner.blocks for learner in library if isinstance(learner, Smoother)], jobs)
    tasks = [
        partial(_fit_share, share, series[share.targets], z, keys, library, settings, bases)
        for share in shares
        for bases in [usual if np.array_equal(share.rows, shares[0].rows) else None]
    ]

    fitted, linear = np.zeros((2, *series.shape))
    weights, dof = np.zeros((len(series), len(library))), np.zeros(len(series))
    failures: dict[str, set[int]] = {}
    results = run_tasks(tasks, jobs=jobs, where=where, label="Fitting")
    for blend, share in zip(results, shares, strict=True):
        cells = (share.targets,) if len(share.rows) == len(y) else np.ix_(share.targets, share.rows)
        fitted[cells] += blend.fitted
        linear[cells] += blend.linear_fitted
        weights[share.targets] += blend.weights
        dof[share.targets] += blend.dof
        for message in blend.failures:
            failures.setdefault(message, set()).update(share.targets.tolist())
    names = tuple(learner.name for learner in library)
    return CrossFit((series - fitted).T, (series - linear).T, weights, dof, names, failures)


def _plan(present: Bools, library: Sequence[Learner], settings: Settings) -> list[_Share]:
    shared = is_shared(library)
    if shared and DRIFT in library:
        present = _without_small_gaps(present)
    size = int(np.clip(CELLS_PER_TASK // len(present), *TARGETS_PER_TASK)) if shared else 1
    groups = [
        targets
        for pattern in columns_by_pattern(present)
        if present[:, pattern[0]].any()
        for targets in chunks(pattern, size)
    ]
    fits = settings.repeats * (2 if settings.folds == "halves" else settings.folds)
    # Folds that are fitted together share their steps, so they are dealt out only when groups are few.
    parts = fits if not shared else 2 if len(groups) == 1 and len(present) >= ROWS_WORTH_THREADS else 1
    return [
        _Share(np.flatnonzero(present[:, targets[0]]), targets, part, parts)
        for targets in sorted(groups, key=len, reverse=True)
        for part in range(parts)
    ]


def _without_small_gaps(present: Bools) -> Bools:
    """The rows to fit each target on: all, or else all of its own span, if it lacks few of them.

    Targets with the same rows share their factorisations, which gaps of their own would prevent.
    """
    span = np.logical_or.accumulate(present) & np.logical_or.accumulate(present[::-1])[::-1]
    least = present.sum(axis=0) / (1 - SMALL_GAPS)
    return (least >= len(present)) | np.where(least >= span.sum(axis=0), span, present)


def _bases(rows: Ints, z: Floats, keys: Ints, settings: Settings) -> Bases:
    return Bases(z[rows], keyed_uniforms(keys[rows], settings.seed, stream=0))


def _fit_share(
    share: _Share,
    y: Floats,
    z: Floats,
    keys: Ints,
    library: Sequence[Learner],
    settings: Settings,
    bases: Bases | None,
) -> Blend:
    """This share's part of the averages over folds and repeats, as a `Blend` with no axis for folds."""
    bases = bases or _bases(share.rows, z, keys, settings)
    y, keys = y[:, share.rows], keys[share.rows]
    work = [
        (train, test, (settings.seed + 7919 * repeat) % 2**32)
        for repeat in range(settings.repeats)
        for train, test in splits(keys, settings.folds, settings.seed, repeat)
    ][share.part :: share.parts]
    fitted, linear = np.zeros((2, *y.shape))
    weights, dof = np.zeros((len(y), len(library))), np.zeros(len(y))
    failures: tuple[str, ...] = ()
    for batch in chunks(np.arange(len(work)), CELLS_PER_BATCH // y.size):
        train, test = np.zeros((2, len(batch), len(keys)), dtype=bool)
        for fold, position in enumerate(batch):
            train[fold, work[position][0]] = test[fold, work[position][1]] = True
        blend = super_learn(library, bases, train, test, y, work[batch[0]][2])
        for fold, rows in enumerate(work[position][1] for position in batch):
            fitted[:, rows] += blend.fitted[fold][:, rows]
            linear[:, rows] += blend.linear_fitted[fold][:, rows]
            weights += len(rows) / len(keys) * blend.weights[fold]
            dof += len(rows) / len(keys) * blend.dof[fold]
        failures += blend.failures
    fitted, linear, weights, dof = (total / settings.repeats for total in (fitted, linear, weights, dof))
    return Blend(fitted, linear, weights, dof, failures)
