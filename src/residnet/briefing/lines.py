"""A briefing's lines, and their form in Markdown."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

Kind = Literal["group", "stock", "holding", "portfolio", "breach", "change", "quiet", "more", "warning"]
SET_ASIDE = "Set aside, since it may be a bad price or an unadjusted split:"
# What Markdown would act on: marks, a list's or a quotation's start, and addresses that it makes links.
_MARKUP = re.compile(r"[\\`*_\[\]#]|^[-+](?=\s)|(?<=www)\.", re.IGNORECASE)
_ENTITIES = re.compile(r"[<>|~@$]|&(?=#|\w+;)|:(?=//)")


@dataclass(frozen=True)
class Line:
    """A sentence or two of plain text. ``tickers`` are those that it is about, named in it or not."""

    kind: Kind
    text: str
    date: str
    tickers: tuple[str, ...] = ()
    alert: bool = False

    def __post_init__(self) -> None:
        # A name from a user's file may hold a line break, or codes that a terminal would obey.
        printable = "".join(letter if letter.isprintable() else " " for letter in self.text)
        object.__setattr__(self, "text", printable)

    def stored(self) -> dict[str, Any]:
        return vars(self) | {"tickers": list(self.tickers)}

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Self:
        return cls(stored["kind"], stored["text"], stored["date"], tuple(stored["tickers"]), stored["alert"])


def as_markdown(lines: Sequence[Line]) -> str:
    """A bullet a line."""
    return "".join(f"- {'**Alert:** ' * line.alert}{_escaped(line.text)}\n" for line in lines)


def _escaped(text: str) -> str:
    return _ENTITIES.sub(lambda mark: f"&#{ord(mark[0])};", _MARKUP.sub(r"\\\g<0>", text))
