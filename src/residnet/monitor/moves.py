"""The groups and the lone stocks that moved beyond the factors on a day."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.fit.result import Fit, once
from residnet.structure.clusters import find_clusters


@dataclass(frozen=True)
class Move:
    """``move`` is the median residual; ``last_seen`` is the last earlier row with as large a one."""

    row: int
    kind: Literal["group", "stock"]
    members: tuple[str, ...]
    move: float
    z: float
    alert: bool
    last_seen: int | None


def _surprise(series: Floats) -> Floats:
    slow = np.nanmean(series**2, axis=0)
    fast = pd.DataFrame(np.minimum(series**2, 9 * slow)).ewm(halflife=10).mean().shift().to_numpy()
    return series / np.sqrt((slow + np.where(np.isnan(fast), slow, fast)) / 2)


@once
def stock_z(fit: Fit) -> Floats:
    """(n, k) each residual over the size that was forecast for it; NaN in gaps."""
    z = np.full(fit.residuals.shape, np.nan)
    z[:, fit.has_residuals] = _surprise(fit.residuals[:, fit.has_residuals])
    return z


@once
def _units(fit: Fit) -> tuple[list[np.ndarray], Floats, float]:
    groups = [fit.stocks.get_indexer(members) for members in find_clusters(fit)["members"]]
    groups += [np.array([i]) for i in np.flatnonzero(fit.has_residuals) if not any(i in g for g in groups)]
    z = pd.DataFrame(stock_z(fit))
    z = np.nan_to_num(_surprise(np.column_stack([z[g].median(axis=1) for g in groups])))
    watched = [len(g) > 1 or len(groups[0]) == 1 for g in groups]
    return groups, z, np.quantile(np.abs(z[:, watched]).max(axis=1), 0.95)


def moves_on(fit: Fit, row: int) -> list[Move]:
    """Groups first, then by the size of z."""
    row %= len(fit.dates)
    groups, z, bar = _units(fit)
    moves = [
        Move(
            row,
            "group" if len(group) > 1 else "stock",
            tuple(fit.stocks[group]),
            float(pd.Series(fit.residuals[row, group]).median()),
            float(z[row, i]),
            bool(abs(z[row, i]) > bar and len(group) > 1),
            None,
        )
        for i, group in enumerate(groups)
    ]
    return sorted(moves, key=lambda move: (move.kind != "group", -abs(move.z)))


def biggest_days(fit: Fit, most: int = 10) -> list[Move]:
    """The leading move of each of the window's biggest days, the biggest first."""
    groups, z, _ = _units(fit)
    size = np.abs(z[:, [len(g) > 1 or len(groups[0]) == 1 for g in groups]]).max(axis=1)
    return [moves_on(fit, int(row))[0] for row in np.argsort(-size)[:most]]
