"""A decision on a table's columns, before their numbers are read."""

from dataclasses import dataclass, field
from typing import Any

from residnet.prices.files.close import Close


@dataclass(frozen=True)
class Pick:
    """A column that becomes a series, or one series a ticker."""

    column: int
    name: str | None
    unadjusted: bool = False


@dataclass
class Plan:
    """``used`` and ``ignored`` give each column's reason. Other numbers are ignored as ``leftover``."""

    layout: str = ""
    picks: list[Pick] = field(default_factory=list)
    used: dict[int, str] = field(default_factory=dict)
    ignored: dict[int, str] = field(default_factory=dict)
    leftover: str = "another field of the same ticker"
    pins: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take_series(self, column: int, name: str | None, unadjusted: bool = False) -> None:
        self.picks.append(Pick(column, name, unadjusted))
        self.used[column] = "a series"

    def take_close(self, columns: list[int], close: Close, name: str | None) -> None:
        self.picks.append(Pick(columns[close.index], name, close.unadjusted))
        self.used[columns[close.index]] = f"the price: {close.reason}"
        self.ignored |= {columns[i]: what for i, what in close.others.items() if i != close.index}
        self.warn(close.doubt)

    def warn(self, message: str) -> None:
        if message and message not in self.warnings:
            self.warnings.append(message)
