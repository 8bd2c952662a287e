"""Look over a run's returns for all that would make its links misleading."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from residnet.diagnostics.outlier_influence import Effect, largest_effects, row_of_flag
from residnet.diagnostics.resemblance import levels_among, overlap_warnings, resemblance_warnings
from residnet.diagnostics.synchrony import synchrony_warnings
from residnet.errors import listing
from residnet.parallel import single_threaded_blas
from residnet.prices.quality import SPLIT_SIZE, Flag, flags_in_returns
from residnet.prices.spacing import spacing_of

SUSPECT = "Suspect data: "
# A correlation that moves by this much reads differently.
CHANGES_A_RESULT = 0.1
# A factor that is zero this often is so by design, as one that marks events is.
_EVENT_FACTOR = 0.75
# A price that quadruples or loses three quarters in a row: bad prices do so as often as companies.
WILD_JUMP = float(np.log(4))
# Smaller jumps count as faults only this near a split's ratio, in usual moves and as a log return.
# 3-for-2 is left out, since real falls of a third are the commoner.
_SPLITS, _USUAL_MOVES, _NEAR = np.log([2, 3, 4]), 2.0, (0.03, 0.06)
# Every large universe has some dirty stocks, about 3% of smaller US ones. Up to this share, only
# holdings and factors head the report.
MANY_STOCKS, TOLERATED_SHARE = 200, 0.1


def data_warnings(*fitted: tuple[pd.DataFrame, pd.DataFrame]) -> list[str]:
    """For (returns, factors) given in Python: what the command line would say, the gravest first."""
    alerts, warnings = zip(*(review(returns, factors, None) for returns, factors in fitted), strict=True)
    return list(dict.fromkeys(message for messages in (*alerts, *warnings) for message in messages))


def review(
    returns: pd.DataFrame, factors: pd.DataFrame, flags: list[Flag] | None, held: Collection[str] = ()
) -> tuple[list[str], list[str]]:
    """Alerts, for suspect data that changes a result, and warnings. ``flags`` come from prices, if known."""
    from_prices = flags is not None
    with single_threaded_blas():
        table = pd.DataFrame(np.hstack([returns, factors]), returns.index, [*returns, *factors], copy=False)
        is_factor = np.arange(table.shape[1]) >= returns.shape[1]
        is_level = levels_among(table)
        warnings = resemblance_warnings(table, is_factor, is_level)
        if is_level.any():
            table, is_factor = table.loc[:, ~is_level], is_factor[~is_level]
        if flags is None:
            sparse = is_factor & ((table == 0).sum().to_numpy() > _EVENT_FACTOR * len(table))
            flags = flags_in_returns(table.loc[:, ~sparse])
        # Overlapping returns follow each other too, and have another remedy.
        warnings += overlap_warnings(table.loc[:, ~is_factor]) or synchrony_warnings(table, is_factor)
        faults = [f for f in flags if f.kind != "jump" or _is_fault(f, table, may_be_simple=not from_prices)]
        stocks = returns.shape[1]
        if stocks >= MANY_STOCKS and len({flag.ticker for flag in faults}) <= TOLERATED_SHARE * stocks:
            faults = [flag for flag in faults if flag.ticker in held or flag.ticker in factors]
        effects = largest_effects(returns, factors, faults)

    by_ticker: dict[str, list[Flag]] = {}
    for flag in flags:
        by_ticker.setdefault(flag.ticker, []).append(flag)
    # A bad price that weighs this much spoils a stock's betas and tests even where it has no link to move.
    spiked = {flag.ticker for flag in flags if flag.kind == "spike"}
    grave = [name for name, effect in effects.items() if effect.size >= CHANGES_A_RESULT or name in spiked]
    grave.sort(key=lambda name: (name not in spiked, -effects[name].size))
    alerts = [_alert(by_ticker.pop(ticker), effects[ticker]) for ticker in grave]
    return alerts, warnings + [message for own in by_ticker.values() for message in _messages(own)]


def like_a_split(move: float, usual: float) -> bool:
    """Whether a log return is a split's ratio, give or take the day's own move, or else beyond belief."""
    near = np.clip(_USUAL_MOVES * usual, *_NEAR)
    return bool(abs(move) > WILD_JUMP or np.abs(abs(move) - _SPLITS).min() < near)


def _is_fault(jump: Flag, table: pd.DataFrame, may_be_simple: bool) -> bool:
    """Other jumps are most likely real crashes, which are news and no fault of the data."""
    if jump.ticker not in table or (row := row_of_flag(jump.date, table.index)) not in range(len(table)):
        return False
    own = table.to_numpy()[:, table.columns.get_indexer_for([jump.ticker])[0]]
    move, usual = own[row], float(np.nanmedian(np.abs(own)))
    # As simple returns, splits are -1/2 and -2/3, and a reverse split is +1 or +2.
    if may_be_simple and move > -0.7 and like_a_split(np.log1p(move), usual):
        return True
    # A week or a month has too many moves of its own to show the ratio.
    return like_a_split(move, usual) or (spacing_of(table.index).per_year < 100 and abs(move) > SPLIT_SIZE)


def _alert(flags: list[Flag], effect: Effect) -> str:
    return (
        f"{SUSPECT}{' '.join(_messages(flags))} This changes the results: by a linear fit, "
        f"{effect.a}-{effect.b} is {effect.as_given:+z.2f} with the suspect returns and "
        f"{effect.without:+z.2f} without them."
    )


def _messages(flags: list[Flag]) -> list[str]:
    """One series' flags. A fault that recurs is described once."""
    spikes = [flag for flag in flags if flag.kind == "spike"]
    messages = [flag.message for flag in flags if flag not in spikes[1:]]
    if len(spikes) > 1:
        messages[0] += f" It does so again on {listing((flag.date for flag in spikes[1:]), 5)}."
    return messages
