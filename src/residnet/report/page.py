"""Render a template as one self-contained HTML file."""

import base64
import json
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from residnet import __version__
from residnet.report import frames

if TYPE_CHECKING:
    import plotly.graph_objects as go

CORRECTIONS = {
    "bh": "Benjamini–Hochberg",
    "by": "Benjamini–Yekutieli",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "romano-wolf": "Romano–Wolf",
    "none": "no",
}


def render(
    template: str, *, data: Any = None, figures: Mapping[str, "go.Figure"] | None = None, **context: Any
) -> str:
    """``data`` reaches the page's script as JSON; each of ``figures`` is drawn in the element of its name."""
    drawn = {name: json.loads(figure.to_json()) for name, figure in (figures or {}).items()}
    return _environment().get_template(template).render(data=data, figures=drawn, **context)


def packed(values: Any, dtype: str, scale: float = 1) -> dict[str, Any]:
    """An array as base64. In an integer type it is rounded at ``scale``, and the lowest value means NaN."""
    values = np.asarray(values, dtype=float).ravel() * scale
    if dtype.startswith("int"):
        limits = np.iinfo(dtype)
        values = np.nan_to_num(np.clip(values.round(), limits.min + 1, limits.max), nan=limits.min)
    encoded = base64.b64encode(values.astype(np.dtype(dtype).newbyteorder("<")).tobytes()).decode()
    return {"type": dtype, "scale": scale, "base64": encoded}


def in_drawing_order(pairs: pd.DataFrame, order: Sequence[str]) -> pd.DataFrame:
    """The pairs among ``order``, as the scripts index them: the upper triangle, row by row."""
    index = pd.Index(order)
    a, b = index.get_indexer(pairs["a"]), index.get_indexer(pairs["b"])
    rows = np.flatnonzero((a >= 0) & (b >= 0))
    rows = rows[np.lexsort((np.maximum(a, b)[rows], np.minimum(a, b)[rows]))]
    return pairs.iloc[rows].assign(swapped=(a > b)[rows])


def flag_bits(pairs: pd.DataFrame) -> Any:
    """In the order of FLAG in charts.js."""
    return pairs[["edge", "direct_edge", "backbone", "strong_edge", "swapped"]].to_numpy(int) @ (
        1 << np.arange(5)
    )


def most_linked(pairs: pd.DataFrame, order: Sequence[str], most: int) -> list[str]:
    """``order`` cut to the ``most`` stocks that appear first in ``pairs``."""
    if len(order) <= most:
        return list(order)
    chosen = set(pd.unique(pairs[["a", "b"]].head(100 * most**2).to_numpy().ravel())[:most])
    return [name for name in order if name in chosen]


def chart_data(order: Sequence[str], groups: Mapping[str, str]) -> dict[str, Any]:
    """What charts.js needs to draw the graph and the heatmap."""
    return {
        "names": list(order),
        "groups": [groups[name] for name in order],
        "points": frames.ring_positions(order, groups).tolist(),
        "graph": frames.graph_frame(order, groups),
        "heatmap": frames.heatmap_frame(order, groups),
        "theme": {
            "positive": frames.POSITIVE,
            "negative": frames.NEGATIVE,
            "ink": frames.INK,
            "absoluteScale": frames.ABSOLUTE_SCALE,
            "layout": frames.base_layout(),
            "axis": frames.axis(),
            "mostLabels": frames.MOST_LABELS,
            "mostLinks": frames.MOST_LINKS,
        },
    }


def _number(value: float, pattern: str = ".2f") -> str:
    return "–" if pd.isna(value) else format(value, pattern).replace("-", "−")


def _p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else _number(value, ".3f")


def _asset(name: str) -> Markup:
    if name == "plotly.js":
        from plotly.offline import get_plotlyjs

        return Markup(get_plotlyjs())
    return Markup((files("residnet.report") / "static" / name).read_text(encoding="utf-8"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("residnet.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=_number, p_value=_p_value, count_of="{:,}".format)
    environment.globals.update(asset=_asset, version=__version__, corrections=CORRECTIONS)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
