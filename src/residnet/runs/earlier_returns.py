"""The returns from before a run's window, through which its portfolio is replayed."""

from collections.abc import Collection, Mapping

import pandas as pd

from residnet.errors import DataError
from residnet.holdings.resolve import find_series
from residnet.prices.returns import compute_returns
from residnet.runs.inputs import Inputs
from residnet.tables.tickers import match_tickers

# The report offers no more stocks than this beside those held, and the whole market's past is slow to read.
MOST_STOCKS = 600


def whole_history(
    prices: pd.DataFrame,
    inputs: Inputs,
    kinds: Mapping[str, str],
    frequency: str | None,
    proxies: Collection[str],
) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """The stocks' and the factors' returns up to the window's end, if a portfolio has earlier prices."""
    if inputs.holdings is None or prices.index[0] >= inputs.first_price:
        return None
    stocks, factors = inputs.returns.columns, list(inputs.factors)
    held = list(match_tickers(proxies, stocks).values())
    for book in filter(None, (inputs.holdings, inputs.benchmark)):
        held += find_series(book, list(stocks), lambda ticker: prices[ticker].dropna().index, {})[0].values()
    chosen = list(dict.fromkeys([*held, *stocks[:MOST_STOCKS], *factors]))
    kinds = {name: kind for name, kind in kinds.items() if name in chosen}
    try:
        table = compute_returns(
            prices.loc[: inputs.returns.index[-1], chosen], kinds, factors, frequency
        ).table
    except DataError as error:
        inputs.warnings.append(
            f"Replays keep to the run's dates, since earlier prices cannot be used: {error}"
        )
        return None
    return table.drop(columns=factors), table[factors]
