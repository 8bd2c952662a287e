"""When exchanges are shut, so that a holiday is not taken for missing data."""

import re
from collections.abc import Collection
from datetime import date
from functools import cache

import pandas as pd

# An exchange's code in the holidays package: its time zone, and its tickers' suffixes at Yahoo.
_EXCHANGES = {
    "XNYS": ("America/New_York", ""),
    "XTSE": ("America/Toronto", "TO V CN NE"),
    "XMEX": ("America/Mexico_City", "MX"),
    "BVMF": ("America/Sao_Paulo", "SA"),
    "XLON": ("Europe/London", "L IL"),
    "XETR": ("Europe/Berlin", "DE F"),
    "XPAR": ("Europe/Paris", "PA AS BR LS IR MI OL"),
    "XMAD": ("Europe/Madrid", "MC"),
    "XSWX": ("Europe/Zurich", "SW"),
    "XWBO": ("Europe/Vienna", "VI"),
    "XSTO": ("Europe/Stockholm", "ST"),
    "XCSE": ("Europe/Copenhagen", "CO"),
    "XHEL": ("Europe/Helsinki", "HE"),
    "XWAR": ("Europe/Warsaw", "WA"),
    "XIST": ("Europe/Istanbul", "IS"),
    "XJSE": ("Africa/Johannesburg", "JO"),
    "XSAU": ("Asia/Riyadh", "SR"),
    "XNSE": ("Asia/Kolkata", "NS BO"),
    "XBKK": ("Asia/Bangkok", "BK"),
    "XIDX": ("Asia/Jakarta", "JK"),
    "XKLS": ("Asia/Kuala_Lumpur", "KL"),
    "XSES": ("Asia/Singapore", "SI"),
    "XHKG": ("Asia/Hong_Kong", "HK"),
    "XSHG": ("Asia/Shanghai", "SS SZ SH"),
    "XTAI": ("Asia/Taipei", "TW TWO"),
    "XKRX": ("Asia/Seoul", "KS KQ"),
    "XJPX": ("Asia/Tokyo", "T"),
    "XASX": ("Australia/Sydney", "AX"),
    "XNZE": ("Pacific/Auckland", "NZ"),
}
_BY_ZONE = {zone: code for code, (zone, _) in _EXCHANGES.items()} | {"America/Chicago": "XNYS"}
_BY_SUFFIX = {suffix: code for code, (_, suffixes) in _EXCHANGES.items() for suffix in suffixes.split()}
_CURRENCY_OR_COIN = re.compile(r"=X$|-(USD|EUR)$", re.IGNORECASE)
# Dates show an exchange if they skip this share of its holidays, of which there are at least so many.
_SHARE_SKIPPED, _FEWEST_HOLIDAYS = 0.9, 3


def exchanges_of(ticker: str, dates: pd.DatetimeIndex, zone: str = "") -> set[str]:
    """The exchanges whose holidays a series keeps: by its suffix, its zone or its dates, else New York."""
    if _CURRENCY_OR_COIN.search(ticker):
        return set()
    named = exchange_named(ticker) or _BY_ZONE.get(zone)
    return {named} if named else exchanges_shown_by(dates) or {"XNYS"}


def exchange_named(ticker: str) -> str | None:
    _, dot, suffix = ticker.upper().rpartition(".")
    return _BY_SUFFIX.get(suffix) if dot else None


def exchanges_shown_by(dates: pd.DatetimeIndex) -> set[str]:
    """The exchanges whose holidays are absent from the last year of these daily dates."""
    last = dates[-1].date()
    first = max(dates[0], dates[-1] - pd.DateOffset(years=1)).date()
    present = set(dates[dates >= pd.Timestamp(first)].date)
    if 2 * len(present) < len(weekdays(first, last)):
        return set()
    shut = {code: holidays({code}, first, last) for code in _EXCHANGES}
    return {
        code
        for code, days in shut.items()
        if len(days) >= _FEWEST_HOLIDAYS and len(days - present) >= _SHARE_SKIPPED * len(days)
    }


def weekdays(after: date, through: date) -> list[date]:
    days = map(date.fromordinal, range(after.toordinal() + 1, through.toordinal() + 1))
    return [day for day in days if day.weekday() < 5]


def holidays(exchanges: Collection[str], after: date, through: date) -> set[date]:
    """The weekdays on which any of these exchanges is shut."""
    return {
        day
        for code in exchanges
        for year in range(after.year, through.year + 1)
        for day in _holidays(code, year)
        if after < day <= through and day.weekday() < 5
    }


def sessions(exchanges: Collection[str], after: date, through: date) -> list[date]:
    """The weekdays on which all of these exchanges are open."""
    shut = holidays(exchanges, after, through)
    return [day for day in weekdays(after, through) if day not in shut]


@cache
def _holidays(code: str, year: int) -> frozenset[date]:
    from holidays import financial_holidays

    return frozenset(financial_holidays(code, years=year))
