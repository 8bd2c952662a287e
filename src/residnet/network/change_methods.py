"""The members of `Network` that say what has changed, and what the factors miss."""

from copy import deepcopy
from functools import cached_property

import pandas as pd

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
