"""Which currency each amount of a holdings file is in, and whether the file can itself convert them."""

import math
import re
from itertools import pairwise
from statistics import median

import numpy as np

from residnet.errors import listing
from residnet.holdings.checks import QUOTE_MOVES, weights_agree
from residnet.holdings.columns import is_in_base
from residnet.holdings.options import LOCAL
from residnet.holdings.positions import is_new_york_shape, yahoo_symbol
from residnet.holdings.rows import CASH, TOTAL, Line, agree
from residnet.prices.currency import is_currency, major_unit, quoted_in

_SIGNS = {
    "US$": "USD", "CA$": "CAD", "C$": "CAD", "AU$": "AUD", "A$": "AUD", "HK$": "HKD", "NZ$": "NZD",
    "S$": "SGD", "R$": "BRL", "€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "円": "JPY", "¥": "JPY",
    "zł": "PLN", "Kč": "CZK", "$": "$",
}  # fmt: skip
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "HKD", "SGD")
# Dollars for one unit, roughly as from 2010 to 2025. They only tell which way round a file quotes its rates.
_ROUGHLY = {
    "USD": 1, "EUR": 1.15, "GBP": 1.35, "CHF": 1.08, "CAD": 0.78, "AUD": 0.72, "NZD": 0.66, "SGD": 0.75,
    "HKD": 0.13, "CNY": 0.15, "SEK": 0.11, "NOK": 0.11, "DKK": 0.15, "PLN": 0.26, "JPY": 0.008, "INR": 0.013,
}  # fmt: skip
# Currencies that are nearer than this in value have changed places.
_CLEARLY_APART = 1.12


def currency_in(text: str) -> str:
    """The currency that a heading or a cell names, with "$" for any dollar; else nothing."""
    if re.search(r"pence|\(p\)|\dp$", text, re.IGNORECASE):
        return "GBp"
    words = re.findall(r"(?<![A-Za-z])[A-Za-z]{3}(?![A-Za-z])|(?<=[a-z])[A-Z]{3}$", text)
    signs = (code for sign, code in _SIGNS.items() if sign in text)
    return next(filter(is_currency, words), "") or next(signs, "")


def file_currency(held: list[Line]) -> str:
    """The one currency that the file states for all of its amounts, or else of its prices."""
    said = (_own(line) or _beside(line) or _quote(line) for line in held if line.fate != CASH)
    stated = {major_unit(code)[0] for code in said} - {""}
    return stated.pop().replace("$", "USD") if len(stated) == 1 else ""


def set_currencies(
    lines: list[Line], amounts_in: str | None, to_base: dict[str, float], notes: list[str]
) -> str:
    """Set each line's currency, and convert by the file's own rates. Returns how, in words.

    ``to_base`` are rates that another table gives.
    """
    held = [line for line in lines if line.is_held]
    if amounts_in and amounts_in != LOCAL:
        return _all_in(held, amounts_in, "as set")
    for line in held:
        _set_currency(line)
    _settle_dollars(held)
    majors = {major_unit(line.currency)[0] for line in held} - {""}
    table = held[0].table
    if amounts_in:
        return f"{', '.join(sorted(majors))}, as set"
    if table.source == "value" and is_in_base(table.heading("value")):
        return _all_in(held, _base(held), "the base currency")
    if majors and majors <= to_base.keys() and not _are_converted(held):
        for line in held:
            major, parts = major_unit(line.currency)
            line.amount *= to_base.get(major, 1.0) / parts
        return _all_in(held, next(iter(to_base)), "converted by its table of rates")
    if home := _home_currency(held, majors):
        notes.append(
            f"Its values are taken to be in {home}, which a heading names. If each is in the currency "
            f"beside it, set `amounts_in` to {LOCAL}."
        )
        return _all_in(held, home, "which a heading names")
    in_totals = _rates_in_totals(lines, majors)
    listed = sorted({major_unit(quoted_in(x.label) or "USD")[0] for x in held if yahoo_symbol(x.label)})
    if (
        not majors
        and len(listed) > 1
        and table.source == "value"
        and not (_ratios(held) or weights_agree(held))
    ):
        notes.append(
            f"Its stocks trade in {listing(listed)}, but its values are taken to be in one currency. "
            "If each is in its own, add a column `currency`."
        )
    if len(majors) < 2 and not in_totals:
        return "".join(majors) or "not stated"
    rates = _rates_in_column(held)
    if rates and is_in_base(table.heading("rate")):
        return _convert(held, rates, f"times {table.heading('rate')!r}")
    if table.source == "value" and not all(map(_own, held)):
        if _are_converted(held):
            return _all_in(held, _base(held), "since they are not quantity times the local price")
        if weights_agree(held):
            return _all_in(held, _base(held), "since they agree with the weights")
    if rates and (rates := _right_way_round(held, rates)):
        return _convert(held, rates, f"converted by {table.heading('rate')!r}")
    if in_totals:
        return _convert(held, in_totals, "converted by the file's own totals")
    whole = sum(line.amount for line in held)
    is_totalled = any(line.fate == TOTAL and agree(line.written, whole) for line in lines)
    if is_totalled and not any(_own(line) or line.worth > 0 for line in held):
        return _all_in(held, "", "since the file adds them up")
    return ", ".join(sorted(majors))


