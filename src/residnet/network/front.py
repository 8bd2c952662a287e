"""What the parts of `Network` share: the fit behind them, and how tables are handed out."""

from copy import deepcopy
from functools import cached_property

import numpy as np
import pandas as pd

from residnet.fit.result import Fit
from residnet.network.from_tables import Tables, fit_from


class Front(Tables):
    @cached_property
    def _fit(self) -> Fit:
        return fit_from(self)


def own_copy(table: pd.DataFrame) -> pd.DataFrame:
    """pandas would share the lists in its cells."""
    lists = [name for name, kind in table.dtypes.items() if kind == np.dtype(object)]
    return table.copy().assign(**{name: table[name].map(deepcopy) for name in lists})


def table_html(headline: str, table: pd.DataFrame) -> str:
    """How results show in Jupyter."""
    from html import escape

    return f"<p>{escape(headline)}</p>{table.to_html(index=False, float_format='{:.3g}'.format, border=0)}"
