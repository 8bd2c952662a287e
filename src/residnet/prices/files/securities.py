"""Join each security's rows from every research file, chain its returns, and name it."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from residnet.arrays import Floats
from residnet.errors import DataError, listing
from residnet.prices.codes import total_losses
from residnet.prices.files.account import Found

_SAME_RETURN = 1e-5  # CRSP gives returns to six decimals, and prices to five


def name_securities(series: Iterable[Found]) -> tuple[dict[str, list[str]], list[str]]:
    """Name each by its latest ticker, or by its identifier if another security bore one of its tickers.

    Returns the other names of each, and warnings.
    """
    pieces = sorted((found for found in series if found.security), key=lambda found: found.days.max())
    tickers: dict[str, list[str]] = {}
    for security in filter(None, (found.security for found in pieces)):
        earlier = [t for t in tickers.get(security.key, []) if t not in security.tickers]
        tickers[security.key] = [*earlier, *security.tickers]
    bearers = Counter(ticker for own in tickers.values() for ticker in set(map(str.casefold, own)))
    shared = {key: own for key, own in tickers.items() if any(bearers[t.casefold()] > 1 for t in own)}
    # Compustat's key alone will do for a company with one issue.
    issues = Counter(key.partition("-")[0] for key in tickers)
    labels = {key: company if issues[company := key.partition("-")[0]] == 1 else key for key in tickers}
    names = {key: own[-1] if own and key not in shared else labels[key] for key, own in tickers.items()}
    for found in pieces:
        found.name = names[found.security.key] if found.security else found.name
    aliases = {
        names[key]: [name for name in (labels[key], *own) if name != names[key]]
        for key, own in tickers.items()
    }
    if not shared:
        return aliases, []
    named = listing(f"{names[key]} ({', '.join(own)})" for key, own in shared.items())
    return aliases, [
        f"Securities that shared a ticker go by their identifiers: {named}. `rename` gives them names."
    ]


def chain_returns(pieces: list[Found]) -> list[str]:
    """Replace one security's prices by an index of its total returns that ends at its last price.

    It takes every piece at once, so that a split or a dividend between two files is not lost.
    Returns the total loss that ends it, if there is one.
    """
    days = np.concatenate([piece.days for piece in pieces])
    prices = np.concatenate([piece.values for piece in pieces])
    returns = np.concatenate(
        [np.full(len(p.days), np.nan) if p.returns is None else p.returns for p in pieces]
    )
    # CRSP repeats a row for each distribution of that day. The fullest row stands.
    order = np.lexsort((np.isnan(prices), np.isnan(returns), days))
    distinct, first = np.unique(days[order], return_index=True)
    standing = order[first][np.searchsorted(distinct, days)]
    for values in (returns, prices if len(pieces) == 1 else returns):
        for row in np.flatnonzero(np.abs(values - values[standing]) > _SAME_RETURN)[:1]:
            raise DataError(
                f"Conflicting duplicates: {pieces[0].name or 'the security'} has both {values[row]:.10g} and "
                f"{values[standing[row]]:.10g} on {days[row]}. Export PERMNO too, or delete the wrong row."
            )
    prices, returns = prices[order[first]], returns[order[first]]
    lost = total_losses(returns)
    index = _index(np.where(lost, np.nan, prices), np.where(~lost & (returns > -1), returns, np.nan))
    for piece in pieces:
        piece.values, piece.returns = index[np.searchsorted(distinct, piece.days)], None
    return [f"{pieces[0].name or 'the security'} on {day}" for day in distinct[lost][:1]]


def _index(prices: Floats, returns: Floats) -> Floats:
    steps = np.log1p(returns)
    priced = np.flatnonzero(~np.isnan(prices))
    # A price with no return starts the series, or resumes it after a long halt.
    since_last = np.diff(np.log(prices[priced]), prepend=np.log(prices[priced[:1]]))
    covered = np.diff(np.nancumsum(steps)[priced], prepend=0.0)
    steps[priced] = np.where(np.isnan(steps[priced]), since_last - covered, steps[priced])
    levels = np.where(np.isnan(steps), np.nan, np.nancumsum(steps))
    return prices[priced[-1]] * np.exp(levels - levels[priced[-1]]) if len(priced) else np.exp(levels)
