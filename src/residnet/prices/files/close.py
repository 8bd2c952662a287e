"""Choose the closing price among one ticker's columns."""

from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from residnet.arrays import Floats
from residnet.errors import DataError, listing
from residnet.prices.files import evidence, names
from residnet.prices.files import thresholds as limit
from residnet.prices.files.bracket import Bracket, find_bracket


@dataclass(frozen=True)
class Close:
    """``index`` is among the columns that were weighed. ``others`` says what each of the rest is."""

    index: int
    reason: str
    unadjusted: bool
    others: dict[int, str] = field(default_factory=dict)
    doubt: str = ""


def closes_by_word(labels: list[str], values: Floats) -> list[int]:
    """The columns under the best word for a close. An empty "Adj Close" does not beat a full "Close"."""
    ranks = {
        i: (bool(np.isnan(values[:, i]).all()), evidence.is_returns(values[:, i]), rank)
        for i, label in enumerate(labels)
        if (rank := names.close_rank(label)) is not None
    }
    return [i for i, rank in ranks.items() if rank == min(ranks.values())]


def find_close(labels: list[str], history: Floats) -> Close:
    """The close among columns that are known to describe one ticker. The adjusted close wins.

    It may take years of ``history`` to see an adjustment. The rest is judged on its last rows.
    """
    values = history[-limit.RECENT_ROWS :]
    if (np.isnan(values).all(axis=0) & ~np.isnan(history).all(axis=0)).any():
        values = history
    bracket = find_bracket(values, one_ticker=True)
    index, reason, doubt = _plain_close(labels, values, bracket)
    rank = names.close_rank(labels[index])
    unadjusted = rank == names.CLOSE or (rank is None and bracket is not None)
    if rank != names.ADJUSTED:
        twins = [
            i
            for i, label in enumerate(labels)
            if i != index
            and not names.is_field(label)
            and evidence.adjusts(history[:, i], history[:, index], names.hints_adjusted(label))
        ]
        if twins:
            reason = f"it is {labels[index]} adjusted"
            index, unadjusted = max(twins, key=lambda i: names.hints_adjusted(labels[i])), False
    others = {i: "a volume" for i in range(len(labels)) if evidence.is_volume(values[:, i])}
    if bracket:
        others |= dict.fromkeys(bracket.inside, "another price of the day")
        others |= {bracket.high: "the high", bracket.low: "the low"}
    return Close(index, reason, unadjusted and not names.hints_adjusted(labels[index]), others, doubt)


def _plain_close(labels: list[str], values: Floats, bracket: Bracket | None) -> tuple[int, str, str]:
    """(column, reason, warning)."""
    worded = closes_by_word(labels, values)
    if bracket and not all(names.is_close(labels[i]) for i in worded):
        # "Value" may be the turnover.
        worded = [
            i
            for i in worded
            if i in bracket.inside or evidence.keeps_near(values[:, i], values[:, bracket.low])
        ]
    if worded and all(np.array_equal(values[:, worded[0]], values[:, i], equal_nan=True) for i in worded):
        return worded[0], "by its heading", ""
    check = "If it is not, name the close with `column`."
    if bracket:
        timed, last = bracket.close, bracket.inside[-1]
        usual = bracket.in_usual_order and not worded and not names.is_bar_field(labels[last])
        if usual and timed != last and not bracket.lead < limit.SURE_LEAD:
            order = "by the usual order of open, high, low and close"
            return last, order, f"{labels[last]} is taken for the close, {order}. {check}"
        if timed is not None and (not worded or timed in worded) and not names.is_bar_field(labels[timed]):
            return timed, "of the day's prices, it is the nearest to the next day's", ""
    prices = [
        i for i, label in enumerate(labels) if evidence.is_price(values[:, i]) and not names.is_field(label)
    ]
    if not worded and not bracket:
        for a, b in permutations(prices, 2) if len(prices) <= len("OHLC") else ():
            if evidence.are_open_and_close(values[:, a], values[:, b]):
                return b, f"{labels[a]} starts each day where it left off", ""
        rest = [column for i, column in enumerate(values.T) if i not in prices]
        if len(prices) == 1 and all(
            evidence.is_volume(column) or evidence.is_idle(column) for column in rest
        ):
            return prices[0], "it is the only price", f"{labels[prices[0]]} is taken for the close. {check}"
    raise DataError(
        f"Cannot tell which of {listing([labels[i] for i in worded] or dict.fromkeys(labels))} holds the "
        "closing price. Name it with the `column` setting or, if every column is a series, set "
        "`layout: wide`."
    )
