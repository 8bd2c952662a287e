"""Where the stocks stand in a graph: on a ring, or on a map drawn by their links."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from zlib import crc32

import numpy as np

from residnet.arrays import Floats, Ints

# A stock is drawn towards about this many others. With fewer, the map shifts more from run to run.
NEIGHBOURS = 15
# Beyond this many, a neighbour's pull is too weak to matter.
MOST_PULLING = 40
# About this many stocks repel in each step, in turns, which keeps a step linear in the stocks.
MOST_REPELLING = 250
SMOOTHING_STEPS, MAP_STEPS, PARTING_STEPS = 20, 100, 60
# How far a step follows the forces, and how far it returns towards the start.
RATE, HOLD = 0.6, 0.001
# How far each axis moves towards an even spread, which fills the corners.
EVENNESS = 0.85
# The share of the square that the clusters' discs cover before they are parted.
COVERAGE = 0.62
# Vogel's sunflower: each seed turns by the golden angle, and this radius sets neighbours about 1 apart.
GOLDEN_ANGLE, SEED_RADIUS = np.pi * (3 - np.sqrt(5)), 0.6
# In units of that distance: from the outermost member to its disc's edge, and from there to the next disc.
RIM, CLEARANCE = 0.6, 0.35
ROWS_A_BLOCK = 256


@dataclass(frozen=True)
class Map:
    """(stocks, 2) places within [-1, 1], each cluster's disc as (x, y, radius), and neighbours' distance."""

    points: Floats
    discs: Floats
    gap: float


def ring_positions(groups: Sequence[str]) -> Floats:
    """(stocks, 2) clockwise from the top, with a gap between groups."""
    sizes = [len(list(run)) for _, run in groupby(groups)]
    gap = min(0.5, 0.15 * len(groups) / len(sizes))
    steps = np.arange(len(groups)) + gap * np.repeat(np.arange(len(sizes)), sizes)
    angles = 2 * np.pi * (steps + (1 + gap) / 2) / (len(groups) + gap * len(sizes))
    return np.column_stack([np.sin(angles), np.cos(angles)]).round(4)


def draw_map(
    names: Sequence[str], correlation: np.ndarray, clusters: Sequence[Sequence[int]], seed: int
) -> Map:
    """Linked stocks attract and all others repel, as in t-SNE; then each cluster gathers in a disc.

    Each stock starts from a point that its ticker and the seed fix, and clusters enter only at the
    end, so a few more days or stocks leave the map much as it was.
    """
    by_name = np.argsort(np.array(names))
    pull, neighbours = _affinities(correlation.astype(np.float32, copy=False)[np.ix_(by_name, by_name)])
    seeded = _seeded_points([names[i] for i in by_name], seed)
    points = _embedded(_smoothed(seeded, pull, neighbours), pull, neighbours)
    ranks: Floats = points.argsort(axis=0, kind="stable").argsort(axis=0).astype(np.float32)
    points = (1 - EVENNESS) * _fitted(points) + EVENNESS * _fitted(ranks) + seeded / 500
    return _gathered(points[by_name.argsort()].astype(float), clusters)


def largest_in_rows(values: np.ndarray, most: int) -> Ints:
    """The columns of each row's largest values, in no order. A block of rows at a time, to save memory."""
    blocks = np.array_split(values, len(values) // ROWS_A_BLOCK + 1)
    return np.vstack([block.argpartition(-most, axis=1)[:, -most:].copy() for block in blocks])


def _affinities(values: np.ndarray) -> tuple[Floats, Ints]:
    """Each stock's strongest pulls, which sum to about 1, and the stocks that they come from."""
    values[np.isnan(values)] = 0
    np.fill_diagonal(values, -1)
    rank = min(NEIGHBOURS, len(values) // 8) + 1
    best = values.max(axis=1, keepdims=True)
    scale = np.maximum(best - np.partition(values, -rank, axis=1)[:, [-rank]], 0.05)
    values -= best
    values *= 2 / scale
    weights = np.exp(np.maximum(values, -25, out=values), out=values)
    weights /= weights.sum(axis=1, keepdims=True)
    weights = weights + weights.T
    neighbours = largest_in_rows(weights, min(MOST_PULLING, len(values)))
    pull = np.take_along_axis(weights, neighbours, axis=1)
    return pull / pull.sum(axis=1).mean(), neighbours


def _seeded_points(names: Sequence[str], seed: int) -> Floats:
    angles = np.array([crc32(f"{seed} {name}".encode()) for name in names]) * (2 * np.pi / 2**32)
    return np.column_stack([np.sin(angles), np.cos(angles)]).astype(np.float32)


def _smoothed(points: Floats, pull: Floats, neighbours: Ints) -> Floats:
    """Average over neighbours until linked stocks start together, then widen alike in every direction."""
    for _ in range(SMOOTHING_STEPS):
        points = points + _weighted(pull, _offsets(points, neighbours)) / (
            2 * pull.sum(axis=1, keepdims=True)
        )
    points = points - points.mean(axis=0)
    sizes, axes = np.linalg.eigh(points.T @ points / len(points))
    return points @ (axes / np.sqrt(np.maximum(sizes, 1e-12))) @ axes.T * (0.6 * len(points) ** 0.25)


def _embedded(start: Floats, pull: Floats, neighbours: Ints) -> Floats:
    points, turns = start, -(-len(start) // MOST_REPELLING)
    for step in range(MAP_STEPS):
        offsets, others = _offsets(points, neighbours), points[step % turns :: turns]
        attraction = _weighted(pull / (1 + offsets[0] ** 2 + offsets[1] ** 2), offsets)
        near = 1 / (1 + _squared_distances(points, others))
        exaggeration = 1 + 3 * max(0, 1 - 2 * step / MAP_STEPS)
        repulsion = _towards(points, others, near * near) * np.float32(
            len(points) / exaggeration / near.sum()
        )
        points = points + RATE * (attraction - repulsion) + HOLD * (start - points)
    return points


def _offsets(points: Floats, neighbours: Ints) -> Floats:
    """(2, stocks, neighbours) from each stock to those that pull it."""
    return points.T.take(neighbours, axis=1) - points.T[:, :, None]


def _weighted(weights: Floats, offsets: Floats) -> Floats:
    return np.einsum("ij,cij->ic", weights, offsets)


def _squared_distances(a: Floats, b: Floats) -> Floats:
    own, other = (np.square(points).sum(axis=1, keepdims=True) for points in (a, b))
    return np.hstack([a, own, np.ones_like(own)]) @ np.hstack([-2 * b, np.ones_like(other), other]).T


def _towards(points: Floats, targets: Floats, weights: Floats) -> Floats:
    return weights @ targets - weights.sum(axis=1, keepdims=True) * points


def _fitted(points: Floats) -> Floats:
    low, high = points.min(axis=0), points.max(axis=0)
    return (2 * points - low - high) / np.maximum(high - low, 1e-9)


def _gathered(points: Floats, clusters: Sequence[Sequence[int]]) -> Map:
    """Each cluster, and each stock in none, becomes a disc near its members' places."""
    alone = sorted(set(range(len(points))).difference(*clusters))
    groups = [*map(list, clusters), *([stock] for stock in alone)]
    seeds = {size: _sunflower(size) for size in set(map(len, groups))}
    reach = {size: np.hypot(*seed.T).max() + RIM for size, seed in seeds.items()}
    radii = np.array([reach[len(group)] for group in groups])
    half_side = np.sqrt(np.pi * np.square(radii + CLEARANCE / 2).sum() / COVERAGE) / 2
    centres = _parted(half_side * np.array([points[group].mean(axis=0) for group in groups]), radii)
    low, high = (centres - radii[:, None]).min(axis=0), (centres + radii[:, None]).max(axis=0)
    centres, gap = centres - (low + high) / 2, 2 / (high - low).max()
    placed = np.empty_like(points)
    for group, centre in zip(groups, centres, strict=True):
        placed[group] = centre + seeds[len(group)]
    discs = np.column_stack([centres, radii])[: len(clusters)]
    return Map((gap * placed).round(4), (gap * discs).round(4), round(float(gap), 5))


def _sunflower(size: int) -> Floats:
    """(size, 2) around the origin, the first in the middle."""
    order = np.arange(size)
    seeds = SEED_RADIUS * np.sqrt(order + 0.5) * np.exp(1j * GOLDEN_ANGLE * order)
    if size <= 5:
        seeds = np.exp(2j * np.pi * order / size) / max(2 * np.sin(np.pi / size), 1)
    points = np.column_stack([seeds.real, seeds.imag])
    return points - (points.min(axis=0) + points.max(axis=0)) / 2 * (size > 5 or size == 1)


def _parted(centres: Floats, radii: Floats) -> Floats:
    """Push overlapping discs apart. The smaller of two gives way."""
    room = (radii[:, None] + radii + CLEARANCE).astype(np.float32)
    np.fill_diagonal(room, 0)
    share = (radii**2 / (radii[:, None] ** 2 + radii**2)).astype(np.float32)
    centres = centres.astype(np.float32)
    for _ in range(PARTING_STEPS):
        overlap = np.maximum(room / np.sqrt(np.maximum(_squared_distances(centres, centres), 1e-2)) - 1, 0)
        centres = centres - _towards(centres, centres, overlap * share)
    return centres.astype(float)
