"""A tested network and the ways to look at it."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Ints
from residnet.errors import listing, warn
from residnet.inference.moments import pair_scores
from residnet.inference.sample import Sample, sample_of
from residnet.inference.scores import Scores
from residnet.inference.typical import to_typical, typical_scores
from residnet.monitor import recent_changes as recent
from residnet.monitor.story import Story, pair_story
from residnet.network import views
from residnet.network.hedging import hedges_of
from residnet.network.stock_table import stock_summary
from residnet.parallel import single_threaded_blas
from residnet.prices.spacing import spacing_of
from residnet.risk.exposures import estimate_exposures
from residnet.risk.matching import holdings_from, risk_of
from residnet.risk.model import RiskModel, fit_risk_model
from residnet.risk.portfolio import Risk
from residnet.settings import Settings
from residnet.structure import graph_measures as structure
from residnet.structure.clusters import find_clusters
from residnet.structure.drivers import Drivers, find_drivers
from residnet.tables.labels import positions

if TYPE_CHECKING:
    import networkx as nx
    import plotly.graph_objects as go

NO_SECTOR, NO_CLUSTER = "No sector", "No cluster"


def row_label(index: pd.Index, position: int) -> str:
    return str(index[position].date() if isinstance(index, pd.DatetimeIndex) else index[position])


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The result of `estimate_network`.

    Attributes
    ----------
    pairs : a row a pair, strongest first, with the columns of pairs.csv.
    residuals, returns : (days, stocks) out of fold, and as given.
    weights : (stocks, learners) the Super Learner's, averaged over folds.
    fit : (stocks, 3) out-of-fold ``r2``, the same for OLS as ``r2_linear``, and the parameters used, ``dof``.
    factors : (days, factors) those that were used.
    direct_rows : days behind the direct links; 0 where they are left out.
    previous_order : an earlier `order`, which this one stays close to.
    names : each ticker's company, where known.
    """

    pairs: pd.DataFrame
    residuals: pd.DataFrame
    weights: pd.DataFrame
    fit: pd.DataFrame
    returns: pd.DataFrame
    factors: pd.DataFrame
    settings: Settings
    direct_rows: int
    sectors: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    previous_order: tuple[str, ...] = ()
    names: dict[str, str] = field(default_factory=dict)

    @property
    def span(self) -> tuple[str, str]:
        """The dates of the first and the last return."""
        return row_label(self.returns.index, 0), row_label(self.returns.index, -1)

    def matrix(self, column: str) -> pd.DataFrame:
        """A column of `pairs` as a symmetric (stocks, stocks) table with an empty diagonal."""
        stocks, (a, b) = pd.Index(list(self.returns.columns)), self.pair_ends
        values = np.full((len(stocks), len(stocks)), np.nan)
        values[a, b] = values[b, a] = self.pairs[column].to_numpy(float)
        return pd.DataFrame(values, stocks, stocks, copy=False)

    @cached_property
    def pair_ends(self) -> tuple[Ints, Ints]:
        """Where each pair's ``a`` and ``b`` stand among the stocks."""
        a, b = (positions(self.pairs[side], self.returns.columns) for side in "ab")
        return a, b

    @cached_property
    def correlation(self) -> pd.DataFrame:
        """(stocks, stocks) residual correlations; NaN for a pair that was not tested."""
        return self.matrix("rho").mask(np.eye(self.returns.shape[1], dtype=bool), 1.0)

    @cached_property
    def stocks(self) -> pd.DataFrame:
        """A row a stock: what the factors explain, its residuals' shape and its place in the graph."""
        return stock_summary(self)

    @cached_property
    def groups(self) -> dict[str, str]:
        """Each stock's sector or, unless most stocks have one, its cluster's name."""
        sectors = {ticker: self.sectors.get(ticker) for ticker in self.returns.columns}
        if sum(map(bool, sectors.values())) > len(sectors) / 2:
            return {ticker: sector or NO_SECTOR for ticker, sector in sectors.items()}
        named = {ticker: row.name for row in self.clusters.itertuples() for ticker in row.members}
        return {ticker: named.get(ticker, NO_CLUSTER) for ticker in sectors}

    @cached_property
    def order(self) -> list[str]:
        """The stocks as the figures show them: groups together, related stocks adjacent."""
        return structure.drawing_order(self.typical_correlation, self.groups, self.previous_order)

    @cached_property
    def typical_scores(self) -> pd.DataFrame:
        """(days, stocks) the residuals over their local volatility, capped: what `adaptive` correlates."""
        scores = typical_scores(self.residuals.to_numpy(), self.factors.to_numpy())
        return pd.DataFrame(scores, self.residuals.index, self.residuals.columns, copy=False)

    @cached_property
    def drivers(self) -> Drivers:
        """The common movements left in the residuals. A large one suggests a missing factor."""
        return find_drivers(self.residuals, self.typical_scores, self.sectors, self.settings.seed)

    @cached_property
    def _typical(self) -> Sample:
        with single_threaded_blas():
            return sample_of(self.typical_scores.to_numpy(), np.ones(len(self.residuals)))

    @cached_property
    def typical_correlation(self) -> pd.DataFrame:
        """(stocks, stocks) residual correlations on typical days, whatever the variance."""
        values = np.where(self._typical.rows > 0, to_typical(self._typical.correlation), np.nan)
        return pd.DataFrame(values, self.returns.columns, self.returns.columns)

    @cached_property
    def clusters(self) -> pd.DataFrame:
        """A row a tight group, numbered from 1 by size: its name, size, strength, members and sectors."""
        return find_clusters(self._typical, self.returns.columns, self.sectors)

    @property
    def exposures(self) -> pd.DataFrame:
        """(stocks, factors) betas over the whole window: a stock's return for one unit of the factor."""
        return self.exposure_intervals["beta"] if self.factors.shape[1] else self.exposure_intervals

    @cached_property
    def exposure_intervals(self) -> pd.DataFrame:
        """``beta``, ``se``, ``ci_low`` and ``ci_high``, each a (stocks, factors) table."""
        returns = np.where(self._tested, self.returns, np.nan)
        found = estimate_exposures(returns, self.factors.to_numpy(), self.settings.alpha)
        labels = self.returns.columns.rename("ticker"), self.factors.columns.rename("factor")
        return pd.concat({name: pd.DataFrame(part, *labels) for name, part in vars(found).items()}, axis=1)

    @cached_property
    def _tested(self) -> Bools:
        return np.isfinite(self.residuals.to_numpy()).any(axis=0)

    @cached_property
    def risk_model(self) -> RiskModel:
        """The parts of `covariance`, for the stocks that were tested."""
        per_year = spacing_of(self.returns.index).per_year
        return fit_risk_model(self.returns.loc[:, self._tested], self.factors, per_year)

    def covariance(self) -> pd.DataFrame:
        """(stocks, stocks) a forecast of the returns' covariance per period; positive definite.

        Multiply by ``risk_model.per_year`` for a year's. A stock that was not tested is left out.
        """
        if len(untested := self.returns.columns[~self._tested]):
            warn([f"Not tested, so left out of the covariance: {listing(untested, 30)}."])
        return self.risk_model.covariance()

    def risk(self, weights: Any, *, unit: str | None = None) -> Risk:
        """A portfolio's volatility a year, split into factors, stock-specific risk and links.

        Parameters
        ----------
        weights : mapping or Series by ticker, or the path of a holdings file
            Negative for a short position. A list of tickers weighs them equally.
        unit : {"fractions", "percent", "values"}, optional
            Told from the numbers by default; the result's ``reading`` says which.
        """
        holdings = holdings_from(weights, self.risk_model.betas.index)
        risk = risk_of(self, holdings, unit)
        warn([*holdings.notes, *risk.warnings])
        return risk

    def hedges(self, ticker: str | None = None, *, most: int = 5) -> pd.DataFrame:
        """The stocks that best offset a stock's residual risk; with no ticker, those of every stock.

        Sell ``ratio`` of a hedge for each unit of money held, to remove the share ``risk_removed`` of the
        residual variance. ``basket_ratio`` is for selling all the listed hedges at once.
        """
        return hedges_of(self, ticker, most)

    @property
    def recent_rows(self) -> int:
        """How many of the last rows `recent_changes` sets against the rest; 0 if the window is too short."""
        return recent.recent_rows(self.returns.index)

    @cached_property
    def recent_changes(self) -> pd.DataFrame:
        """Each pair's last half-year against the rest: significant changes first, then by size."""
        return recent.recent_changes(self)

    def story(self, a: str, b: str, *, days: int = 5) -> Story:
        """The days that add most to a pair's correlation, and whether it has changed of late."""
        return pair_story(self, a, b, days)

    def scores(self, stocks: list[str], rows: slice = slice(None), *, typical: bool = False) -> Scores:
        """Correlations and variances of these stocks on some rows, with no refit: all days, or typical."""
        series = (self.typical_scores if typical else self.residuals)[stocks].iloc[rows]
        dof = self.fit["dof"][stocks].to_numpy() * len(series) / len(self.residuals)
        variance = "adaptive" if typical else self.settings.all_days_variance
        return pair_scores(
            series.to_numpy(), variance, halves=self.settings.folds == "halves", dof=dof, jobs=None
        )

    def stability(self, stocks: list[str], *, typical: bool = False) -> dict[tuple[str, str], Scores]:
        """`scores` in up to six consecutive stretches, keyed by their first and last date."""
        index = self.returns.index
        edges = np.linspace(0, len(index), int(np.clip(len(index) // 60, 1, 6)) + 1).astype(int)
        return {
            (row_label(index, start), row_label(index, stop - 1)): self.scores(
                stocks, slice(start, stop), typical=typical
            )
            for start, stop in pairwise(edges)
        }

    def links(self, view: str = "residual") -> pd.DataFrame:
        """The pairs that a view draws, strongest first, with the view's correlation as ``value``."""
        return views.links_in(self.pairs, view)

    def to_networkx(self, view: str = "residual", *, most: int | None = None) -> "nx.Graph":
        """Every stock, and the view's ``most`` strongest links. ``weight`` is a correlation's size."""
        return views.as_graph(self.stocks, self.links(view).iloc[:most])

    def plot_heatmap(self, *, absolute: bool = False) -> "go.Figure":
        """Residual correlations, with a dot on the significant ones."""
        from residnet.report.figures import network_heatmap

        return network_heatmap(self, absolute)

    def plot_graph(self, view: str = "residual") -> "go.Figure":
        """The links of "residual", "direct", "strong" or "backbone"."""
        from residnet.report.graph_figure import network_graph

        return network_graph(self, view)

    def to_html(self, path: str | PathLike[str]) -> Path:
        """Write the self-contained report."""
        from residnet.report.network_page import network_page
        from residnet.storage import write_text

        return write_text(path, network_page(self))

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self._strongest().to_string(index=False, float_format='{:.3g}'.format)}"

    def _repr_html_(self) -> str:
        return table_html(self._headline(), self._strongest())

    def _strongest(self) -> pd.DataFrame:
        # The interval beside the p-value is that of the correlation which is tested.
        typical = self.settings.variance == "adaptive"
        tested = ["typical_rho", "typical_ci_low", "typical_ci_high"] if typical else ["ci_low", "ci_high"]
        return self.pairs.head(10)[["a", "b", "n", "rho", *tested, "p_adjusted", "direct_edge"]]

    def _headline(self) -> str:
        return (
            f"Network of {self.returns.shape[1]} stocks, {' to '.join(self.span)}: "
            f"{self.pairs['edge'].sum()} of {self.pairs['rho'].count()} pairs reject "
            f"'no residual correlation' at {self.settings.alpha:g} ({self.settings.correction})."
        )


def pair_matrix(pairs: pd.DataFrame, column: str, names: list[str]) -> pd.DataFrame:
    """A column of a table of pairs as a symmetric table over ``names``; other stocks are skipped."""
    index = pd.Index(names)
    a, b = positions(pairs["a"], names), positions(pairs["b"], names)
    keep = (a >= 0) & (b >= 0)
    values = np.full((len(index), len(index)), np.nan)
    values[a[keep], b[keep]] = values[b[keep], a[keep]] = pairs[column].to_numpy(float)[keep]
    return pd.DataFrame(values, index=index, columns=index)


def table_html(headline: str, table: pd.DataFrame) -> str:
    """How results show in Jupyter."""
    from html import escape

    return f"<p>{escape(headline)}</p>{table.to_html(index=False, float_format='{:.3g}'.format, border=0)}"
