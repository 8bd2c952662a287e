"""Assign rows to folds by their keys, so that adding a row moves no other."""

from typing import Literal

import numpy as np

from residnet.arrays import Floats, Ints

Split = tuple[Ints, Ints]


def keyed_uniforms(keys: Ints, seed: int, stream: int) -> Floats:
    """A number in [0, 1) for each key that depends on that key, the seed and the stream alone."""
    offset = np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)
    # SplitMix64: a counter-based generator, so any position can be read directly.
    state = keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + offset
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((state ^ (state >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


def splits(keys: Ints, folds: int | Literal["halves"], seed: int, repeat: int) -> list[Split]:
    """Return (train, test) positions. One fold means no splitting; "halves" is the paper's."""
    rows = np.arange(len(keys))
    if folds == 1:
        return [(rows, rows)]
    if folds == "halves":
        fold = rows >= len(rows) // 2
    else:
        fold = (keyed_uniforms(keys, seed, stream=repeat + 1) * folds).astype(int)
    return [(rows[fold != label], rows[fold == label]) for label in np.unique(fold)]
