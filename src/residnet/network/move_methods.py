"""The members of `Network` that say what moved."""

from typing import Any

import pandas as pd

from residnet.monitor.moves import moves_on
from residnet.network.front import Front


class MoveMethods(Front):
    def moves(self, date: Any = None) -> pd.DataFrame:
        """The groups and the lone stocks that moved beyond the factors on a day."""
        fit = self._fit
        rows = moves_on(fit, -1 if date is None else fit.dates.get_loc(date))
        columns = ["kind", "members", "move", "z", "alert"]
        return pd.DataFrame([(m.kind, list(m.members), m.move, m.z, m.alert) for m in rows], columns=columns)
