"""A run's prices from Yahoo, and whether prices are up to date."""

from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.prices.yahoo.download import Yahoo
from residnet.prices.yahoo.refresh import Refresh
from residnet.runs.inputs import Inputs

# Longer than any weekend with a holiday.
DAYS_BEHIND_TO_ALERT = 5


def from_yahoo(config: Config, session: Any = None) -> tuple[pd.DataFrame, Inputs]:
    yahoo = None if config.offline else Yahoo(session, config.timeout, config.retries, config.backoff)
    refresh = Refresh(config.cache, yahoo, *config.window(), config.max_stale_days)
    stocks, factors = ([name.upper() for name in names] for names in (config.stocks, config.factors))
    prices = refresh.prices(stocks, factors, config.max_lost_share)
    return prices, Inputs(
        "Yahoo Finance" + (", from the local cache" if config.offline else ""),
        stale=list(refresh.stale),
        lost=list(refresh.lost),
        alerts=[*refresh.lost.values(), *refresh.stale.values()],
        warnings=refresh.warnings,
    )


def staleness_alerts(factors: pd.DataFrame, config: Config) -> list[str]:
    last, end = factors.dropna().index.max(), config.window()[1]
    if pd.isna(last) or (end - last.date()).days <= DAYS_BEHIND_TO_ALERT:
        return []
    message = f"The data ends on {last.date()}, but the window runs to {end}."
    return [f"Stale data: {message}" if config.end is None else message]
