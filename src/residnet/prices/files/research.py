"""CRSP and Compustat extracts, whose raw prices need their returns or adjustment factors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.prices import codes
from residnet.prices.files import keys
from residnet.prices.files.account import Found, Security
from residnet.prices.files.evidence import moves, typical
from residnet.prices.files.headings import Headings
from residnet.prices.files.names import ADJUSTED, close_rank, squash
from residnet.prices.files.options import PriceFile
from residnet.prices.files.plan import Plan
from residnet.prices.files.table import Table
from residnet.tables.grid import matches
from residnet.tables.numbers import parse_numbers, read_numbers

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
# Judgements. As fractions no returns are below -1, and in percent about a fifth of daily ones are.
_BELOW_MINUS_ONE = 0.02
_MOST_MISMATCH = 0.3  # of a move: dividends and rounding part a return from its price's change by far less
_GVKEY_DIGITS = 6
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
        """CRSP writes a letter or a code such as -99 for a missing return, and SAS writes .B."""
        table, column = self.table, self.parts[part]
        values = read_numbers(table.grid, table.rows, [column], table.decimal)[:, 0]
        unread = np.flatnonzero(np.isinf(values))
        letters = matches(table.grid.text(table.rows[unread], [column]), r"\.?[A-Za-z]")
        parse_numbers(
            table.grid, table.rows[unread[~letters]], [column], table.decimal, [self.headings.name(column)]
        )
        values[unread] = np.nan
        if part.endswith("return"):
            values[codes.missing_codes(values, "percent-return" if self.in_percent(part) else "return")] = (
                np.nan
            )
            return values
        # A minus marks the midpoint of bid and ask on a day with no trade, and zero a day with neither.
        return np.where(values == 0, np.nan, np.abs(values))

    def in_percent(self, part: str) -> bool:
        """Compustat's returns are, and so are CRSP's once someone has multiplied them."""
        if squash(self.headings.labels[self.parts[part]]) == "trt1m":
            return True
        sample = self.table.history([self.parts[part]])[:, 0]
        losses = (sample < -1) & ~codes.missing_codes(sample, "return")
        return bool(losses.mean() > _BELOW_MINUS_ONE)


def find_extract(table: Table, headings: Headings, file: PriceFile) -> Extract | None:
    if file.layout in ("wide", "bars") or headings.second:
        return None
    parts = _find_parts(table, headings)
    if not parts.keys() & {"security", "price"}:
        return None
    if file.ticker_column is not None:
        parts["ticker"] = headings.find(file.ticker_column, list(table.contents), "ticker_column")[0]
    if file.column is not None:
        wanted = headings.find(file.column, list(table.contents), "column")[0]
        own = {p: c for p, c in parts.items() if c == wanted and not p.endswith("factor")} or {
            "other": wanted
        }
        parts = {p: c for p, c in parts.items() if p in ("security", "issue", "ticker")} | own
    extract = Extract(table, headings, parts)
    if "security" in parts:
        return extract if parts.keys() & {"price", "return", "price return", "other"} else None
    # With no identifier, the headings could be anyone's, and the tickers RET and PRC exist.
    named = "ticker" in parts and table.contents[parts["ticker"]] != "numbers"
    return extract if "price" in parts and (named or "split factor" in parts) and _agrees(extract) else None


def _find_parts(table: Table, headings: Headings) -> dict[str, int]:
    held = [column for column, content in table.contents.items() if content != "empty"]
    columns = {squash(headings.labels[column]): column for column in reversed(held)}
    parts = {}
    for part, labels in _PARTS.items():
        if found := [columns[label] for label in labels.split() if label in columns]:
            parts[part] = found[0]
    if "security" in parts:
        closes = sorted((rank, c) for c in held if (rank := close_rank(headings.labels[c])) is not None)
        if closes and closes[0][0] == ADJUSTED:
            # Someone has applied the factors already.
            parts = {p: c for p, c in parts.items() if not p.endswith("factor") and p != "price return"}
            parts["price"] = closes[0][1]
        elif closes:
            parts.setdefault("price", closes[0][1])
    if parts.get("security", -1) != columns.get("gvkey"):
        parts.pop("issue", None)
    elif "ticker" in parts:
        # A company's share classes have one key.
        parts.setdefault("issue", parts["ticker"])
    if "dividend factor" in parts:
        parts.pop("return", None)
    if parts.keys() & {"return", "split factor"}:
        parts.pop("price return", None)
    return parts


def _agrees(extract: Extract) -> bool:
    """Whether the returns, if there are any, are the prices' own."""
    if "return" not in extract.parts:
        return True
    table, parts = extract.table, extract.parts
    groups = table.codes(parts["ticker"])[0] if "ticker" in parts else None
    prices, returns = table.history([parts["price"], parts["return"]], groups).T
    changes = np.expm1(moves(np.abs(prices))) * (100 if extract.in_percent("return") else 1)
    return not typical(changes - returns[1:]) > _MOST_MISMATCH * typical(changes)


