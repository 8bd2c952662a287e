"""What one part of the main report adds to the page."""

from dataclasses import dataclass, field
from typing import Any

from residnet.report.packing import Packed


@dataclass(frozen=True)
class Line:
    """A plain sentence for the first screen, and the address that shows more, such as ``stock=NVDA``."""

    text: str
    address: str = ""


@dataclass(frozen=True)
class Section:
    """Scripts find ``data`` in DATA under the section's name, and templates find ``context`` under it.

    ``line`` is what the section has to say on the first screen, if anything.
    """

    data: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Packed] = field(default_factory=dict)
    context: dict[str, Any] = field(default_factory=dict)
    line: Line | None = None
