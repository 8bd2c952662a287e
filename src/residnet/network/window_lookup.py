"""Find a window by any date."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import ConfigError, listing
from residnet.network.result import Network, fit_of
from residnet.prices.periods import parse_period

# A window that ends on a Thursday or Friday is still the latest over the long weekend.
_WEEKEND = pd.Timedelta(days=3)


class NoSuchWindow(ConfigError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put it in quotes


def _as_period(key: Any) -> Any:
    if isinstance(key, pd.Period):
        return key.start_time, key.end_time.floor("s")
    return [key] if isinstance(key, date | np.datetime64) else key if isinstance(key, tuple) else str(key)


class WindowsByDate(dict[str, Network]):
    def __repr__(self) -> str:
        return f"{len(self)} networks, to look up by name or by any date: {listing(self, 3)}"

    def __missing__(self, key: Any) -> Network:
        spans = {name: fit_of(network).dates[[0, -1]] for name, network in self.items()}
        try:
            asked = parse_period(_as_period(key))
        except ConfigError:
            raise NoSuchWindow(
                f"No window is named {key!r}. Give a date, or one of {listing(self)}."
            ) from None
        ends = {
            name: last
            for name, (first, last) in spans.items()
            if first <= asked.end and asked.start <= last + _WEEKEND
        }
        if not ends:
            first, last = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
            raise NoSuchWindow(f"No window covers {key}. They run from {first.date()} to {last.date()}.")
        ended = [name for name in ends if ends[name] <= asked.end]
        return self[max(ended, key=ends.__getitem__) if ended else min(ends, key=ends.__getitem__)]
