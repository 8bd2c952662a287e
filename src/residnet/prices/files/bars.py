"""Tell one ticker's bars (open, high, low, close, volume) from several series."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from residnet.arrays import Floats
from residnet.errors import listing
from residnet.prices.files import evidence, names
from residnet.prices.files import thresholds as limit
from residnet.prices.files.bracket import Bracket, find_bracket
from residnet.prices.files.close import closes_by_word

# Judgements: a benchmark or two may be kept beside bars; and a day's prices lie within 15% of each other.
_FEW_STRANGERS, _OTHER_LEVEL = 2, 0.15


@dataclass(frozen=True)
class Verdict:
    """``bars`` is None where both readings remain. ``doubt`` is a warning, or why they remain."""

    bars: bool | None
    reason: str = ""
    doubt: str = ""


def are_bars(labels: list[str], values: Floats) -> Verdict:
    """Whether columns under these headings, with these (rows, columns) of numbers, describe one ticker."""
    word = closes_by_word(labels, values)[:1]
    bracket = find_bracket(values, one_ticker=False)
    if bracket and (verdict := _weigh_bracket(labels, values, bracket, word)):
        return verdict
    if word:
        return _weigh_word(labels, values, word[0])
    fields = {names.squash(label): values[:, i] for i, label in enumerate(labels)}
    for first, second in (("open", "high"), ("high", "low"), ("bid", "ask")):
        if first in fields and second in fields:
            # LOW and OPEN are tickers too, so it takes two such words, and numbers that do not object.
            known = evidence.says_enough(fields[first])
            if evidence.keeps_near(fields[second], fields[first]) if known else first == "open":
                return Verdict(True, "the headings are those of bars")
    return _weigh_numbers(labels, values) if len(labels) <= limit.PLAIN_COLUMNS else Verdict(False)


def _weigh_bracket(labels: list[str], values: Floats, bracket: Bracket, word: list[int]) -> Verdict | None:
    """None leaves the question to the headings."""
    price = values[:, bracket.inside[0] if bracket.close is None else bracket.close]
    rest = [i for i in range(len(labels)) if i not in bracket.columns]
    strangers = [labels[i] for i in rest if _is_other_price(labels[i], values[:, i], price, True)]
    traded = any(evidence.is_volume(values[:, i]) for i in rest[: limit.MOST_COLUMNS])
    worded = "high" in labels[bracket.high].casefold() and "low" in labels[bracket.low].casefold()
    worded &= any(names.close_rank(labels[i]) not in (None, names.VALUE) for i in bracket.inside)
    timed = len(bracket.inside) > 1 and bracket.close is not None
    inside = listing(labels[i] for i in bracket.inside)
    reason = f"{labels[bracket.low]} and {labels[bracket.high]} enclose {inside}"

    if strangers:
        sure = timed and bracket.restless and bracket.lead < limit.CLEAR_LEAD and not bracket.rigid
        sure &= bracket.rows >= limit.ENOUGH_ROWS
        if worded or (len(strangers) <= _FEW_STRANGERS and (sure or traded)):
            return Verdict(True, reason, _leaves_out(strangers))
        if sure:
            return Verdict(None, doubt=f"{reason}, but {listing(strangers, 3)} look like other prices")
        return None
    enough = bracket.rows >= (limit.FEW_ROWS if timed else limit.ENOUGH_ROWS)
    if worded or traded:
        return Verdict(True, reason)
    if enough and (bracket.in_usual_order or not bracket.rigid):
        # Funds that track one index may pass for bars too.
        own = [labels[i] for i in sorted(bracket.columns) if i != bracket.close]
        coded = all(names.looks_like_ticker(label) and len(label) > 2 for label in own)
        return Verdict(True, reason, _leaves_out(own) if coded or bracket.rigid else "")
    doubt = f"{reason}, as in one ticker's bars. Each is read as a series, unless you set `layout: bars`."
    return None if word else Verdict(False, doubt=doubt)


def _leaves_out(strangers: list[str]) -> str:
    left = f"It is read as one ticker's bars, which leaves out {listing(strangers)}."
    return f"{left} If every column is a series, set `layout: wide`."


def _is_other_price(label: str, values: Floats, price: Floats, adjusted: bool = False) -> bool:
    if names.is_derived(label) or not evidence.is_price(values) or evidence.dwarfs(values, price):
        return False
    if not evidence.says_enough(values):
        # A few rows show little but the level. Whole numbers are counts or codes.
        apart = evidence.typical(evidence.logs(values) - evidence.logs(price)) > _OTHER_LEVEL
        return apart and not names.is_field(label) and bool(np.nansum(values % 1) > 0)
    if evidence.is_idle(values):
        return False
    if names.is_volume(label) and (np.nan_to_num(values) % 1 == 0).all():
        return False
    if names.is_field(label):
        return not evidence.keeps_near(values, price, adjusted or names.hints_adjusted(label))
    return not evidence.follows(values, price)


def _weigh_word(labels: list[str], values: Floats, close: int) -> Verdict:
    """A heading says "close", or something like it. Every other column must then be accounted for."""
    price, rest = values[:, close], [i for i in range(len(labels)) if i != close]
    agreed = Verdict(True, f"{labels[close]} is a price, and no other column is a series of its own")
    outright = names.is_close(labels[close])
    if evidence.is_returns(price) and any(evidence.is_returns(values[:, i]) for i in rest):
        return agreed if outright and all(map(names.is_field, labels)) else Verdict(False)
    adjusted = names.close_rank(labels[close]) == names.ADJUSTED and outright
    others = [i for i in rest if _is_other_price(labels[i], values[:, i], price, adjusted)]
    strangers = [labels[i] for i in others]
    if not strangers and outright:
        return agreed
    if strangers and not outright:
        return Verdict(False)
    if strangers:
        if sum(map(names.is_bar_field, labels)) > 1 and all(map(names.is_field, labels)):
            stray = f"{strangers[0]} does not follow {labels[close]}"
            return Verdict(None, doubt=f"The headings are those of bars, but {stray}")
        wandering = sum(evidence.wanders(values[:, i], price) for i in others)
        if len(rest) - wandering > wandering:
            return Verdict(True, f"most columns belong to {labels[close]}", _leaves_out(strangers))
        kept = f"Every column is read as a series, since {listing(strangers, 3)} cannot belong to"
        return Verdict(False, doubt=f"{kept} {labels[close]}. To read that alone, set `layout: bars`.")

    # Many a series is called Value or Price, so here each other column must show what it is.
    def belongs(label: str, column: Floats) -> bool:
        if names.is_field(label) or evidence.is_volume(column) or evidence.dwarfs(column, price):
            return True
        if names.close_rank(labels[close]) != names.PRICE:
            return evidence.is_change(column, price) or (
                evidence.says_enough(price) and evidence.is_idle(column)
            )
        return names.is_derived(label) or not evidence.is_price(column) or evidence.says_enough(column)

    return agreed if all(belongs(labels[i], values[:, i]) for i in rest) else Verdict(False)


def _weigh_numbers(labels: list[str], values: Floats) -> Verdict:
    """Bars with no high and low, under unknown headings."""
    prices = [i for i in range(len(labels)) if evidence.is_price(values[:, i])]
    if len(prices) == 2:
        for a, b in permutations(prices):
            if len(values) >= limit.ENOUGH_ROWS and evidence.are_open_and_close(values[:, a], values[:, b]):
                return Verdict(None, doubt=f"{labels[a]} and {labels[b]} move as an open and a close do")
    volumes = [i for i in range(len(labels)) if evidence.is_volume(values[:, i])]
    if len(prices) == 1 and volumes and evidence.says_enough(values[:, prices[0]]):
        # Beside the English word for a volume, an unknown heading is a name and not a word for "close".
        if names.looks_like_ticker(labels[prices[0]]) or any(names.is_volume(labels[i]) for i in volumes):
            return Verdict(False)
        price = values[:, prices[0]]
        rest = [column for i, column in enumerate(values.T) if i not in (*prices, *volumes)]
        if all(evidence.is_change(column, price) or evidence.is_idle(column) for column in rest):
            return Verdict(
                True, f"{labels[prices[0]]} is the only price, and {labels[volumes[0]]} is a volume"
            )
    return Verdict(False)
