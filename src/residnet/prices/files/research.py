"""CRSP and Compustat extracts, whose raw prices need their returns or adjustment factors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.prices.files import keys
from residnet.prices.files.account import Found, Security
from residnet.prices.files.grid import matches
from residnet.prices.files.headings import Headings
from residnet.prices.files.names import squash
from residnet.prices.files.numbers import parse_numbers, read_numbers
from residnet.prices.files.options import PriceFile
from residnet.prices.files.plan import Plan
from residnet.prices.files.table import Table

# Each part's headings by precedence: CRSP's old format, its new one (CIZ), then Compustat.
_PARTS = {
    "security": "permno lpermno gvkey",
    "issue": "iid",
    "ticker": "ticker tic tsymbol tradingsymbol htick symbol",
    "price": "prc dlyprc mthprc dlyclose prccd prccm",
    "return": "ret dlyret mthret trt1m",
    "split factor": "cfacpr dlycumfacpr mthcumfacpr ajexdi ajexm",
    "dividend factor": "trfd trfm",
    "price return": "retx dlyretx mthretx",
}
_REASONS = {
    "security": "the security: one series each",
    "issue": "the company's issue: one series each",
    "ticker": "names a security, unless another bore the same ticker",
    "price": "the price",
    "return": "the total return, chained into an adjusted price",
    "split factor": "the price is divided by it, for splits",
    "dividend factor": "the price is multiplied by it, for dividends",
    "price return": "the return without dividends, chained into an adjusted price",
}
_LEFT_OUT = dict.fromkeys(
    ("vwretd", "vwretx", "ewretd", "ewretx", "sprtrn"), "the market's return, not a stock's"
)
_LEFT_OUT |= {"dlret": "the delisting return, which is not added"}


@dataclass(frozen=True)
class Extract:
    """``parts`` maps each part that the table has to its column."""

    table: Table
    headings: Headings
    parts: dict[str, int]

    def numbers(self, part: str) -> Floats:
        """CRSP writes a letter or a code from -66 to -99 for a missing return, and SAS writes .B."""
        table, column = self.table, self.parts[part]
        values = read_numbers(table.grid, table.rows, [column], table.decimal)[:, 0]
        unread = np.flatnonzero(np.isinf(values))
        letters = matches(table.grid.text(table.rows[unread], [column]), r"\.?[A-Za-z]")
        parse_numbers(
            table.grid, table.rows[unread[~letters]], [column], table.decimal, [self.headings.name(column)]
        )
        values[unread] = np.nan
        if part == "price":
            # A minus marks the midpoint of bid and ask on a day with no trade.
            values = np.abs(values)
        elif squash(self.headings.labels[column]) == "trt1m":
            values /= 100
        return np.where(values > (-1 if part.endswith("return") else 0), values, np.nan)


def find_extract(table: Table, headings: Headings, file: PriceFile) -> Extract | None:
    columns = {squash(headings.labels[c]): c for c in reversed(table.contents)}
    parts = {}
    for part, labels in _PARTS.items():
        if found := [columns[label] for label in labels.split() if label in columns]:
            parts[part] = next((c for c in found if table.contents[c] != "empty"), found[0])
    parts = {p: c for p, c in parts.items() if table.contents[c] != "empty" or p in ("ticker", "issue")}
    if file.layout in ("wide", "bars") or headings.second:
        return None
    if "security" not in parts or squash(headings.labels[parts["security"]]) != "gvkey":
        parts.pop("issue", None)
    if file.ticker_column is not None:
        parts["ticker"] = headings.find(file.ticker_column, list(table.contents), "ticker_column")[0]
    if file.column is not None:
        wanted = headings.find(file.column, list(table.contents), "column")[0]
        own = {p: c for p, c in parts.items() if c == wanted} or {"other": wanted}
        parts = {p: c for p, c in parts.items() if p in ("security", "issue", "ticker")} | own
    elif "security" in parts and "price" not in parts:
        for label in columns.keys() & {"price", "close"}:
            parts["price"] = max(columns[label], parts.get("price", 0))
    if "return" in parts and "dividend factor" in parts:
        del parts["return"]
    if "return" in parts or "split factor" in parts:
        parts.pop("price return", None)
    extract = Extract(table, headings, parts)
    if "security" in parts:
        return extract if parts.keys() & {"price", "return", "price return", "other"} else None
    # With no identifier, the headings could be anyone's, and the tickers RET and PRC exist.
    named = "ticker" in parts and table.contents[parts["ticker"]] != "numbers"
    return extract if "price" in parts and (named or "split factor" in parts) and _agrees(extract) else None


def _agrees(extract: Extract) -> bool:
    """Whether the returns, if there are any, are the prices' own and are fractions."""
    if "return" not in extract.parts:
        return True
    table, parts = extract.table, extract.parts
    groups = table.codes(parts["ticker"])[0] if "ticker" in parts else None
    prices, returns = table.evidence([parts["price"], parts["return"]], groups).T
    errors = np.abs(prices[1:] / np.where(prices[:-1] == 0, np.nan, prices[:-1])) - 1 - returns[1:]
    return bool(
        np.isnan(errors).all() or np.nanmedian(np.abs(errors)) < 0.2 * np.nanmedian(np.abs(returns)) + 1e-4
    )


