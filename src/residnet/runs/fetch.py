"""The work of `residnet fetch`."""

from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import SourceError, listing
from residnet.prices.yahoo.refresh import Refresh
from residnet.runs.holdings import with_held_stocks
from residnet.runs.yahoo_inputs import refreshed


def fill_cache(config: Config, session: Any = None) -> tuple[pd.DataFrame, Refresh]:
    """Fill the cache. Since that is the whole job, a series that it still lacks is a failure."""
    config = with_held_stocks(config)
    prices, refresh = refreshed(config.model_copy(update={"offline": False, "max_lost_share": 1}), session)
    wanting = refresh.failed if config.force_download else refresh.lost | refresh.stale
    if wanting:
        cause = next(cause for name, cause in refresh.failed.items() if name in wanting)
        raise SourceError(f"Not fetched: {listing(wanting)}; the rest is cached. {cause}")
    if refresh.uncached:
        raise refresh.uncached[0]
    return prices, refresh
