"""Tell a list of transactions from a list of positions."""

import re
from collections.abc import Sequence

from residnet.errors import DataError
from residnet.holdings.columns import Headings, is_current, spellings

_TRADE = re.compile(
    r"\b(buy|sell|bought|sold|purchase|sale|bto|stc|reinvest\w*|kauf|verkauf|koop|verkoop|achat|vente|compra"
    r"|venta|acquisto|vendita|köp|sälj|kjøpt?|salg)\b",
    re.IGNORECASE,
)
_PAYMENT = re.compile(
    r"\b(deposit|withdrawal|top.?up|cdiv|dividende?n?|interest|fee|transfer)\b", re.IGNORECASE
)
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ]\w{1,9}[-/. ]\d{2}|\w{3,9} \d\d?,? \d{4}|(19|20)\d{6}\b"
)
# Only a trade has these.
_SETTLED = re.compile(
    r"proceeds|netcash|(order|trade|transaction)(id|no|number)|settle(ment)?date|rundate|(debit|credit)(usd|gbp)?"
    r"|buchungs(tag|datum)|ausfuhrung.*|date(sold|closed)|(sale|closed)date"
)
# A lot may have these too.
_TRADED = re.compile(
    r".*(commission|fees|brokerage).*|fee|bs|(trade|transaction|activity|execution)(date|time|type)"
)
_OPINION = re.compile(r".*(rating|recommend|signal|consensus|advice|analyst|note|comment).*")


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell))


def sign_of_transactions(headings: Headings, rows: Sequence[Sequence[str]]) -> str:
    """What shows that the rows are transactions; nothing if they may be positions."""
    columns = {c: cells for c in range(len(headings.cells)) if (cells := [r[c] for r in rows if r[c]])}
    # A date such as 20240102 is also a number, so it needs a heading.
    dated = [c for c, cells in columns.items() if 2 * sum(map(is_date, cells)) > len(cells)]
    if not any(not columns[c][0].isdecimal() or "dat" in headings.cells[c].casefold() for c in dated):
        return ""
    words = {column: spellings(headings.cells[column])[0] for column in columns}
    current = {column for column in columns if is_current(headings.cells[column])}
    is_weighted = any("".join(columns.get(column, ())).strip("0.") for column in headings.roles["weight"])
    if moved := [headings.cells[c] for c in columns if words[c].startswith(("xfer", "transferaccount"))]:
        return f"it has a column {moved[0]!r}"
    if is_weighted or current - set(headings.roles["price"]):
        return ""
    if settled := [headings.cells[c] for c in columns if _SETTLED.fullmatch(words[c])]:
        return f"it has a column {settled[0]!r}"
    # A list of trades may give the close of each one's day.
    if any("clos" not in words[column] for column in current):
        return ""
    for column, cells in columns.items():
        trades = [cell for cell in cells if _TRADE.search(cell)]
        events = len(trades) + sum(bool(_PAYMENT.search(cell)) for cell in cells if not _TRADE.search(cell))
        is_advice = _OPINION.fullmatch(words[column]) or "hold" in map(str.casefold, cells)
        if (trades or events == len(cells) > 1) and 2 * events >= len(cells) and not is_advice:
            return f"{(trades or cells)[0][:30]!r} under {headings.cells[column]!r}"
    traded = [c for c in columns if _TRADED.fullmatch(words[c]) and not current]
    traded += [c for c in columns if re.fullmatch("pay(ment)?date", words[c]) and not headings.roles["price"]]
    return f"it has a column {headings.cells[traded[0]]!r} and no current value" if traded else ""


def transactions_error(sign: str) -> DataError:
    return DataError(
        f"It lists transactions, not holdings ({sign}). Export your positions instead, which a broker may "
        "call Holdings or Portfolio: a line for each security, with what it is worth today."
    )