def read_extract(extract: Extract, plan: Plan) -> tuple[list[Found], str | None]:
    """The series, and their kind if they are not prices."""
    table, headings, parts = extract.table, extract.headings, extract.parts
    plan.layout, plan.leftover = (
        "CRSP or Compustat: a row for each security and date",
        "not needed for returns",
    )
    plan.used |= {column: _REASONS.get(part, "by the `column` setting") for part, column in parts.items()}
    plan.ignored |= {
        c: _LEFT_OUT[squash(label)] for c, label in enumerate(headings.labels) if squash(label) in _LEFT_OUT
    }
    plan.pins["layout"] = "long"

    returns = next((extract.numbers(part) for part in ("return", "price return") if part in parts), None)
    kind: str | None = "price"
    if "other" in parts:
        column = parts["other"]
        values, kind = (
            parse_numbers(table.grid, table.rows, [column], table.decimal, [headings.name(column)])[:, 0],
            None,
        )
    elif "price" in parts:
        values = extract.numbers("price")
    else:
        assert returns is not None
        values, returns, kind = returns, None, "return"
        plan.used |= {c: "the return" for p, c in parts.items() if p.endswith("return")}
    factors = [
        (extract.numbers(p), power)
        for p, power in (("split factor", -1), ("dividend factor", 1))
        if p in parts
    ]
    adjusted = parts.keys() & {"return", "price return", "split factor", "dividend factor"}
    if adjusted and not adjusted & {"return", "dividend factor"}:
        plan.warn("It has no total return, so dividends will look like falls. Export RET or TRFD too.")

    found = []
    identifiers = [parts[p] for p in ("security", "issue") if p in parts] or [
        parts[p] for p in ("ticker",) if p in parts
    ]
    keys.refuse_second_key(table, headings, identifiers, values)
    for key, rows in _securities(table, identifiers, ~np.isnan(values)).items():
        rows = rows[np.argsort(table.days[rows], kind="stable")]
        series = Found(key, table.days[rows], values[rows], kind == "price" and not adjusted)
        for factor, power in factors:
            # Compustat leaves the factor empty for a company that has paid nothing.
            series.values = (
                series.values * pd.Series(factor[rows]).ffill().bfill().fillna(1).to_numpy() ** power
            )
        series.returns = None if returns is None else returns[rows]
        if "security" in parts and key:
            series.security = Security(key, _tickers(table, parts, rows))
        found.append(series)
    return found, kind


def _securities(table: Table, identifiers: list[int], held: np.ndarray) -> dict[str | None, np.ndarray]:
    if not identifiers:
        return {None: np.arange(len(table.rows))}
    found: dict[str | None, np.ndarray] = {}
    for key, rows in keys.rows_by_ticker(table, identifiers[0], held).items():
        # A column with a gap comes out of pandas as 14593.0.
        key = key.removesuffix(".0")
        if len(identifiers) == 1:
            found[key] = rows
            continue
        codes, issues = table.codes(identifiers[1])
        found |= {
            f"{key.zfill(6)}-{issues[i].zfill(2)}": rows[codes[rows] == i] for i in np.unique(codes[rows])
        }
    return found


def _tickers(table: Table, parts: dict[str, int], rows: np.ndarray) -> tuple[str, ...]:
    if parts.get("ticker") in (None, parts["security"]):
        return ()
    codes, texts = table.codes(parts["ticker"])
    return tuple(texts[code] for code in pd.unique(codes[rows][::-1])[::-1] if texts[code])
