"""Test which pairs changed between two periods."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats, Ints
from residnet.diagnostics.data_warnings import data_warnings
from residnet.errors import ConfigError, DataError, warn
from residnet.inference.change import change_influence, change_test
from residnet.inference.multiple import adjust
from residnet.network.estimate import fit_network
from residnet.network.front import table_html
from residnet.network.result import Network, fit_of, relabelled
from residnet.prices.periods import Period, dated, parse_period
from residnet.settings import Settings, check_jobs

if TYPE_CHECKING:
    import plotly.graph_objects as go

_TYPICAL_COLUMNS = ("typical_before", "typical_after", "typical_change", "typical_ci_low", "typical_ci_high")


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

        return change_heatmap(self._afresh())

    def to_html(self, path: str | PathLike[str]) -> Path:
        """Write the self-contained report."""
        from residnet.report.time_pages import comparison_page
        from residnet.storage import write_text

        return write_text(path, comparison_page(self._afresh()))

    def _afresh(self) -> "Comparison":
        return replace(self, before=relabelled(self.before), after=relabelled(self.after))

    def _headline(self) -> str:
        return (
            f"From {' to '.join(self.before.span)} against {' to '.join(self.after.span)}:\n"
            f"{self.pairs['changed'].sum()} of {self.pairs['change'].count()} pairs reject 'no change'."
        )

    def __repr__(self) -> str:
        typical = self.before.settings.variance == "adaptive"
        numbers = _TYPICAL_COLUMNS if typical else ("rho_before", "rho_after", "change", "ci_low", "ci_high")
        tested = self.pairs.dropna(subset="change")
        shown = tested.iloc[np.lexsort((-tested[numbers[2]].abs(), ~tested["changed"]))[:10]]
        lines = [
            self._headline(),
            f"The largest changes{' on typical days' * typical}; * marks those that are significant.",
            f"{'pair':<25}{'before':>7}{'after':>7}{'change':>8}  {'interval':<14}{'adjusted p':>12}",
        ]
        for row in shown.to_dict("records"):
            pair = f"{row['a']}-{row['b']}"
            lines.append(
                "{:<25}{:>+7.2f}{:>+7.2f}{:>+8.2f}  [{:+.2f}, {:+.2f}]{:>12.2g}{}".format(
                    pair if len(pair) <= 25 else f"{row['a'][:12]}-{row['b'][:12]}",
                    *(row[name] for name in (*numbers, "p_adjusted")),
                    " *" * row["changed"],
                )
            )
        return "\n".join(lines)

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

    Under the default variance the test is of the change on typical days, ``typical_change``.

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
    comparison.warnings[:0] = data_warnings(
        *((n.returns, n.factors) for n in (comparison.before, comparison.after))
    )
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
    adaptive = settings.variance == "adaptive"

    fits = [fit_of(network) for network in networks]

    before, after = (fit.all_days for fit in fits)
    change = tested = change_test(before, after, settings.alpha)
    typical = np.full((5, len(first)), np.nan)
    if adaptive:
        typical_before, typical_after = (fit.tested for fit in fits)
        tested = change_test(typical_before, typical_after, settings.alpha)
        typical[:] = (
            typical_before.estimate,
            typical_after.estimate,
            tested.difference,
            tested.low,
            tested.high,
        )

    def influence(pairs: Ints) -> Floats:
        return change_influence(fits[0].series, fits[1].series, first[pairs], second[pairs])

    adjusted = adjust(tested.p_value, settings, influence)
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
            "p_value": tested.p_value,
            "p_adjusted": adjusted,
            "changed": adjusted <= settings.alpha,
            "reason": np.array(["", "untestable before", "untestable after", "untestable in both"])[missing],
            **dict(zip(_TYPICAL_COLUMNS, typical, strict=True)),
        }
    )
    pairs = pairs.sort_values("change", key=abs, ascending=False, kind="stable", ignore_index=True)
    return Comparison(pairs, networks[0], networks[1], warnings)
