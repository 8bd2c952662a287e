"""A statement's table of currencies: the rate of each, and the cash that is held in it."""

from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from residnet.arrays import Floats
from residnet.holdings.columns import headings_of
from residnet.holdings.money import currency_in
from residnet.holdings.sections import Cells, column_named
from residnet.holdings.totals import Stated
from residnet.prices.currency import is_currency


@dataclass(frozen=True)
class Balances:
    """``rates`` give one unit of each currency in the first, and ``cash`` is in that too."""

    rates: dict[str, float] = field(default_factory=dict)
    cash: list[Stated] = field(default_factory=list)


def balances_in(cells: Cells, numbers: Floats, taken: set[int]) -> Balances:
    """Only a heading such as "Exchange Rate to CAD" says which way round the rates are."""
    for start in sorted(set(range(len(cells))) - taken):
        roles = headings_of(cells[start]).roles
        if not (roles["currency"] and roles["rate"]):
            continue
        code, rate, cash = roles["currency"][0], roles["rate"][0], column_named(cells[start], "cash")
        codes = list(takewhile(is_currency, (row[code] for row in cells[start + 1 :])))
        rows = list(range(start + 1, start + 1 + len(codes)))
        rates, base = numbers[rows, rate], currency_in(cells[start][rate])
        if rows and is_currency(base) and np.isfinite(rates).all() and (rates > 0).all():
            whole = 0.0 if cash is None else float(np.nan_to_num(numbers[rows, cash], posinf=0) @ rates)
            by_code = dict(zip(codes, rates.tolist(), strict=True))
            return Balances({base: 1.0} | by_code, [Stated(rows[0], "Cash", whole)] * bool(whole))
    return Balances()
