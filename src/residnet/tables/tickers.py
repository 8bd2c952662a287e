"""The one place that decides whether two spellings are the same ticker."""

import re
from collections.abc import Iterable

# What vendors put around a US ticker: an exchange in front, Bloomberg's or Stooq's market or Reuters' behind.
# Reuters' .A and .K are left alone, since they also mark share classes.
_US_LISTING = re.compile(
    r"(?:(?:NYSE|NASDAQ|AMEX|NYSEARCA|BATS): ?)?(.+?)(?: U[SNWQP](?: EQUITY)?|[-.]US|\.(?:N|O|OQ))?"
)
_SHARE_CLASS = re.compile(r"([A-Z]{1,5})[./ ]([ABC])")
_CLASS_MARK = re.compile(r"(?<=[A-Z]{2})-(?=[ABC]$)")


def us_spelling(label: str) -> str:
    """Yahoo's spelling of a US listing: BRK-B for BRK.B or "BRK/B US Equity". Others only gain capitals."""
    listed = _US_LISTING.fullmatch(label.strip().upper())
    symbol = listed[1] if listed else ""
    return "-".join(parts.groups()) if (parts := _SHARE_CLASS.fullmatch(symbol)) else symbol


def ticker_key(label: str) -> str:
    """Equal for spellings of one ticker. A column of numbers with a gap turns 10107 into 10107.0."""
    return re.sub(r"[./ ]", "-", us_spelling(label.strip().removesuffix(".0")))


def match_tickers(labels: Iterable[str], tickers: Iterable[str]) -> dict[str, str]:
    """The ticker that each label names, whatever its case, punctuation or vendor. Others are left out.

    The closest spelling wins, and a label that fits two tickers equally well names neither.
    """
    labels, tickers = list(labels), list(tickers)
    found: dict[str, str] = {}
    for key in (str, str.casefold, ticker_key, _without_class_mark):
        if not (open_labels := [label for label in labels if label not in found]):
            break
        named: dict[str, set[str]] = {}
        for ticker in tickers:
            named.setdefault(key(ticker), set()).add(ticker)
        found |= {label: min(fits) for label in open_labels if len(fits := named.get(key(label), ())) == 1}
    return {label: found[label] for label in labels if label in found}


def _without_class_mark(label: str) -> str:
    """Funds write BRKB and BFB."""
    return _CLASS_MARK.sub("", ticker_key(label))
