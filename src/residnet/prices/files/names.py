"""What a column heading or a file name means."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from residnet.errors import DataError, listing, suggestion

LONGEST_NAME = 200  # a judgement: a longer one is a line that failed to split

_DATE_LABELS = re.compile(
    r"(trade|trading|observation|price|asof|as|cal|data|open)?"
    r"(date|datetime|timestamp|time|day|dt|datum|fecha|data|index)s?|(dly|mth)caldt|month|yyyymm(dd)?|дата|日期|日付"
)
ADJUSTED, CLOSE, PRICE, VALUE = range(4)
# In that order of precedence. Words only suggest a reading: the numbers must bear it out.
_CLOSES = (
    re.compile(
        r"adj(usted)?(close|closing)?(prices?)?|(close|price)adj(usted)?|adjprc(wd)?|totalreturn(index)?"
        r"|totreturnindex(gross|net)dvds"
    ),
    re.compile(
        r"(close|closing)(prices?|last)?|priceclose|pxlast|(cls)?prc|prccd|schluss(kurs)?|cl[oô]ture|cierre"
        r"|chiusura|fechamento|slotkoers|zamkni[eę]cie|收盘价?|收盤價?|終値|종가"
    ),
    re.compile(
        r"prices?|last(price)?|nav|kurs|zuletzt|dernier|[uú]ltimo|cours|koers|pre(cio|ço|zzo|is)|cena|цена"
    ),
    re.compile(r"value"),
)
_BAR_FIELDS = re.compile(r"(adj(usted)?|px)?(open|high|low)(price)?")
_VOLUMES = re.compile(r"(adj(usted)?|px)?(vol|volume)")
_OTHER_FIELDS = re.compile(r"dividends?|(stock)?splits|capitalgains|change|openint|vwap|bid|ask")
# What users work out from a price and keep beside it. MA alone is a ticker.
_DERIVED = re.compile(
    r"(rsi|macd|[se]ma|atr|obv|adx|bb|bollinger|stoch)(\d+|signal|hist|upper|lower|middle|[kd])*|ma\d+"
    r"|\d+d(ay)?[se]?ma|cum(ulative)?returns?|volatility\d+d?"
)
_ADJUSTED_HINT = re.compile(r"adj|ajust|bereinigt|rettific|aggiust|skoryg|juster|düzelt|скорр|复权|調整|수정")
_TICKER_LABELS = ("ticker", "symbol", "tic", "stock", "ric", "code", "asset", "security", "instrument")
_LOOSE_TICKER_LABELS = ("series", "variable", "name", "company", "permno", "id")
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|tab|dat|xls[xmb]?|ods|parquet|pq|gz|zip))+$", re.IGNORECASE)
_PLAIN_TICKER = re.compile(r"\^?[a-z0-9]{1,8}([.=-][a-z]{1,3})?", re.IGNORECASE)


@lru_cache(maxsize=4096)
def squash(label: str) -> str:
    """Letters and digits alone, in lower case, without a number in front or a unit in brackets."""
    return re.sub(r"[\W_]", "", re.sub(r"^\d[a-z]?\. |(?<=\w)\s*[(\[][^)\]]*[)\]]$", "", label).casefold())


def is_date_label(label: str) -> bool:
    return bool(_DATE_LABELS.fullmatch(squash(label)))


def ticker_label_rank(label: str) -> int | None:
    """Lower for a heading that more surely names the tickers."""
    labels, word = _TICKER_LABELS + _LOOSE_TICKER_LABELS, squash(label)
    return next((rank for rank, name in enumerate(labels) if word in (name, name + "s")), None)


def is_currency_label(label: str) -> bool:
    return squash(label) in ("currency", "currencycode", "ccy", "curcdd", "curcdm")


def is_code_label(label: str) -> bool:
    return squash(label).removesuffix("s") in _TICKER_LABELS


def names_tickers(label: str) -> bool:
    """Whether the heading can mean nothing else."""
    return squash(label).removesuffix("s") in _TICKER_LABELS[:3]


@lru_cache(maxsize=4096)
def close_rank(label: str) -> int | None:
    """From `ADJUSTED` to `VALUE`, or None for a heading that is no word for a closing price."""
    return next((rank for rank, pattern in enumerate(_CLOSES) if pattern.fullmatch(squash(label))), None)


def is_close(label: str) -> bool:
    """Whether the heading says "close" outright, which few series are named."""
    return close_rank(label) in (ADJUSTED, CLOSE) and squash(label) != "totalreturn"


def is_bar_field(label: str) -> bool:
    return bool(_BAR_FIELDS.fullmatch(squash(label)))


def is_volume(label: str) -> bool:
    return bool(_VOLUMES.fullmatch(squash(label)))


def is_derived(label: str) -> bool:
    return bool(_DERIVED.fullmatch(squash(label)))


def hints_adjusted(label: str) -> bool:
    return bool(_ADJUSTED_HINT.search(label.casefold()))


@lru_cache(maxsize=4096)
def is_field(label: str) -> bool:
    others = is_bar_field(label) or is_volume(label) or bool(_OTHER_FIELDS.fullmatch(squash(label)))
    return others or close_rank(label) is not None


def looks_like_ticker(name: str) -> bool:
    return bool(_PLAIN_TICKER.fullmatch(name)) and name == name.upper()


def short_names(name: str) -> list[str]:
    """What a user may call a series: JPM for "JPM US Equity" or "U:JPM(RI)", Gold for "Gold Price"."""
    vendors = (r"(\S+)(?: \w\w)? (?i:equity|index|curncy|comdty)", r"(?:\w+:|@)?([^\s(]+)(?:\(\w+\))?")
    found = [match[1] for pattern in vendors if (match := re.fullmatch(pattern, name))]
    if stem := re.fullmatch(r"([^_\s]+)[_\s](?i:ohlcv?|daily|d|data|history|historical[_\s]data)", name):
        found.append(stem[1])
    if (parts := split_field(name)) and close_rank(parts[1]) is not None:
        found.append(parts[0])
    return [short for short in found if short != name]


def cuts(label: str) -> list[tuple[str, str]]:
    """Each way to cut a heading such as AAPL.Adjusted or ('Adj Close', 'AAPL') in two."""
    label = re.sub(r"""^\(['"](.*)['"], ['"](.*)['"]\)$""", r"\1_\2", label)
    if bracketed := re.fullmatch(r"(.*\S)\s*\(([^()]+)\)", label):
        return [(bracketed[1], bracketed[2])]
    gaps = re.finditer(r"\s+[-:]\s+|[._:\s]+", label)
    return [(label[: gap.start()], label[gap.end() :]) for gap in gaps]


def split_field(label: str) -> tuple[str, str] | None:
    """(ticker, field) of a heading that begins or ends with a field's word."""
    if label.isalnum():
        return None
    readings = [
        (t, f) for left, right in cuts(label) for t, f in ((left, right), (right, left)) if t and is_field(f)
    ]
    # The longest field, so that "Adj Close" is not cut in two; a close before LOW or OPEN, the tickers.
    return max(readings, key=lambda r: (close_rank(r[1]) is not None, len(r[1])), default=None)


def no_such_column(wanted: str, headings: Iterable[str], setting: str) -> DataError:
    known = list(dict.fromkeys(filter(None, headings)))
    return DataError(
        f"It has no column {wanted!r}.{suggestion(wanted, known)} Set `{setting}` to one of {listing(known)}."
    )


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
