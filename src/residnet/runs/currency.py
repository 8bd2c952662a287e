"""A run's prices in one currency, with rates from its price files or from Yahoo."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.prices.currency import (
    converted,
    major_unit,
    only_prices,
    presumed_dollars,
    rate_ticker,
    series_currencies,
)
from residnet.runs.inputs import Inputs
from residnet.runs.yahoo_inputs import from_yahoo


def in_run_currency(
    config: Config, prices: pd.DataFrame, inputs: Inputs, held: Iterable[str], session: Any
) -> tuple[pd.DataFrame, Inputs]:
    """The prices converted, and the inputs with the ``rates``, for the ``held`` currencies too."""
    if config.currency is None:
        return prices, inputs
    kinds = prices.attrs.get("kinds", {}) | config.kinds
    currencies, presumed = series_currencies(prices, inputs.currencies, config.currencies)
    currencies = only_prices(currencies, kinds, config.currency)
    foreign = {major_unit(code)[0] for code in (*currencies.values(), *held)} - {config.currency}
    if foreign and not config.prices:
        # Like a factor, a rate that is lost stops the run.
        tickers = tuple(rate_ticker(code, config.currency) for code in sorted(foreign))
        rates, own = from_yahoo(config.model_copy(update={"stocks": (), "factors": tickers}), session)
        news = {name: getattr(inputs, name) + getattr(own, name) for name in ("stale", "alerts", "warnings")}
        inputs = replace(inputs, rates=rates, **news)
    if config.prices:
        inputs.warnings += presumed_dollars(
            [name for name in presumed if name in currencies], config.currency
        )
    inputs.rates = inputs.rates.loc[: str(config.window()[1])] if len(inputs.rates) else inputs.rates
    return converted(prices, currencies, config.currency, inputs.rates), inputs
