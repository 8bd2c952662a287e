"""Where the stocks stand in a graph: on a ring, or on a map drawn by their links."""

from collections.abc import Sequence
from itertools import groupby
from zlib import crc32

import numpy as np

from residnet.arrays import Floats, Ints

# A stock is drawn towards about this many others. With fewer, the map shifts more from run to run.
NEIGHBOURS = 15
SMOOTHING_STEPS, MAP_STEPS, SPREADING_STEPS = 20, 100, 40
# How far a step follows the forces, and how far it returns towards the start.
RATE, HOLD = 0.6, 0.001
# How far each axis moves towards an even spread, which fills the corners.
EVENNESS = 0.6
# The distance between neighbours in a cluster, as a share of what an even spread would give them.
SPACING = 0.56


def ring_positions(groups: Sequence[str]) -> Floats:
    """(stocks, 2) clockwise from the top, with a gap between groups."""
    sizes = [len(list(run)) for _, run in groupby(groups)]
    gap = min(0.5, 0.15 * len(groups) / len(sizes))
    steps = np.arange(len(groups)) + gap * np.repeat(np.arange(len(sizes)), sizes)
    angles = 2 * np.pi * (steps + (1 + gap) / 2) / (len(groups) + gap * len(sizes))
    return np.column_stack([np.sin(angles), np.cos(angles)]).round(4)


def map_positions(names: Sequence[str], correlation: Floats, clusters: Ints, seed: int) -> Floats:
    """(stocks, 2) within [-1, 1]: linked stocks attract and all others repel, as in t-SNE.

    Each stock starts from a point that its ticker and the seed fix, and clusters enter only at the
    end, so a few more days or stocks leave the map much as it was. Cluster 0 is no cluster.
    """
    by_name = np.argsort(np.array(names))
    pull = _affinities(correlation[np.ix_(by_name, by_name)])
    seeded = _seeded_points([names[i] for i in by_name], seed)
    points = start = _smoothed(seeded, pull)
    for step in range(MAP_STEPS):
        near = 1 / (1 + _squared_distances(points, points))
        attraction = 1 + 3 * max(0, 1 - 2 * step / MAP_STEPS)
        force = (pull - near * np.float32(len(names) / attraction / near.sum())) * near
        points = points + RATE * _towards(points, points, force) + HOLD * (start - points)
    ranks: Floats = points.argsort(axis=0, kind="stable").argsort(axis=0).astype(np.float32)
    points = (1 - EVENNESS) * _fitted(points) + EVENNESS * _fitted(ranks)
    return _spread(points + seeded / 500, clusters[by_name])[by_name.argsort()].astype(float).round(4)


def outline(points: Floats, stocks: int) -> Floats:
    """A rounded convex shape around some points of a map of ``stocks``, closed."""
    angles = np.linspace(0, 2 * np.pi, 25)
    directions = np.column_stack([np.sin(angles), np.cos(angles)])
    return (points[(directions @ points.T).argmax(axis=1)] + 0.6 * _gap(stocks) * directions).round(3)


def _gap(stocks: int) -> float:
    return SPACING * 2 / max(stocks, 40) ** 0.5


def _affinities(correlation: Floats) -> Floats:
    """Symmetric, with rows that sum to about 1."""
    values = np.nan_to_num(correlation).astype(np.float32)
    np.fill_diagonal(values, -1)
    ranked = np.sort(values, axis=1)[:, ::-1]
    scale = np.maximum(ranked[:, :1] - ranked[:, [min(NEIGHBOURS, len(values) // 8)]], 0.05)
    weights = np.exp(np.maximum(2 * (values - ranked[:, :1]) / scale, -25))
    weights /= weights.sum(axis=1, keepdims=True)
    return (weights + weights.T) / 2


def _seeded_points(names: Sequence[str], seed: int) -> Floats:
    angles = np.array([crc32(f"{seed} {name}".encode()) for name in names]) * (2 * np.pi / 2**32)
    return np.column_stack([np.sin(angles), np.cos(angles)]).astype(np.float32)


def _smoothed(points: Floats, pull: Floats) -> Floats:
    """Average over neighbours until linked stocks start together, then widen alike in every direction."""
    for _ in range(SMOOTHING_STEPS):
        points = (points + pull @ points / pull.sum(axis=1, keepdims=True)) / 2
    points = points - points.mean(axis=0)
    sizes, axes = np.linalg.eigh(points.T @ points / len(points))
    return points @ (axes / np.sqrt(np.maximum(sizes, 1e-12))) @ axes.T * (0.6 * len(points) ** 0.25)


def _squared_distances(a: Floats, b: Floats) -> Floats:
    own, other = (np.square(points).sum(axis=1, keepdims=True) for points in (a, b))
    return np.hstack([a, own, np.ones_like(own)]) @ np.hstack([-2 * b, np.ones_like(other), other]).T


def _towards(points: Floats, targets: Floats, weights: Floats) -> Floats:
    return weights @ targets - weights.sum(axis=1, keepdims=True) * points


def _fitted(points: Floats) -> Floats:
    low, high = points.min(axis=0), points.max(axis=0)
    return (2 * points - low - high) / np.maximum(high - low, 1e-9)


def _spread(points: Floats, clusters: Ints) -> Floats:
    """Gather each cluster within a circle that holds no stranger, and part stocks that would overlap."""
    gap = _gap(len(points))
    member = (clusters[:, None] == np.unique(clusters[clusters > 0])).astype(np.float32)
    sizes = member.sum(axis=0)
    reach = 0.55 * gap * np.sqrt(sizes)
    room = gap * (1.7 - 0.7 * member @ member.T)
    np.fill_diagonal(room, 0)
    for _ in range(SPREADING_STEPS):
        centres = member.T @ points / sizes[:, None]
        slack = 1 - reach / np.sqrt(np.maximum(_squared_distances(points, centres), 1e-6))
        gather = np.where(member > 0, np.maximum(slack, 0), np.clip(slack, -2, 0))
        push = np.maximum(room / np.sqrt(np.maximum(_squared_distances(points, points), 1e-6)) - 1, 0)
        points = points + 0.4 * _towards(points, centres, gather) - 0.3 * _towards(points, points, push)
    return _fitted(points)
