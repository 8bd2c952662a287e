"""Turn the lines that were read into positions, and tell the unit of their amounts."""

from dataclasses import replace

from residnet.holdings.columns import is_percent, scale_of
from residnet.holdings.identity import isin_of
from residnet.holdings.positions import Position, all_in_percent
from residnet.holdings.reconcile import Findings
from residnet.holdings.rows import CASH, Line
from residnet.holdings.sections import Table
from residnet.holdings.weights import ROUNDING


def positions_of(
    table: Table, held: list[Line], findings: Findings, notes: list[str]
) -> tuple[Position, ...]:
    scale = scale_of(table.heading(table.source))
    positions = [_position(line, scale) for line in held]
    positions += [Position("Cash", figure.amount * scale, is_cash=True) for figure in findings.cash]
    if table.amount:
        return tuple(positions)
    notes.append("It gives no weights, so every ticker gets the same.")
    distinct = {position.label: position for position in positions}.values()
    return tuple(replace(position, amount=1 / len(distinct)) for position in distinct)


def _position(line: Line, scale: float) -> Position:
    others = (line.text("ticker"), isin_of(line), line.text("identifier"), line.text("name"))
    # Under a heading for names, Ford is not FORD.
    is_company = (
        line.ticker.istitle()
        and not line.ticker.isupper()
        and line.table.columns["ticker"] not in line.table.headings.roles["ticker"]
    )
    return Position(
        line.label,
        line.amount * scale,
        line.currency,
        is_cash=line.fate == CASH,
        is_presumed=line.is_presumed,
        is_foreign=line.is_foreign,
        is_share=not line.instrument,
        written=line.ticker,
        name=line.text("name") or (line.ticker if is_company else ""),
        aliases=tuple(filter(None, others)),
        price=line.number("price") if _is_bare(line) else None,
    )


def _is_bare(line: Line) -> bool:
    """Whether its ticker and a price, in dollars for all that it says, are all that identifies it."""
    is_placed = line.is_foreign or line.text("exchange") or line.text("identifier")
    return line.number("price") > 0 and line.currency in ("", "USD") and not (is_placed or line.instrument)


def unit_of(table: Table, held: list[Line], notes: list[str]) -> str | None:
    if not table.amount:
        return "fractions"
    if all_in_percent(line.cells[line.table.amount[-1]] for line in held if line.amount):
        return "percent"
    if table.source in ("value", "quantity") or any(line.currency for line in held):
        return "values"
    heading, amounts = table.headings.cells[table.amount[0]], [line.amount for line in held]
    if scale_of(heading) < 1:
        return "percent"
    if not is_percent(heading):
        if (
            (table.source == "weight" or "weight" in heading.lower())
            and min(amounts) >= 0
            and 1 + ROUNDING / 100 < sum(amounts) < 100 - ROUNDING
        ):
            notes.append(
                f"{heading!r} has no unit and adds up to {sum(amounts):.3g}. If it is percent, set `unit`."
            )
        return None
    # A spreadsheet stores 60% as 0.6, whatever the heading says. Active weights add up to nothing.
    if max(map(abs, amounts)) <= 1 and abs(sum(amounts) - 1) <= ROUNDING / 100:
        notes.append(f"{heading!r} adds up to 1, so it is read as fractions. If it is 1% in all, set `unit`.")
        return "fractions"
    if min(amounts) >= 0 and sum(amounts) < 1:
        notes.append(f"Its weights add up to only {sum(amounts):.2g}%. If they are fractions, set `unit`.")
    return "percent"
