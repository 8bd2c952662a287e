"""Direct links: each pair given the factors and the other stocks."""

from dataclasses import dataclass

import numpy as np

from residnet.arrays import Bools, Floats, Ints, redundant_columns
from residnet.errors import listing
from residnet.inference.moments import FEWEST_ROWS, pair_position
from residnet.inference.multiple import adjust
from residnet.inference.partial import partial_scores
from residnet.inference.screening import EXACT_FIT
from residnet.settings import Settings

# A stock joins only while the rows that all members share stay above this share of a typical stock's.
SHARED_ROWS = 0.9
ROWS_PER_STOCK = 2


@dataclass(frozen=True)
class DirectLinks:
    """``values`` (3, pairs) holds rho, p-value and adjusted p-value; ``notes`` say what is left out."""

    values: Floats
    rows: int
    notes: list[str]


def direct_links(
    residuals: Floats, collinear: Bools, dof: Floats, names: list[str], settings: Settings, jobs: int | None
) -> DirectLinks:
    """Test the pairs of ``residuals`` (n, k); ``collinear`` marks columns known to copy another."""
    k = len(names)
    values = np.full((3, k * (k - 1) // 2), np.nan)
    present = np.isfinite(residuals)
    members, rows = _members(present & ~collinear)
    needed = ROWS_PER_STOCK * len(members) + FEWEST_ROWS
    if len(members) > 2 and rows.sum() < needed:
        note = (
            f"Direct links are left out: {len(members)} stocks need {needed} shared days and have "
            f"{rows.sum()}. Widen the dates or choose fewer stocks."
        )
        return DirectLinks(values, 0, [note])

    notes = []
    short = np.setdiff1d(np.flatnonzero(present.any(axis=0) & ~collinear), members)
    if len(short):
        notes.append(f"No direct links for {listing(names[i] for i in short)}: too many days are missing.")
    redundant = redundant_columns(residuals[np.ix_(rows, members)], EXACT_FIT)
    copies = np.union1d(members[redundant], np.flatnonzero(collinear))
    if len(copies):
        notes.append(f"No direct links for {listing(names[i] for i in copies)}: collinear with other stocks.")
    members = members[~redundant]
    if len(members) < 2:
        return DirectLinks(values, 0, notes)

    result = partial_scores(residuals[np.ix_(rows, members)], settings.variance, dof[members], jobs)
    p_values = result.scores.p_value()
    positions = pair_position(members[result.first], members[result.second], k)
    values[:, positions] = result.scores.rho, p_values, adjust(p_values, settings, result.products)
    return DirectLinks(values, int(rows.sum()), notes)


def _members(present: Bools) -> tuple[Ints, Bools]:
    """The stocks to condition on, most complete first, and the rows that they share."""
    counts = present.sum(axis=0)
    floor = SHARED_ROWS * np.median(counts[counts > 0])
    rows = np.ones(len(present), dtype=bool)
    members = []
    for column in np.argsort(-counts, kind="stable"):
        shared = rows & present[:, column]
        if shared.sum() >= floor:
            rows = shared
            members.append(column)
    return np.sort(members), rows