def read_extract(extract: Extract, plan: Plan) -> tuple[list[Found], str | None]:
    """The series, and their kind if the format tells it."""
    table, parts = extract.table, extract.parts
    adjusted = _explain(extract, plan)
    values, returns, kind = _values(extract)
    powers = {"split factor": -1, "dividend factor": 1}
    factors = [extract.numbers(part) ** power for part, power in powers.items() if part in parts]
    wanted = ("security", "issue") if "security" in parts else ("ticker",)
    identifiers = [parts[part] for part in wanted if part in parts]
    keys.refuse_second_key(table, extract.headings, identifiers, values)

    currencies = keys.currencies(table, extract.headings, plan)
    whole, found = (
        Found(None, table.days, values, kind == "price" and not adjusted, None, returns, currencies),
        [],
    )
    for key, rows in _securities(table, identifiers, ~np.isnan(values)).items():
        rows = rows[np.argsort(table.days[rows], kind="stable")]
        series = whole.part(key, rows)
        for factor in factors:
            # Compustat leaves the factor empty for a company that has paid nothing.
            series.values *= pd.Series(factor[rows]).ffill().bfill().fillna(1).to_numpy()
        if "security" in parts and key:
            series.security = Security(key, _tickers(table, parts, rows))
        found.append(series)
    return found, kind


def _explain(extract: Extract, plan: Plan) -> bool:
    """Give each column its reason, and return whether the prices will be adjusted."""
    parts, labels = extract.parts, extract.headings.labels
    plan.layout = "CRSP or Compustat: a row for each security and date"
    plan.leftover, plan.pins["layout"] = "not needed for returns", "long"
    plan.ignored |= {
        c: _LEFT_OUT[squash(label)] for c, label in enumerate(labels) if squash(label) in _LEFT_OUT
    }
    for part, column in parts.items():
        alone = part.endswith("return") and "price" not in parts
        plan.used[column] = "the return" if alone else _REASONS.get(part, "by the `column` setting")
    adjusting = parts.keys() & {"return", "price return", "split factor", "dividend factor"}
    if adjusting and not adjusting & {"return", "dividend factor"}:
        plan.warn("It has no total return, so dividends will look like falls. Export RET or TRFD too.")
    return bool(adjusting) or ("price" in parts and close_rank(labels[parts["price"]]) == ADJUSTED)


def _values(extract: Extract) -> tuple[Floats, Floats | None, str | None]:
    """(values, returns to chain as fractions, kind)."""
    table, parts = extract.table, extract.parts
    if "other" in parts:
        label = extract.headings.name(parts["other"])
        return (
            parse_numbers(table.grid, table.rows, [parts["other"]], table.decimal, [label])[:, 0],
            None,
            None,
        )
    part = next((part for part in parts if part.endswith("return")), None)
    if part is None:
        return extract.numbers("price"), None, "price"
    returns, percent = extract.numbers(part), extract.in_percent(part)
    if "price" not in parts:
        return returns, None, "percent-return" if percent else "return"
    return extract.numbers("price"), returns / 100 if percent else returns, "price"


def _securities(table: Table, identifiers: list[int], held: np.ndarray) -> dict[str | None, np.ndarray]:
    if not identifiers:
        return {None: np.arange(len(table.rows))}
    found: dict[str | None, np.ndarray] = {}
    for key, rows in keys.rows_by_ticker(table, identifiers[0], held).items():
        if len(identifiers) == 1:
            found[key] = rows
            continue
        places, issues = table.codes(identifiers[1])
        found |= {
            f"{key.zfill(_GVKEY_DIGITS)}-{issues[i].zfill(2 * issues[i].isdigit())}": rows[places[rows] == i]
            for i in np.unique(places[rows])
        }
    return found


def _tickers(table: Table, parts: dict[str, int], rows: np.ndarray) -> tuple[str, ...]:
    if parts.get("ticker") in (None, parts["security"]):
        return ()
    places, texts = table.codes(parts["ticker"])
    return tuple(texts[place] for place in pd.unique(places[rows][::-1])[::-1] if texts[place])
