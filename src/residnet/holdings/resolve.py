"""Apply a user's settings to holdings, and find the series that each of them is."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from residnet.errors import ConfigError, DataError, listing
from residnet.holdings.positions import FOREIGN_FORM, Holdings, Position, is_cash, is_identifier, names_agree
from residnet.prices import markets
from residnet.prices.currency import exchange_rate, major_unit, pair_of, quoted_in
from residnet.prices.listings import market_of
from residnet.tables.tickers import match_tickers

# Beyond this factor outside a series' range, a quote is not explained by dividends or by a later date.
PRICES_FAR = 2


def given_for(positions: Iterable[Position], mapping: Mapping[str, str]) -> dict[str, str]:
    """What `rename` or `proxies` gives each label. A key may be the label, or its ticker, ISIN or name."""
    positions, mapping = list(positions), {str(key): str(value) for key, value in mapping.items()}
    keys = match_tickers((position.label for position in positions), mapping)
    # Where DG is Dollar General's label, it is not also Vinci's alias. An option has its stock's.
    free = mapping.keys() - set(keys.values())
    aliased = match_tickers({alias for position in positions for alias in position.aliases}, free)
    for position in positions:
        if position.is_share and (found := [aliased[a] for a in position.aliases[::-1] if a in aliased]):
            keys.setdefault(position.label, found[0])
    return {label: mapping[key] for label, key in keys.items()}


def renamed(holdings: Holdings, rename: Mapping[str, str]) -> Holdings:
    """The user's word settles what a line is, so no evidence against it is kept."""
    labels = given_for(holdings.positions, rename)

    def anew(old: Position, label: str) -> Position:
        currency = (quoted_in(label) or "USD") if old.is_presumed else old.currency
        return Position(label, old.amount, currency, is_cash(label), old.is_presumed, aliases=(old.label,))

    positions = (anew(old, labels[old.label]) if old.label in labels else old for old in holdings.positions)
    return replace(holdings, positions=tuple(positions))


def with_currencies(holdings: Holdings, known: Mapping[str, str]) -> Holdings:
    """What a source of prices says of a ticker's currency is better than its suffix."""
    tickers = match_tickers(holdings.amounts, known)
    positions = (
        replace(old, currency=known[tickers[old.label]], is_presumed=False)
        if old.is_presumed and old.label in tickers
        else old
        for old in holdings.positions
    )
    return replace(holdings, positions=tuple(positions))


def currencies_of(holdings: Holdings) -> list[str]:
    """Of what is still held."""
    amounts = holdings.amounts
    return sorted({major_unit(p.currency)[0] for p in holdings.positions if amounts[p.label]} - {""})


def in_one_currency(holdings: Holdings, target: str | None, rates: Any = None) -> Holdings:
    """Every amount in ``target``, or without one in the major unit of the one currency that they share."""
    found = currencies_of(holdings)
    if target is None and len(found) > 1:
        examples = {major_unit(position.currency)[0]: position.label for position in holdings.positions[::-1]}
        raise DataError(
            f"The holdings are in {listing(f'{code} ({examples[code]})' for code in found)}, which cannot be "
            "added together. Convert them with --currency USD (in Python, `currency` and `rates`), or if "
            "they are in one currency already, name it with `amounts_in`."
        )
    # An amount that shows no currency is in that of the others, or else in the one that was asked for.
    shared = found[0] if len(found) == 1 else target or ""
    worth = {code: _rate(rates, code, target) for code in found if target and code != target}

    def converted(position: Position) -> Position:
        major, parts = major_unit(position.currency or shared)
        amount = position.amount / parts * worth.get(major, 1.0)
        is_presumed = not target and (position.is_presumed or not position.currency)
        return replace(position, amount=amount, currency=target or major, is_presumed=is_presumed)

    pence = dict.fromkeys(p.label for p in holdings.positions if p.is_presumed and p.currency == "GBp")
    doubt = (
        f"Prices are taken to be in pence for {listing(pence, 6)}. London quotes some funds in pounds or "
        "dollars: if one is, give the file a column `currency`, or set `currencies` in a run."
    )
    notes = holdings.notes + [doubt] * bool(pence)
    return replace(holdings, positions=tuple(map(converted, holdings.positions)), notes=notes)


def _rate(rates: Any, currency: str, target: str) -> float:
    """The latest, from prices or from a mapping by currency or by pair."""
    if isinstance(rates, Mapping | pd.Series):
        named = {str(key) if pair_of(str(key)) else f"{key}{target}": [x] for key, x in rates.items()}
        rates = pd.DataFrame(named)
    if not isinstance(rates, pd.DataFrame):
        raise ConfigError(
            f"Converting {currency} to {target} needs `rates`: the value of one unit, as "
            f"{{'{currency}': 1.1}}, or prices with a column {currency}{target}=X, as fetch_prices gives."
        )
    pairs = rates[[name for name in rates if pair_of(str(name))]].apply(pd.to_numeric, errors="coerce")
    rate = float(exchange_rate(pairs.sort_index(), currency, target).iloc[-1])
    if not math.isfinite(rate):
        raise DataError(f"The rate from {currency} to {target} is {rate}. Correct it.")
    return rate


