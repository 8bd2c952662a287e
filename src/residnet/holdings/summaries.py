"""Find the rows of a table that restate its others: a group's head, a position's lots, an unmarked total."""

import math
import re
from itertools import islice, takewhile

import numpy as np

from residnet.holdings.positions import added_up, yahoo_symbol
from residnet.holdings.rows import CASH, LOT, POSITION, ROUNDING, TOTAL, Line, agree, words_of
from residnet.holdings.transactions import is_date
from residnet.prices.currency import is_currency

# Funds have "Total" in their names, and SUM is a ticker. Such a row is a total only if it adds up.
_MAYBE_TOTAL = re.compile(r"\b((sub)?totals?|sum|net assets|nav|balances?)\b", re.IGNORECASE)
_LOT = re.compile(r"(tax ?|open ?)?lots?\b[\s#\d]*", re.IGNORECASE)
# Such a line may be valued a day before the account.
DAYS_APART = 0.1


def set_summaries_aside(lines: list[Line]) -> None:
    """A holding that is left with no label is called by its line."""
    for find in (_find_groups, _find_lots, _find_accounts, _find_totals):
        find([line for line in lines if not line.is_kept])
    for line in lines:
        if line.fate in (POSITION, CASH) and not line.label:
            line.label = line.place.lower()


def _find_groups(lines: list[Line]) -> None:
    """A symbol with no quantity may head the rows that describe its shares and its options."""
    for place, head in enumerate(lines):
        roles, is_symbol = head.table.columns, head.ticker.isupper() and yahoo_symbol(head.ticker)
        if (
            head.fate != POSITION
            or head.is_counted
            or not is_symbol
            or "quantity" not in roles
            or "name" in roles
        ):
            continue
        members = list(takewhile(_is_described, islice(lines, place + 1, None)))
        is_sum = math.isnan(head.amount) or agree(head.amount, sum(line.amount for line in members))
        shares = [line for line in members if not line.instrument]
        if members and is_sum and len(shares) < 2 and sum(map(bool, head.cells)) > 1:
            head.fate = LOT
            for line in shares:
                line.label = line.ticker = head.label


def _is_described(line: Line) -> bool:
    return line.fate == POSITION and line.is_counted and " " in line.ticker and not is_date(line.ticker)


def _find_lots(lines: list[Line]) -> None:
    """A position's lots are marked as such, or have a date or nothing in place of its ticker."""
    held = [line for line in lines if line.fate in (POSITION, CASH)]
    summarised = {line.label for line in held if not _LOT.fullmatch(line.text("level"))}
    owner: Line | None = None
    under: list[Line] = []
    for line in held:
        if _LOT.fullmatch(line.text("level")) and (line.label in summarised or not line.ticker):
            line.fate = LOT
        elif _LOT.fullmatch(line.ticker) or (
            is_date(line.ticker) and len(line.ticker.split()) <= 3 and not line.ticker.isdecimal()
        ):
            line.fate = LOT
            under.append(line)
            if owner and math.isnan(owner.written):
                owner.amount = float(np.nansum([owner.amount, line.amount]))
        elif line.ticker or (line.label and not (owner and line.label == owner.text("name"))):
            owner, under = line, []
        elif owner:
            under.append(line)
            is_its_own = math.isnan(owner.written) or line.number("price") == owner.number("price")
            if is_its_own and owner.fate == POSITION and line.number("quantity") > 0:
                line.label = line.ticker = owner.label
        if owner and agree(sum(lot.amount for lot in under), owner.written):
            for lot in under:
                lot.fate = LOT
    for line in held:
        if math.isnan(line.written):
            line.written = line.amount


def _find_accounts(lines: list[Line]) -> None:
    """A plan may hold, as one line, an account whose own lines are listed too."""
    held = [line for line in lines if line.is_held]
    totals = added_up((name.casefold(), line.amount) for line in held for name in line.accounts)
    for line in held:
        name = line.text("name").casefold()
        is_another = name in totals and name not in map(str.casefold, line.accounts)
        if is_another and agree(line.amount, totals[name], DAYS_APART):
            line.fate = LOT


def _find_totals(lines: list[Line]) -> None:
    """A row that names no security is a total if the rows above or below it add up to it."""
    held = [line for line in lines if line.is_held]
    # A currency's code alone may label that currency's total.
    coded = [line for line in held if is_currency(line.label) and not (line.ticker or line.is_counted)]
    if len(coded) > 1 and agree(2 * sum(x.amount for x in coded), sum(x.amount for x in held)):
        for line in coded:
            line.fate = LOT
            held.remove(line)
    for line in list(held):
        words = [line.ticker] if line.ticker else words_of(line)
        is_labelled = any(map(_MAYBE_TOTAL.search, words))
        # "Equities" heads a group, and has no price where its members have one.
        is_heading = (
            not (line.ticker or line.label).isupper()
            and "price" in line.table.columns
            and not line.text("price")
        )
        is_money = line.fate == CASH and line not in coded
        is_security = line.worth > 0 or (line.is_counted and line.label and not is_labelled)
        if is_security or (not is_labelled and (is_money or (line.ticker and not is_heading))):
            continue
        place = held.index(line)
        fewest = 1 if (is_labelled and not yahoo_symbol(line.ticker)) or is_heading else 2
        sides = [held[:place][::-1], held[place + 1 :] if is_heading or is_labelled or not place else []]
        sums = [np.cumsum([other.amount for other in side])[fewest - 1 :] for side in sides]
        others = sum(other.amount for other in held) - line.amount
        is_whole = len(held) > fewest and agree(others, line.amount)
        if is_whole or np.isclose(np.concatenate(sums), line.amount, ROUNDING, 0).any():
            line.fate = TOTAL
            held.remove(line)
