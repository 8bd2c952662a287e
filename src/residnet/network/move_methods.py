"""The members of `Network` that say what moved."""

import datetime
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from residnet.diagnostics.doubtful import doubtful_stocks
from residnet.errors import DataError
from residnet.fit.result import Fit
from residnet.monitor.moves import moves_on
from residnet.network.front import Front

_WHOLE_DATE = re.compile(r"\d{4}([-/.]\d\d?[-/.]\d|\d{4})")


class MoveMethods(Front):
    def moves(self, date: Any = None) -> pd.DataFrame:
        """The groups and the lone stocks that moved beyond the factors on a day.

        A group is a cluster, or several related ones that moved together. A lone stock is in no cluster,
        or moved far more than its own. An earlier date is judged by the whole window, later days included.

        Parameters
        ----------
        date : str or date, optional
            The last row by default. With weekly or monthly rows, any day of the week or month; with
            undated rows, a row's label.

        Returns
        -------
        DataFrame
            A row a group or lone stock, groups first, then by the size of ``z``.

            - ``kind``: "group" or "stock".
            - ``members``: a list of tickers, those that moved most first.
            - ``move``: their median residual, a log return.
            - ``z``: the move over its usual size, as forecast by an EWMA and the window's variance.
              A group's is that of the median of its members' own z. Of two middle values it takes the one
              nearer to zero, and 0 if they differ in sign, so that half of a group cannot speak for it.
            - ``alert``: whether it is among the largest, which one day in twenty has.
            - ``last_seen``: the last earlier date on which they moved as far the same way, if any.
            - ``doubtful``: a stock with stale or erratic prices, or a unit or warrant. It never alerts.

        Notes
        -----
        A lone stock's z is the standardised abnormal return of an event study. Related clusters are
        combined by Stouffer's sum of z-scores, with their correlation allowed for.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices()).loc["2020":]
        >>> factors = ["SP500", "MTUM", "QUAL", "SIZE", "USMV", "VLUE"]
        >>> net = residnet.estimate_network(returns.drop(columns=factors), returns[factors])
        >>> vaccine_day = net.moves("2020-11-09")
        >>> [sorted(members) for members in vaccine_day.loc[vaccine_day["alert"], "members"]][:2]
        [['BBY', 'HD'], ['BAC', 'JPM']]
        """
        fit = self._fit
        moves, doubtful = moves_on(fit, _row_of(fit, date)), set(fit.stocks[doubtful_stocks(fit)])
        seen = pd.Series(fit.dates).reindex([move.last_seen for move in moves])
        return pd.DataFrame(
            {
                "kind": pd.Series([move.kind for move in moves], dtype=str),
                "members": pd.Series([list(move.members) for move in moves], dtype=object),
                "move": np.array([move.move for move in moves]),
                "z": np.array([move.z for move in moves]),
                "alert": np.array([move.alert for move in moves], dtype=bool),
                "last_seen": seen.reset_index(drop=True),
                "doubtful": np.array([move.members[0] in doubtful for move in moves], dtype=bool),
            }
        )


def _row_of(fit: Fit, date: Any) -> int:
    dates, window = fit.dates, f"The window runs from {' to '.join(fit.span)}"
    if date is None:
        return len(dates) - 1
    if not isinstance(dates, pd.DatetimeIndex):
        if isinstance(date, list) or date not in dates:
            raise DataError(f"No row is labelled {date!r}. {window}.")
        return int(dates.get_loc(date))
    when = _as_time(date)
    when = when.tz_localize(None).tz_localize(dates.tz) if fit.spacing.bar is None or not when.tz else when
    if fit.spacing.bar is None:
        dates, when = dates.normalize(), when.normalize()
    row = int(dates.searchsorted(when))
    spans_days = fit.spacing.frequency not in ("daily", "intraday")
    if row < len(dates) and (dates[row] == when or (spans_days and row > 0)):
        return row
    if 0 < row < len(dates):
        nearest = " and ".join(str(day).removesuffix(" 00:00:00") for day in dates[row - 1 : row + 1])
        raise DataError(f"There are no returns on {date}. The nearest are on {nearest}.")
    raise DataError(f"{date} is outside the window. {window}.")


def _as_time(date: Any) -> pd.Timestamp:
    """pandas would take "2025-01" for its first day, and 01/02/2025 for January."""
    is_whole = isinstance(date, str) and _WHOLE_DATE.match(date.strip())
    if is_whole or isinstance(date, datetime.date | np.datetime64):
        with suppress(ValueError):
            if not pd.isna(when := pd.Timestamp(date)):
                return when
    raise DataError(f"{date!r} is not a day. Write it year first, as 2025-01-27.")
