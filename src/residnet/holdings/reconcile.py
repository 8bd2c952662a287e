"""Hold a reading to everything that the file says of itself, and stop where nothing bears it out."""

from dataclasses import dataclass, field

import numpy as np

from residnet.errors import DataError, listing
from residnet.holdings.checks import in_proportion, off_their_price, weights_agree
from residnet.holdings.columns import is_percent
from residnet.holdings.money import currency_in
from residnet.holdings.rows import CASH, TOTAL, Line, agree
from residnet.holdings.totals import SMALL_GAP, Stated, missing_cash, unreconciled
from residnet.prices.currency import is_currency, major_unit

# Weights with no unit are fractions up to this gross sum, and percent beyond.
MOST_GROSS = 4
_OVERRIDE = "`residnet inspect` shows each line; `reconcile: false` in `holdings_reading` reads it as it is."


@dataclass
class Findings:
    """The checks that ``passed`` and ``failed``, in words. Any that is ``grave`` stops the reading."""

    passed: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    grave: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cash: list[Stated] = field(default_factory=list)

    def error(self) -> DataError | None:
        faults = self.grave or (self.failed if not self.passed else [])
        return DataError(f"The amounts do not reconcile. {' '.join(faults)} {_OVERRIDE}") if faults else None


def reconcile(lines: list[Line], cash: list[Stated], outside: list[Stated], is_chosen: bool) -> Findings:
    """``is_chosen`` if the user named the column of amounts, which other columns then cannot overrule."""
    held, found = [line for line in lines if line.is_held], Findings()
    source = held[0].table.source
    # Amounts in several currencies add up to nothing.
    is_money = source in ("value", "quantity") and len({major_unit(x.currency)[0] for x in held} - {""}) < 2
    if source == "value" and not is_chosen:
        _check_prices(held, found)
    is_weighted = source == "value" and is_money and _check_weights(held, found, is_chosen)
    if is_money or source in ("weight", "amount"):
        _check_totals(lines, cash if is_money else [], outside if is_money else [], found)
    if is_weighted and not found.cash:
        _check_whole(held, found)
    return found


def _check_prices(held: list[Line], found: Findings) -> None:
    off, checked = off_their_price(held)
    examples = listing((f"{x.label} ({x.written:,.2f} against {x.worth:,.2f})" for x in off), 3)
    words = f"The value is not quantity times price for {examples}."
    if 2 * len(off) < checked:
        found.passed.append(
            f"Quantity times price gives the value on {checked - len(off)} of {checked} lines."
        )
        found.notes += [words] * bool(off)
    elif off:
        # A value in a named currency may have been converted from that of the price.
        is_named = is_currency(currency_in(held[0].table.heading("value")))
        (found.notes if is_named else found.failed).append(words)


def _check_weights(held: list[Line], found: Findings, is_chosen: bool) -> bool:
    table, agreed = held[0].table, weights_agree(held)
    if agreed is False and not is_chosen:
        found.failed.append(
            f"{table.heading('weight')!r} is not in proportion to {table.heading('value')!r}; "
            "`column` chooses between them."
        )
    elif agreed:
        found.passed.append(f"{table.heading('weight')!r} is in proportion to the values.")
    return bool(agreed)


def _check_whole(held: list[Line], found: Findings) -> None:
    """Weights that miss 100% are those of an excerpt, or of a book that borrows or sells short."""
    weights, amounts = np.array([[line.number("weight"), line.amount] for line in held]).T
    is_marked = "%" in held[0].text("weight") or is_percent(held[0].table.heading("weight"))
    is_fraction = agree(weights.sum(), 1, SMALL_GAP) or (not is_marked and abs(weights).sum() <= MOST_GROSS)
    whole = 1 if is_fraction else 100
    share, has_shorts = weights.sum() / whole, any(x.amount < 0 and x.fate != CASH for x in held)
    is_one_book = len({(line.table.header, line.text("account")) for line in held}) == 1
    if not abs(share - 1) > SMALL_GAP:
        return
    words = f"Its weights add up to {share:.1%}"
    if share < 1 and not has_shorts:
        found.notes.append(
            f"{words}, but its lines are taken as the whole portfolio. If they are a part, set `capital`."
        )
    elif is_one_book and in_proportion([(line, line.amount) for line in held]):
        capital = float(abs(amounts).sum() / abs(weights).sum() * whole)
        if not any(line.fate == CASH for line in held):
            found.cash = [Stated(held[0].table.header or 0, "by the weights", capital - amounts.sum())]
            words += f" of {capital:,.0f}, so the rest is taken as cash"
        if found.cash or share > 1:
            found.notes.append(f"{words}. If a line restates others, name it in `skip_lines`.")


def _check_totals(lines: list[Line], cash: list[Stated], outside: list[Stated], found: Findings) -> None:
    held = [line for line in lines if line.is_held]
    rows = [line for line in lines if line.fate == TOTAL and abs(line.written) > 0]
    inside = [Stated(line.row, f"the total on {line.place.lower()}", line.written) for line in rows]
    wrong = set(unreconciled(lines, [total.amount for total in (*inside, *outside)]))
    right = [total for total in (*inside, *outside) if total.is_sure and total.amount not in wrong]
    if right:
        found.passed.append(
            f"The lines add up to {listing(dict.fromkeys(f'{t.amount:,.2f}' for t in right), 3)}, as stated."
        )
    open_totals = [total for total in (*inside, *outside) if total.amount in wrong]
    found.cash, borne_out = missing_cash(held, cash, open_totals + [t for t in right if t in outside])
    if borne_out:
        found.passed.append(f"With the cash, they add up to {borne_out.amount:,.2f} ({borne_out.label}).")
        return
    whole = sum(line.amount for line in held)
    # Beside a total that is met, a smaller one is of some part that the file does not mark.
    doubts = [
        t for t in open_totals if t.is_sure and not (right and abs(t.amount) < abs(whole) and t in inside)
    ]
    if not doubts or any(abs(t.amount - whole) <= SMALL_GAP * abs(whole) and t in outside for t in right):
        return
    total = min(doubts, key=lambda total: abs(total.amount - whole))
    words = f"The lines add up to {whole:,.2f}, but {total.label} is {total.amount:,.2f}."
    is_excerpt = whole < total.amount and (total in outside or held[0].table.source == "weight")
    if right or abs(total.amount - whole) <= SMALL_GAP * abs(whole):
        found.notes.append(words + " To make that 100%, set `capital`." * (held[0].table.source != "weight"))
    elif is_excerpt and (found.passed or held[0].table.source == "weight"):
        found.notes.append(f"{words} The rest is not counted.")
    else:
        found.grave.append(words)
