"""Refuse lines that are not one portfolio on one day."""

import re

from residnet.errors import DataError, listing
from residnet.holdings.columns import is_current
from residnet.holdings.positions import added_up
from residnet.holdings.rows import Line, agree
from residnet.holdings.transactions import transactions_error
from residnet.holdings.weights import ROUNDING


def refuse_other_lists(held: list[Line]) -> None:
    _refuse_payments(held)
    _refuse_history(held)
    _refuse_several(held)


def doubts(held: list[Line]) -> list[str]:
    """Notes on lines that may be trades, though nothing shows that they are."""
    table, notes = held[0].table, []
    bought, sold = ({x.label for x in held if x.text("side").casefold() == side} for side in ("buy", "sell"))
    net = added_up((line.label, line.amount) for line in held)
    # A split or a missing lot explains this more often than a short sale does.
    if short := [label for label in net if net[label] < 0 and label in bought & sold]:
        notes.append(
            f"More is sold than bought of {listing(short)}, which counts as short. If not, correct its lots."
        )
    dates = {line.date for line in held if not line.instrument} - {""}
    is_told_apart = any(is_current(x) or re.search("(?i)cost|paid|gain", x) for x in table.headings.cells)
    if "price" in table.columns and table.source != "weight" and len(dates) > 1 and not is_told_apart:
        notes.append(
            f"{table.heading('price')!r} is taken as today's, though the lines have dates of their own. "
            "If it is what was paid, add a column `market value` or `last price`."
        )
    return notes


def _refuse_payments(held: list[Line]) -> None:
    """A purchase adds shares and takes money."""
    table, paid = held[0].table, [x for x in held if x.number("quantity") > 0 > x.number("value")]
    is_dated = len({line.text("date") for line in held}) > 1
    if is_dated and 2 * len(paid) > len(held) and not is_current(table.heading("value")):
        raise transactions_error(f"{table.heading('value')!r} is negative where shares were bought")


def _refuse_history(held: list[Line]) -> None:
    by_date: dict[str, set[str]] = {}
    for line in held:
        by_date.setdefault(line.text("date"), set()).add(line.label)
    # Lots of one stock have their own dates too, but those list few of the stocks each.
    everything = set().union(*by_date.values())
    whole = [date for date, labels in by_date.items() if date and len(labels) > max(len(everything) / 2, 1)]
    if len(whole) > 1:
        raise DataError(
            f"It lists the portfolio on several dates ({listing(whole, 3)}). "
            "Keep one date, or choose it with `where` in `holdings_reading`."
        )


def _refuse_several(held: list[Line]) -> None:
    totals = added_up((line.text("account"), line.amount) for line in held)
    are_whole = any(all(agree(x, whole, ROUNDING / 100) for x in totals.values()) for whole in (1, 100))
    if held[0].table.source == "weight" and len(totals) > 1 and are_whole:
        raise DataError(
            f"Its weights add up to 100% for each of {listing(totals, 3)}. Choose one with `where` in "
            f"`holdings_reading`, as {{{held[0].table.heading('account')}: {next(iter(totals))}}}."
        )
