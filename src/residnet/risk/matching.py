"""Match a portfolio's holdings to a network's stocks."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import ConfigError, DataError, listing, suggestion
from residnet.fit.result import Fit
from residnet.holdings.options import HoldingsOptions, PortfolioOptions
from residnet.holdings.positions import Holdings, added_up, as_holdings
from residnet.holdings.resolve import find_series, given_for, identifier_advice, in_one_currency, renamed
from residnet.holdings.weights import read_amounts
from residnet.prices.currency import major_unit, quoted_in
from residnet.settings import validated
from residnet.tables.frames import as_pandas
from residnet.tables.tickers import match_tickers

CASH, ABSENT, UNTESTED, UNSIZED = "cash", "not in the run", "not tested", "no weight or value"
# In `proxies`, every share or fund that has no prices and no stand-in of its own.
ALL_OTHERS = "*"


@dataclass(frozen=True, eq=False)
class Matched:
    """A portfolio in a fit's terms. Every weight is a share of ``capital``.

    Attributes
    ----------
    weights : by stock or factor, with the stand-ins folded in.
    left_out : the ``weight`` and ``reason`` of each line whose risk is not counted.
    stand_ins : the ``proxy`` and ``weight`` of each line that another series stands for.
    capital, currency : the money that is 100%, where it is known.
    unit, reading : how the amounts were read: a word, and a sentence.
    notes : what to warn of.
    """

    weights: pd.Series
    left_out: pd.DataFrame
    stand_ins: pd.DataFrame
    capital: float | None
    currency: str | None
    unit: str
    reading: str
    notes: list[str]


def match(
    fit: Fit,
    weights: Any,
    *,
    unit: str | None = None,
    rates: Any = None,
    names: Mapping[str, str] | None = None,
    prices_converted: bool = False,
    **settings: Any,
) -> Matched:
    """Match weights, a file or one ticker to the fit's stocks and factors.

    ``settings`` are those of `PortfolioOptions` and, for a file, of `HoldingsOptions`. ``names`` are the
    stocks' companies, and ``prices_converted`` says that the fit's returns are in ``currency``.
    """
    own = {key: settings.pop(key) for key in PortfolioOptions.model_fields if key in settings}
    options = validated(PortfolioOptions, {key: value for key, value in own.items() if value is not None})
    series, tested = [*fit.factor_names, *fit.stocks], fit.stocks[fit.has_residuals]
    holdings = _holdings(weights, series, tested, settings, unit)
    holdings = in_one_currency(renamed(holdings, options.rename), options.currency, rates)

    def dates_of(ticker: str) -> pd.Index:
        return (
            fit.dates[np.isfinite(fit.returns[:, fit.stocks.get_loc(ticker)])]
            if ticker in fit.stocks
            else fit.dates
        )

    tickers, notes = find_series(holdings, series, dates_of, names or {})
    priced = {*fit.factor_names, *tested}
    proxies = _stand_ins(holdings, {x for x, t in tickers.items() if t in priced}, options.proxies, priced)
    cash = {position.label for position in holdings.positions if position.is_cash} - tickers.keys()
    currency = next((p.currency for p in holdings.positions if p.currency and not p.is_presumed), None)

    # A line that is not matched keeps its label, which must not pass for its namesake's.
    keys = {x: tickers.get(x, f"{x} (other)" if x in priced else x) for x in holdings.amounts}
    amounts = pd.Series(added_up((keys[x], amount) for x, amount in holdings.amounts.items()), dtype=float)
    read = read_amounts(
        amounts, unit or holdings.unit, options.capital, has_cash=bool(cash), currency=currency
    )
    proxies = {keys[label]: proxy for label, proxy in proxies.items()}
    cash = {keys[label] for label in cash}
    shares = {str(key): float(weight) for key, weight in read.weights.items()}
    held = added_up(
        (proxies.get(key, key), x) for key, x in shares.items() if key in priced or key in proxies
    )
    if not any(held.values()):
        raise none_held(holdings, tested, notes)
    left_out: dict[str, tuple[float | None, str]] = {
        key: (weight, CASH if key in cash else UNTESTED if key in fit.stocks else ABSENT)
        for key, weight in shares.items()
        if key not in priced and key not in proxies and (weight or key in fit.stocks)
    }
    left_out |= {label: (None, UNSIZED) for label in holdings.unsized if label not in left_out}
    words = read.words
    if proxies:
        share = sum(abs(shares[key]) for key in proxies)
        words += f" Stand-ins carry {share:.0%}: {listing(dict.fromkeys(proxies.values()), 4)}."
    if not prices_converted and (caution := _exchange_risk([key for key in held if key in tested], currency)):
        words, notes = (f"{words} {caution}", notes) if options.currency else (words, [*notes, caution])
    return _matched(
        {
            "weights": held,
            "left_out": left_out,
            "stand_ins": {key: (proxy, shares[key]) for key, proxy in proxies.items()},
            "capital": read.capital,
            "currency": currency,
            "unit": read.unit,
            "reading": words,
        },
        [*holdings.notes, *notes],
    )


def as_record(held: Matched) -> dict[str, Any]:
    """All that `stored_match` needs, so that a stored run reads the same without its files."""
    tables = {"left_out": held.left_out.replace({np.nan: None}), "stand_ins": held.stand_ins}
    return {
        "weights": held.weights.to_dict(),
        **{name: {key: row for key, *row in table.itertuples()} for name, table in tables.items()},
        **{name: getattr(held, name) for name in ("capital", "currency", "unit", "reading")},
    }


def stored_match(fit: Fit, record: Mapping[str, Any]) -> tuple[Matched, Matched | None]:
    """The portfolio and its benchmark, from run.json's ``holdings``. Older runs kept only the amounts."""
    if "matched" not in record:
        return match(fit, record["amounts"], unit=record["unit"]), None
    benchmark = record["matched_benchmark"]
    return _matched(record["matched"], []), _matched(benchmark, []) if benchmark else None