def _own(line: Line) -> str:
    """What the amount's own cell, heading or column of currencies says. A bare $ yields to a code."""
    role = "price" if line.table.source == "quantity" else line.table.source
    said = [currency_in(line.text(role)), line.text("value currency"), currency_in(line.table.heading(role))]
    own = next((code for code in said if is_currency(code)), "$" * ("$" in said))
    return "" if own == "$" and _beside(line) in _DOLLARS else own


def _beside(line: Line) -> str:
    return next(filter(is_currency, (line.text("currency"), line.text("quote currency"))), "")


def _quote(line: Line) -> str:
    """What the price's heading or cell says. LTP, the last traded price, is India's term."""
    heading = line.table.heading("price")
    return currency_in(heading) or currency_in(line.text("price")) or "INR" * (heading.upper() == "LTP")


def _home_currency(held: list[Line], found: set[str]) -> str:
    """The one currency in the other headings, where a column of currencies may only be the listings'."""
    table = held[0].table
    named = {code for heading in table.headings.cells if is_currency(code := currency_in(heading))}
    is_open = table.source == "value" and "rate" not in table.columns and "quantity" in table.columns
    if not is_open or len(named) != 1 or found <= named or any(_own(x) or x.worth > 0 for x in held):
        return ""
    return named.pop()


def _set_currency(line: Line) -> None:
    line.currency = _own(line) or _beside(line)
    if line.fate == CASH:
        # "USD cash" may be shown in another currency, so its name counts only beside local amounts.
        return
    quote = _quote(line)
    listed = quote or quoted_in(line.label) or ("USD" if is_new_york_shape(line.label) else "")
    major, parts = major_unit(line.currency or listed)
    in_major_unit = parts > 1 and agree(abs(line.amount) * parts, line.worth, QUOTE_MOVES)
    if not line.currency and (in_major_unit or agree(abs(line.amount), line.worth, QUOTE_MOVES)):
        line.currency, line.is_presumed = listed, not quote and not in_major_unit
    if in_major_unit:
        line.currency = major


def _settle_dollars(held: list[Line]) -> None:
    """A bare $ is the dollar of the market where everything is listed, else the American one."""
    listed = {quoted_in(line.label) or "USD" for line in held if line.fate != CASH and not line.instrument}
    dollar = listed.pop() if len(listed) == 1 and listed < set(_DOLLARS) else "USD"
    are_local = len({major_unit(line.currency)[0] for line in held} - {""}) > 1
    for line in held:
        if line.currency == "$":
            line.currency = dollar
        elif line.fate == CASH and not line.currency and are_local:
            line.currency = currency_in(line.label).replace("$", dollar)


def _ratios(held: list[Line]) -> dict[str, list[float]]:
    """Each share's amount over quantity times price, by the major unit of its currency."""
    ratios: dict[str, list[float]] = {}
    for line in held:
        if line.worth > 0 and line.amount and line.fate != CASH and not line.instrument:
            major, parts = major_unit(
                line.text("quote currency") or _beside(line) or quoted_in(line.label) or "USD"
            )
            ratio = abs(line.amount) / line.worth
            ratios.setdefault(major, []).append(ratio * parts if ratio < 0.1 else ratio)
    return ratios


