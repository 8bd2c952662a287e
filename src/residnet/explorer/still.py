"""The screen as a PNG, for readers with no kernel. Plotly's own export would need Chrome.

Matplotlib paints the very traces that the browser gets, so this file knows nothing of networks.
"""

import io
import textwrap
import warnings
from html import unescape
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from residnet.errors import listing
from residnet.explorer.screen import Panel, Screen
from residnet.report.frames import FAINT, INK, MUTED, NEGATIVE, POSITIVE

# In CSS pixels. At 72 to the inch they are Matplotlib's points too, so Plotly's sizes carry over.
WIDTH, STRIP, SQUARE, LINE, MARGIN = 960, 130, 440, 18, 36
# scripts/dom.js knows the picture by its width.
SHARPNESS, LINE_LENGTH = 1.25, 135
SYMBOLS = {"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "cross": "P"}
_STYLE = {"font.size": 12, "text.color": INK, "text.parse_math": False, "axes.edgecolor": "none"}


def still(screen: Screen) -> bytes:
    heading = f"{' to '.join(screen.dates)}, with {listing(screen.factors) or 'no factor'} removed"
    said = [str(sentence) for sentence in screen.sentences] or [screen.problem]
    lines = [line for text in said for line in textwrap.wrap(text, LINE_LENGTH)]
    below = STRIP + LINE * (len(lines) + 6)
    height = below + SQUARE * bool(screen.graph)
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(WIDTH / 72, height / 72), dpi=72 * SHARPNESS)

        def box(left: float, top: float, across: float, down: float) -> Axes:
            axes = figure.add_axes((left / WIDTH, 1 - (top + down) / height, across / WIDTH, down / height))
            axes.tick_params(length=0, labelsize=10, labelcolor=MUTED)
            return axes

        def write(text: str, left: float, top: float, **looks: Any) -> None:
            figure.text(left / WIDTH, 1 - top / height, text, va="top", **looks)

        write(heading, MARGIN, 6, weight="bold")
        for name in ("y", "y2"):
            low, high = screen.strip.layout[f"yaxis{name[1:]}"]["domain"]
            lane = box(MARGIN, 2 * LINE + STRIP * (1 - high), WIDTH - 2 * MARGIN, STRIP * (high - low))
            _lane(lane, screen, name)
        write("\n".join(lines), MARGIN, STRIP + 3.5 * LINE, linespacing=1.5)
        if screen.graph and screen.heatmap:
            write(screen.graph.title, MARGIN, below - 1.5 * LINE, weight="bold")
            write(screen.heatmap.title, WIDTH / 2 + MARGIN, below - 1.5 * LINE, weight="bold")
            _graph(box(MARGIN / 2, below, SQUARE, SQUARE), screen.graph)
            _heatmap(
                box(WIDTH / 2 + 1.5 * MARGIN, below, SQUARE - 1.5 * MARGIN, SQUARE - 1.5 * MARGIN),
                screen.heatmap,
            )
        figure.savefig(picture := io.BytesIO(), format="png", metadata={"Software": None})
    return picture.getvalue()


def _lane(axes: Axes, screen: Screen, name: str) -> None:
    layout, upper = screen.strip.layout, name == "y2"
    for trace in screen.strip.data:
        if trace.get("yaxis", "y") == name:
            _scatter(axes, trace)
    for rows, colour in ((screen.against or screen.pinned, NEGATIVE), (screen.rows, POSITIVE)):
        if rows:
            axes.axvspan(rows.first - 0.5, rows.last + 0.5, color=colour, alpha=0.13, linewidth=0)
    axes.set_title(
        unescape(layout["annotations"][not upper]["text"]), loc="left", size=10, color=MUTED, pad=2
    )
    axes.set_xticks(*([[]] if upper else [layout["xaxis"]["tickvals"], layout["xaxis"]["ticktext"]]))
    axes.set_xlim(layout["xaxis"]["range"])
    axes.yaxis.set_visible(not upper)
    if not upper:
        axes.axhline(0, color=FAINT, linewidth=1)


def _graph(axes: Axes, panel: Panel) -> None:
    for trace in panel.data:
        _scatter(axes, trace)
    for label in panel.layout["annotations"]:
        axes.annotate(
            unescape(label["text"]),
            (label["x"], label["y"]),
            (label.get("xshift", 0), label.get("yshift", 0)),
            textcoords="offset points",
            ha="center",
            va="center",
            size=label["font"]["size"] - 1,
            rotation=-label.get("textangle", 0),
            bbox={"facecolor": "white", "alpha": 0.8 * ("bgcolor" in label), "linewidth": 0, "pad": 1},
        )
    axes.set(xlim=panel.layout["xaxis"]["range"], ylim=panel.layout["yaxis"]["range"], xticks=[], yticks=[])


def _heatmap(axes: Axes, panel: Panel) -> None:
    cells, layout = panel.data[0], panel.layout
    colours = LinearSegmentedColormap.from_list("", [tuple(stop) for stop in cells["colorscale"]])
    image = axes.imshow(cells["z"], colours, vmin=cells["zmin"], vmax=cells["zmax"], interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, fraction=0.025, pad=0.02, ticks=[-1, 0, 1])
    place = {name: number for number, name in enumerate(cells["x"])}
    for dots in panel.data[1:2]:
        if "name" not in dots:
            _scatter(axes, dots | {side: [place[name] for name in dots[side]] for side in "xy"})
    for shape in layout["shapes"]:
        side = shape["x1"] - shape["x0"]
        looks = {"fill": False, "edgecolor": shape["line"]["color"], "linewidth": shape["line"]["width"]}
        axes.add_patch(Rectangle((shape["x0"], shape["y0"]), side, side, **looks))
    ticks, named = layout["yaxis"], layout["xaxis"]["showticklabels"]
    names, size = [unescape(text) for text in ticks["ticktext"]], ticks["tickfont"]["size"] - 1
    axes.set_yticks(ticks["tickvals"], names, size=size)
    axes.set_xticks(ticks["tickvals"] * named, names * named, size=size, rotation=90)
    axes.set_facecolor(layout["plot_bgcolor"])


def _scatter(axes: Axes, trace: dict[str, Any]) -> None:
    x, y = trace["x"], trace["y"]
    if "fill" in trace:
        axes.fill(x, y, color=trace["fillcolor"], linewidth=0)
    elif line := trace.get("line"):
        dashes = "-" if line.get("dash", "solid") == "solid" else "--"
        axes.plot(x, y, dashes, color=line["color"], linewidth=line["width"], alpha=trace.get("opacity"))
    elif "color" in (marker := trace["marker"]) and len(x):
        shape, hollow, _ = marker.get("symbol", "circle").partition("-open")
        colours: dict[str, Any] = {"facecolors": "none", "edgecolors": "none"}
        colours["edgecolors" if hollow else "facecolors"] = marker["color"]
        axes.scatter(x, y, marker["size"] ** 2 * 0.8, marker=SYMBOLS[shape], zorder=3, **colours)
