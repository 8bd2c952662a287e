"""Recognise series that close at different hours, from the returns alone.

News that arrives after one market has closed reaches it the next day. So its return follows the later
market's return of the day before, and not the other way round. One stock shows that faintly, so the
stocks are first split into groups by how they move on the same day, and the groups' averages are tested.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats
from residnet.diagnostics.resemblance import autocorrelation
from residnet.errors import listing
from residnet.prices.spacing import spacing_of

SMALLEST_PARTIAL = 0.15
SMALLEST_LAG = 0.06
# Standard errors that it takes for a group, for single series, and for a lone series among very many.
GROUP_EVIDENCE, SINGLE_EVIDENCE, LONE_EVIDENCE = 4.3, 6.0, 9.0
# Groups that agree this well on the day leave little for a lag to hide.
_IN_STEP = 0.9
_FEW = 0.02
_SPLITS = 3
_MOST_LEADERS = 40
_FEWEST_ROWS = 40


@dataclass(frozen=True)
class Lag:
    """``late`` follow ``leaders``; the correlations are those of the two sides' averages."""

    late: list[str]
    leaders: list[str]
    evidence: float
    lagged: float
    same_row: float


def synchrony_warnings(returns: pd.DataFrame, is_factor: Bools) -> list[str]:
    lag = find_lag(returns, is_factor)
    if lag is None:
        return []
    spacing = spacing_of(returns.index)
    unit = spacing.unit
    finding = (
        f"The series are not synchronous: {listing(lag.late, 4)} follow{'s' * (len(lag.late) == 1)} what "
        f"{listing(lag.leaders, 4)} did the {unit} before (correlation {lag.lagged:+.2f}, against "
        f"{lag.same_row:+.2f} on the same {unit})."
    )
    shifted = f"Check whether their dates are out by one {unit}."
    if spacing.frequency != "daily":
        return [f"{finding} {shifted}"]
    remedy = (
        "Markets that close at different hours do this, as do stocks that seldom trade, and daily returns "
        "then understate their links. "
        'Use weekly returns: --frequency weekly, or log_returns(prices, frequency="weekly").'
    )
    mostly_late = abs(lag.lagged) > max(2 * abs(lag.same_row), 0.35)
    return [f"{finding} {shifted} {remedy}" if mostly_late else f"{finding} {remedy}"]


def find_lag(returns: pd.DataFrame, is_factor: Bools) -> Lag | None:
    """The clearest case of some series following others by a row, if there is one beyond chance."""
    values = returns.to_numpy()
    present = np.isfinite(values) & (values != 0)
    usable = present.sum(axis=0) > _FEWEST_ROWS
    if usable.sum() < 2 or is_factor[usable].all():
        return None
    names, is_factor = returns.columns[usable], is_factor[usable]
    x = _tamed(values[:, usable], present[:, usable])
    lag = _between_groups(x, names, is_factor) or _between_series(x, names, is_factor)
    # A few hours are a small part of a week, and what is left of their effect has no remedy.
    slight = lag and spacing_of(returns.index).per_year < 100 and abs(lag.lagged) < abs(lag.same_row)
    return None if slight else lag


def _between_groups(x: Floats, names: pd.Index, is_factor: Bools) -> Lag | None:
    factors = np.arange(len(names))[:, None] == np.flatnonzero(is_factor)[:_MOST_LEADERS]
    members = np.hstack([factors, _groups(x, ~is_factor)])
    averages = x @ members.astype(x.dtype)
    evidence, lagged, same_row = _lags(averages, averages)
    overlap = members.T.astype(float) @ members > 0
    evidence[overlap | (np.abs(same_row) > _IN_STEP)] = 0
    # A factor that follows is one series, and is held to the standard for those.
    evidence[: factors.shape[1]] = 0
    best = np.unravel_index(evidence.argmax(), evidence.shape)
    if evidence[best] < GROUP_EVIDENCE:
        return None
    late, leaders = (np.flatnonzero(members[:, side]) for side in best)
    # The members that show it best are named first.
    late = late[np.argsort(-np.abs(x[1:, late].T @ averages[:-1, best[1]]), kind="stable")]
    leaders = leaders[np.argsort(-np.abs(x[:-1, leaders].T @ averages[1:, best[0]]), kind="stable")]
    return Lag(list(names[late]), list(names[leaders]), evidence[best], lagged[best], same_row[best])


