"""Match a table of sectors or company names to the stocks."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats, Ints, pair_position
from residnet.errors import ConfigError, listing
from residnet.tables.frames import as_pandas
from residnet.tables.tickers import match_tickers


def by_stock(labels: Any, stocks: Sequence[str]) -> dict[str, str]:
    """Each stock's label, whatever the ticker's type or letter case. Stocks without one are left out."""
    given = _as_mapping(labels)
    return {name: given[ticker] for name, ticker in match_tickers(stocks, given).items()}


def sector_warnings(sectors: Any, stocks: Sequence[str]) -> list[str]:
    given = _as_mapping(sectors)
    if not given or by_stock(given, stocks):
        return []
    return [f"`sectors` names none of the stocks. It has {listing(given, 4)}; they are {listing(stocks, 4)}."]


def _as_mapping(labels: Any) -> dict[str, str]:
    labels = as_pandas(labels)
    if isinstance(labels, pd.DataFrame):
        named = [column for column in labels if "sector" in str(column).casefold()]
        if labels.shape[1] > 1 and isinstance(labels.index, pd.RangeIndex):
            labels = labels.set_index(next(column for column in labels if column not in named[:1]))
        labels = labels[named[0] if named else labels.columns[0]]
    try:
        items = dict({} if labels is None else labels).items()
    except (TypeError, ValueError):
        raise ConfigError(
            "`sectors` must map each ticker to its sector, as {'JPM': 'Banks'}. For a file, use read_sectors."
        ) from None
    mapping: dict[str, str] = {}
    for key, value in items:
        if isinstance(value, list | tuple | set):
            mapping |= dict.fromkeys(map(str, value), str(key))
        elif not pd.isna(value):
            mapping[str(key)] = str(value)
    return mapping


def positions(tickers: pd.Series, names: Iterable[str]) -> Ints:
    """Where each ticker stands among ``names``, or -1. Each distinct one is looked up once."""
    place = {name: position for position, name in enumerate(names)}
    codes, distinct = tickers.array.factorize()
    return np.array([place.get(name, -1) for name in distinct.tolist()], dtype=int)[codes]


def along_triangle(pairs: pd.DataFrame, columns: Sequence[str], names: Sequence[str]) -> dict[str, Floats]:
    """Columns of a table with ``a`` and ``b``, along the upper triangle of ``names``; NaN for other pairs."""
    a, b = (positions(pairs[side], names) for side in "ab")
    rows = np.flatnonzero((a >= 0) & (b >= 0))
    places = pair_position(a[rows], b[rows], len(names))
    values = np.full((len(columns), len(names) * (len(names) - 1) // 2), np.nan)
    for own, column in zip(values, columns, strict=True):
        own[places] = pairs[column].to_numpy(float)[rows]
    return dict(zip(columns, values, strict=True))