def find_series(
    holdings: Holdings, series: Collection[str], dates_of: Callable[[str], pd.Index], names: Mapping[str, str]
) -> tuple[dict[str, str], list[str]]:
    """The series that each label is, and notes on what is in doubt. ``names`` are the series' companies."""
    lines = {position.label: position for position in holdings.positions}
    found = match_tickers(lines, series)
    # CASH and USD are tickers too, but only when spelled so.
    found = {
        label: t
        for label, t in found.items()
        if not lines[label].is_cash or (t == label and not lines[label].written)
    }
    at_odds = [label for label, t in found.items() if not names_agree(lines[label].name, names.get(t, ""))]
    # A company may have been renamed, so a name alone is not enough to part a line from its ticker.
    parted = {label: found.pop(label) for label in at_odds if _seems_foreign(lines[label])}
    notes = [_names_differ(lines, found, names, odd)] if (odd := [x for x in at_odds if x in found]) else []

    open_lines = [
        x for x in lines.values() if x.label not in found and x.written and x.is_share and not x.is_cash
    ]
    bare = match_tickers((line.written for line in open_lines), series)
    rivals: dict[str, list[Position]] = {}
    for line in open_lines:
        if line.written in bare and line.label not in parted:
            rivals.setdefault(bare[line.written], []).append(line)
    taken = set(found.values())
    assumed: dict[str, str] = {}
    for ticker, own in rivals.items():
        fitting = [x for x in own if ticker not in taken and _is_series(x, ticker, series, dates_of, names)]
        assumed |= {fitting[0].label: ticker} if len(fitting) == 1 else {}
        parted |= {x.label: ticker for x in own if x.label not in assumed and ticker not in taken}
    if parted:
        label, ticker = next(iter(parted.items()))
        notes.append(
            f"Not matched, since the same ticker may be another company's: "
            f"{listing(f'{x} with {t}' for x, t in parted.items())}. "
            f"Where they are one, say so in `rename`, as {{'{label}': '{ticker}'}}."
        )
    if advice := identifier_advice(x for x in lines.values() if x.label not in found | assumed):
        notes.append(advice)
    return found | assumed, notes


def identifier_advice(positions: Iterable[Position]) -> str:
    """How to give a ticker to the shares that have none which Yahoo knows."""
    shares = [position for position in positions if position.is_share and not position.is_cash]
    coded = [position for position in shares if is_identifier(position.label)]
    if not coded:
        unplaced = list(dict.fromkeys(p.label for p in shares if p.is_foreign and not market_of(p.label)))
        remedy = "Set `suffix` in `holdings_reading`, or map each to Yahoo's ticker with `rename`."
        return f"Listed abroad, on a market that is not named: {listing(unplaced, 4)}. {remedy}" * bool(
            unplaced
        )
    first, count = coded[0], len({position.label for position in coded})
    return (
        f"{f'{count} lines have' if count > 1 else 'One line has'} an ISIN or another identifier in place of "
        f"a ticker, such as {first.label}{f' ({first.name})' * bool(first.name)}. "
        f"Map each to its ticker with `rename`, as {{{first.label}: TICKER}}."
    )


def prices_at_odds(holdings: Holdings, found: Mapping[str, str], prices: pd.DataFrame) -> list[str]:
    """A warning if most of the file's quotes are far from any price of the series with the same ticker.

    One that is far may have been split. When most are, the tickers are those of another market.
    """
    quotes = {p.label: p.price for p in holdings.positions if p.price and p.label in found}
    series = {label: prices[found[label]].dropna() for label in quotes}
    far = [
        f"{label} at {quotes[label]:,.2f} against {own.iloc[-1]:,.2f}"
        for label, own in series.items()
        if len(own) and not own.min() / PRICES_FAR <= quotes[label] <= own.max() * PRICES_FAR
    ]
    if 2 * len(far) <= len(quotes):
        return []
    return [
        f"The holdings may be other companies with the same tickers, since their prices do not fit: "
        f"{listing(far, 3)}. If they are listed elsewhere, set `suffix` in `holdings_reading`, or `rename`."
    ]


def _seems_foreign(line: Position) -> bool:
    is_abroad = bool(FOREIGN_FORM.search(line.name)) or major_unit(line.currency)[0] not in ("", "USD")
    return is_abroad and not market_of(line.label)


def _names_differ(
    lines: Mapping[str, Position], found: Mapping[str, str], names: Mapping[str, str], labels: list[str]
) -> str:
    pairs = (f"{label} is {lines[label].name} in the holdings but {names[found[label]]}" for label in labels)
    return f"Names differ from the run's: {listing(pairs, 4)}. If they are other companies, set `rename`."


def _is_series(
    line: Position,
    ticker: str,
    series: Collection[str],
    dates_of: Callable[[str], pd.Index],
    names: Mapping[str, str],
) -> bool:
    """Whether a series with the line's bare ticker is that security, and not a namesake in New York."""
    if not names_agree(line.name, names.get(ticker, "")):
        return False
    if not line.is_foreign:
        return bool(line.name and names.get(ticker))
    dates, market = dates_of(ticker), market_of(line.label)
    if not isinstance(dates, pd.DatetimeIndex) or dates.empty:
        return False
    if market and any(market_of(name) == market for name in series):
        return False
    # The days on which a series has no price show where it trades.
    shown = markets.exchanges_shown_by(dates)
    return markets.exchange_named(line.label) in shown if market else bool(shown) and "XNYS" not in shown
