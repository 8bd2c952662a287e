"""A portfolio's figures in words. Each sentence says what it covers."""

from collections.abc import Mapping
from html import escape

import pandas as pd

from residnet.risk.benchmark import benchmark_name, scaling_text
from residnet.risk.book import Book, month_name
from residnet.risk.coverage import LOW_COVERAGE, coverage_of, share_text, unpriced
from residnet.risk.matching import Matched

ROWS_SHOWN = 5


def volatility_line(book: Book, volatility: float, horizon: int | None) -> str:
    held, unit, coverage = book.held, book.fit.spacing.unit, coverage_of(book.held)
    figure = f"{volatility:.1%} a year"
    if horizon:
        figure += f" over the next {unit if horizon == 1 else f'{horizon} {unit}s'}"
    elif coverage >= LOW_COVERAGE:
        figure += f" (next {month_name(book.fit)} {book.next_month_volatility:.1%})"
    if book.is_active:
        return f"Tracking error {figure}{book.scope}."
    low, standing = coverage < LOW_COVERAGE, held.stand_ins["weight"].abs().sum()
    whole = held.weights.abs().sum() + unpriced(held)["weight"].abs().sum()
    covered = f", with prices for {'only ' * low}{share_text(coverage)} of it" if coverage < 1 else book.scope
    return "".join(
        [
            f"Portfolio volatility {figure}{covered}.",
            f" If the rest is like that part, it is {volatility / coverage:.1%}." * low,
            f" Stand-ins carry {standing / whole:.0%} of the positions." * bool(standing),
            f" 100% is {book.money_text(1)}." * bool(held.capital and (held.weights < 0).any()),
        ]
    )


def tail_line(book: Book) -> str:
    loss, shortfall = map(book.share_text, (book.tails.value_at_risk, book.tails.expected_shortfall))
    return (
        f"99% value at risk for the next {book.fit.spacing.unit}: {loss}, "
        f"with an expected shortfall of {shortfall}{book.scope}."
    )


def benchmark_line(held: Matched, benchmark: Matched, beta: float, tracking_error: float) -> str:
    return (
        f"Against {benchmark_name(benchmark)}: beta {beta:z.2f}, "
        f"tracking error {tracking_error:.1%} a year{scaling_text(held, benchmark)}."
    )


def as_text(lines: list[str], tables: Mapping[str, pd.DataFrame]) -> str:
    shown = (
        f"{caption}\n{table.head(ROWS_SHOWN).to_string(index=False, float_format=_number)}"
        for caption, table in tables.items()
        if len(table)
    )
    return "\n\n".join(["\n".join(lines), *shown])


def as_html(lines: list[str], tables: Mapping[str, pd.DataFrame]) -> str:
    """For Jupyter, where a pair of dollar signs would otherwise be taken for mathematics."""
    shown = (
        f"<p>{caption}</p>{table.head(ROWS_SHOWN).to_html(index=False, float_format=_number, border=0)}"
        for caption, table in tables.items()
        if len(table)
    )
    text = f"<strong>{escape(lines[0])}</strong>" + "".join(f"<br>{escape(line)}" for line in lines[1:])
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{text}</p>{"".join(shown)}</div>'


def _number(value: float) -> str:
    return f"{value:z.3f}"
