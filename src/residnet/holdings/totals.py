"""Reconcile the lines of a holdings file with the totals that it states, in its tables and around them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

from residnet.arrays import Floats
from residnet.holdings.positions import added_up, is_cash
from residnet.holdings.rows import CASH, LOT, POSITION, TOTAL, Line, agree
from residnet.prices.currency import is_currency

_CASH = re.compile(
    r"(total|net|ending|account)? ?cash"
    r"( balance| position| total| (&|and) (cash )?(equivalents|sweep\b.*))?",
    re.IGNORECASE,
)
_ACCOUNT = re.compile(
    r"(total|net)( account| portfolio| asset| market| liquidation| liquidating)? value"
    r"|(account|portfolio) (value|total)|(total )?net assets|net liquidation"
    r"|(total|account) balance|gesamtwert",
    re.IGNORECASE,
)
_INLINE = re.compile(r"(total cash|cash balance):? [$£](\d[\d,]*\.\d\d)", re.IGNORECASE)
# An account's total may hold accrued interest and dividends that no line shows.
ACCRUALS = 0.005
# A total that is missed by less than this share earns a note and no stop.
SMALL_GAP = 0.02
# With more stretches of lines than this, some run of them would add up to any total by chance.
_MOST_STRETCHES = 30


@dataclass(frozen=True)
class Stated:
    """A labelled figure. ``is_sure`` unless several stand beside its label, or that is vague."""

    row: int
    label: str
    amount: float
    is_sure: bool = True


def stated_outside(
    cells: list[list[str]], numbers: Floats, taken: set[int]
) -> tuple[list[Stated], list[Stated]]:
    """The cash and the totals in title blocks and summaries: beside their label, or under it."""
    cash: list[Stated] = []
    totals: list[Stated] = []
    for r, row in enumerate(cells):
        for c, cell in enumerate(row if r not in taken else ()):
            if inline := _INLINE.fullmatch(cell):
                cash.append(Stated(r, inline[1], float(inline[2].replace(",", ""))))
            label = re.sub(r"\s*(\(\W*[A-Z]{0,3}\))?[\s:$]*$", "", cell)
            is_balance, is_account = _CASH.fullmatch(label), _ACCOUNT.fullmatch(label)
            is_money = is_balance or (is_cash(label) and not is_currency(label))
            if not (is_money or is_account or label.casefold() == "total"):
                continue
            beside = [float(x) for x in numbers[r, c + 1 :] if math.isfinite(x)]
            found = [Stated(r, label, x, len(beside) == 1 and bool(is_balance or is_account)) for x in beside]
            if not beside and r + 1 < len(cells) and r + 1 not in taken and sum(map(bool, row)) > 1:
                is_header = not any(map(math.isfinite, numbers[r])) and all(map(bool, row[: c + 1]))
                under = float(numbers[r + 1, c])
                if is_header and math.isfinite(under) and row[c + 1 : c + 2] not in (["-"], ["--"]):
                    found = [Stated(r + 1, label, under, bool(is_account))]
            (cash if is_money else totals).extend(figure for figure in found if figure.amount)
    return cash, totals


def drop_repeats(lines: list[Line], totals: list[float]) -> None:
    """Set aside rows that restate others: a summary beside its lots, a group's subtotal, a second table.

    Equal sums can be chance, so it takes a total that adds up only without them, dates or accounts on the
    lots alone, or the same pattern in every security.
    """
    held = [line for line in lines if line.is_held]
    lots = list(_restated(held))
    labels = {line.label for line in held if line.fate == POSITION}
    summarised = {summary.label for summary, _ in lots if not summary.date}
    is_throughout = len(labels) > 1 and labels <= summarised and any(own[1:] for _, own in lots)
    for summary, own in lots:
        is_dated = not summary.date and all(lot.date for lot in own)
        if (
            is_throughout
            or is_dated
            or (not summary.text("account") and all(lot.text("account") for lot in own))
        ):
            _set(own, LOT)
    if not totals or unreconciled(lines, totals) != totals:
        return
    held = [line for line in held if line.is_held]
    repeats = [(LOT, [lot for _, own in lots for lot in own if lot.is_held]), (TOTAL, list(_subtotals(held)))]
    whole = sum(line.written for line in held)
    for fate, rows in repeats:
        if rows and any(agree(whole - sum(line.written for line in rows), total) for total in totals):
            _set(rows, fate)
            return


def drop_second_view(lines: list[Line], earlier: list[Line], has_same_title: bool) -> None:
    """Set aside what a table with other headings gives again, as one of lots or of gains does.

    A fund of funds lists what those hold too, under the same title and to the same total.
    """
    own, before = (
        added_up((x.ticker or x.label, x.amount) for x in t if x.is_held) for t in (lines, earlier)
    )
    again = {key for key, amount in own.items() if agree(amount, before.get(key, 0.0))}
    if has_same_title and before and agree(sum(own.values()), sum(before.values()), SMALL_GAP):
        _set(lines, LOT)
    elif (
        before
        and 2 * len(again) > len(own)
        and lines[0].table.headings.cells != earlier[0].table.headings.cells
    ):
        _set([x for x in lines if x.fate == TOTAL or (x.ticker or x.label) in again], LOT)


def unreconciled(lines: list[Line], totals: list[float]) -> list[float]:
    """The totals that no whole stretch or class of lines adds up to, as written or as converted."""
    held = [line for line in lines if line.is_held]
    sums: list[float] = []
    for amount in (lambda line: line.written, lambda line: line.amount):
        stretches = groupby((line for line in lines if line.fate != LOT), _stretch)
        edges = [0.0, *accumulate(sum(amount(x) for x in own if x.is_held) for _, own in stretches)]
        edges = list(dict.fromkeys(edges))
        starts = edges if len(edges) <= _MOST_STRETCHES else edges[:1]
        sums += [last - first for place, first in enumerate(starts) for last in edges[place + 1 :]]
        sums += [last - first for first, last in pairwise(edges)]
        for key in (
            lambda x: x.fate,
            lambda x: x.text("kind"),
            lambda x: x.text("account"),
            lambda x: x.amount > 0,
        ):
            sums += [sum(map(amount, own)) for _, own in groupby(sorted(held, key=key), key)]
        sums += [sum(map(amount, held)), sum(abs(amount(line)) for line in held)]
    # Each line may be rounded to its last digit.
    slack = (
        0.5 * sum(10.0 ** -line.decimals("weight") for line in held)
        if held[0].table.source == "weight"
        else 0
    )
    slack = min(slack, SMALL_GAP * abs(sums[-1]))
    return [total for total in totals if not any(agree(total, x) or abs(total - x) <= slack for x in sums)]


def missing_cash(
    held: list[Line], cash: list[Stated], totals: list[Stated]
) -> tuple[list[Stated], Stated | None]:
    """The cash that the tables leave out, and the total that bears it out if one does."""
    whole = sum(line.amount for line in held)
    sure = [figure for figure in cash if figure.is_sure]
    choices = [[figure] for figure in cash] + [sure] * (len(sure) > 1)
    gaps = [
        (gap, place, total)
        for place, choice in enumerate(choices)
        for total in totals
        if (gap := abs(whole + sum(figure.amount for figure in choice) - total.amount))
        < min(ACCRUALS * abs(total.amount), abs(whole - total.amount) / 2)
    ]
    if gaps:
        _, place, total = min(gaps, key=lambda found: found[:2])
        return choices[place], total
    is_open = not any(line.fate == CASH for line in held) and not any(total.is_sure for total in totals)
    return sure if is_open and len(sure) == 1 else [], None


def _stretch(line: Line) -> tuple[object, ...]:
    texts = (line.text(role) for role in ("account", "kind", "currency"))
    return line.table.header, line.fate, *texts


def _set(lines: list[Line], fate: str) -> None:
    for line in lines:
        line.fate = line.fate if line.is_kept else fate


def _restated(held: list[Line]) -> Iterator[tuple[Line, list[Line]]]:
    """Each line that equals the other lines of its security and account together, with those."""

    across_accounts = {line.label for line in held if not line.text("account")}

    def key(line: Line) -> tuple[str, str, int]:
        return (
            line.label,
            "" if line.label in across_accounts else line.text("account"),
            line.table.header or 0,
        )

    for _, group in groupby(sorted(held, key=key), key):
        own = sorted(group, key=lambda line: (line.text("account"), bool(line.date)))
        whole = sum(line.written for line in own)
        if len(own) > 1 and (summary := next((x for x in own if agree(2 * x.written, whole)), None)):
            yield summary, [line for line in own if line is not summary]


def _subtotals(held: list[Line]) -> Iterator[Line]:
    """Each line with a word for a label, whose neighbours on one side add up to it."""
    for place, line in enumerate(held):
        if line.fate == POSITION and not line.ticker.isupper():
            for side in (held[place + 1 :], held[:place][::-1]):
                if any(agree(x, line.written) for x in accumulate(other.written for other in side)):
                    yield line
                    break