def none_held(holdings: Holdings, stocks: Iterable[str], notes: Iterable[str] = ()) -> DataError:
    advice = " ".join(notes) or identifier_advice(holdings.positions)
    remedy = "Check the tickers, or add those stocks. `rename` gives a name its ticker."
    return DataError(
        f"Nothing that is held ({listing(holdings.amounts, 4 if advice else 8)}) is among the stocks "
        f"({listing(stocks, 4 if advice else 8)}). {advice or remedy}"
    )


def _matched(record: Mapping[str, Any], notes: list[str]) -> Matched:
    def table(name: str, kinds: dict[str, Any]) -> pd.DataFrame:
        rows = record[name]
        index = pd.Index(list(rows), dtype=str, name="ticker")
        return pd.DataFrame([list(row) for row in rows.values()], index, list(kinds)).astype(kinds)

    return Matched(
        pd.Series(record["weights"], dtype=float),
        table("left_out", {"weight": float, "reason": str}),
        table("stand_ins", {"proxy": str, "weight": float}),
        notes=notes,
        **{name: record[name] for name in ("capital", "currency", "unit", "reading")},
    )


def _holdings(
    weights: Any, series: list[str], tested: pd.Index, reading: dict[str, Any], unit: str | None
) -> Holdings:
    """From a file's path, or from weights given in Python."""
    from residnet.holdings.read import is_statement, read_frame, read_holdings  # most runs read none

    options = validated(HoldingsOptions, reading).model_copy(update={"unit": unit})
    if isinstance(weights, str) and match_tickers([weights], series):
        weights = {weights: 1.0}
    if isinstance(weights, str | PathLike):
        return read_holdings(weights, options)
    if isinstance(table := as_pandas(weights), pd.DataFrame) and (reading or is_statement(table)):
        return read_frame(table, options)
    if reading:
        raise ConfigError(f"{listing(reading)}: only a holdings file or table takes this. Leave it out.")
    return weights if isinstance(weights, Holdings) else as_holdings(weights, list(tested))


def _stand_ins(
    holdings: Holdings, found: Collection[str], proxies: Mapping[str, str], priced: Collection[str]
) -> dict[str, str]:
    """The series that stands for each label that has no prices of its own."""
    wanting = [position for position in holdings.positions if position.label not in found]
    given = given_for(wanting, proxies)
    if ALL_OTHERS in proxies:
        given = {p.label: proxies[ALL_OTHERS] for p in wanting if p.is_share and not p.is_cash} | given
    tickers = match_tickers(given.values(), priced)
    if unknown := [proxy for proxy in dict.fromkeys(given.values()) if proxy not in tickers]:
        raise DataError(
            f"`proxies` names {listing(unknown)}, which is no factor or tested stock of the network."
            f"{suggestion(unknown[0], priced)} Add its returns, or choose another."
        )
    return {label: tickers[proxy] for label, proxy in given.items()}


def _exchange_risk(stocks: Iterable[str], currency: str | None) -> str:
    quotes = {major_unit(quoted_in(ticker) or "USD")[0] for ticker in stocks}
    if len(quotes | ({currency} if currency else set())) < 2 or not quotes:
        return ""
    amounts = f", and the amounts are in {currency}" * bool(currency)
    return (
        f"The stocks trade in {listing(sorted(quotes))}{amounts}. The risk includes exchange rates only if "
        "the prices were converted (--currency, or residnet.convert_prices)."
    )
