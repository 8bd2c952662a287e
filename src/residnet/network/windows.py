"""The network over rolling or named windows, each fitted on its own rows only."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from residnet.arrays import pair_position
from residnet.diagnostics.data_warnings import data_warnings
from residnet.errors import ConfigError, DataError, listing, suggestion, warn
from residnet.fit.correlations import strongest_first
from residnet.fit.estimate import STOCKS_WORTH_THREADS
from residnet.fit.result import Fit
from residnet.learners.library import build_library, is_shared
from residnet.network.estimate import fit_network
from residnet.network.front import table_html
from residnet.network.pair_table import pair_table
from residnet.network.result import Network, fit_of, relabelled
from residnet.network.window_lookup import WindowsByDate
from residnet.parallel import Where, on_cluster, run_tasks
from residnet.prices.alignment import line_up
from residnet.prices.periods import Period, dated, parse_period, rolling_periods
from residnet.settings import Settings, check_jobs
from residnet.storage import ROWS_A_BLOCK, write_text
from residnet.structure.findings import strongest_pair

if TYPE_CHECKING:
    import plotly.graph_objects as go

WINDOWS_WORTH_THREADS, WINDOWS_WORTH_PROCESSES = 4, 300


@dataclass(frozen=True, eq=False, repr=False)
class Windows:
    """The result of `estimate_windows`.

    Attributes
    ----------
    networks : dict of str to Network
        By each window's name. Any other date, month or year finds the latest window that ends within it,
        or else the first that covers it: ``windows.networks["2020-06"]``.
    warnings : list of str
        What was left out or looks suspect, and in which windows.
    """

    networks: dict[str, Network]
    warnings: list[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "networks", WindowsByDate(self.networks))

    @property
    def _fits(self) -> dict[str, Fit]:
        return {name: fit_of(network) for name, network in self.networks.items()}

    @property
    def pairs(self) -> pd.DataFrame:
        """A row for each window and pair: ``window, start, end``, then the columns of pairs.csv."""
        return self._stack({name: pair_table(fit) for name, fit in self._fits.items()})

    @property
    def summary(self) -> pd.DataFrame:
        """A row a window: its count of returns (``days``), its numbers of links and its ``strongest`` pair.

        That is the strongest positive edge, share classes apart; with none, the largest correlation.
        """
        return pd.DataFrame(
            {
                "window": name,
                "start": fit.span[0],
                "end": fit.span[1],
                "days": len(fit.dates),
                "edges": fit.pairs["edge"].sum(),
                "direct_edges": fit.pairs["direct_edge"].sum(),
                "mean_abs_rho": pd.Series(np.abs(fit.pairs["rho"])).mean(),
                "strongest": "–".join(strongest_pair(fit)[:2]),
            }
            for name, fit in self._fits.items()
        )

    def path(self, a: str | int, b: str | int) -> pd.DataFrame:
        """One pair in every window.

        Parameters
        ----------
        a, b : str
            Two tickers.

        Returns
        -------
        DataFrame
            A row a window, with the columns of `pairs`.
        """
        a, b, fits = str(a), str(b), self._fits
        names = next(iter(fits.values())).stocks
        for name in (a, b):
            if name not in names:
                raise DataError(f"{name!r} is not among the stocks.{suggestion(name, names)}")
        i, j = names.get_indexer([a, b])
        pair = np.array([pair_position(i, j, len(names))] * (a != b), dtype=int)
        return self._stack({name: pair_table(fit, pair) for name, fit in fits.items()})

    def plot_path(self, a: str | int, b: str | int) -> "go.Figure":
        """One pair's correlation from window to window, with its interval.

        Rolling windows share most of their rows, so the path is smooth whether or not anything changed.
        `compare_periods` tests a change.

        Parameters
        ----------
        a, b : str
            Two tickers.

        Returns
        -------
        plotly.graph_objects.Figure
        """
        from residnet.report.figures import pair_path

        return pair_path(self._afresh(), self.path(a, b))

    def to_html(self, path: str | PathLike[str]) -> Path:
        """Write the self-contained report with its time slider.

        Parameters
        ----------
        path : str or path
            The file to write.

        Returns
        -------
        Path
        """
        from residnet.report.time_pages import windows_page

        return write_text(path, windows_page(self._afresh()))

    def _afresh(self) -> "Windows":
        return Windows({name: relabelled(network) for name, network in self.networks.items()}, self.warnings)

    def _stack(self, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
        fits = self._fits
        ends = pd.DataFrame([(name, fits[name].dates[0], fits[name].dates[-1]) for name in tables])
        rows = np.arange(len(tables)).repeat([len(table) for table in tables.values()])
        keys = ends.set_axis(["window", "start", "end"], axis=1).iloc[rows].reset_index(drop=True)
        return pd.concat([keys, pd.concat(tables.values(), ignore_index=True)], axis=1)

    def _units(self) -> str:
        return next(iter(self._fits.values())).spacing.unit + "s"

    def _shown(self) -> pd.DataFrame:
        summary = self.summary.rename(columns={"days": self._units()})
        return summary.drop(columns="window") if summary["window"].equals(summary["end"]) else summary

    def __repr__(self) -> str:
        summary = self._shown()
        short = {"direct_edges": "direct", "mean_abs_rho": "avg|rho|"}
        table = summary.rename(columns=short).to_string(
            index=False, max_rows=12, float_format="{:.2f}".format
        )
        return f"{len(self.networks)} windows\n{table}"

    def _repr_html_(self) -> str:
        headline = f"{len(self.networks)} windows, each fitted on its own {self._units()}."
        return table_html(headline, self._shown())


def pair_blocks(windows: Windows) -> Iterator[pd.DataFrame]:
    """`Windows.pairs` a part at a time, since the whole would take more memory than the fits."""
    tables: dict[str, pd.DataFrame] = {}
    for name, fit in windows._fits.items():
        order = strongest_first(fit)
        for start in range(0, len(order), ROWS_A_BLOCK):
            if sum(map(len, tables.values())) >= ROWS_A_BLOCK:
                yield windows._stack(tables)
                tables = {}
            tables[name] = pair_table(fit, order[start : start + ROWS_A_BLOCK])
    yield windows._stack(tables)


def estimate_windows(
    returns: Any,
    factors: Any,
    *,
    length: int | str | None = None,
    step: int | str = "1m",
    periods: Mapping[str, Any] | Sequence[Any] | None = None,
    sectors: Mapping[str, str] | None = None,
    jobs: int | None = None,
    **settings: Any,
) -> Windows:
    """Estimate the network in each of several windows, rolling or named.

    Each window is fitted on its own rows only, and the correction for multiple testing applies within it.

    Parameters
    ----------
    returns : DataFrame of shape (days, stocks)
        Log returns with dates, as for `estimate_network`.
    factors : DataFrame of shape (days, factors)
        Matched to ``returns`` by date.
    length : int or str, optional
        Of a rolling window, in rows or as "1y", "6m" or "13w". A year by default (252 days or 52 weeks),
        or 36 months.
    step : int or str
        From one rolling window to the next, in the same terms. The last window ends on the last row.
    periods : mapping or sequence, optional
        Windows to use instead of rolling ones, both ends inclusive, such as
        ``{"before": "2018:2019", "crash": ("2020-02", "2020-06")}``.
    sectors : mapping of ticker to sector, optional
        They colour and describe the results, and change no test.
    jobs : int, optional
        Cores to use; all by default. Results do not depend on it.
    **settings
        The statistical keywords of `estimate_network`.

    Returns
    -------
    Windows
        A `Network` for each window. One that is too short is skipped, with a warning.

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices())
    >>> stocks = returns[["JPM", "BAC", "XOM", "CVX"]]
    >>> windows = residnet.estimate_windows(stocks, returns[["SP500"]], length="1y", step="1y")
    >>> windows.networks["2020"].span
    ('2019-12-30', '2020-12-28')
    >>> windows.path("XOM", "CVX")["edge"].tolist()
    [True, True, True, True]
    """
    returns, factors = dated(returns, "returns"), dated(factors, "factors")
    factors, notes = line_up(returns, factors)
    resolved = Settings.of(**settings)
    if periods is None:
        chosen = rolling_periods(returns.index, length, step, resolved.periods_per_year)
    elif isinstance(periods, Mapping):
        chosen = [parse_period(value, str(name)) for name, value in periods.items()]
    else:
        chosen = [parse_period(value) for value in ([periods] if isinstance(periods, str) else periods)]
    windows = fit_windows(returns, factors, chosen, resolved, sectors, check_jobs(jobs))
    rows = returns.index.isin(
        np.concatenate([fit_of(network).dates for network in windows.networks.values()])
    )
    windows.warnings[:0] = [*notes, *data_warnings((returns[rows], factors[rows]))]
    warn(windows.warnings)
    return windows


def fit_windows(
    returns: pd.DataFrame,
    factors: pd.DataFrame,
    periods: Sequence[Period],
    settings: Settings,
    sectors: Mapping[str, str] | None,
    jobs: int | None,
) -> Windows:
    if not periods or len({period.name for period in periods}) < len(periods):
        raise ConfigError("Give at least one period, and a different name to each.")
    where = _where(len(periods), returns.shape[1], settings)
    tasks = [
        partial(
            _fit_window,
            returns.loc[period.start : period.end],
            factors.loc[period.start : period.end],
            settings,
            sectors,
            jobs if where == "here" else 1,
        )
        for period in periods
    ]
    networks: dict[str, Network] = {}
    notes: dict[str, list[str]] = {}
    for result, period in zip(
        run_tasks(tasks, jobs=jobs, where=where, label="Windows"), periods, strict=True
    ):
        if isinstance(result, Network):
            networks[period.name] = result
        for message in result.warnings if isinstance(result, Network) else [f"Skipped. {result}"]:
            notes.setdefault(message, []).append(period.name)
    warnings = [f"In {listing(names, 3)}: {message}" for message, names in notes.items()]
    if not networks:
        raise DataError(f"No window could be estimated. {warnings[0]}")
    return Windows(networks, warnings)


def _where(windows: int, stocks: int, settings: Settings) -> Where:
    """Windows are dealt out whole, and to processes only where they are enough to repay starting them."""
    if not is_shared(build_library(settings.learners)):
        return "processes" if windows >= 2 * stocks else "here"
    if on_cluster() or windows >= WINDOWS_WORTH_PROCESSES:
        return "processes"
    if windows < WINDOWS_WORTH_THREADS:
        return "here"
    return "threads" if stocks >= STOCKS_WORTH_THREADS else "turns"


def _fit_window(*arguments: Any) -> Network | str:
    try:
        return fit_network(*arguments)
    except DataError as error:
        return str(error)
