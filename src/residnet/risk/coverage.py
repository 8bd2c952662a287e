"""How much of a portfolio its risk figures cover, as a number and in words."""

import math

import pandas as pd

from residnet.errors import listing
from residnet.risk.matching import CASH, Matched

# Below this, the headline also gives the figure for a whole like the part.
LOW_COVERAGE = 0.9
MOST_NAMED = 30


def unpriced(held: Matched) -> pd.DataFrame:
    """The lines whose risk is unknown. That of cash is known."""
    return held.left_out[held.left_out["reason"] != CASH]


def coverage_of(held: Matched) -> float:
    """The share of the positions, long and short alike and cash aside, whose risk is counted."""
    priced = held.weights.abs().sum()
    return float(priced / (priced + unpriced(held)["weight"].abs().sum()))


def share_text(coverage: float) -> str:
    """A part never reads as all or as nothing."""
    return "under 1%" if coverage < 0.01 else f"{min(coverage, 0.99):.0%}"


def scope(held: Matched) -> str:
    """What goes after a figure that does not cover everything."""
    missing = unpriced(held)["weight"]
    if (coverage := coverage_of(held)) < 1:
        return f", from the {share_text(coverage)} that has prices"
    unsized = int(missing.isna().sum())
    return f", without {unsized} line{'s' * (unsized > 1)} of unknown size" if unsized else ""


def left_out_warnings(held: Matched, whose: str = "the portfolio's risk") -> list[str]:
    """A sentence for each reason."""

    def line(label: object, weight: float) -> str:
        return str(label) if math.isnan(weight) else f"{label} {weight:.1%}"

    return [
        f"Left out of {whose} ({reason}): "
        f"{listing((line(*item) for item in lines['weight'].items()), MOST_NAMED)}."
        for reason, lines in unpriced(held).groupby("reason", sort=False)
    ]
