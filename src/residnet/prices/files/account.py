"""What was read from a file, and why."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from residnet.arrays import Floats


@dataclass(frozen=True)
class Security:
    """A research database's permanent identifier, with the tickers that it bore, the latest last."""

    key: str
    tickers: tuple[str, ...]


@dataclass
class Found:
    """One series as it stands in a file. ``name`` is None where only the file's name can tell.

    ``returns`` are total returns beside the prices. They are chained once every file is read.
    ``currencies`` has each row's, or "".
    """

    name: str | None
    days: np.ndarray
    values: Floats
    unadjusted: bool = False
    security: Security | None = None
    returns: Floats | None = None
    currencies: np.ndarray | None = None

    def part(self, name: str | None, rows: np.ndarray) -> "Found":
        returns, currencies = (None if own is None else own[rows] for own in (self.returns, self.currencies))
        return Found(name, self.days[rows], self.values[rows], self.unadjusted, None, returns, currencies)


@dataclass(frozen=True)
class Use:
    """What became of one column. ``position`` counts from 1."""

    position: int
    heading: str
    used: bool
    reason: str


@dataclass
class Account:
    """``pins`` are the settings that would fix this reading. ``kind`` is set if the file itself tells it."""

    path: Path
    layout: str = ""
    uses: list[Use] = field(default_factory=list)
    series: list[Found] = field(default_factory=list)
    pins: dict[str, Any] = field(default_factory=dict)
    kind: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
