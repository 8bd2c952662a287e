"""A change in plain words. Verbs are in the past tense, which fits one stock and many alike."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from residnet.arrays import Ints
from residnet.monitor.contrast import Contrast
from residnet.structure.clusters import MEMBERS_IN_NAME
from residnet.structure.drivers import in_words

# A group is called by an industry, or else a sector, that this share of its members are in.
SECTOR_SHARE = 0.6
# Below this correlation, two groups move against each other.
AGAINST = -0.2
# In characters. A longer headline makes do with tickers.
LONGEST_HEADLINE = 60
_VERBS = {
    "tightened": "drew closer together",
    "loosened": "drifted apart",
    "joined": "joined",
    "left": "left",
}


@dataclass(frozen=True)
class Side:
    """A stock, or a cluster with its most central member first. ``industry`` and ``sector`` may be empty."""

    tickers: tuple[str, ...]
    industry: str
    sector: str

    @property
    def label(self) -> str:
        return self.industry or self.sector

    def first(self, count: int = MEMBERS_IN_NAME) -> str:
        return "/".join(self.tickers[:count])

    @property
    def members(self) -> str:
        """Such as "DAL/UAL/LUV and 2 more"."""
        more = len(self.tickers) - MEMBERS_IN_NAME
        return f"{self.first()} and {more} more" if more > 1 else "/".join(self.tickers)

    @property
    def name(self) -> str:
        return f"{self.label} ({self.members})" if self.label else self.members


def side_of(contrast: Contrast, members: Ints) -> Side:
    tickers = tuple(contrast.stocks[members])
    labels = []
    for known in (contrast.industries, contrast.sectors):
        ((label, count),) = Counter(known.get(ticker, "") for ticker in tickers).most_common(1)
        labels.append(label if count >= max(SECTOR_SHARE * len(tickers), 2) else "")
    return Side(tickers, *labels)


def link_words(kind: str, first: Side, second: Side, before: float, after: float) -> tuple[str, str]:
    """The headline, and the same in full. ``kind`` is that of `Network.group_changes`."""
    verb = _verb(kind, before, after)
    if kind in ("tightened", "loosened"):
        return f"{first.first()} {verb}", f"{first.name} {verb}"
    short = f"{first.first()} {verb} {second.first()}"
    if first.label and first.label == second.label:
        return short, f"Within {first.label}, {first.members} {verb} {second.members}"
    worded = f"{first.industry or first.first()} {verb} {second.industry or second.first()}"
    return worded if len(worded) <= LONGEST_HEADLINE else short, f"{first.name} {verb} {second.name}"


def bloc_words(sides: list[Side], rose: bool) -> tuple[str, str]:
    """The same for three clusters or more. Those with one label share it."""
    verb, labelled = "drew together" if rose else "drifted apart", defaultdict(list)
    for side in sides:
        labelled[side.label].append(side.first(2))
    unlabelled = labelled.pop("", [])
    names = [f"{label} ({', '.join(clusters)})" for label, clusters in labelled.items()] + unlabelled
    return f"{in_words([side.first(2) for side in sides])} {verb}", f"{in_words(names)} {verb}"


def _verb(kind: str, before: float, after: float) -> str:
    if kind == "together":
        return "drew closer to" if after > -AGAINST or before > AGAINST else "moved less against"
    if kind == "apart":
        against = "moved further against" if before <= AGAINST else "turned against"
        return against if after <= AGAINST else "drew away from"
    return _VERBS[kind]
