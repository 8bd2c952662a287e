"""What the parts of `Network` share: the fit behind them, and how tables are handed out."""

import re
from copy import deepcopy
from functools import cached_property
from typing import Any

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

    return f"<p>{escape(headline)}</p>{table.to_html(index=False, border=0, **number_formats(table))}"


def number_formats(table: pd.DataFrame) -> dict[str, Any]:
    """For `to_html` and `to_string`. Two decimals line up, but a p-value keeps its digits."""
    p_values = [name for name in table.columns if re.search(r"(^|_)p_(value|adjusted)$", str(name))]
    return {"float_format": "{:.2f}".format, "formatters": dict.fromkeys(p_values, "{:.2g}".format)}
