"""Look over a run's returns for all that would make its links misleading."""

import numpy as np
import pandas as pd

from residnet.diagnostics.outlier_influence import Effect, largest_effects
from residnet.diagnostics.resemblance import levels_among, overlap_warnings, resemblance_warnings
from residnet.diagnostics.synchrony import synchrony_warnings
from residnet.errors import listing
from residnet.parallel import single_threaded_blas
from residnet.prices.quality import Flag, flags_in_returns

SUSPECT = "Suspect data: "
# A correlation that moves by this much reads differently.
CHANGES_A_RESULT = 0.1
# A factor that is zero this often is so by design, as one that marks events is.
_EVENT_FACTOR = 0.75


def data_warnings(*fitted: tuple[pd.DataFrame, pd.DataFrame]) -> list[str]:
    """For (returns, factors) given in Python: what the command line would say, the gravest first."""
    alerts, warnings = zip(*(review(returns, factors, None) for returns, factors in fitted), strict=True)
    return list(dict.fromkeys(message for messages in (*alerts, *warnings) for message in messages))


def review(
    returns: pd.DataFrame, factors: pd.DataFrame, flags: list[Flag] | None
) -> tuple[list[str], list[str]]:
    """Alerts, for suspect data that changes a result, and warnings. ``flags`` come from prices, if known."""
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
        effects = largest_effects(returns, factors, flags)

    by_ticker: dict[str, list[Flag]] = {}
    for flag in flags:
        by_ticker.setdefault(flag.ticker, []).append(flag)
    # A bad price that weighs this much spoils a stock's betas and tests even where it has no link to move.
    spiked = {flag.ticker for flag in flags if flag.kind == "spike"}
    grave = [name for name, effect in effects.items() if effect.size >= CHANGES_A_RESULT or name in spiked]
    grave.sort(key=lambda name: (name not in spiked, -effects[name].size))
    alerts = [_alert(by_ticker.pop(ticker), effects[ticker]) for ticker in grave]
    return alerts, warnings + [message for own in by_ticker.values() for message in _messages(own)]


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
