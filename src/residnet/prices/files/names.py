"""What a column heading or a file name means."""

import re
import unicodedata
from pathlib import Path

from residnet.errors import DataError

LONGEST_NAME = 200

_DATE_LABELS = re.compile(
    r"(trade|trading|observation|price|asof|as|cal|data)?(date|datetime|timestamp|time|day|dt|datum|fecha|data|index)s?"
)
# By precedence. Only the first kind is known to be adjusted.
_CLOSES = (
    re.compile(r"adj(usted)?(close|closing)?(prices?)?|(close|price)adj(usted)?|adjprc|totalreturn(index)?"),
    re.compile(r"(close|closing)(prices?|last)?|pxlast|prc|prccd|schluss(kurs)?|clôture|cierre|chiusura"),
    re.compile(r"prices?|last(price)?|value|nav|kurs|zuletzt|dernier|último"),
)
_OTHER_FIELDS = re.compile(
    r"(adj(usted)?)?(open|high|low|vol|volume)(price)?|dividends?|(stock)?splits|capitalgains|change|openint|vwap"
)
_TICKER_LABELS = ("ticker", "symbol", "tic", "stock", "ric", "code", "asset", "security", "instrument")
_LOOSE_TICKER_LABELS = ("series", "variable", "name", "company", "permno", "id")
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|tab|dat|xls[xmb]?|ods|parquet|pq|gz|zip))+$", re.IGNORECASE)
_PLAIN_TICKER = re.compile(r"\^?[a-z0-9]{1,8}([.=-][a-z]{1,3})?", re.IGNORECASE)


def squash(label: str) -> str:
    """Letters and digits alone, in lower case, without a unit in brackets."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\w)\s*[(\[][^)\]]*[)\]]$", "", label).casefold())


def is_date_label(label: str) -> bool:
    return bool(_DATE_LABELS.fullmatch(squash(label)))


def ticker_label_rank(label: str) -> int | None:
    """Lower for a heading that more surely names the tickers."""
    labels, word = _TICKER_LABELS + _LOOSE_TICKER_LABELS, squash(label)
    return next((rank for rank, name in enumerate(labels) if word in (name, name + "s")), None)


def close_rank(label: str) -> int | None:
    """0 for an adjusted close, more for other closes, None for anything else."""
    return next((rank for rank, pattern in enumerate(_CLOSES) if pattern.fullmatch(squash(label))), None)


def is_field(label: str) -> bool:
    return close_rank(label) is not None or bool(_OTHER_FIELDS.fullmatch(squash(label)))


def split_field(label: str) -> tuple[str, str] | None:
    """(ticker, field) of a heading such as AAPL.Adjusted, Close_AAPL or ('Adj Close', 'AAPL')."""
    label = re.sub(r"""^\(['"](.*)['"], ['"](.*)['"]\)$""", r"\1_\2", label)
    cuts = [(label[: gap.start()], label[gap.end() :]) for gap in re.finditer(r"\s+[-:]\s+|[._:\s]+", label)]
    readings = [
        (t, f) for left, right in cuts for t, f in ((left, right), (right, left)) if t and is_field(f)
    ]
    # The longest field, so that "Adj Close" is not cut in two; a close before LOW or OPEN, the tickers.
    return max(readings, key=lambda r: (close_rank(r[1]) is not None, len(r[1])), default=None)


def clean_text(text: str) -> str:
    """One spelling for text that looks the same, and nothing that XML or a terminal cannot take."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    if len(text) > LONGEST_NAME or re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text):
        raise DataError(f"The name {text[:40]!r} is too long or has control characters. Retype it.")
    return text


def clean_ticker(name: str) -> str:
    """Tickers such as "aapl" are put in capitals; a name such as "Mkt-RF" stays as it is."""
    name = clean_text(name)
    return name.upper() if _PLAIN_TICKER.fullmatch(name) and (name.islower() or name.istitle()) else name


def is_table_file(path: Path) -> bool:
    return bool(_SUFFIXES.search(path.name)) and not path.name.startswith((".", "~$"))


def file_stem(path: Path) -> str:
    return _SUFFIXES.sub("", path.name)


def ticker_from_file(path: Path) -> str:
    """AAPL from AAPL.csv, "AAPL (1).csv", prices_AAPL.csv or Stooq's aapl_us_d.csv; else the whole name."""
    stem = re.sub(r" \(\d+\)$", "", file_stem(path))
    if stooq := re.search(r"([^_]+)[._]us(_d)?$", stem):
        return stooq[1].upper()
    capitals = [word for word in re.split(r"[_\s]", stem) if word.isupper()]
    return capitals[0] if len(capitals) == 1 else stem
