"""The members of `Network` that say what has changed, and what the factors miss."""

from copy import deepcopy
from dataclasses import replace
from functools import cached_property

import pandas as pd

from residnet.monitor.connectedness import connectedness
from residnet.monitor.group_changes import group_changes
from residnet.monitor.recent_changes import recent_changes, recent_rows
from residnet.monitor.story import Story, pair_story
from residnet.network.front import Front
from residnet.structure.drivers import Drivers, find_drivers


class ChangeMethods(Front):
    @property
    def recent_rows(self) -> int:
        """How many of the last rows `recent_changes` sets against the rest.

        Returns
        -------
        int
            Half a year, and at least 30 rows; 0 if the window is too short.
        """
        return recent_rows(self._fit)

    @cached_property
    def recent_changes(self) -> pd.DataFrame:
        """Each pair's last half-year, tested against the rest of the window as in `compare_periods`.

        Returns
        -------
        DataFrame
            A row a tested pair, significant changes first and then by size: ``a``, ``b``, the correlation
            ``before`` and ``recent``, their ``change`` with ``ci_low`` and ``ci_high``, ``p_value``,
            ``p_adjusted`` and ``changed``. Under the default variance these are of typical days,
            and the test is a moderated t test on blocks of ten days.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices())
        >>> stocks = returns[["JPM", "XOM", "PG"]]
        >>> net = residnet.estimate_network(stocks, returns[["SP500"]], start="2018", end="2020")
        >>> net.recent_changes[["a", "b", "changed"]].head(1)
             a    b  changed
        0  JPM  XOM     True

        References
        ----------
        Smyth (2004), "Linear models and empirical Bayes methods for assessing differential expression in
        microarray experiments".
        """
        return recent_changes(self._fit)

    @cached_property
    def group_changes(self) -> pd.DataFrame:
        """The same test for clusters: between two, within one, and of each stock against its closest.

        A cluster is the mean of its members' scores, and within one the correlation is the mean over its
        pairs. All are of typical days, whatever the variance. The three families share a third of alpha,
        so that the pairs and the groups together seldom give a false change.

        Returns
        -------
        DataFrame
            A row a test, significant changes first and then by size. ``kind`` is "together", "apart",
            "tightened", "loosened", "joined" or "left". ``a`` and ``b`` name the two sides, and ``members_a``
            and ``members_b`` list them. ``before``, ``after``, ``change``, ``ci_low``, ``ci_high``,
            ``p_value``, ``p_adjusted`` and ``changed`` are as in `recent_changes`.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices())
        >>> stocks = returns[["JPM", "BAC", "XOM", "CVX"]]
        >>> net = residnet.estimate_network(stocks, returns[["SP500"]], start="2018", end="2020")
        >>> net.group_changes.query("changed and a == 'BAC, JPM'")[["kind", "b"]].values.tolist()
        [['together', 'CVX, XOM']]
        """
        return group_changes(self._fit).table()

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
        """The principal components left in the residuals. A large one suggests a missing factor.

        Returns
        -------
        Drivers
            Its `Drivers.match` looks for that factor among other series.
        """
        return replace(deepcopy(find_drivers(self._fit)), _fit=self._fit)
