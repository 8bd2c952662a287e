"""Check the amounts that were read against a file's own weights, and its quantities times prices."""

import math
import re
from collections.abc import Sequence
from statistics import median

import numpy as np

from residnet.holdings.rows import POSITION, Line, agree
from residnet.prices.currency import quoted_in

# A price and a value in one export may be of different hours.
QUOTE_MOVES = 0.03
# Weights and values agree if no more than this share of the portfolio lies between them, rounding aside.
WEIGHTS_APART = 0.01
_AIM = re.compile("target|alloc|index|bench|active", re.IGNORECASE)


def weights_agree(held: list[Line], amounts: Sequence[float] | None = None) -> bool | None:
    """Whether the weights are in proportion to the amounts; None if the file has none to check.

    Weights may add up to 100% in the whole file, in each account, or on each side of a class.
    """
    amounts = [line.amount for line in held] if amounts is None else amounts
    weighted = [
        (line, a) for line, a in zip(held, amounts, strict=True) if not math.isnan(line.number("weight"))
    ]
    if len(weighted) < 2 or _AIM.search(held[0].table.heading("weight")):
        return None
    for depth in range(4):
        groups: dict[tuple[object, ...], list[tuple[Line, float]]] = {}
        for line, amount in weighted:
            account = line.table.header, line.text("account")
            groups.setdefault((account, line.text("kind"), amount < 0)[:depth], []).append((line, amount))
        if len(groups) < len(weighted) and all(map(in_proportion, groups.values())):
            return True
    # A bare % may as well be the day's change.
    return None if held[0].table.heading("weight") == "%" else False


def in_proportion(group: list[tuple[Line, float]]) -> bool:
    weights, amounts = np.abs([[line.number("weight"), amount] for line, amount in group]).T
    if not weights.sum() or not amounts.sum():
        return True
    decimals = max(line.decimals("weight") for line, _ in group)
    # Most of a large fund's weights round to little or nothing, so its largest lines give the scale.
    largest = amounts >= amounts.max() / 10
    expected = amounts * weights[largest].sum() / amounts[largest].sum()
    beyond_rounding = np.abs(weights - expected) - 0.5 * 10.0**-decimals
    return bool(beyond_rounding.clip(min=0).sum() <= WEIGHTS_APART * weights.sum())


def off_their_price(held: list[Line]) -> tuple[list[Line], int]:
    """The shares whose value is not quantity times price, and how many could be checked.

    The two may differ by a power of ten (pence, thousands), or by a rate that a currency's lines share.
    """
    by_currency: dict[str, list[Line]] = {}
    for line in held:
        if line.fate == POSITION and not line.instrument and line.worth > 0 and line.written:
            quote = line.text("quote currency") or line.text("currency") or quoted_in(line.label)
            by_currency.setdefault(quote, []).append(line)
    off = []
    for lines in by_currency.values():
        ratios = [abs(line.written) / line.worth for line in lines]
        shared = (
            [median(ratios)] if len(lines) > 2 or len(by_currency) > 1 or agree(ratios[0], ratios[-1]) else []
        )
        for line, ratio in zip(lines, ratios, strict=True):
            factors = (1, 0.01, 100, 0.001, *shared)
            # A value may be rounded to a whole unit.
            if (
                not any(agree(ratio, f, QUOTE_MOVES) for f in factors)
                and abs(abs(line.written) - line.worth) > 1
            ):
                off.append(line)
    return off, sum(map(len, by_currency.values()))
