"""Today's weights, bought at the start of some past dates and held to their end."""

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import DataError, listing
from residnet.fit.result import Fit
from residnet.prices.periods import dated, parse_period
from residnet.prices.spacing import DAILY, Spacing, spacing_of
from residnet.risk.coverage import scope
from residnet.risk.decomposition import series_betas
from residnet.risk.matching import Matched
from residnet.risk.model import risk_model
from residnet.tables.tickers import match_tickers

ROWS_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """The result of `Risk.replay`. Returns are simple ones, as shares of the capital at the start.

    Attributes
    ----------
    total : float
        The return over the whole period.
    path : Series
        The return so far, on each date.
    stocks : DataFrame
        Each holding's ``weight``, ``return`` and ``contribution`` to the total, the worst first, and the
        share of its rows that were ``estimated`` from its exposures, since it had no price.
    headline : str
        The total and the dates, in a sentence.
    notes : list of str
        Which holdings were estimated.
    """

    total: float
    path: pd.Series
    stocks: pd.DataFrame
    headline: str
    notes: list[str]

    def __repr__(self) -> str:
        table = (
            self.stocks.head(ROWS_SHOWN).reset_index().to_string(index=False, float_format="{:.3f}".format)
        )
        return "\n".join([self.headline, *self.notes, "", table])

    def _repr_html_(self) -> str:
        table = self.stocks.head(ROWS_SHOWN).reset_index()
        lines = "<br>".join(map(escape, [self.headline, *self.notes]))
        return f"<p>{lines}</p>{table.to_html(index=False, float_format='{:.3f}'.format, border=0)}"


def replay_of(fit: Fit, held: Matched, period: Any, returns: Any = None) -> Replay:
    weights = held.weights.rename_axis("ticker")
    history = own_history(fit) if returns is None else _other_history(fit, returns, weights.index)
    if not isinstance(history.index, pd.DatetimeIndex):
        raise DataError("A replay needs dates, and these returns have none. Give them a DatetimeIndex.")
    spacing = fit.spacing if returns is None else spacing_of(history.index)
    rows, missing = filled(fit, _within(history, period, spacing), weights.index)
    growth = np.expm1(rows.cumsum())
    path, last = (growth @ weights).rename("return").rename_axis("date"), growth.iloc[-1]
    stocks = {"weight": weights, "return": last, "contribution": weights * last, "estimated": missing.mean()}
    total, (first_day, last_day) = float(path.iloc[-1]), rows.index[[0, -1]].date
    dates = f"On {first_day}" if first_day == last_day else f"From {first_day} to {last_day}"
    verb = "lost" if total < 0 else "gained"
    money = f" ({money_text(abs(total), held)})" if held.capital else ""
    headline = f"{dates}, today's weights would have {verb} {abs(total):.1%}{money}{scope(held)}."
    table = pd.DataFrame(stocks).sort_values("contribution", kind="stable")
    return Replay(total, path, table, headline, _estimated(weights, missing.sum(), len(rows), spacing))


def money_text(share: float, held: Matched) -> str:
    amount = share * (held.capital or 0.0)
    return f"{amount:,.{0 if amount >= 100 else 2}f} {held.currency or ''}".strip()


def own_history(fit: Fit) -> pd.DataFrame:
    """The stocks' log returns, and then the factors'."""
    factors = fit.factor_table().drop(columns=fit.stocks, errors="ignore")
    return pd.concat([fit.table(fit.returns), factors], axis=1)


def filled(fit: Fit, history: pd.DataFrame, series: pd.Index) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The log returns of ``series``, with exposures times the factors where one is missing; and where."""
    rows, factors = history.reindex(columns=series), history.reindex(columns=fit.factor_names)
    betas = series_betas(risk_model(fit)).loc[series]
    missing = rows.isna()
    needed = factors[missing.any(axis=1)].isna()
    if needed.any(axis=None):
        raise DataError(
            f"{listing(series[missing.any()])} lack returns in that period, and so do the factors that would "
            f"stand in for them ({listing(fit.factor_names[needed.any()])}, first on "
            f"{needed.any(axis=1).idxmax().date()}). Add those returns, or choose other dates."
        )
    return rows.where(~missing, factors @ betas.T), missing


def _other_history(fit: Fit, returns: Any, held: pd.Index) -> pd.DataFrame:
    table = dated(returns, "returns")
    spelled = match_tickers(held.union(fit.factor_names, sort=False), table.columns)
    return table[list(spelled.values())].set_axis(list(spelled), axis=1)


def _within(history: pd.DataFrame, period: Any, spacing: Spacing) -> pd.DataFrame:
    """The period's rows. One that the data covers only in part is refused, not cut short."""
    asked, (first, last) = parse_period(period), history.index[[0, -1]].date
    # The first price has no return, and a period may begin or end on a holiday.
    slack = round(DAILY.per_year / spacing.per_year) + 1
    if max(np.busday_count(asked.start.date(), first), np.busday_count(last, asked.end.date())) > slack:
        raise DataError(
            f"The returns run from {first} to {last}, so they do not cover {asked.start.date()} to "
            f"{asked.end.date()}. Choose dates within them, or pass earlier log returns as `returns`."
        )
    rows = history.loc[asked.start : asked.end]
    if not len(rows):
        raise DataError(
            f"No return is dated from {asked.start.date()} to {asked.end.date()}; they run from {first} to "
            f"{last}. Choose a longer period, or a day on which the market was open."
        )
    return rows


def _estimated(weights: pd.Series, missing: pd.Series, rows: int, spacing: Spacing) -> list[str]:
    lacking = weights[missing > 0].abs().sort_values(ascending=False, kind="stable").index
    if lacking.empty:
        return []
    named = (
        f"{name} ({weights[name]:.1%} of the portfolio, {missing[name]} of {rows} {spacing.unit}s)"
        for name in lacking
    )
    return [
        f"Estimated from their exposures to the factors where they did not trade: {listing(named)}. "
        "That leaves out their own news."
    ]


def worst_stretches(returns: pd.Series, longest: int, most: int) -> list[slice]:
    """The runs of up to ``longest`` rows with the lowest sums, the worst first, and none overlapping."""
    level = np.concatenate([[0.0], np.cumsum(returns.to_numpy())])
    starts = np.arange(len(returns))[:, None]
    stops = np.minimum(starts + np.arange(1, longest + 1), len(returns))
    sums, found = level[stops] - level[starts], list[slice]()
    while len(found) < most and sums.min() < 0:
        start, length = np.unravel_index(sums.argmin(), sums.shape)
        found.append(slice(int(start), int(stops[start, length])))
        sums[(starts < found[-1].stop) & (stops > start)] = 0
    return found
