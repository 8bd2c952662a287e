"""How a cached series stands against a window: whether to ask for it, and whether it is stale."""

from datetime import date, datetime, time, timedelta

from residnet.prices import markets, window
from residnet.prices.yahoo.cache import Cached
from residnet.prices.yahoo.download import Reply

# A bar that Yahoo lacks in the evening is looked for once more, from this hour in New York.
NEXT_MORNING = time(4)


def is_due(cached: Cached, start: date, end: date) -> bool:
    """Whether a download could bring more. The calendar has no say, so a wrong holiday costs no bar."""
    if cached.start > start or cached.end < end:
        return True
    awaited = cached.ask_again_at is not None and window.now() >= datetime.fromisoformat(cached.ask_again_at)
    return awaited and cached.closes.index[-1].date() < end


def ask_again_at(reply: Reply, end: date) -> str | None:
    """When to look for the bar of ``end``, if it should exist and the reply lacks it."""
    if reply.settles_at:
        return reply.settles_at.isoformat()
    morning = datetime.combine(end + timedelta(days=1), NEXT_MORNING, window.NEW_YORK)
    last = reply.closes.index[-1].date()
    if last >= end or window.now() >= morning:
        return None
    exchanges = markets.exchanges_of(str(reply.closes.name), reply.closes.index, reply.zone)
    return morning.isoformat() if markets.sessions(exchanges, last, end) else None


def is_behind(cached: Cached, end: date) -> bool:
    """Whether its exchange has traded since the last day that was asked for."""
    if cached.end >= end:
        return False
    return bool(markets.sessions(_exchanges(cached), cached.end, end))


def days_behind(cached: Cached, end: date) -> int:
    """Calendar days from the last price to ``end``, holidays not counted."""
    last = cached.closes.index[-1].date()
    return (end - last).days - len(markets.holidays(_exchanges(cached), last, end))


def _exchanges(cached: Cached) -> set[str]:
    return markets.exchanges_of(str(cached.closes.name), cached.closes.index, cached.zone)
