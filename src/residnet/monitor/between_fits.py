"""The changes between two fits of the same stocks, on separate rows."""

import numpy as np

from residnet.arrays import Floats
from residnet.fit.result import Fit, once
from residnet.inference.blocks import LARGEST_CORRELATION
from residnet.inference.change import Change, change_influence, change_test
from residnet.inference.sample import sample_of
from residnet.monitor.change_stories import ChangeStory, stories_of
from residnet.monitor.contrast import Contrast, contrast_of
from residnet.monitor.group_changes import GroupChanges, changes_among
from residnet.parallel import single_threaded_blas
from residnet.structure.clusters import clusters_in


@once
def _contrast(before: Fit, after: Fit) -> Contrast:
    return contrast_of([before, after], len(before.dates))


@once
def pairs_between(before: Fit, after: Fit) -> Change:
    """The corrected test of each pair, in the fits' order: on typical days under `adaptive`."""
    first, second = after.pair_ends
    with single_threaded_blas():
        if after.adaptive:
            contrast = _contrast(before, after)
            earlier, later = contrast.pair_stretches(contrast.scores)
            # Each fit's own estimate, which is also NaN where that fit did not test the pair.
            change = contrast.test(
                earlier._replace(rho=_within_one(before)), later._replace(rho=_within_one(after))
            )
        else:
            change = change_test(before.all_days, after.all_days, after.settings.alpha)
        return change.corrected(
            after.settings, lambda at: change_influence(before.series, after.series, first[at], second[at])
        )


def _within_one(fit: Fit) -> Floats:
    return np.clip(fit.tested.rho, -LARGEST_CORRELATION, LARGEST_CORRELATION)


@once
def groups_between(before: Fit, after: Fit) -> GroupChanges:
    """Among the clusters of both periods pooled. Either period's own would be tighter there by choice."""
    contrast = _contrast(before, after)
    with single_threaded_blas():
        pooled = sample_of(contrast.scores, np.ones(len(contrast.dates)))
    return changes_among(
        contrast, clusters_in(pooled, contrast.stocks, {}, contrast.dirty)["members"].tolist()
    )


@once
def stories_between(before: Fit, after: Fit) -> tuple[ChangeStory, ...]:
    return stories_of(groups_between(before, after), pairs_between(before, after))
