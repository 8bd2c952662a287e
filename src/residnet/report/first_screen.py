"""Choose the report's headline and the few lines under it."""

from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import quote

from residnet.briefing import lines as briefing_lines
from residnet.report.section import Line
from residnet.structure.findings import Pair

MOST_LINES = 3
_LABELS = {"portfolio": "Your day", "holding": "Your holdings", "breach": "Your risk", "change": "Changed"}


@dataclass(frozen=True)
class Entry:
    """A line under its label. The template words the one about the links, which has no text."""

    label: str
    text: str
    address: str
    alert: bool = False


LINKS = Entry("Links", "", "pairs")


@dataclass(frozen=True)
class FirstScreen:
    headline: Entry
    lines: list[Entry]


def first_screen(
    briefing: Sequence[briefing_lines.Line], portfolio: Line | None, change: Line | None, leader: Pair | None
) -> FirstScreen:
    """An alert leads, else the portfolio, else a tested change, else the strongest link."""
    told = [_told(line) for line in briefing]
    alerts, others = ([entry for entry in told if entry.alert == alert] for alert in (True, False))
    if any(line.kind == "change" and line.alert for line in briefing):
        change = None
    held, changed = (
        [Entry(label, line.text, line.address)] if line else []
        for label, line in (("Portfolio", portfolio), ("Changed", change))
    )
    headline, *_ = *alerts, *held, *changed, _strongest_link(leader)
    ranked = [*alerts[1:2], *held, *alerts[2:], *others[:1], *changed, LINKS, *others[1:]]
    lines = [entry for entry in ranked if entry is not headline][:MOST_LINES]
    # The day's lines stand together, ahead of those about the whole window.
    lines.sort(key=lambda entry: entry not in told)
    return FirstScreen(headline, lines)


def _told(line: briefing_lines.Line) -> Entry:
    address = "new" if line.kind == "change" else f"day={quote(line.date, safe='')}"
    return Entry(_LABELS.get(line.kind, "Moves"), line.text, address, line.alert)


def _strongest_link(leader: Pair | None) -> Entry:
    if leader is None:
        return Entry("Links", "No pair clearly moves together beyond the market", "pairs")
    address = f"pair={quote(leader.a, safe='')},{quote(leader.b, safe='')}"
    return Entry("Links", f"{leader.a} and {leader.b} move together most, beyond the market", address)