def _is_unconverted(ratios: list[float]) -> bool:
    """A price may be in pence, or in percent of a bond's face value, or for a hundredth of a contract."""
    return any(agree(median(ratios), factor, QUOTE_MOVES) for factor in (1, 0.01, 100))


def _are_converted(held: list[Line]) -> bool:
    """Whether amounts differ from quantity times price by one rate for each currency."""
    groups = list(_ratios(held).values())
    moved = [ratios for ratios in groups if not _is_unconverted(ratios)]
    is_steady = all(agree(min(ratios), max(ratios), QUOTE_MOVES) for ratios in moved)
    return bool(moved) and is_steady and (len(moved) < len(groups) or max(map(len, moved)) > 1)


def _base(held: list[Line]) -> str:
    """The currency whose rate is 1, or whose amounts alone are quantity times price."""
    at_one = {_beside(line) for line in held if line.number("rate") == 1} - {""}
    found = at_one or {code for code, ratios in _ratios(held).items() if _is_unconverted(ratios)}
    return found.pop() if len(found) == 1 else ""


def _rates_in_column(held: list[Line]) -> dict[str, float]:
    rates = {line.currency: line.number("rate") for line in held if line.number("rate") > 0}
    # The base currency's own rate may be left blank.
    blank = {line.currency for line in held if line.currency} - rates.keys()
    is_whole = not blank or (len(blank) == 1 and 1 not in rates.values())
    return rates | dict.fromkeys(blank, 1.0) if rates and is_whole else {}


def _right_way_round(held: list[Line], rates: dict[str, float]) -> dict[str, float]:
    """Files quote a rate either way. Their weights tell which; else the currencies' rough values do."""
    ways = [rates, {code: 1 / rate for code, rate in rates.items()}]
    fitting = [way for way in ways if weights_agree(held, [line.amount * _rate(line, way) for line in held])]
    if len(fitting) == 1:
        return fitting[0]
    known = sorted((_ROUGHLY[code], rate) for code, rate in rates.items() if code in _ROUGHLY)
    if len(known) < 2 or known[-1][0] < _CLEARLY_APART * known[0][0]:
        return {}
    return ways[known[-1][1] < known[0][1]]


def _rates_in_totals(lines: list[Line], currencies: set[str]) -> dict[str, float]:
    """A statement follows a currency's total with the same total in the base currency."""
    rates, bases = {}, set()
    above = ""
    for local, base in pairwise(lines):
        above = _beside(local) or above
        codes = above, _beside(base) or currency_in(" ".join(base.cells))
        if local.fate == base.fate == TOTAL and all(codes) and codes[0] != codes[1] and local.written:
            rates[codes[0]] = base.written / local.written
            bases.add(codes[1])
    is_whole = (
        len(bases) == 1 and currencies <= rates.keys() | bases and np.all(np.array([*rates.values()]) > 0)
    )
    return rates | dict.fromkeys(bases, 1.0) if is_whole else {}


def _rate(line: Line, rates: dict[str, float]) -> float:
    """A rate beside pence is that of the pound, unless it is far too small for that."""
    major, parts = major_unit(line.currency)
    rate = rates.get(line.currency, 1.0)
    others = [
        _ROUGHLY[major] / _ROUGHLY[code] * rates[code] for code in rates if {code, major} <= _ROUGHLY.keys()
    ]
    return rate if others and rate * math.sqrt(parts) < median(others) else rate / parts


def _convert(held: list[Line], rates: dict[str, float], how: str) -> str:
    at_one = {major_unit(code)[0] for code, rate in rates.items() if rate == 1}
    named = currency_in(held[0].table.heading("rate"))
    base = named if is_currency(named) else min(at_one, key=lambda code: (code != "USD", code), default="")
    for line in held:
        # Cash whose price is the rate has been converted already.
        is_done = (
            line.fate == CASH
            and line.number("price") == line.number("rate")
            and agree(abs(line.amount), line.worth)
        )
        line.amount *= 1 if is_done else _rate(line, rates)
    return _all_in(held, base, how)


def _all_in(held: list[Line], currency: str, how: str) -> str:
    for line in held:
        line.currency, line.is_presumed = currency, False
    return f"{currency or 'one currency'}, {how}"
