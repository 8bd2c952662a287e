"""Today's weights, bought at the start of some past dates and held to their end."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import columns_by_pattern
from residnet.errors import DataError, listing
from residnet.fit.result import Fit
from residnet.prices.periods import dated, parse_period
from residnet.prices.spacing import DAILY, Spacing, spacing_of
from residnet.risk.book import Book
from residnet.risk.decomposition import series_betas
from residnet.risk.history import history_of
from residnet.risk.model import risk_model
from residnet.risk.sentences import as_html, as_text
from residnet.risk.spillover import factor_slopes
from residnet.risk.volatility import row_means
from residnet.tables.tickers import match_tickers

# No typical row's log return is this large, but a price or a percentage may be.
LARGEST_TYPICAL_RETURN = 0.25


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

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices())
    >>> net = residnet.estimate_network(returns[["JPM", "XOM"]], returns[["SP500"]], start="2021")
    >>> round(net.risk({"SP500": 1}).replay("2020-02-20:2020-03-23").total, 3)
    -0.339
    """

    total: float
    path: pd.Series
    stocks: pd.DataFrame
    headline: str
    notes: list[str]

    def _shown(self) -> tuple[list[str], dict[str, pd.DataFrame]]:
        stocks = self.stocks if self.notes else self.stocks.drop(columns="estimated")
        return [self.headline, *self.notes], {"The worst holdings:": stocks.reset_index()}

    def __repr__(self) -> str:
        return as_text(*self._shown())

    def _repr_html_(self) -> str:
        return as_html(*self._shown())


def replay_of(book: Book, period: Any, returns: Any = None) -> Replay:
    fit, weights = book.fit, book.weights.rename_axis("ticker")
    history = history_of(fit) if returns is None else _other_history(fit, returns, weights.index)
    if not isinstance(history.index, pd.DatetimeIndex):
        raise DataError("A replay needs dates, and these returns have none. Give them a DatetimeIndex.")
    spacing = fit.spacing if returns is None else spacing_of(history.index)
    rows, missing = filled(fit, _within(history, period, spacing), weights.index)
    if (unknown := rows.isna()).any(axis=None):
        raise DataError(
            f"{listing(rows.columns[unknown.any()])} had no return on {unknown.any(axis=1).idxmax().date()}, "
            "and nor had anything that could stand in. Add those returns, or choose other dates."
        )
    growth = np.expm1(rows.cumsum())
    path, last = (growth @ weights).rename("return").rename_axis("date"), growth.iloc[-1]
    stocks = {"weight": weights, "return": last, "contribution": weights * last, "estimated": missing.mean()}
    total, (first_day, last_day) = float(path.iloc[-1]), rows.index[[0, -1]].date
    dates = f"On {first_day}" if first_day == last_day else f"From {first_day} to {last_day}"
    what = f"today's {'active ' * book.is_active}weights would have {'lost' if total < 0 else 'gained'}"
    headline = f"{dates}, {what} {book.share_text(abs(total))}{book.scope}."
    table = pd.DataFrame(stocks).sort_values("contribution", kind="stable")
    return Replay(total, path, table, headline, _estimated(fit, weights, missing, spacing))


def filled(fit: Fit, history: pd.DataFrame, series: pd.Index) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The log returns of ``series``, with exposures times the factors where one is missing; and where.

    Factors that are missing too follow the others. With none at all, the average stock stands in.
    """
    model, rows = risk_model(fit), history.reindex(columns=series)
    factors = history.reindex(columns=fit.factor_names).to_numpy(copy=True)
    known = np.isfinite(factors)
    for alike in columns_by_pattern(known.T) if known.size else []:
        given = np.flatnonzero(known[alike[0]])
        factors[alike] = (
            factors[np.ix_(alike, given)] @ factor_slopes(model.factor_covariance.to_numpy(), given).T
        )
    guess = factors @ series_betas(model).loc[series].to_numpy().T
    if (blind := ~known.any(axis=1)).any():
        others = history[blind].to_numpy()
        guess[blind] = np.where(np.isfinite(others).any(axis=1), row_means(others), np.nan)[:, None]
    missing = rows.isna()
    return pd.DataFrame(np.where(missing, guess, rows), rows.index, series), missing


def _other_history(fit: Fit, returns: Any, held: pd.Index) -> pd.DataFrame:
    table = dated(returns, "returns")
    spelled = match_tickers(held.union(fit.factor_names, sort=False), table.columns)
    if not spelled:
        raise DataError(
            f"`returns` holds {listing(table.columns)}, and none of the holdings or factors. Check them."
        )
    table = table[list(spelled.values())].set_axis(list(spelled), axis=1).dropna(how="all")
    if not len(table) or table.abs().median().median() > LARGEST_TYPICAL_RETURN:
        raise DataError("`returns` does not hold log returns as fractions. Pass prices through log_returns.")
    return table


def _within(history: pd.DataFrame, period: Any, spacing: Spacing) -> pd.DataFrame:
    """The period's rows. One that the data covers only in part is refused, not cut short."""
    asked, (first, last) = parse_period(period), history.index[[0, -1]].date
    # The first price has no return, and a period may begin or end on a holiday.
    slack = round(DAILY.per_year / spacing.per_year) + 1
    if max(np.busday_count(asked.start.date(), first), np.busday_count(last, asked.end.date())) > slack:
        raise DataError(
            f"The returns run from {first} to {last}, so they do not cover {asked.start.date()} to "
            f"{asked.end.date()}. Choose dates within them, or pass other log returns as `returns`."
        )
    rows = history.loc[asked.start : asked.end]
    if not len(rows):
        raise DataError(
            f"No return is dated from {asked.start.date()} to {asked.end.date()}; they run from {first} to "
            f"{last}. Choose a longer period, or a day on which the market was open."
        )
    return rows


def _estimated(fit: Fit, weights: pd.Series, missing: pd.DataFrame, spacing: Spacing) -> list[str]:
    counts = missing.sum()
    lacking = weights[(counts > 0) & (weights != 0)].abs().sort_values(ascending=False, kind="stable").index
    named = [f"{x} (weight {weights[x]:.1%}, {counts[x]} of {len(missing)} {spacing.unit}s)" for x in lacking]
    source = "exposures to the factors" if len(fit.factor_names) else "the average stock"
    note = f"Estimated from {source} where there was no price, so without company news: {listing(named)}."
    return [note] if named else []


def worst_stretches(returns: pd.Series, longest: int, most: int) -> list[slice]:
    """The deepest falls within ``longest`` rows, the worst first. They lie twice that far apart, so that one
    crisis counts once."""
    level, found = pd.Series(np.concatenate([[0.0], np.cumsum(returns.to_numpy())])), list[slice]()
    while len(found) < most and (fall := level - level.rolling(longest + 1, 1).max()).min() < 0:
        stop = int(fall.idxmin())
        start = int(level.iloc[max(stop - longest, 0) : stop].idxmax())
        found.append(slice(start, stop))
        level.iloc[max(start - 2 * longest, 0) : stop + 2 * longest] = np.nan
    return found
