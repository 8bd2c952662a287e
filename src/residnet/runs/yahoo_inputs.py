"""A run's prices from Yahoo, and whether prices are up to date."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import ConfigError, listing
from residnet.prices import markets
from residnet.prices.spacing import spacing_of
from residnet.runs.inputs import Inputs

if TYPE_CHECKING:
    from residnet.prices.yahoo.refresh import Refresh

# Data is late once it is more than this many days behind, and the row after its last
# has been due for this many sessions.
DAYS_BEHIND_TO_ALERT, SESSIONS_OF_GRACE = 5, 3
# The calendar period that a row stands for, by the fewest rows a year.
_PERIODS = {200: "D", 52: "W", 12: "M", 4: "Q", 0: "Y"}


def from_yahoo(config: Config, session: Any = None) -> tuple[pd.DataFrame, Inputs]:
    if config.offline and config.force_download:
        raise ConfigError("Both `offline` and `force_download` are set. Keep one of them.")
    prices, refresh = refreshed(config, session)
    if current := [name for name in refresh.failed if name not in refresh.stale | refresh.lost]:
        cause = refresh.failed[current[0]]
        refresh.warnings.append(f"Not fetched, but up to date in the cache: {listing(current)}. {cause}")
    return prices, Inputs(
        "Yahoo Finance" + (", from the local cache" if config.offline else ""),
        names={ticker: entry.name for ticker, entry in refresh.found.items() if entry.name},
        currencies={ticker: entry.currency for ticker, entry in refresh.found.items() if entry.currency},
        stale=list(refresh.stale),
        lost=list(refresh.lost),
        alerts=refresh.alerts(),
        warnings=refresh.warnings,
    )


def refreshed(config: Config, session: Any) -> tuple[pd.DataFrame, "Refresh"]:
    from residnet.prices.yahoo.download import Yahoo
    from residnet.prices.yahoo.refresh import Refresh

    yahoo = Yahoo(session, config.timeout, config.retries, config.backoff, config.pace)
    refresh = Refresh(
        config.cache,
        None if config.offline else yahoo,
        *config.window(),
        config.max_stale_days,
        force=config.force_download,
        not_prices={name.upper() for name, kind in config.kinds.items() if kind != "price"},
    )
    stocks, factors = ([name.upper() for name in names] for names in (config.stocks, config.factors))
    return refresh.prices(stocks, factors, config.max_lost_share), refresh


def staleness_alerts(factors: pd.DataFrame, config: Config) -> list[str]:
    """An alert if the last rows are missing. Holidays and an unfinished week or month have none."""
    dates, end = factors.dropna().index, config.window()[1]
    if dates.empty or (end - dates[-1].date()).days <= DAYS_BEHIND_TO_ALERT:
        return []
    per_year = spacing_of(dates).per_year
    period = next(period for fewest, period in _PERIODS.items() if per_year >= fewest)
    covered = dates[-1].to_period(period).end_time.date()
    missed = pd.DatetimeIndex(markets.sessions(_exchanges(factors, dates, config), covered, end))
    if missed.empty or (missed.to_period(period) != missed[0].to_period(period)).sum() < SESSIONS_OF_GRACE:
        return []
    message = f"The data ends on {dates[-1].date()}, but the window runs to {end}."
    return [f"Stale data: {message}" if config.end is None else message]


def _exchanges(factors: pd.DataFrame, dates: pd.DatetimeIndex, config: Config) -> set[str]:
    """Those that must be open for a row to exist: each factor's, and that of most stocks."""
    from residnet.prices.yahoo import cache

    exchanges = markets.exchanges_shown_by(dates)
    for name in factors:
        cached = None if config.prices else cache.load(config.cache, name)
        exchanges |= markets.exchanges_of(str(name), dates, cached.zone if cached else "")
    commonest = Counter(map(markets.exchange_named, config.stocks)).most_common(1)
    return exchanges | {code for code, _ in commonest if code}
