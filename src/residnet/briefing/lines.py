"""A briefing's lines, and their forms on a terminal and in Markdown."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Kind = Literal["group", "stock", "holding", "portfolio", "breach", "change", "quiet", "more", "warning"]
_MARKUP = re.compile(r"([\\`*_\[\]<>|~&#@$])")


@dataclass(frozen=True)
class Line:
    """One sentence or two of plain text. ``tickers`` are those that it is about, named in it or not."""

    kind: Kind
    text: str
    date: str
    tickers: tuple[str, ...] = ()
    alert: bool = False


def as_markdown(lines: Sequence[Line]) -> str:
    return "".join("- " + _MARKUP.sub(r"\\\1", line.text) + "\n" for line in lines)
