"""A tested network and the ways to look at it."""

from functools import cached_property
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from residnet.arrays import Ints, pair_matrix
from residnet.diagnostics.scale import scale_warnings
from residnet.fit.correlations import scores_on, strongest_first, typical_correlation
from residnet.fit.result import Fit
from residnet.inference.scores import Scores
from residnet.network import views
from residnet.network.change_methods import ChangeMethods
from residnet.network.front import number_formats, own_copy, table_html
from residnet.network.move_methods import MoveMethods
from residnet.network.pair_table import pair_table
from residnet.network.risk_methods import RiskMethods
from residnet.network.stock_table import stock_summary
from residnet.structure.clusters import find_clusters
from residnet.structure.drawing_order import drawing_order, stock_groups
from residnet.tables.labels import along_triangle, positions

if TYPE_CHECKING:
    import networkx as nx
    import plotly.graph_objects as go

PAIRS_SHOWN = 10


class Network(MoveMethods, ChangeMethods, RiskMethods):
    """The result of `estimate_network`.

    Its tables are yours to sort or edit: each is a copy, and no other result is computed from it.

    Attributes
    ----------
    settings : Settings
        Those of the estimate, with the preset's filled in.
    direct_rows : int
        Days behind the direct links; 0 where they are left out.
    sectors, names : dict of str to str
        Each ticker's sector and company, where known.
    warnings : list of str
        What was left out or looks suspect, and why.
    previous_order : tuple of str
        An earlier `order`, which this one stays close to.
    """

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """A row a pair, strongest first, with the columns of pairs.csv."""
        return pair_table(self._fit)

    @cached_property
    def returns(self) -> pd.DataFrame:
        """(days, stocks) as given, on the rows that were used."""
        return self._fit.table(self._fit.returns)

    @cached_property
    def factors(self) -> pd.DataFrame:
        """(days, factors) those that were used."""
        return self._fit.factor_table()

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """(days, stocks) out of fold."""
        return self._fit.table(self._fit.residuals)

    @cached_property
    def typical_scores(self) -> pd.DataFrame:
        """(days, stocks) the residuals over their local volatility, winsorised, as `adaptive` tests them."""
        return self._fit.table(self._fit.scores)

    @cached_property
    def weights(self) -> pd.DataFrame:
        """(stocks, learners) the Super Learner's weights, averaged over folds."""
        fit = self._fit
        return pd.DataFrame(fit.learner_weights, fit.stocks.copy(), list(fit.learners), copy=True)

    @cached_property
    def fit(self) -> pd.DataFrame:
        """(stocks, 3) out-of-fold ``r2``, the same for OLS as ``r2_linear``, and the parameters, ``dof``."""
        fit = self._fit
        return pd.DataFrame({"r2": fit.r2, "r2_linear": fit.r2_linear, "dof": fit.dof}, fit.stocks.copy())

    @property
    def span(self) -> tuple[str, str]:
        """The dates of the first and the last return."""
        return self._fit.span

    def matrix(self, column: str) -> pd.DataFrame:
        """A column of `pairs` as a square table.

        Parameters
        ----------
        column : str
            Such as "rho", "edge" or "direct_rho", or one that you have added.

        Returns
        -------
        DataFrame of shape (stocks, stocks)
            Symmetric, with an empty diagonal.
        """
        fit = self._fit
        if column in fit.pairs and column != "reason":
            values = fit.pairs[column]
        else:
            values = along_triangle(self.pairs, [column], fit.stocks)[column]
        return self._square(pair_matrix(values, len(fit.stocks)))

    def _square(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self._fit.stocks.copy(), self._fit.stocks.copy(), copy=False)

    @property
    def pair_ends(self) -> tuple[Ints, Ints]:
        """Where each row's ``a`` and ``b`` stand among the stocks, for `pairs` as it now is."""
        a, b = (positions(self.pairs[side], self._fit.stocks) for side in "ab")
        return a, b

    @cached_property
    def correlation(self) -> pd.DataFrame:
        """(stocks, stocks) residual correlations; NaN for a pair that was not tested."""
        return self._square(pair_matrix(self._fit.pairs["rho"], len(self._fit.stocks), diagonal=1.0))

    @cached_property
    def typical_correlation(self) -> pd.DataFrame:
        """(stocks, stocks) residual correlations on typical days, whatever the variance."""
        return self._square(typical_correlation(self._fit))

    @cached_property
    def stocks(self) -> pd.DataFrame:
        """A row a stock: what the factors explain, its residuals' shape and its place in the graph."""
        return stock_summary(self._fit).copy()

    @cached_property
    def groups(self) -> dict[str, str]:
        """Each stock's sector or, unless most stocks have one, its cluster's name."""
        return stock_groups(self._fit)

    @cached_property
    def order(self) -> list[str]:
        """The stocks as the figures show them: groups together, related stocks adjacent."""
        return list(drawing_order(self._fit, tuple(self.previous_order)))

    @cached_property
    def clusters(self) -> pd.DataFrame:
        """A row a tight group, numbered from 1 by size: its name, size, strength, members and sectors."""
        return own_copy(find_clusters(self._fit))

    def scores(self, stocks: list[str], rows: slice = slice(None), *, typical: bool = False) -> Scores:
        """Correlations and their variances on some rows, with no refit.

        Parameters
        ----------
        stocks : list of str
            Tickers.
        rows : slice
            Positions; all by default.
        typical : bool
            On typical days, in place of all days.

        Returns
        -------
        Scores
            With ``estimate``, ``interval(alpha)`` and ``p_value()``, for pairs as in ``numpy.triu_indices``.
        """
        columns = np.array([self._fit.stocks.get_loc(ticker) for ticker in stocks], dtype=int)
        return scores_on(self._fit, columns, rows, typical)

    def stability(self, stocks: list[str], *, typical: bool = False) -> dict[tuple[str, str], Scores]:
        """`scores` in up to six consecutive stretches.

        Parameters
        ----------
        stocks, typical
            As for `scores`.

        Returns
        -------
        dict
            The scores, by each stretch's first and last date.
        """
        rows, date = len(self._fit.dates), self._fit.date_text
        edges = np.linspace(0, rows, int(np.clip(rows // 60, 1, 6)) + 1).astype(int)
        return {
            (date(start), date(stop - 1)): self.scores(stocks, slice(start, stop), typical=typical)
            for start, stop in pairwise(edges)
        }

    def links(self, view: str = "residual") -> pd.DataFrame:
        """The pairs that a view draws.

        Parameters
        ----------
        view : {"residual", "direct", "strong", "backbone"}
            The edges; the significant partial correlations; those shown to exceed ``min_strength``; or
            the maximum spanning tree.

        Returns
        -------
        DataFrame
            Rows of `pairs`, strongest first, with the view's correlation as ``value``.
        """
        return views.links_in(self._fit, view)

    def to_networkx(self, view: str = "residual", *, most: int | None = None) -> "nx.Graph":
        """The stocks and their links as a graph.

        Parameters
        ----------
        view : str
            As for `links`.
        most : int, optional
            Keep only so many of the strongest links.

        Returns
        -------
        networkx.Graph
            Every stock is a node. An edge's ``weight`` is the size of its correlation.
        """
        return views.as_graph(stock_summary(self._fit), views.links_in(self._fit, view, most))

    def plot_heatmap(self, *, absolute: bool = False) -> "go.Figure":
        """Residual correlations, with a dot on the significant ones.

        Parameters
        ----------
        absolute : bool
            Show their size without the sign.

        Returns
        -------
        plotly.graph_objects.Figure
        """
        from residnet.report.figures import network_heatmap

        return network_heatmap(relabelled(self), absolute)

    def plot_graph(self, view: str = "residual") -> "go.Figure":
        """The stocks and their links, on a ring or, where they are many, on a map.

        Parameters
        ----------
        view : str
            As for `links`.

        Returns
        -------
        plotly.graph_objects.Figure
        """
        from residnet.report.graph_figure import network_graph

        return network_graph(relabelled(self), view)

    def to_html(self, path: str | PathLike[str]) -> Path:
        """Write the report as one HTML file that opens offline.

        Parameters
        ----------
        path : str or path
            The file to write.

        Returns
        -------
        Path
        """
        from residnet.report.network_page import network_page
        from residnet.storage import write_text

        warnings = list(dict.fromkeys([*self.warnings, *scale_warnings(self._fit)]))
        return write_text(path, network_page(relabelled(self, warnings=warnings)))

    def __repr__(self) -> str:
        strongest = self._strongest()
        return f"{self._headline()}\n{strongest.to_string(index=False, **number_formats(strongest))}"

    def _repr_html_(self) -> str:
        return table_html(self._headline(), self._strongest())

    def _strongest(self) -> pd.DataFrame:
        # The interval beside the p-value is that of the correlation which is tested.
        fit = self._fit
        tested = (
            ["typical_rho", "typical_ci_low", "typical_ci_high"] if fit.adaptive else ["ci_low", "ci_high"]
        )
        strongest = pair_table(fit, strongest_first(fit)[:PAIRS_SHOWN])
        return strongest[["a", "b", "n", "rho", *tested, "p_adjusted", "direct_edge"]]

    def _headline(self) -> str:
        fit = self._fit
        return (
            f"Network of {len(fit.stocks)} stocks, {' to '.join(fit.span)}: "
            f"{fit.pairs['edge'].sum()} of {np.isfinite(fit.pairs['rho']).sum()} pairs reject "
            f"'no residual correlation' at {self.settings.alpha:g} ({self.settings.correction})."
            + f" These are the {PAIRS_SHOWN} strongest; see .pairs." * (len(fit.pairs["rho"]) > PAIRS_SHOWN)
            + " See .warnings too." * bool(self.warnings)
        )


def network_of(fit: Fit, **labels: Any) -> Network:
    """A front for ``fit``, whose tables are made when they are first asked for."""
    network = object.__new__(Network)
    own = {
        "_fit": fit,
        "settings": fit.settings,
        "direct_rows": fit.direct_rows,
        "sectors": dict(fit.sectors),
    }
    vars(network).update(own | {"warnings": [], "previous_order": (), "names": {}} | labels)
    return network


def fit_of(network: Network) -> Fit:
    return network._fit


def relabelled(network: Network, **labels: Any) -> Network:
    """Another front for the same fit, with tables that no user has touched."""
    kept = {name: getattr(network, name) for name in ("warnings", "previous_order", "names")}
    return network_of(fit_of(network), **kept | labels)
