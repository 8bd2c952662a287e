"""Test which pairs changed between two periods."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats, Ints
from residnet.errors import ConfigError, DataError, warn
from residnet.inference.change import change_test
from residnet.inference.multiple import adjust
from residnet.network.estimate import fit_network
from residnet.network.periods import Period, dated, parse_period
from residnet.network.result import Network, table_html
from residnet.settings import Settings, check_jobs

if TYPE_CHECKING:
    import plotly.graph_objects as go


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `compare_periods`. ``pairs`` has a row a pair, the largest change first."""

    pairs: pd.DataFrame
    before: Network
    after: Network
    warnings: list[str]

    def plot_heatmap(self) -> "go.Figure":
        """Each pair's change, with a dot on the significant ones."""
        from residnet.report.figures import change_heatmap

        return change_heatmap(self)

    def to_html(self, path: str | PathLike[str]) -> Path:
        """Write the self-contained report."""
        from residnet.report.time_pages import comparison_page
        from residnet.storage import write_text

        return write_text(path, comparison_page(self))

    def _headline(self) -> str:
        return (
            f"From {' to '.join(self.before.span)} against {' to '.join(self.after.span)}: "
            f"{self.pairs['changed'].sum()} of {self.pairs['change'].count()} pairs reject 'no change'."
        )

    def __repr__(self) -> str:
        return (
            f"{self._headline()}\n{self.pairs.head(10).to_string(index=False, float_format='{:.3g}'.format)}"
        )

    def _repr_html_(self) -> str:
        return table_html(self._headline(), self.pairs.head(10))


def compare_periods(
    returns: Any,
    factors: Any,
    before: Any,
    after: Any,
    *,
    sectors: Mapping[str, str] | None = None,
    jobs: int | None = None,
    **settings: Any,
) -> Comparison:
    """Fit two periods apart and test each pair's change, ``rho_after - rho_before``.

    Parameters
    ----------
    returns, factors : DataFrames with a date index, as for `estimate_network`.
    before, after : "2019", "2018:2019" or a (start, end) pair. They must not overlap.
    **settings : the keywords of `estimate_network`.
    """
    periods = parse_period(before), parse_period(after)
    check_apart(*periods)
    returns, factors = dated(returns, "returns"), dated(factors, "factors")
    comparison = fit_comparison(returns, factors, periods, Settings.of(**settings), sectors, check_jobs(jobs))
    warn(comparison.warnings)
    return comparison


def check_apart(before: Period, after: Period) -> None:
    if before.start <= after.end and after.start <= before.end:
        raise ConfigError(
            f"The periods {before.name} and {after.name} overlap, and the test needs separate days. "
            "End one before the other starts, or use `windows` to look at overlapping ones."
        )


def fit_comparison(
    returns: pd.DataFrame,
    factors: pd.DataFrame,
    periods: tuple[Period, Period],
    settings: Settings,
    sectors: Mapping[str, str] | None,
    jobs: int | None,
) -> Comparison:
    networks, warnings = [], []
    for period in periods:
        try:
            networks.append(
                fit_network(returns.loc[period.start : period.end], factors, settings, sectors, jobs)
            )
        except DataError as error:
            raise DataError(f"In {period.name}: {error}") from None
        warnings += [f"In {period.name}: {message}" for message in networks[-1].warnings]

    names = returns.columns
    first, second = np.triu_indices(len(names), 1)
    before, after = (
        network.scores(list(names)).without(np.isnan(network.correlation.to_numpy()[first, second]))
        for network in networks
    )
    change = change_test(before, after, settings.alpha)

    def influence(pairs: Ints) -> Floats:
        series = [_centred_products(n.residuals.to_numpy(), first[pairs], second[pairs]) for n in networks]
        return np.hstack([-series[0], series[1]])

    adjusted = adjust(change.p_value, settings, influence)
    missing = np.isnan(before.rho) + 2 * np.isnan(after.rho)
    pairs = pd.DataFrame(
        {
            "a": names.take(first),
            "b": names.take(second),
            "n_before": before.n,
            "n_after": after.n,
            "rho_before": before.rho,
            "rho_after": after.rho,
            "change": change.difference,
            "se": change.se,
            "ci_low": change.low,
            "ci_high": change.high,
            "p_value": change.p_value,
            "p_adjusted": adjusted,
            "changed": adjusted <= settings.alpha,
            "reason": np.array(["", "untestable before", "untestable after", "untestable in both"])[missing],
        }
    )
    pairs = pairs.sort_values("change", key=abs, ascending=False, kind="stable", ignore_index=True)
    return Comparison(pairs, networks[0], networks[1], warnings)


def _centred_products(residuals: Floats, a: Ints, b: Ints) -> Floats:
    """Each day's influence on each pair's correlation, as (pairs, days)."""
    both = np.isfinite(residuals.T[a] + residuals.T[b])
    u, v = (np.where(both, residuals.T[side], 0.0) for side in (a, b))
    u, v = (x / np.linalg.norm(x, axis=1, keepdims=True) for x in (u, v))
    return u * v - (u * v).sum(axis=1, keepdims=True) * (u * u + v * v) / 2
