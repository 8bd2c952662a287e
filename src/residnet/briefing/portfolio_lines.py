"""What a briefing says about the reader's own holdings."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from residnet.briefing.attribution import PARTS, Attribution, attribution_of
from residnet.briefing.lines import Line
from residnet.briefing.wording import doubt_sentence, on, percent, simple, times
from residnet.errors import listing
from residnet.fit.result import Fit
from residnet.monitor.surprise import stock_z
from residnet.risk.coverage import scope
from residnet.risk.matching import Matched
from residnet.risk.portfolio import Risk, breach_sentence
from residnet.structure.drivers import in_words

MOST_NAMED = 3
_PART_NAMES = ("factors", "group moves", "single stocks")


@dataclass(frozen=True, eq=False)
class Portfolio:
    fit: Fit
    held: Matched
    risk: Risk

    @cached_property
    def split(self) -> Attribution:
        return attribution_of(self.fit, self.held.weights)


def split_record(portfolio: Portfolio, rows: range) -> list[dict[str, Any]]:
    """For run.json: each row's return and its parts."""
    date, parts = portfolio.fit.date_text, portfolio.split.parts
    return [
        {"date": date(row), "return": float(parts[row].sum())}
        | dict(zip(PARTS, parts[row].tolist(), strict=True))
        for row in rows
    ]


def return_line(portfolio: Portfolio, rows: range) -> Line:
    """The last row's return and its parts, and the total if there are several rows."""
    fit, split, row = portfolio.fit, portfolio.split, rows[-1]
    whole = _basis_points(split.parts[row]).sum() / 1e4
    text = f"The portfolio returned {whole:+z.2%} {on(fit, row)}{scope(portfolio.held)}: "
    text += _parts(portfolio, row)
    if len(rows) > 1:
        total = np.prod(1 + split.parts[rows.start : rows.stop].sum(axis=1)) - 1
        text += f" Over the {len(rows):,} {fit.spacing.unit}s since the last run it returned {total:+z.2%}."
    return Line("portfolio", text, fit.date_text(row))


def _parts(portfolio: Portfolio, row: int) -> str:
    fit, split = portfolio.fit, portfolio.split
    points = zip(_PART_NAMES, _basis_points(split.parts[row]), strict=True)
    text = ", ".join(f"{name} {part / 1e4:+z.2%}" for name, part in points) + "."
    if len(unpriced := fit.stocks[split.stocks[np.isnan(fit.returns[row, split.stocks])]]):
        text += f" That leaves out {listing(unpriced, MOST_NAMED)}, for want of a price."
    return text


def _basis_points(parts: np.ndarray) -> np.ndarray:
    """Rounded by the largest remainders, so that what is printed adds up."""
    exact = 1e4 * parts
    points = np.floor(exact)
    points[np.argsort(points - exact)[: round(exact.sum()) - int(points.sum())]] += 1
    return points


def holding_line(portfolio: Portfolio, row: int) -> Line | None:
    """The held stocks that moved far beyond the factors, those that mattered most first."""
    fit, split = portfolio.fit, portfolio.split
    movers = sorted(np.flatnonzero(split.news[row]), key=lambda place: -abs(split.beyond[row, place]))
    if not movers:
        return None
    stocks = split.stocks[movers].tolist()
    moves = [_held_move(fit, row, stock) for stock in stocks[:MOST_NAMED]]
    moves += [f"{len(stocks) - MOST_NAMED} more"] * (len(stocks) > MOST_NAMED)
    effect, z = split.beyond[row, movers].sum(), stock_z(fit)[row, stocks[0]]
    how = f"it moved {times(z)} times as far as usual, which" if len(stocks) == 1 else "these moves"
    text = (
        f"Among your holdings {on(fit, row)}: {in_words(moves)}. Beyond the factors, {how} "
        f"{'gained' if effect > 0 else 'cost'} the portfolio {percent(abs(effect))}."
    )
    text += "".join(doubt_sentence(fit, row, stock) for stock in stocks[:MOST_NAMED])
    return Line("holding", text, fit.date_text(row), tuple(fit.stocks[stocks]), bool(split.alerts[row].any()))


def _held_move(fit: Fit, row: int, stock: int) -> str:
    """On a crash day, a fall can be news for being small, so then the factors' part is given too."""
    whole, residual = fit.returns[row, stock], fit.residuals[row, stock]
    actual, implied = (percent(simple(fit, move, stock), "+") for move in (whole, whole - residual))
    aside = f" (the factors implied {implied})" if abs(whole - residual) > abs(residual) / 2 else ""
    return f"{fit.stocks[stock]} {actual}{aside}"


def breach_lines(portfolio: Portfolio, rows: range) -> list[Line]:
    fit, record = portfolio.fit, portfolio.risk.backtest()
    breached = set(record.index[record["breach"]])
    return [
        Line("breach", f"{sentence} That is made of {_parts(portfolio, row)}", fit.date_text(row), alert=True)
        for row in rows
        if fit.dates[row] in breached and (sentence := breach_sentence(portfolio.risk, fit.dates[row]))
    ]
