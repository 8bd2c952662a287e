"""Render a template as one self-contained HTML file."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pickle import PickleError
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import pandas as pd
from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket
from markupsafe import Markup, escape

from residnet import __version__
from residnet.report import assets, frames
from residnet.report.held_pairs import LARGE
from residnet.report.packing import Packed
from residnet.report.section import Section
from residnet.report.universe import MOST_ON_A_RING, Universe

if TYPE_CHECKING:
    import plotly.graph_objects as go

# The signed scale with grey for zero, since a white dot would vanish.
MOVE_SCALE = [[0, "#a33f00"], [0.25, "#f09a52"], [0.5, "#d5dae1"], [0.75, "#5f9fd6"], [1, "#0c3c73"]]
CORRECTIONS = {
    "bh": "Benjamini–Hochberg",
    "by": "Benjamini–Yekutieli",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "romano-wolf": "Romano–Wolf",
    "none": "no",
}


def render(template: str, *, figures: Mapping[str, "go.Figure"], **context: Any) -> str:
    """A page of finished figures, each drawn in the element of its name."""
    data = {"figures": {name: json.loads(figure.to_json()) for name, figure in figures.items()}}
    return _environment().get_template(template).render(script="study_page.js", data=data, **context)


def render_explorer(
    name: str,
    universe: Universe,
    own: dict[str, Any],
    arrays: dict[str, Packed],
    *,
    dates: str,
    alerts: Sequence[str],
    warnings: Sequence[str],
    sections: Mapping[str, Section] | None = None,
    **context: Any,
) -> str:
    """The template ``name``.html, run by ``name``_page.js, which finds ``own`` under ``name``."""
    network = universe.network
    spacing = universe.fit.spacing
    data: dict[str, Any] = {
        "universe": universe.payload(),
        "theme": _theme(),
        "dates": dates,
        "factors": list(universe.fit.factor_names),
        "large": LARGE,
        "unit": spacing.unit,
        "alpha": network.settings.alpha,
        "typical": network.settings.variance == "adaptive",
        name: own,
        "arrays": arrays | universe.arrays(),
    }
    for key, section in (sections or {}).items():
        data[key], context[key] = section.data, section.context
        data["arrays"] = data["arrays"] | section.arrays
    template = _environment().get_template(f"{name}.html")
    return template.render(
        script=f"{name}_page.js",
        data=data,
        network=network,
        settings=network.settings,
        universe=universe,
        spacing=spacing,
        alerts=alerts,
        warnings=list(dict.fromkeys([*alerts, *warnings])),
        **context,
    )


def _theme() -> dict[str, Any]:
    return {
        "positive": frames.POSITIVE,
        "negative": frames.NEGATIVE,
        "ink": frames.INK,
        "muted": frames.MUTED,
        "faint": frames.FAINT,
        "untested": frames.UNTESTED,
        "signedScale": frames.SIGNED_SCALE,
        "moveScale": MOVE_SCALE,
        "absoluteScale": frames.ABSOLUTE_SCALE,
        "layout": frames.base_layout(),
        "axis": frames.axis(),
        "mostLinks": frames.MOST_LINKS,
    }


def _number(value: float, pattern: str = ".2f") -> str:
    sign = "+" * pattern.startswith("+")
    return "–" if pd.isna(value) else format(value, f"{sign}z{pattern.removeprefix('+')}").replace("-", "−")


def _p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else _number(value, ".3f")


def _whole_dates(text: str) -> Markup:
    """A browser would break a line at a date's hyphen."""
    return Markup(re.sub(r"\d{4}-\d\d-\d\d", r'<span class="whole">\g<0></span>', str(escape(text))))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * bool(count != 1)}"


class _CompiledTemplates(FileSystemBytecodeCache):
    """In the user's own temporary folder. Compiling takes longer than a small run's estimate."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, PickleError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("residnet.report"),
        autoescape=True,
        undefined=StrictUndefined,
        optimized=False,  # each template is rendered once
        trim_blocks=True,
        lstrip_blocks=True,
    )
    with suppress(OSError, RuntimeError):  # no safe temporary folder
        environment.bytecode_cache = _CompiledTemplates(pattern=f"residnet-{__version__}-%s.cache")
    environment.filters.update(
        number=_number,
        p_value=_p_value,
        count_of="{:,}".format,
        counted=_counted,
        whole_dates=_whole_dates,
        in_address=lambda text: quote(text, safe=""),
    )
    environment.globals.update(
        assets=assets, version=__version__, corrections=CORRECTIONS, most_on_a_ring=MOST_ON_A_RING
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
