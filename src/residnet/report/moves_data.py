"""What the view of a day draws on: `MovesData` in scripts/core/types.d.ts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from residnet.briefing.lines import Line
from residnet.briefing.wording import simple
from residnet.diagnostics.scale import percent_scale
from residnet.monitor.moves import Move, biggest_days, news_by_day
from residnet.report.first_screen import sentences
from residnet.report.network_data import BIGGEST_DAYS, held_rows
from residnet.report.section import Section
from residnet.report.universe import Universe

# The colours are full at a move that this share of the window's stay below, so a quiet day looks pale.
FULL_COLOUR = 0.997
MOST_SIZES = 200_000


def moves_section(universe: Universe, briefing: Sequence[Line]) -> Section:
    """A day is a position among the page's dates."""
    fit = universe.fit
    rows = held_rows(fit).all
    day = {row: position for position, row in enumerate(rows.tolist())}
    place = {ticker: position for position, ticker in enumerate(universe.order)}

    def described(move: Move) -> dict[str, Any]:
        return {
            "day": day[move.row],
            "members": [place[ticker] for ticker in move.members],
            "move": round(simple(fit, move.move, fit.stocks.get_loc(move.members[0])), 6),
            "z": round(abs(move.z), 3),
            "alert": move.alert,
        }

    def told(line: Line) -> dict[str, Any]:
        stocks = [place[ticker] for ticker in line.tickers if ticker in place]
        return {"sentences": sentences(line.text), "stocks": stocks, "alert": line.alert}

    sampled = rows[:: -(-len(rows) * len(place) // MOST_SIZES)]
    sizes = np.abs(fit.residuals[sampled]) / percent_scale(fit)
    return Section(
        {
            "news": [described(m) for row, moves in news_by_day(fit).items() if row in day for m in moves],
            "biggest": [described(move) for move in biggest_days(fit, BIGGEST_DAYS)],
            "briefing": [told(line) for line in briefing],
            "headlineDate": next((line.date for line in briefing if line.alert), None),
            "fullColour": float(f"{np.quantile(sizes[np.isfinite(sizes)], FULL_COLOUR):.1g}") or 1.0,
        }
    )
