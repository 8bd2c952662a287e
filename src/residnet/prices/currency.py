"""Currencies: their minor units, which one a series is quoted in, and conversion between them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from residnet.errors import ConfigError, DataError, listing, warn
from residnet.prices.listings import MARKETS, MINOR_UNITS, market_of
from residnet.tables.frames import numeric_table
from residnet.tables.tickers import match_tickers

CURRENCIES = frozenset(
    {MINOR_UNITS.get(market.currency, (market.currency,))[0] for market in MARKETS}
    | {"AED", "CNH", "COP", "EGP", "PEN", "PKR", "RUB"}
)
_INDICES = {
    "USD": "^GSPC ^SPX ^DJI ^IXIC ^NDX ^RUT", "EUR": "^STOXX50E ^STOXX ^GDAXI ^FCHI ^AEX ^IBEX",
    "GBP": "^FTSE", "CHF": "^SSMI", "JPY": "^N225", "HKD": "^HSI", "CAD": "^GSPTSE", "AUD": "^AXJO",
}  # fmt: skip
# Volatilities and yields are no sums of money, whatever currency Yahoo gives them.
_GAUGE = re.compile(r"\^?(V?VIX\w*|VXN)|\^(OVX|GVZ|MOVE|SKEW|TNX|TYX|FVX|IRX)|DX-Y\.NYB", re.IGNORECASE)
_PAIR = re.compile(r"([A-Z]{3})?[/._-]?([A-Z]{3})(=X| CURNCY)?")
# A rate stands in for this long, which spans a weekend with a holiday on each side.
RATE_LASTS = pd.Timedelta(days=5)


def major_unit(currency: str) -> tuple[str, int]:
    """("GBP", 100) for pence, and ("USD", 1) for dollars."""
    return MINOR_UNITS.get(currency) or MINOR_UNITS.get(currency.upper(), (currency.upper(), 1))


def is_currency(text: str) -> bool:
    return len(text) == 3 and major_unit(text)[0] in CURRENCIES


def quoted_in(ticker: str) -> str:
    """The currency that a ticker's own spelling shows, as SHEL.L and BTC-EUR do; else nothing."""
    if market := market_of(ticker):
        return market.currency
    _, dash, last = ticker.upper().rpartition("-")
    indices = (currency for currency, names in _INDICES.items() if ticker.upper() in names.split())
    return last if dash and last in CURRENCIES else next(indices, "")


def pair_of(name: str) -> tuple[str, str] | None:
    """("EUR", "USD") for EURUSD=X or EUR/USD, the price of a euro. Yahoo's JPY=X is that of a dollar."""
    parts = _PAIR.fullmatch(name.upper())
    if not parts or not (parts[1] or parts[3]):
        return None
    pair = parts[1] or "USD", parts[2]
    return pair if CURRENCIES.issuperset(pair) else None


def rate_ticker(currency: str, target: str) -> str:
    return f"{major_unit(currency)[0]}{target}=X"


def exchange_rate(rates: pd.DataFrame, currency: str, target: str) -> pd.Series:
    """One major unit of ``currency`` in ``target``, from a pair either way round or from two that cross."""
    currency = major_unit(currency)[0]
    known: dict[tuple[str, str], pd.Series] = {}
    for name in rates:
        if (pair := pair_of(str(name))) and len(quotes := rates[name][rates[name] > 0]):
            known |= {pair: quotes, pair[::-1]: 1 / quotes}
    if (currency, target) in known:
        return known[currency, target]
    for (start, middle), first in known.items():
        if start == currency and len(crossed := (first * known.get((middle, target), first[:0])).dropna()):
            return crossed
    raise DataError(
        f"There is no rate from {currency} to {target}. "
        f"Add a series named {rate_ticker(currency, target)} to the prices."
    )


