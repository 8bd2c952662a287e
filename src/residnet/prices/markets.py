"""When exchanges are shut, so that a holiday is not taken for missing data."""

import re
from collections.abc import Collection
from datetime import date
from functools import cache
from typing import NamedTuple

import pandas as pd

# exchange-calendars agrees on most of them, but takes seconds to load them all, and ends Shanghai's,
# Singapore's and Bombay's with the year. So it serves only as the tests' check.
# An exchange's code in the holidays package: its time zone, and its tickers' suffixes at Yahoo.
_EXCHANGES = {
    "XNYS": ("America/New_York", ""),
    "XTSE": ("America/Toronto", "TO V CN NE"),
    "XMEX": ("America/Mexico_City", "MX"),
    "BVMF": ("America/Sao_Paulo", "SA"),
    "XBOG": ("America/Bogota", "CL"),
    "XICE": ("Atlantic/Reykjavik", "IC"),
    "XLON": ("Europe/London", "L IL"),
    "XETR": ("Europe/Berlin", "DE F BE DU HM MU SG"),
    "XPAR": ("Europe/Paris", "PA"),
    "XAMS": ("Europe/Amsterdam", "AS"),
    "XBRU": ("Europe/Brussels", "BR"),
    "XLIS": ("Europe/Lisbon", "LS"),
    "XDUB": ("Europe/Dublin", "IR"),
    "XMIL": ("Europe/Rome", "MI"),
    "XOSL": ("Europe/Oslo", "OL"),
    "XMAD": ("Europe/Madrid", "MC"),
    "XSWX": ("Europe/Zurich", "SW"),
    "XWBO": ("Europe/Vienna", "VI"),
    "XSTO": ("Europe/Stockholm", "ST"),
    "XCSE": ("Europe/Copenhagen", "CO"),
    "XHEL": ("Europe/Helsinki", "HE"),
    "XTAL": ("Europe/Tallinn", "TL"),
    "XWAR": ("Europe/Warsaw", "WA"),
    "XPRA": ("Europe/Prague", "PR"),
    "XBUD": ("Europe/Budapest", "BD"),
    "XIST": ("Europe/Istanbul", "IS"),
    "XJSE": ("Africa/Johannesburg", "JO"),
    "XSAU": ("Asia/Riyadh", "SR"),
    "DSMD": ("Asia/Qatar", "QA"),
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
_WEEKEND = {5, 6}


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
    if 2 * len(present) < len(sessions((), first, last)):
        return set()
    # Loading every calendar takes as long as a small fit, and New York's alone may explain the dates.
    codes = ["XNYS"] if present.issuperset(sessions({"XNYS"}, first, last)) else _EXCHANGES
    shut = {code: holidays({code}, first, last) for code in codes}
    return {
        code
        for code, days in shut.items()
        if len(days) >= _FEWEST_HOLIDAYS and len(days - present) >= _SHARE_SKIPPED * len(days)
    }


def holidays(exchanges: Collection[str], after: date, through: date) -> set[date]:
    """The days of their working weeks on which any of these exchanges is shut."""
    return {
        day
        for code in exchanges
        for year in range(after.year, through.year + 1)
        for day in _calendar(code, year).holidays
        if after < day <= through
    }


def sessions(exchanges: Collection[str], after: date, through: date) -> list[date]:
    """The days on which all of these exchanges are open; with none, Monday to Friday."""
    weekend = {day for code in exchanges for day in _calendar(code, through.year).weekend} or _WEEKEND
    shut = holidays(exchanges, after, through)
    days = map(date.fromordinal, range(after.toordinal() + 1, through.toordinal() + 1))
    return [day for day in days if day.weekday() not in weekend and day not in shut]


class _Calendar(NamedTuple):
    weekend: set[int]
    holidays: set[date]


@cache
def _calendar(code: str, year: int) -> _Calendar:
    from holidays import financial_holidays

    closures = financial_holidays(code, years=year)
    return _Calendar(closures.weekend, {day for day in closures if day.weekday() not in closures.weekend})
