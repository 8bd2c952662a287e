"""The flags that describe a portfolio, in the form of `flags.Flags`."""

from pathlib import Path
from typing import Any

PORTFOLIO: dict[str, tuple[Any, str | None, str]] = {
    "holdings": (Path, "FILE", "Tickers with weights or market values; the stocks too, if none are set."),
}
