"""Keep a change of currency from becoming a return."""

import numpy as np
import pandas as pd

from residnet.errors import listing
from residnet.prices.files.account import Found


def join_currencies(
    table: pd.DataFrame, series: list[Found], kinds: dict[str, str]
) -> tuple[dict[str, str], list[str]]:
    """Mend ``table`` in place. Returns the latest currency of each series that states one, and warnings.

    The rate on the day of a change is not known. So the earlier prices are scaled to meet the later ones,
    and the last of them is emptied, since its return would be made up.
    """
    stated: dict[str, list[pd.Series]] = {}
    for found in series:
        if (
            found.currencies is not None
            and (known := (found.currencies != "") & ~np.isnan(found.values)).any()
        ):
            stated.setdefault(str(found.name), []).append(
                pd.Series(found.currencies[known], found.days[known])
            )
    latest, changes = {}, []
    for name, parts in stated.items():
        currencies = pd.concat(parts).sort_index(kind="stable")
        currencies = currencies[~currencies.index.duplicated()]
        latest[name], spelt = currencies.iloc[-1], currencies.to_numpy()
        rows = np.flatnonzero(spelt[1:] != spelt[:-1]) + 1
        if len(rows) and name not in kinds:
            prices = table[name].to_numpy(copy=True)
            joins = table.index.get_indexer(currencies.index[rows])
            before = [np.flatnonzero(~np.isnan(prices[:join]))[-1] for join in joins]
            for last, join in zip(before, joins, strict=True):
                prices[:join] *= prices[join] / prices[last]
            prices[before] = np.nan
            table[name] = prices
            changes += [
                f"{name} from {spelt[r - 1]} to {spelt[r]} on {currencies.index[r].date()}" for r in rows
            ]
    message = (
        f"The currency changes: {listing(changes)}. The price before each change is left out, and earlier "
        "ones are scaled to meet the next, so their returns stay in the old currency."
    )
    return latest, [message] if changes else []
