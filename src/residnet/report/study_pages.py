"""The reports of `residnet simulate`."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from residnet.report.frames import GROUP_COLOURS, GROUP_SYMBOLS, MUTED, NEGATIVE, axis, base_layout
from residnet.report.page import render
from residnet.settings import Settings

_LEGEND = {"orientation": "h", "y": 1, "yanchor": "bottom"}
_COLOURS = (*GROUP_COLOURS, NEGATIVE)


def _rate_figure(x_title: str, y_title: str, level: float) -> go.Figure:
    layout = base_layout(
        template="none",
        xaxis=axis(x_title, type="category"),
        yaxis=axis(y_title, rangemode="tozero"),
        showlegend=True,
        legend=_LEGEND,
    )
    return go.Figure(layout=layout).add_hline(level, line={"color": MUTED, "dash": "dot", "width": 1})


def _rates(cells: pd.DataFrame, title: str) -> go.Figure:
    figure = _rate_figure("n", title, 0.05)
    for number, (method, rows) in enumerate(cells.groupby("method", sort=False)):
        style = {"x": rows["n"].astype(str), "legendgroup": method}
        marker = {"color": _COLOURS[number], "symbol": GROUP_SYMBOLS[number % len(GROUP_SYMBOLS)], "size": 7}
        figure.add_scatter(
            y=rows["rejection_rate"], name=method, mode="lines+markers", marker=marker, **style
        )
        figure.add_scatter(
            y=rows["paper_rejection_rate"],
            name=f"{method}, paper",
            mode="markers",
            marker=marker | {"symbol": "x-thin-open", "size": 8},
            showlegend=False,
            **style,
        )
    return figure


def _boxes(replications: pd.DataFrame) -> go.Figure:
    """Drawn from quantiles, so the page does not grow with the replications."""
    figure = _rate_figure("n", "p-value", 0.05).update_layout(boxmode="group")
    for number, (method, rows) in enumerate(replications.groupby("method", sort=False)):
        box = rows.groupby("n")["p_value"].describe()
        parts = {"lowerfence": "min", "q1": "25%", "median": "50%", "q3": "75%", "upperfence": "max"}
        figure.add_box(
            x=box.index.astype(str),
            name=method,
            line={"color": _COLOURS[number], "width": 1},
            **{part: box[column] for part, column in parts.items()},
        )
    return figure


def grid_page(summary: pd.DataFrame, replications: pd.DataFrame, seed: int, paper_replications: int) -> str:
    sections, figures = [], {}
    draws = replications.groupby(["model", "rho"])
    for number, ((model, rho), cells) in enumerate(summary.groupby(["model", "rho"])):
        figures[f"rates-{number}"] = _rates(cells, "Power" if rho else "Level")
        figures[f"boxes-{number}"] = _boxes(draws.get_group((model, rho)))
        sections.append({"number": number, "model": model, "rho": rho, "rows": list(cells.itertuples())})
    nulls = summary[summary["rho"] == 0].groupby("method")
    overview = (
        summary.groupby(["method", "learners"], sort=False)[["coverage", "paper_coverage"]]
        .min()
        .reset_index()
    )
    overview = overview.join(nulls[["rejection_rate", "paper_rejection_rate"]].max(), on="method")
    return render(
        "simulation.html",
        figures=figures,
        sections=sorted(sections, key=lambda section: section["rho"] != 0),
        overview=list(overview.itertuples()),
        replications=int(summary["replications"].max()),
        paper_replications=paper_replications,
        seed=seed,
        alerts=[],
    )


def sign_study_page(
    summary: pd.DataFrame,
    stocks: Sequence[str],
    source: str,
    settings: Settings,
    alerts: Sequence[str],
    warnings: Sequence[str],
) -> str:
    figures = {}
    pairs = summary[summary["test"] == "pair"]
    pairs = pairs[pairs["rho"] == pairs["rho"].iloc[pairs["rho"].abs().argmin()]]
    for column, title in (
        ("level", "Unrelated pairs rejected"),
        ("any_false_edge", "Networks with a false edge"),
    ):
        figures[column] = _rate_figure("Days of returns, and days that share a sign", title, settings.alpha)
        for colour, (variance, rows) in zip(_COLOURS, pairs.groupby("variance"), strict=False):
            labels = [f"n = {row.n}<br>signs: {row.sign_days}" for row in rows.itertuples()]
            error = {"array": 1.96 * rows[f"{column}_mc_se"], "thickness": 1}
            figures[column].add_bar(
                x=labels, y=rows[column], name=variance, marker_color=colour, error_y=error
            )
    return render(
        "real_returns.html",
        figures=figures,
        rows=list(summary.sort_values(["test", "rho"], ascending=[False, True], kind="stable").itertuples()),
        stocks=stocks,
        source=source,
        settings=settings,
        alerts=alerts,
        warnings=warnings,
    )
