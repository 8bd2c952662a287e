"""Choose the report's headline and the few lines under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote

from residnet.briefing import lines as briefing_lines
from residnet.report.section import Line
from residnet.structure.findings import Pair

MOST_LINES = 3
_OWN_LABELS = {"portfolio": "Your return", "holding": "Your stocks", "breach": "Your return"}
# After a figure or a date, since a stock may be called "Apple Inc."
_SENTENCE_END = re.compile(r"(?<=[\d%)]\.) (?=[A-Z])")
_DETAIL = re.compile(r"^That is .*?\.(?: (?=[A-Z])|$)")


@dataclass(frozen=True)
class Entry:
    """A line under its label. The template words the one about the links, which has no text."""

    label: str
    text: str
    address: str
    date: str = ""

    @property
    def sentences(self) -> list[str]:
        return sentences(self.text)


LINKS = Entry("Links", "", "pairs")


@dataclass(frozen=True)
class FirstScreen:
    headline: Entry
    lines: list[Entry]


def sentences(text: str) -> list[str]:
    return _SENTENCE_END.split(text.removesuffix(".") + ".") if text else []


def first_screen(
    briefing: Sequence[briefing_lines.Line], portfolio: Line | None, change: Line | None, leader: Pair | None
) -> FirstScreen:
    """An alert leads, else the portfolio, else a tested change, else the strongest link."""
    news = [line for line in briefing if line.kind not in ("change", "more")]
    news = [line for line in news if not line.text.startswith(briefing_lines.SET_ASIDE)]
    alerts, others = ([_told(line) for line in news if line.alert == alert] for alert in (True, False))
    held, changed = (
        [Entry(label, line.text, line.address)] if line else []
        for label, line in (("Your risk", portfolio), ("Changed", change))
    )
    headline, *_ = *alerts, *held, *changed, _strongest_link(leader)
    own, market = _by_whose(alerts[1:])
    own_day, market_day = _by_whose(others)
    if alerts and not own:
        own, own_day = own_day[-1:], own_day[:-1]
    # What befell the reader's own money, and the market's next story, come before a second line on either.
    ranked = [*own[:1], *market[:1], *own[1:2], *held, *market[1:], *market_day[:1], *own_day[:1], *changed]
    ranked += [LINKS, *market_day[1:]]
    # What follows the headline's first sentence takes one of the lines.
    room = MOST_LINES - (len(headline.sentences) > 1)
    lines = [entry for entry in ranked if entry is not headline][:room]
    # The market's day, then the reader's, and then what holds for the whole window.
    lines.sort(key=lambda entry: (not entry.date, entry.label in _OWN_LABELS.values()))
    return FirstScreen(headline, [_shortened(entry, headline.date) for entry in lines])


def _told(line: briefing_lines.Line) -> Entry:
    return Entry(
        _OWN_LABELS.get(line.kind, "Moves"), line.text, f"day={quote(line.date, safe='')}", line.date
    )


def _by_whose(entries: Sequence[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Those about the reader's holdings, and the rest."""
    own = [entry for entry in entries if entry.label in _OWN_LABELS.values()]
    return own, [entry for entry in entries if entry not in own]


def _shortened(entry: Entry, headline_date: str) -> Entry:
    """Without the headline's date, nor the sentence of detail. A doubt about the data stays."""
    if not entry.date:
        return entry
    first, *rest = entry.sentences
    if entry.date == headline_date:
        first = re.sub(rf" on {re.escape(entry.date)}(?=[.,:])", "", first)
    return replace(entry, text=f"{first} {_DETAIL.sub('', ' '.join(rest))}".strip())


def _strongest_link(leader: Pair | None) -> Entry:
    if leader is None:
        return Entry("Links", "No pair clearly moves together beyond the market", "pairs")
    address = f"pair={quote(leader.a, safe='')},{quote(leader.b, safe='')}"
    return Entry("Links", f"{leader.a} and {leader.b} move together most, beyond the market", address)
