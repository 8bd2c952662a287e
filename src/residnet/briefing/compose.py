"""Choose what a briefing says."""

from collections.abc import Mapping
from typing import Any

from residnet.briefing.lines import Line
from residnet.errors import listing
from residnet.fit.result import Fit
from residnet.monitor.moves import Move, moves_on


def briefing_of(fit: Fit, record: Mapping[str, Any] | None = None) -> list[Line]:
    """A run's stored briefing, or else that of the last day. The most important line is first."""
    return day_lines(fit, len(fit.dates) - 1)


def day_lines(fit: Fit, row: int) -> list[Line]:
    """What the briefing says of one day's moves."""
    day = fit.date_text(row)
    news = [move for move in moves_on(fit, row) if move.alert][:3]
    lines = [Line(move.kind, move_sentence(fit, move), day, move.members, move.alert) for move in news]
    return lines or [Line("quiet", f"{day} was quiet: nothing moved unusually beyond the factors.", day)]


def move_sentence(fit: Fit, move: Move) -> str:
    verb = "rose" if move.move > 0 else "fell"
    return (
        f"{listing(move.members, 4)} {verb} {abs(move.move):.1%} beyond the factors on "
        f"{fit.date_text(move.row)}, {abs(move.z):.1f} times their usual move."
    )
