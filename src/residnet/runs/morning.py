"""A run's briefing: every day since the last run, and the changes that are new."""

from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from residnet.briefing.compose import compose
from residnet.briefing.portfolio_lines import Portfolio, split_record
from residnet.errors import DataError
from residnet.fit.result import Fit
from residnet.monitor.change_stories import change_stories
from residnet.monitor.moves import news_on
from residnet.risk.matching import stored_match
from residnet.risk.portfolio import risk_of
from residnet.runs import history
from residnet.runs.memory import Memory

# An older run in the folder, such as the demo, was another study and no missed night.
LONGEST_ABSENCE = timedelta(days=365)


def briefing_record(fit: Fit, record: dict[str, Any], memory: Memory, out: Path) -> dict[str, Any]:
    """The keys of run.json that hold the briefing. ``memory`` learns what is said."""
    today = date.fromisoformat(fit.span[1])
    memory.days = memory.days or _days_in_history(out)
    memory.days = [day for day in memory.days if today - day <= LONGEST_ABSENCE]
    rows = _rows_since(fit, max((day for day in memory.days if day < today), default=None))
    memory.note_day(today)
    portfolio = None
    if record["holdings"]:
        held = stored_match(fit, record["holdings"])[0]
        portfolio = Portfolio(fit, held, risk_of(fit, held, {}))
    lines = compose(fit, rows, portfolio, memory.new_changes(change_stories(fit), today), record["alerts"])
    moves = [
        {
            "date": fit.date_text(row),
            "kind": move.kind,
            "members": list(move.members),
            "move": move.move,
            "z": move.z,
            "alert": move.alert,
            "last_seen": None if move.last_seen is None else fit.date_text(move.last_seen),
        }
        for row in rows
        for move in news_on(fit, row)
    ]
    return {
        "briefing": [line.stored() for line in lines],
        "moves": moves,
        "portfolio_returns": portfolio and split_record(portfolio, rows),
    }


def _rows_since(fit: Fit, day: date | None) -> range:
    """The last row alone, if no run came before within the window."""
    rows, told = range(len(fit.dates)), int((fit.dates.date <= day).sum()) if day else 0
    return rows[told or -1 :]


def _days_in_history(out: Path) -> list[date]:
    """For a folder whose runs were made before it had a memory, or that was restored without it."""
    days = []
    for folder in history.runs(out):
        with suppress(DataError), history.reading(folder):
            days.append(date.fromisoformat(history.read_record(folder)["data"]["end"]))
    return days
