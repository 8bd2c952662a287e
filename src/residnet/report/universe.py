"""The stocks as every figure shows them: their order, groups, colours and places."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats, Ints, pair_position, pairs_reordered
from residnet.fit.correlations import typical_sample
from residnet.fit.result import Fit
from residnet.network.result import Network, fit_of
from residnet.report import frames, layout
from residnet.report.held_pairs import Held
from residnet.report.packing import Packed, packed
from residnet.structure.drawing_order import NO_CLUSTER, NO_SECTOR
from residnet.tables.labels import along_triangle

# A ring names every stock. Beyond this many there is no room, and the map takes over.
MOST_ON_A_RING = 80
# All pairs of this many stocks make a page that is still small enough to send by e-mail.
MOST_STOCKS = 520
# So many pairs name more stocks than that.
MOST_RANKED = MOST_STOCKS**2 // 2 + 1
# What exchanges' lists put after a company's name.
_KIND_OF_SHARE = re.compile(
    r" (?:Common (?:Stock|Shares|Units)|Ordinary Shares?|American Deposit[ao]ry Shares?)\b.*"
)


@dataclass(frozen=True)
class Group:
    """A sector or a cluster; ``members`` are positions in the order."""

    name: str
    members: list[int]
    colour: str

    @property
    def symbol(self) -> str:
        number = frames.GROUP_COLOURS.index(self.colour) if self.colour != frames.FAINT else 0
        return frames.GROUP_SYMBOLS[number % len(frames.GROUP_SYMBOLS)]


@dataclass(frozen=True, eq=False)
class Universe:
    """What a page holds of a network.

    ``similarity`` lays out the map, in place of the network's typical-day correlations. With ``held``, the
    page has only some of the pairs of ``order``.
    """

    network: Network
    order: list[str]
    similarity: Floats | None = None
    held: Held | None = None

    @property
    def fit(self) -> Fit:
        return fit_of(self.network)

    @cached_property
    def stocks(self) -> Ints:
        """Where the page's stocks stand among the fit's."""
        return self.fit.stocks.get_indexer(self.order)

    @cached_property
    def pairs(self) -> Ints:
        """Where the page's pairs stand among the fit's."""
        return pairs_reordered(self.stocks) if self.held is None else self._held_places[0]

    @cached_property
    def _held_places(self) -> tuple[Ints, Ints]:
        """The held pairs' positions among the fit's pairs and among those of ``order``, by the latter."""
        assert self.held is not None
        place = self.stocks.argsort()
        first, second = (place[side[self.held.pairs]] for side in self.fit.pair_ends)
        places, chosen = np.unique(pair_position(first, second, len(place)), return_index=True)
        return self.held.pairs[chosen], places

    def arrays(self) -> dict[str, Packed]:
        """Which pairs are held, as steps along the triangle of all."""
        if self.held is None:
            return {}
        return {"held_steps": packed(np.diff(self._held_places[1], prepend=0), "int32")}

    def of_pairs(self, values: np.ndarray) -> Floats:
        """The page's share of a value for each of the fit's pairs, and a NaN for any pair that it lacks."""
        return np.append(values[self.pairs], np.nan)

    @cached_property
    def sectors(self) -> list[Group]:
        """Empty unless most stocks have a sector."""
        known = {name: self.network.sectors.get(name, "") for name in self.fit.stocks}
        if sum(map(bool, known.values())) <= len(known) / 2:
            return []
        colours = frames.sector_colours(filter(None, known.values())) | {"": frames.FAINT}
        given = np.array([known[name] for name in self.order])
        groups = [Group(s or NO_SECTOR, np.flatnonzero(given == s).tolist(), c) for s, c in colours.items()]
        return [group for group in groups if group.members]

    @cached_property
    def clusters(self) -> list[Group]:
        """Largest first, each with its most central member first, and then the stocks in none."""
        place = {name: position for position, name in enumerate(self.order)}
        colours = frames.GROUP_COLOURS
        groups = [
            Group(row.name, [place.pop(m) for m in row.members if m in place], colours[i % len(colours)])
            for i, row in enumerate(self.network.clusters.itertuples())
        ]
        groups.append(Group(NO_CLUSTER, list(place.values()), frames.FAINT))
        return [group for group in groups if group.members]

    @property
    def groups(self) -> list[Group]:
        return self.sectors or self.clusters

    @cached_property
    def ring(self) -> Floats:
        return layout.ring_positions([self.network.groups[name] for name in self.order])

    @property
    def map(self) -> Floats:
        return self._drawn.points

    @cached_property
    def _drawn(self) -> layout.Map:
        similarity: np.ndarray
        if self.similarity is None:
            similarity = typical_sample(self.fit).correlation.astype(np.float32)
            similarity = similarity[np.ix_(self.stocks, self.stocks)]
        else:
            similarity = self.similarity
        clusters = [cluster.members for cluster in self.clusters if cluster.colour != frames.FAINT]
        return layout.draw_map(self.order, similarity, clusters, self.fit.settings.seed)

    def triangle(self, pairs: pd.DataFrame, columns: Sequence[str]) -> dict[str, Floats]:
        return along_triangle(pairs, columns, self.order)

    def payload(self) -> dict[str, Any]:
        """The `Universe` of scripts/core/types.d.ts."""
        network, order = self.network, self.order
        strength = dict(zip(network.clusters["name"], network.clusters["strength"], strict=True))

        def described(group: Group) -> dict[str, Any]:
            return vars(group) | {"symbol": group.symbol, "rest": group.colour == frames.FAINT}

        return {
            "tickers": order,
            "names": [_KIND_OF_SHARE.sub("", network.names.get(name, "")) for name in order],
            "given": self.stocks.tolist(),
            "sectors": [described(sector) for sector in self.sectors],
            "clusters": [
                described(cluster) | {"strength": round(strength.get(cluster.name, 0), 4), "disc": disc}
                for cluster, disc in zip(self.clusters, [*self._drawn.discs.tolist(), []], strict=False)
            ],
            "ring": self.ring.tolist() if len(order) <= MOST_ON_A_RING else [],
            "map": self.map.tolist(),
            "gap": self._drawn.gap,
            "dense": self.held and np.sort(self.stocks.argsort()[self.held.dense]).tolist(),
            "mostOnRing": MOST_ON_A_RING,
            "leftOut": sorted(set(self.fit.stocks) - set(order)),
        }


def most_linked(pairs: pd.DataFrame, order: Sequence[str], first: Sequence[str] = ()) -> list[str]:
    """``order`` cut to what a page holds: ``first``, then the stocks that appear first in ``pairs``."""
    if len(order) <= MOST_STOCKS:
        return list(order)
    ranked = pd.unique(pairs[["a", "b"]].head(MOST_RANKED).to_numpy().ravel())
    chosen = set(list(dict.fromkeys([*first, *ranked]))[:MOST_STOCKS])
    return [name for name in order if name in chosen]
