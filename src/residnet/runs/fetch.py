"""The work of `residnet fetch`."""

from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import SourceError, listing
from residnet.holdings.resolve import currencies_of, with_currencies
from residnet.prices.yahoo.refresh import Refresh
from residnet.runs.candidates import candidate_tickers
from residnet.runs.currency import in_run_currency
from residnet.runs.holdings import read_books, with_held_stocks
from residnet.runs.inputs import Inputs
from residnet.runs.yahoo_inputs import refreshed


def fill_cache(config: Config, session: Any = None) -> tuple[pd.DataFrame, Refresh]:
    """Fill the cache. Since that is the whole job, a series that it still lacks is a failure."""
    books = read_books(config)
    online = {"offline": False, "max_lost_share": 1, "prices": ()}
    config = with_held_stocks(config, books)
    extra = set(map(str.upper, candidate_tickers(config))) - set(
        map(str.upper, config.stocks + config.factors)
    )
    config = config.model_copy(update=online | {"stocks": (*config.stocks, *sorted(extra))})
    prices, refresh = refreshed(config, session)
    wanting = refresh.failed if config.force_download else refresh.lost | refresh.stale
    if wanting:
        cause = next(cause for name, cause in refresh.failed.items() if name in wanting)
        raise SourceError(f"Not fetched: {listing(wanting)}; the rest is cached. {cause}")
    if refresh.uncached:
        raise refresh.uncached[0]
    known = {ticker: entry.currency for ticker, entry in refresh.found.items() if entry.currency}
    held = [code for book in books for code in currencies_of(with_currencies(book, known))]
    # For the rates, which a run that is offline will need too.
    in_run_currency(config, prices, Inputs("", currencies=known), held, session)
    return prices, refresh
