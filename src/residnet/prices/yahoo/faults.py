"""The ways in which a download fails, and how to tell them apart."""

from typing import Any

from residnet.errors import SourceError

FAULTS = {
    "rate-limit": "Yahoo's rate limit was hit. Run again in an hour to fetch what is still missing.",
    "outage": "Yahoo has an outage or cannot be reached. Check the connection and try again later.",
    "html": "Yahoo sent an HTML page instead of data. A proxy or a consent page may be in the way.",
    "unknown-symbol": "Unknown or delisted symbol. Check Yahoo's spelling, such as BRK-B or 7203.T.",
    "no-data": "Yahoo has no prices for these dates. It may be delisted, or listed later.",
    "bad-reply": "Yahoo's reply could not be understood. Try again later, or upgrade yfinance.",
}
# Yahoo has answered, and would answer the same again.
FINAL = ("unknown-symbol", "no-data")
# All that the public interface tells.
_WITHOUT_REPLY = {"YFTzMissingError": "unknown-symbol", "YFPricesMissingError": "no-data"}


def fault(ticker: str, kind: str, detail: str) -> SourceError:
    return SourceError(f"{ticker} ({detail}): {FAULTS[kind]}", kind)


def diagnose(error: Exception, reply: Any) -> tuple[str, str]:
    """A kind and a detail. yfinance reports a server error and a delisting alike, so the reply decides."""
    # By name, since yfinance may be what failed to import.
    name = type(error).__name__
    if name == "YFRateLimitError":
        return "rate-limit", "HTTP 429"
    reply = getattr(error, "response", None) if reply is None else reply
    if reply is None and name in _WITHOUT_REPLY:
        return _WITHOUT_REPLY[name], name
    status, text = (0, "") if reply is None else (reply.status_code, reply.text)
    if status >= 500 or "Will be right back" in text:
        return "outage", f"HTTP {status}"
    if text.lstrip().startswith("<"):
        return "html", f"HTTP {status}"
    if status == 404 or '"Not Found"' in text:
        return "unknown-symbol", f"HTTP {status}"
    if name == "YFPricesMissingError" and status in (200, 400) and '"chart"' in text:
        return "no-data", f"HTTP {status}"
    if isinstance(error, OSError) and not isinstance(error, ValueError) and status < 400:
        return "outage", name
    return "bad-reply", f"HTTP {status}, {name}"
