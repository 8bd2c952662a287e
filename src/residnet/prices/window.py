"""The dates of a run."""

import re
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from residnet.errors import ConfigError

NEW_YORK = ZoneInfo("America/New_York")
# Half an hour after the bell, when the closing prints are in.
SETTLED = time(16, 30)
_TRAILING = re.compile(
    r"(?:last\s*)?([1-9]\d{0,4})\s*(y|m|w|d)(?:ears?|rs?|onths?|o|eeks?|ays?)?", re.IGNORECASE
)


def now() -> datetime:
    return datetime.now(UTC)


def last_finished_day() -> date:
    """The last weekday whose New York session is over. A holiday simply has no prices."""
    local = now().astimezone(NEW_YORK)
    day = local.date() - timedelta(days=local.time() < SETTLED)
    return day - timedelta(days=max(day.weekday() - 4, 0))


def parse_length(length: str) -> tuple[int, str]:
    """Read "3y", "18 months" or "90d" as a count and "years", "months", "weeks" or "days"."""
    match = _TRAILING.fullmatch(length.strip())
    if not match:
        raise ValueError(length)
    return int(match[1]), {"y": "years", "m": "months", "w": "weeks", "d": "days"}[match[2].lower()]


def trailing_start(length: str, end: date) -> date:
    """The date ``length`` ("3y", "18 months", "90d") before ``end``."""
    import pandas as pd

    try:
        count, unit = parse_length(length)
        return (pd.Timestamp(end) - pd.DateOffset(**{unit: count})).date()
    except (ValueError, OverflowError, NotImplementedError):
        raise ConfigError(f"Setting 'last' cannot be {length!r}. Write it as 3y, 18m, 26w or 90d.") from None
