"""What the view of a day draws on: `MovesData` in scripts/core/types.d.ts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from residnet.briefing.lines import Line
from residnet.monitor.moves import Move, biggest_days, news_by_day
from residnet.report.network_data import held_rows
from residnet.report.section import Section
from residnet.report.universe import Universe

BIGGEST_DAYS = 10
# The colours are full at a move that this share of the window's stay below, so a quiet day looks pale.
FULL_COLOUR = 0.997


def moves_section(universe: Universe, briefing: Sequence[Line]) -> Section:
    """A day is a position among the page's dates, and negative if it is before them."""
    fit = universe.fit
    first = len(fit.dates) - held_rows(fit)
    place = {ticker: position for position, ticker in enumerate(universe.order)}

    def described(move: Move) -> dict[str, Any]:
        return {
            "day": move.row - first,
            "members": [place[ticker] for ticker in move.members],
            "move": round(float(np.expm1(move.move)), 6),
            "z": round(abs(move.z), 3),
            "alert": move.alert,
        }

    biggest = [move for move in biggest_days(fit, BIGGEST_DAYS) if move.row >= first]
    sizes = np.abs(fit.residuals[first:])
    return Section(
        {
            "news": [
                described(move) for row, moves in news_by_day(fit).items() if row >= first for move in moves
            ],
            "biggest": [described(move) for move in biggest],
            "briefing": [{"text": line.text, "alert": line.alert} for line in briefing],
            "headlineDate": next((line.date for line in briefing if line.alert), None),
            "fullColour": float(f"{np.quantile(sizes[np.isfinite(sizes)], FULL_COLOUR):.1g}"),
        }
    )
