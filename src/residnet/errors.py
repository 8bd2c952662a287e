"""The errors and warnings that residnet raises on purpose, and helpers that word them."""

import difflib
import warnings
from collections.abc import Iterable


class ResidnetError(Exception):
    """Base class. The message names the cause and the remedy."""

    exit_status = 2


class ConfigError(ResidnetError, ValueError):
    """A setting, flag or argument is wrong."""


class DataError(ResidnetError, ValueError):
    """The prices or arrays cannot be read or analysed."""


class OutputError(ResidnetError):
    """Results could not be written."""


class SourceError(ResidnetError):
    """The data source failed. ``kind`` tells the faults apart."""

    exit_status = 3

    def __init__(self, message: str, kind: str = "outage") -> None:
        super().__init__(message)
        self.kind = kind


class ResidnetWarning(UserWarning):
    """The work went on, but something about it needs a look."""


def warn(messages: Iterable[str]) -> None:
    """Raise each message as a warning at the caller of the public function."""
    for message in messages:
        warnings.warn(message, ResidnetWarning, stacklevel=3)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" for the closest known word, or nothing."""
    by_case = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_case, n=1)
    return f" Did you mean {by_case[close[0]]!r}?" if close else ""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names with commas, cutting a long list short."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
