"""Test which pairs changed between two periods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from residnet.diagnostics.data_warnings import data_warnings
from residnet.errors import ConfigError, DataError, warn
from residnet.inference.change import change_test
from residnet.monitor.between_fits import groups_between, pairs_between, stories_between
from residnet.network.estimate import fit_network
from residnet.network.result import Network, fit_of, relabelled
from residnet.network.story_display import MOST_PAIRS_SHOWN, change_table, change_table_html, stories_html
from residnet.prices.periods import Period, dated, parse_period
from residnet.settings import Settings, check_jobs

if TYPE_CHECKING:
    import plotly.graph_objects as go

_TYPICAL_COLUMNS = ("typical_before", "typical_after", "typical_change", "typical_ci_low", "typical_ci_high")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `compare_periods`. It prints as at most five stories and the largest changes.

    Attributes
    ----------
    pairs : DataFrame
        A row a pair, the largest change first, with the columns of compare.csv.
    before, after : Network
        Each period's own fit.
    warnings : list of str
        What needs a look.
    """

    pairs: pd.DataFrame
    before: Network
    after: Network
    warnings: list[str]

    @cached_property
    def group_changes(self) -> pd.DataFrame:
        """Tests of change between and within clusters, and of each stock against its closest clusters.

        The clusters are those of both periods together, so the choice favours neither.

        Returns
        -------
        DataFrame
            With the columns of `Network.group_changes`; significant changes come first.
        """
        return groups_between(fit_of(self.before), fit_of(self.after)).table()

    def plot_heatmap(self) -> "go.Figure":
        """Each pair's change, with a dot on the significant ones.

        Returns
        -------
        plotly.graph_objects.Figure
        """
        from residnet.report.figures import change_heatmap

        return change_heatmap(self._afresh())

    def to_html(self, path: str | PathLike[str]) -> Path:
        """Write the self-contained report.

        Parameters
        ----------
        path : str or path
            The file to write.

        Returns
        -------
        Path
            That file.
        """
        from residnet.report.time_pages import comparison_page
        from residnet.storage import write_text

        return write_text(path, comparison_page(self._afresh()))

    def _afresh(self) -> "Comparison":
        return replace(self, before=relabelled(self.before), after=relabelled(self.after))

    def _summary(self) -> tuple[str, str, pd.DataFrame]:
        """A headline, and the largest significant changes under their title."""
        before, after = fit_of(self.before), fit_of(self.after)
        tests = pairs_between(before, after)
        headline = (
            f"From {' to '.join(before.span)} against {' to '.join(after.span)}: "
            f"{tests.changed.sum():,} of {np.isfinite(tests.p_value).sum():,} pairs changed."
        )
        title = f"The pairs that changed most{f' on typical {after.spacing.unit}s' * after.adaptive}:"
        return headline, title, change_table(after, tests, tests.largest(MOST_PAIRS_SHOWN))

    def __repr__(self) -> str:
        headline, title, largest = self._summary()
        stories = stories_between(fit_of(self.before), fit_of(self.after))
        lines = [headline.replace(": ", ":\n")]
        for number, story in enumerate(stories, start=1):
            lines.append(
                fill(f"{number}. {story.sentence}", 80, subsequent_indent="   ", break_on_hyphens=False)
            )
        if len(largest):
            heading = (
                f"{'pair':<25}{'before':>7}{'after':>7}{'change':>8}  {'interval':<14}{'adjusted p':>12}"
            )
            lines += ["", title, heading]
        for a, b, *numbers in largest.itertuples(index=False):
            pair = f"{a}-{b}" if len(a + b) < 25 else f"{a[:12]}-{b[:12]}"
            lines.append(
                "{:<25}{:>+7.2f}{:>+7.2f}{:>+8.2f}  [{:+.2f}, {:+.2f}]{:>12.2g}".format(pair, *numbers)
            )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        (headline, title, largest), fits = self._summary(), (fit_of(self.before), fit_of(self.after))
        stories = stories_html(stories_between(*fits), fits[1], pairs_between(*fits))
        table = f"<p>{escape(title)}</p>{change_table_html(largest)}" if len(largest) else ""
        return f"<p>{escape(headline)}</p>{stories}{table}"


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

    Under the default variance the test is of the change on typical days, ``typical_change``: a moderated
    t test on fortnights. The other variances divide the change of rho by its standard error.

    Parameters
    ----------
    returns, factors : DataFrame
        With a date index, as for `estimate_network`.
    before, after : str or pair of dates
        "2019", "2018:2019" or (start, end). They must not overlap.
    sectors : mapping of ticker to sector, optional
        They name the groups in the stories, and change no test.
    jobs : int, optional
        Cores to use; all by default.
    **settings
        The other keywords of `estimate_network`.

    Returns
    -------
    Comparison
        The tests of the pairs and of the groups.

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices())
    >>> stocks = returns[["JPM", "BAC", "XOM", "CVX"]]
    >>> change = residnet.compare_periods(stocks, returns[["SP500"]], before="2018:2019", after="2020")
    >>> change.group_changes.query("changed and a == 'BAC, JPM'")[["kind", "b"]].values.tolist()
    [['together', 'CVX, XOM']]

    References
    ----------
    Smyth (2004), "Linear models and empirical Bayes methods for assessing differential expression in
    microarray experiments".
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
    named: Callable[[Network], Network] = relabelled,
) -> Comparison:
    """``named`` gives the later network what else is known of its companies."""
    networks, warnings = [], []
    for period in periods:
        try:
            networks.append(
                fit_network(returns.loc[period.start : period.end], factors, settings, sectors, jobs)
            )
        except DataError as error:
            raise DataError(f"In {period.name}: {error}") from None
        warnings += [f"In {period.name}: {message}" for message in networks[-1].warnings]

    return replace(compare_networks(networks[0], named(networks[1])), warnings=warnings)


def compare_networks(before: Network, after: Network) -> Comparison:
    """Of two networks that have the same stocks and settings, and share no rows."""
    earlier, later = fit_of(before), fit_of(after)
    tested = change = pairs_between(earlier, later)
    typical = [np.full(len(tested.se), np.nan)] * len(_TYPICAL_COLUMNS)
    if later.adaptive:
        change = change_test(earlier.all_days, later.all_days, later.settings.alpha)
        typical = [tested.before, tested.after, tested.difference, *tested.interval()]
    (first, second), (low, high) = later.pair_ends, change.interval()
    missing = np.isnan(change.before) + 2 * np.isnan(change.after)
    pairs = pd.DataFrame(
        {
            "a": later.stocks.take(first),
            "b": later.stocks.take(second),
            "n_before": earlier.all_days.n,
            "n_after": later.all_days.n,
            "rho_before": change.before,
            "rho_after": change.after,
            "change": change.difference,
            "se": change.se,
            "ci_low": low,
            "ci_high": high,
            "p_value": tested.p_value,
            "p_adjusted": tested.p_adjusted,
            "changed": tested.changed,
            "reason": np.array(["", "untestable before", "untestable after", "untestable in both"])[missing],
            **dict(zip(_TYPICAL_COLUMNS, typical, strict=True)),
        }
    )
    pairs = pairs.sort_values("change", key=abs, ascending=False, kind="stable", ignore_index=True)
    return Comparison(pairs, before, after, [])
