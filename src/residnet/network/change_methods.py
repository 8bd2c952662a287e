"""The members of `Network` that say what has changed, and what the factors miss."""

from copy import deepcopy
from functools import cached_property

import pandas as pd

from residnet.monitor.connectedness import connectedness
from residnet.monitor.recent_changes import recent_changes, recent_rows
from residnet.monitor.story import Story, pair_story
from residnet.network.front import Front
from residnet.structure.drivers import Drivers, find_drivers


class ChangeMethods(Front):
    @property
    def recent_rows(self) -> int:
        """How many of the last rows `recent_changes` sets against the rest; 0 if the window is too short."""
        return recent_rows(self._fit)

    @cached_property
    def recent_changes(self) -> pd.DataFrame:
        """Each pair's last half-year against the rest: significant changes first, then by size."""
        return recent_changes(self._fit).copy()

    @cached_property
    def connectedness(self) -> pd.Series:
        """How strongly the residuals are tied to each other, through time.

        Each value is the root mean square of the pairs' typical-day correlations over the 63 trading
        days to that date, less what chance gives. It is 0 for unrelated stocks and 1 for copies.

        Returns
        -------
        Series
            By date, from the end of the window's first quarter.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices())
        >>> net = residnet.estimate_network(returns[["JPM", "BAC", "XOM", "CVX"]], returns[["SP500"]])
        >>> bool(net.connectedness.between(0, 1).all())
        True

        References
        ----------
        Akin to the absorption ratio of Kritzman, Li, Page and Rigobon (2011), "Principal Components
        as a Measure of Systemic Risk".
        """
        return connectedness(self._fit).copy()

    def story(self, a: str, b: str, *, days: int = 5) -> Story:
        """The days that add most to a pair's correlation, and whether it has changed of late.

        Parameters
        ----------
        a, b : str
            Two tickers.
        days : int
            How many days to list.

        Returns
        -------
        Story
        """
        return pair_story(self._fit, a, b, days)

    @cached_property
    def drivers(self) -> Drivers:
        """The principal components left in the residuals. A large one suggests a missing factor."""
        return deepcopy(find_drivers(self._fit))
