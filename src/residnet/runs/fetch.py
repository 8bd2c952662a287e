"""The work of `residnet fetch`."""

from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import SourceError, listing
from residnet.runs.inputs import Inputs
from residnet.runs.yahoo_inputs import from_yahoo


def fill_cache(config: Config, session: Any = None) -> tuple[pd.DataFrame, Inputs]:
    """Fill the cache. Since that is the whole job, any series that was not fetched is a failure."""
    prices, inputs = from_yahoo(config.model_copy(update={"offline": False, "max_lost_share": 1}), session)
    if inputs.alerts:
        failed = listing([*inputs.lost, *inputs.stale])
        raise SourceError(f"Not fetched: {failed}; the rest is cached. {inputs.alerts[0]}")
    return prices, inputs
