"""The colours, axes and layout that every Plotly figure shares, in a notebook or on a page."""

from collections.abc import Iterable
from html import escape
from itertools import cycle
from typing import Any

INK, MUTED, FAINT, UNTESTED = "#1b2430", "#566170", "#b6bec9", "#e3e6ea"
# Blue against orange, and a shape with each group's colour, for colour-blind readers.
POSITIVE, NEGATIVE = "#1f62a8", "#c85a0a"
# The usual sectors, as GICS and Yahoo name them, have the same colour in every report.
_SECTOR_COLOURS = {
    "#4338b8": ("information technology", "technology"),
    "#16824a": ("financials", "financial services"),
    "#d3304a": ("health care", "healthcare"),
    "#e9a800": ("industrials",),
    "#14a3b5": ("communication services",),
    "#e57fc4": ("consumer discretionary", "consumer cyclical"),
    "#8a5a2b": ("consumer staples", "consumer defensive"),
    "#26303c": ("energy",),
    "#94b026": ("materials", "basic materials"),
    "#9d4edd": ("real estate",),
    "#74b3f0": ("utilities",),
}
GROUP_COLOURS = (*_SECTOR_COLOURS, "#ff8552", "#6fd0a8", "#7a1f4b", "#b7a3e8", "#5f6b1c")
GROUP_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")
SIGNED_SCALE = [[0, "#7f3300"], [0.25, "#ee9347"], [0.5, "#ffffff"], [0.75, "#6ba6d9"], [1, "#0c3c73"]]
ABSOLUTE_SCALE = [[0, "#ffffff"], [0.5, "#a79ccb"], [1, "#34206e"]]

MOST_LINKS = 1500


def sector_colours(sectors: Iterable[str]) -> dict[str, str]:
    """By name alone, so that no fit and no order can change a sector's colour."""
    usual = {name: colour for colour, names in _SECTOR_COLOURS.items() for name in names}
    colours: dict[str, str] = {}
    named = sorted(set(sectors))
    for sector in named:
        if (colour := usual.get(sector.casefold())) and colour not in colours.values():
            colours[sector] = colour
    spare = cycle([colour for colour in GROUP_COLOURS if colour not in colours.values()])
    return {sector: colours.get(sector) or next(spare) for sector in named}


def plain(text: str, most: int = 60) -> str:
    """Plotly reads tags in its labels, and `%{` in its templates."""
    return escape(text if len(text) <= most else text[: most - 1] + "…", quote=False).replace("%{", "&#37;{")


def base_layout(**more: Any) -> dict[str, Any]:
    return {
        "font": {
            "family": "system-ui, -apple-system, 'Segoe UI', Roboto, Arial, sans-serif",
            "size": 12,
            "color": INK,
        },
        "paper_bgcolor": "#ffffff",
        "plot_bgcolor": "#ffffff",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#ffffff", "bordercolor": MUTED, "font": {"color": INK}},
        "margin": {"l": 52, "r": 12, "t": 12, "b": 40},
        "showlegend": False,
    } | more


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    style = {"gridcolor": "#eef1f4", "zerolinecolor": "#aab2bd", "automargin": True, "fixedrange": True}
    return style | {"title": {"text": title, "standoff": 6}} | more
