"""The flags that describe a portfolio, in the form of `flags.Flags`."""

from pathlib import Path
from typing import Any

PORTFOLIO: dict[str, tuple[Any, str | None, str]] = {
    "holdings": (Path, "FILE", "Tickers with weights or market values; the stocks too, if none are set."),
    "benchmark": (str, "TICKER|FILE", "What the portfolio is measured against."),
    "capital": (str, "AMOUNT", "The money that is 100% of the portfolio, such as 1e6."),
    "currency": (str, "USD", "Convert the holdings and all prices to this currency."),
    "proxies": (str, "A=B,C=D", "Stand-ins for holdings that have no prices."),
    "rename": (str, "A=B,C=D", "The ticker for a holding's label or ISIN, or for a column."),
    "holdings_reading": (
        str,
        "KEY=VALUE",
        "Override a guess that `residnet inspect` shows for the holdings.",
    ),
}
