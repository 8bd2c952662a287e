"""A change in plain words. Verbs are in the past tense, which fits one stock and many alike."""

from collections import Counter

from residnet.arrays import Ints
from residnet.monitor.contrast import Contrast
from residnet.structure.clusters import MEMBERS_IN_NAME

# A group is called by a sector that this share of its members are in.
SECTOR_SHARE = 2 / 3
# Below this correlation, two groups move against each other.
AGAINST = -0.2
_VERBS = {
    "tightened": "drew closer together",
    "loosened": "drifted apart",
    "joined": "joined",
    "left": "left",
}


def group_name(contrast: Contrast, members: Ints, *, in_full: bool) -> str:
    """Such as "DAL/UAL/LUV", or in full "DAL/UAL/LUV and 2 more (Industrials)"."""
    tickers = contrast.stocks[members]
    name, more = "/".join(tickers[:MEMBERS_IN_NAME]), len(tickers) - MEMBERS_IN_NAME
    if not in_full or len(tickers) == 1:
        return name
    name = "/".join(tickers) if more <= 1 else f"{name} and {more} more"
    ((sector, count),) = Counter(contrast.sectors.get(ticker) for ticker in tickers).most_common(1)
    return f"{name} ({sector})" if sector and count >= SECTOR_SHARE * len(tickers) else name


def in_words(kind: str, first: str, second: str, before: float, after: float) -> str:
    """``kind`` is that of `Network.group_changes`."""
    if kind in ("tightened", "loosened"):
        return f"{first} {_VERBS[kind]}"
    if kind == "together":
        verb = "drew closer to" if after > -AGAINST or before > AGAINST else "moved less against"
    elif kind == "apart":
        against = "moved further against" if before <= AGAINST else "turned against"
        verb = against if after <= AGAINST else "drew away from"
    else:
        verb = _VERBS[kind]
    return f"{first} {verb} {second}"
