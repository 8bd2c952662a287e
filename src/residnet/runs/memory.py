"""What the runs into one folder have already said, so that nothing is missed and nothing is said twice."""

import json
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from residnet.briefing.lines import Line
from residnet.monitor.change_stories import ChangeStory
from residnet.prices.resample import PERIODS
from residnet.prices.spacing import Spacing
from residnet.storage import write_text

FORMAT_VERSION = 1
FILE = Path(".residnet") / "briefing.json"
# Among hundreds of stocks the lesser stories change places every night, so they wait this long for a turn.
BETWEEN_CHANGES = timedelta(days=7)
# A change can stay significant, on and off, for as long as it lies in the window.
CHANGE_REMEMBERED = timedelta(days=365)
# Of days and of alerts: enough for a year of repeated runs.
MOST_KEPT = 400
# Clusters gain and lose members from night to night. Two are the same if they share this of the smaller.
SAME_STOCKS = 0.5


class KnownChange(BaseModel):
    sides: tuple[list[str], list[str]]
    direction: int
    announced: date | None
    seen: date


class KnownAlert(BaseModel):
    """``period`` is a day, or a whole week or month, whose unfinished row has a new date each night."""

    period: str
    kind: str
    tickers: list[str]


class Message(BaseModel):
    """``waiting`` holds the positions of the URLs that have yet to receive it, never the URLs."""

    title: str
    body: str
    is_failure: bool
    waiting: list[int]


class Memory(BaseModel):
    """``days`` are the last days of earlier briefings, and ``failure`` marks the last one that was sent."""

    format_version: int = FORMAT_VERSION
    days: list[date] = []
    changes: list[KnownChange] = []
    alerts: list[KnownAlert] = []
    outbox: list[Message] = []
    failure: str | None = None

    def note_day(self, day: date) -> None:
        self.days = [*(known for known in self.days if known != day), day][-MOST_KEPT:]

    def new_changes(self, stories: Sequence[ChangeStory], today: date) -> list[ChangeStory]:
        """The weightiest story that is not known yet, if its turn has come. It is known from now on."""
        self.changes = [known for known in self.changes if today - known.seen <= CHANGE_REMEMBERED]
        new, told_today = list[ChangeStory](), list[ChangeStory]()
        for story in stories:
            same = [known for known in self.changes if _same_change(known, story)]
            for known in same:
                known.seen = max(known.seen, today)
            new += [story] * (not same)
            told_today += [story] * any(known.announced == today for known in same)
        waits = any(
            abs(today - known.announced) < BETWEEN_CHANGES for known in self.changes if known.announced
        )
        if told_today or not new or (waits and new[0] is not stories[0]):
            # A repeated run writes the same briefing.
            return told_today[:1]
        # What a folder's first run finds is not new, and the report has the rest of it.
        for story in new if set(self.days) <= {today} else new[:1]:
            sides, told = (list(story.sides[0]), list(story.sides[1])), today if story is new[0] else None
            self.changes.append(
                KnownChange(sides=sides, direction=story.direction, announced=told, seen=today)
            )
        return new[:1]

    def new_alerts(self, lines: Sequence[Line], spacing: Spacing) -> list[Line]:
        """Those that were not sent before. They count as sent from now on."""
        earlier, new = list(self.alerts), []
        for line in (line for line in lines if line.alert):
            period = str(pd.Period(line.date, PERIODS.get(spacing, "D")))
            alert = KnownAlert(period=period, kind=line.kind, tickers=list(line.tickers))
            if not any(_same_alert(known, alert) for known in earlier):
                new.append(line)
                self.alerts = [*self.alerts, alert][-MOST_KEPT:]
        return new


def _same_stocks(some: Collection[str], others: Collection[str]) -> bool:
    return len(set(some) & set(others)) >= SAME_STOCKS * min(len(some), len(others))


def _same_change(known: KnownChange, story: ChangeStory) -> bool:
    orders = (story.sides, story.sides[::-1])
    return known.direction == story.direction and any(all(map(_same_stocks, known.sides, o)) for o in orders)


def _same_alert(one: KnownAlert, other: KnownAlert) -> bool:
    return (one.period, one.kind) == (other.period, other.kind) and _same_stocks(one.tickers, other.tickers)


def read_memory(out: Path, warnings: list[str]) -> Memory:
    """An empty one, with a warning, if the file is damaged or too new."""
    path, result = out / FILE, "so an alert may be repeated or a missed night left out"
    try:
        stored = json.loads(path.read_bytes())
        if (version := stored["format_version"]) <= FORMAT_VERSION:
            return Memory.model_validate(stored)
        warnings.append(f"{path} is from a newer residnet and is left alone, {result}. Upgrade residnet.")
        return Memory(format_version=version)
    except (FileNotFoundError, NotADirectoryError):
        return Memory()
    except (OSError, ValueError, KeyError, TypeError):
        warnings.append(f"{path} is damaged and starts afresh, {result}.")
        return Memory()


def write_memory(memory: Memory, out: Path) -> None:
    if memory.format_version <= FORMAT_VERSION:
        write_text(out / FILE, memory.model_dump_json() + "\n")