def _between_series(x: Floats, names: pd.Index, is_factor: Bools) -> Lag | None:
    """For a market with too few stocks to make a group."""
    stocks = np.flatnonzero(~is_factor)
    spread = np.linspace(0, len(stocks) - 1, min(len(stocks), _MOST_LEADERS)).round().astype(int)
    leaders = np.concatenate([stocks[spread], np.flatnonzero(is_factor)[:_MOST_LEADERS]])
    evidence, lagged, same_row = _lags(x, x[:, leaders])
    # How two factors follow each other takes nothing from the stocks' links.
    evidence[np.ix_(is_factor, is_factor[leaders])] = 0
    strongest = evidence.max(axis=1)
    late = np.argsort(-strongest, kind="stable")[: (strongest >= SINGLE_EVIDENCE).sum()]
    if len(late) < _FEW * len(names) and strongest.max() < LONE_EVIDENCE:
        return None
    best = late[0], evidence[late[0]].argmax()
    late = late[evidence[late, best[1]] >= GROUP_EVIDENCE]
    return Lag(list(names[late]), [names[leaders[best[1]]]], evidence[best], lagged[best], same_row[best])


def _groups(x: Floats, is_stock: Bools) -> Bools:
    """A column of members each: all the stocks, then both sides of each principal component but the first."""
    stocks = x[:, is_stock]
    basis = np.random.default_rng(0).standard_normal((stocks.shape[1], _SPLITS + 5)).astype(x.dtype)
    for _ in range(4):
        basis = np.linalg.qr(stocks.T @ (stocks @ basis))[0]
    scores = stocks @ basis
    components = basis @ np.linalg.eigh(scores.T @ scores)[1][:, ::-1]
    upper = np.zeros((len(is_stock), min(_SPLITS, components.shape[1] - 1)), dtype=bool)
    upper[is_stock] = components[:, 1 : _SPLITS + 1] > 0
    return np.column_stack([is_stock, upper, ~upper & is_stock[:, None]])


def _lags(x: Floats, leaders: Floats) -> tuple[Floats, Floats, Floats]:
    """For each series and leader: the evidence of a lag in standard errors, and two plain correlations.

    The evidence is from the partial correlation with the leader's last return, given the leader's
    present one and the series' own last one. It is zero where the lag is small or runs both ways.
    """
    have, leaders_have = (x != 0).astype(x.dtype), (leaders != 0).astype(x.dtype)
    rows = have[1:].T @ leaders_have[:-1]
    scale = np.sqrt(((x * x).T @ leaders_have) * (have.T @ (leaders * leaders)))
    scale[scale == 0] = np.inf
    same_row, lagged, reverse = (
        x.T @ leaders / scale,
        x[1:].T @ leaders[:-1] / scale,
        x[:-1].T @ leaders[1:] / scale,
    )
    own, leaders_own = autocorrelation(x)[:, None], autocorrelation(leaders)

    def given(xy: Floats, xz: Floats, yz: Floats) -> Floats:
        return (xy - xz * yz) / np.sqrt(np.maximum((1 - xz**2) * (1 - yz**2), 0.01))

    partial = given(
        given(lagged, same_row, leaders_own),
        given(own, same_row, reverse),
        given(same_row, leaders_own, reverse),
    )
    side = np.sign(partial)
    # Late news moves a series the same way as prompt news, unless next to none of it is prompt.
    same_way = (side * same_row > 0.1) | (np.abs(lagged) > 2 * np.abs(same_row) + 0.2)
    one_way = (side * (lagged - reverse) >= SMALLEST_LAG) & (side * lagged >= SMALLEST_LAG / 2)
    counts = (np.abs(partial) >= SMALLEST_PARTIAL) & same_way & one_way & (rows >= _FEWEST_ROWS)
    return np.abs(partial) * np.sqrt(rows) * counts, lagged, same_row


def _tamed(values: Floats, present: Bools) -> np.ndarray:
    """Centred and clipped, with wild days scaled down, so that a crash's few days do not decide."""
    x = np.where(present, values, 0.0).astype(np.float32)
    counts = np.maximum(present.sum(axis=0), 1).astype(np.float32)
    x -= x.sum(axis=0) / counts
    x *= present
    x /= np.maximum(np.abs(x).sum(axis=0) / counts, 1e-30)
    turbulence = pd.Series(np.abs(x).sum(axis=1) / np.maximum(present.sum(axis=1), 1))
    x /= np.maximum(turbulence.rolling(11, center=True, min_periods=1).mean().to_numpy(np.float32), 0.5)[
        :, None
    ]
    np.clip(x, -3, 3, out=x)
    x -= x.sum(axis=0) / counts
    return x * present
