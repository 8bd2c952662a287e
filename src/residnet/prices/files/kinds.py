"""Whether a file's series are prices or returns."""

import re

import numpy as np

from residnet.prices import codes
from residnet.prices.files import evidence
from residnet.prices.files import thresholds as limit
from residnet.prices.files.account import Account, Found

SERIES_WEIGHED = 12  # spread over the file, for speed
RETURN_KINDS = ("return", "percent-return", "log-return")
_FRENCH = re.compile(r"file was created .{0,60}using the \d{6} \w+ database|Kenneth R\. French")


def _samples(series: list[Found]) -> list[np.ndarray]:
    weighed = (found.values for found in series[:: max(len(series) // SERIES_WEIGHED, 1)])
    latest = (values[~np.isnan(values)][-limit.RECENT_ROWS :] for values in weighed)
    held = [values[~codes.missing_codes(values, "percent-return")] for values in latest]
    return [values for values in held if len(values)]


def likely_returns(series: list[Found]) -> str | None:
    """The kind of return that most of these series look like, if they do."""
    samples = _samples(series)
    returns = [values for values in samples if evidence.is_returns(values)]
    if not returns or 2 * len(returns) < len(samples) or any(map(_is_plain_price, samples)):
        return None
    return (
        "percent-return"
        if np.median([values.std() for values in returns]) > limit.LEAST_PERCENT_DEVIATION
        else "return"
    )


def _is_plain_price(values: np.ndarray) -> bool:
    return bool(values.min() > 0 and np.median(values) > limit.HIGHEST_RATE and evidence.is_price(values))


def plainly_prices(series: list[Found]) -> bool:
    samples = _samples(series)
    return any(map(_is_plain_price, samples)) and all(values.min() > 0 for values in samples)


def french_kind(notes: str, series: list[Found]) -> str | None:
    """The library's files say where they are from. Their tables of firms' counts and sizes are no returns."""
    french = _FRENCH.search(notes) and any(values.min() < 0 for values in _samples(series))
    return "percent-return" if french else None


def settle_kind(account: Account, own: str | None, shared: str | None, several: bool) -> None:
    """Lay the file's ``own`` setting, or else the one ``shared`` by all files, over what the file tells."""
    declared = own or shared
    if declared and account.kind and (account.kind == "price" or (several and not own)):
        if declared != account.kind:
            account.warnings.append(
                f"Its format fixes the kind as {account.kind}, so `kind: {declared}` is not used."
            )
    elif declared in RETURN_KINDS and plainly_prices(account.series):
        spared = several and not own
        account.kind = None if spared else declared
        outcome = "is not used for it" if spared else "may be wrong"
        account.warnings.append(
            f"It looks like prices, so `kind: {declared}` {outcome}. Each file may have its own."
        )
    elif declared:
        account.kind = declared
        if declared in ("return", "percent-return") and (likely := likely_returns(account.series)) not in (
            None,
            declared,
        ):
            account.warnings.append(f"By its values, its kind is {likely} and not {declared}. Check `kind`.")
    if account.kind and account.kind != "price":
        blanked = {f.name or "its series": codes.blank(f.values, account.kind) for f in account.series}
        account.warnings += codes.code_warnings(blanked)
        account.pins["kind"] = account.kind


def returns_advice(kind: str) -> str:
    unit = "in percent" if kind == "percent-return" else "as fractions"
    logs = "" if kind == "percent-return" else ", or log-return if they are logarithms"
    setting = f"`kind: {kind}` (--kind {kind}){logs}"
    return f"It seems to hold returns {unit}, not prices. Declare that with {setting}."