def series_currencies(
    names: Iterable[str], known: Mapping[str, str], given: Mapping[str, str]
) -> tuple[dict[str, str], list[str]]:
    """The currency of each series that is money, and those of them that are only presumed to be dollars.

    What the user has ``given`` wins over what the source has made ``known``, and that over the suffix.
    """
    names = [name for name in names if not pair_of(name) and not _GAUGE.fullmatch(name)]
    own = {name: given[key] for name, key in match_tickers(names, given).items()}
    found = {name: own.get(name) or known.get(name) or quoted_in(name) or given.get("*") for name in names}
    if wrong := [code for code in given.values() if not re.fullmatch("[A-Za-z]{3}", code)]:
        raise ConfigError(f"`currencies` has {listing(wrong)}. Give codes of three letters, such as EUR.")
    return {name: code or "USD" for name, code in found.items()}, [name for name in names if not found[name]]


def converted(
    prices: pd.DataFrame, currencies: Mapping[str, str], target: str, rates: pd.DataFrame
) -> pd.DataFrame:
    """Each price times that day's rate. A price with no recent rate becomes a gap."""
    result = prices.copy()
    for currency in dict.fromkeys(currencies.values()):
        (major, parts), names = major_unit(currency), [n for n, c in currencies.items() if c == currency]
        result[names] = prices[names] / parts
        if major != target:
            rate = exchange_rate(rates, major, target).sort_index()
            daily = rate.reindex(prices.index, method="ffill", tolerance=RATE_LASTS)
            if daily.isna().all():
                raise DataError(
                    f"The rate from {major} to {target} has none of the prices' dates. Extend it."
                )
            result[names] = result[names].mul(daily, axis=0)
    return result


def presumed_dollars(names: list[str], target: str) -> list[str]:
    if not names or target == "USD":
        return []
    return [
        f"Converted to {target} from USD, since nothing gives their currency: {listing(names)}. "
        "If that is wrong, set `currencies`."
    ]


def convert_prices(
    prices: Any, currency: str, *, currencies: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Convert prices to one currency, so that their returns include the exchange rate.

    Parameters
    ----------
    prices : DataFrame of shape (dates, series)
        With the rates among its columns, named as ``EURUSD=X`` or ``EURUSD``, either way round.
    currency : str
        An ISO 4217 code, such as "USD".
    currencies : mapping, optional
        The currency of a series, or with the key "*" of all that show none. By default it is the one that
        Yahoo gave, else that of the ticker's suffix, else dollars. "GBp" is pence.

    Returns
    -------
    DataFrame of shape (dates, series)
        Rates, volatility indices and yields are as they were.

    Examples
    --------
    >>> import pandas as pd, residnet
    >>> prices = pd.DataFrame({"SHEL.L": [2400.0], "GBPUSD=X": [1.25]}, pd.to_datetime(["2024-01-02"]))
    >>> residnet.convert_prices(prices, "USD")["SHEL.L"].tolist()
    [30.0]
    """
    attrs, target = getattr(prices, "attrs", {}), currency.upper()
    table = numeric_table(prices, "prices").rename(columns=str)
    if not isinstance(table.index, pd.DatetimeIndex):
        raise DataError("Prices need dates to be converted. Make the dates the index.")
    found, presumed = series_currencies(table, attrs.get("currencies", {}), currencies or {})
    found = only_prices(found, attrs.get("kinds", {}), target)
    result = converted(table, found, target, table)
    result.attrs = attrs | {"currencies": dict.fromkeys(found, target)}
    warn(presumed_dollars([name for name in presumed if name in found], target))
    return result


def only_prices(currencies: Mapping[str, str], kinds: Mapping[str, str], target: str) -> dict[str, str]:
    """A level is no sum of money, and returns have no level to convert."""
    kind = {name: kinds[key] for name, key in match_tickers(currencies, kinds).items()}
    returns = [name for name in kind if "return" in kind[name] and major_unit(currencies[name])[0] != target]
    if returns:
        raise DataError(
            f"{listing(returns)}: returns cannot be converted to {target}. Give prices, "
            f"or if they are in {target} already, say so in `currencies`."
        )
    return {name: code for name, code in currencies.items() if kind.get(name, "price") == "price"}
