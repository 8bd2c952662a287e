"""Level and power of the test of change on real returns, and why there is no lead-lag view.

Only the public interface is used, so that `--commit` can measure another version in the same way.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import warnings
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import residnet
from residnet.prices import sample

ROOT = Path(__file__).resolve().parents[1]
WINDOW, RECENT, FORTNIGHT = 756, 126, 10
PLANTED_STOCKS, PLANTED_PAIRS, PLANTED_SIZES = 60, 10, (0.3, 0.5)


class Market(NamedTuple):
    returns: pd.DataFrame
    factors: pd.DataFrame

    def rows(self, chosen: Any) -> "Market":
        return Market(self.returns.iloc[chosen], self.factors.iloc[chosen])

    def network(self) -> Any:
        return residnet.estimate_network(*self, jobs=1)

    def last_year_compared(self) -> Any:
        dates, year = self.returns.index, 2 * RECENT
        return residnet.compare_periods(*self, dates[[0, -year - 1]], dates[[-year, -1]], jobs=1)


def shuffled(market: Market, stocks: int, since: str, rng: np.random.Generator) -> Market:
    """Random stocks in a random window, its fortnights in a random order, so that nothing has changed.

    The fortnights start on a random row, and so do not line up with the test's own blocks.
    """
    length, dates = (WINDOW // FORTNIGHT + 2) * FORTNIGHT, market.returns.index
    start = rng.integers(dates.searchsorted(since), len(dates) - length)
    order = rng.permutation(np.arange(start, start + length).reshape(-1, FORTNIGHT)).ravel()
    returns, factors = market.rows(order[rng.integers(FORTNIGHT) :][:WINDOW])
    chosen = returns.iloc[:, rng.permutation(returns.shape[1])[:stocks]]
    return Market(*(table.set_axis(dates[start : start + WINDOW]) for table in (chosen, factors)))


def false_changes(market: Market, options: argparse.Namespace) -> Iterator[str]:
    for stocks, runs in options.runs:
        rows = []
        for run in range(runs):
            null = shuffled(market, stocks, options.since, np.random.default_rng([stocks, run]))
            result = null.last_year_compared() if options.compare else null.network()
            tests = result.pairs if options.compare else result.recent_changes
            groups = hasattr(result, "group_changes") and result.group_changes["changed"].any()
            pairs = tests["changed"].any()
            rows.append([pairs, groups, pairs or groups, (tests["p_value"] <= 0.05).mean()])
        yield (
            "{} stocks, {} runs: any false change of a pair {:.3f}, of a group {:.3f}, of either {:.3f}; "
            "p-values under 0.05: {:.3f}"
        ).format(null.returns.shape[1], runs, *np.mean(rows, axis=0))


def with_planted_links(market: Market, size: float, rng: np.random.Generator) -> Market:
    """In the last half-year, that share of the first pairs' residual variance becomes common to the pair."""
    values, z = market.returns.to_numpy(copy=True), np.c_[np.ones(WINDOW), market.factors]
    own = values[:, : 2 * PLANTED_PAIRS]
    residuals = (own - z @ np.linalg.lstsq(z, own)[0])[-RECENT:]
    common = np.repeat(rng.standard_t(5, (RECENT, PLANTED_PAIRS)), 2, axis=1)
    common *= np.abs(residuals).mean(axis=0) / np.abs(common).mean(axis=0)
    own[-RECENT:] += (np.sqrt(1 - size) - 1) * residuals + np.sqrt(size) * common
    return market._replace(returns=pd.DataFrame(values, *market.returns.axes))


def planted_changes(market: Market, options: argparse.Namespace) -> Iterator[str]:
    """The planted stocks' links with all others weaken a little, so they count as neither true nor false."""
    for size in PLANTED_SIZES:
        counts = []
        for run in range(options.planted_runs):
            rng = np.random.default_rng([1, run])
            planted = with_planted_links(shuffled(market, PLANTED_STOCKS, options.since, rng), size, rng)
            changed = planted.network().recent_changes.query("changed")
            a, b = (planted.returns.columns.get_indexer(changed[end]) // 2 for end in "ab")
            counts.append([((a == b) & (a < PLANTED_PAIRS)).sum(), (np.minimum(a, b) >= PLANTED_PAIRS).sum()])
        true, false = np.transpose(counts)
        yield (
            f"{PLANTED_PAIRS} links of {size} planted, {len(counts)} runs: {true.mean() / PLANTED_PAIRS:.3f} "
            f"found, false share {np.mean(false / np.maximum(true + false, 1)):.3f}"
        )


def _changes_to(market: Market, end: int) -> pd.DataFrame:
    return market.rows(slice(max(end - WINDOW, 0), end)).network().recent_changes.set_index(["a", "b"])


def found_changes(market: Market, options: argparse.Namespace) -> Iterator[str]:
    dates = market.returns.index
    for day in options.ends.split(","):
        end = dates.searchsorted(day, side="right")
        tests = _changes_to(market, end)
        count = tests["changed"].sum()
        yield f"half-year to {dates[end - 1].date()}: {count:,} of {len(tests):,} pairs changed"


def lasting_changes(market: Market, options: argparse.Namespace) -> Iterator[str]:
    """How far the next half-year lies from the old correlation, as a share of the flagged change."""
    dates, rows = market.returns.index, []
    ends = range(len(dates), dates.searchsorted(options.since) + RECENT, -RECENT)[::-1]
    for end, (now, later) in zip(ends, pairwise(_changes_to(market, end) for end in ends), strict=False):
        flagged = now[now["changed"]].join(later["recent"].rename("next"), how="inner")
        kept = (flagged["next"] - flagged["before"]) * np.sign(flagged["change"])
        rows.append([len(flagged), kept.sum(), flagged["change"].abs().sum()])
        share = f", {rows[-1][1] / rows[-1][2]:.2f} lasts" if len(flagged) else ""
        yield f"half-year to {dates[end - 1].date()}: {len(flagged):,} changed{share}"
    count, kept, size = np.sum(rows, axis=0)
    yield f"{len(rows)} half-years, {count:,.0f} changes: {kept / size if size else np.nan:.2f} lasts"


def other_views(market: Market, _: argparse.Namespace) -> Iterator[str]:
    """The correlation, over the pairs, of each kind of link in one window with the same in the next."""
    periods = []
    for end in range(len(market.returns), WINDOW - 1, -WINDOW):
        network = market.rows(slice(end - WINDOW, end)).network()
        scores = network.typical_scores.dropna(axis=1).reindex(columns=market.returns.columns).to_numpy()
        falls, k = network.factors[market.factors.columns[0]].to_numpy() < 0, scores.shape[1]
        upper, apart = np.triu_indices(k, 1), ~np.eye(k, dtype=bool)
        periods.append(
            {
                "same-day correlations": np.corrcoef(scores.T)[upper],
                "lead-lag correlations": np.corrcoef(scores[:-1].T, scores[1:].T)[:k, k:][apart],
                "extra correlation on falling days": (
                    np.corrcoef(scores[falls].T) - np.corrcoef(scores[~falls].T)
                )[upper],
            }
        )
    for name in periods[0]:
        kept = [pd.Series(one[name]).corr(pd.Series(other[name])) for one, other in pairwise(periods)]
        yield f"{name}: {np.mean(kept):.2f} from one window to the next, over {len(periods)} windows"


STUDIES = {
    "found": found_changes,
    "false": false_changes,
    "lasting": lasting_changes,
    "planted": planted_changes,
    "views": other_views,
}


def run_on_commit(commit: str) -> None:
    """This same command, on that commit's source."""
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", commit, "src"], stdout=subprocess.PIPE, check=True
    )
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        again = [sys.executable, __file__, *sys.argv[1:], "--commit="]
        subprocess.run(again, env=os.environ | {"PYTHONPATH": str(Path(folder, "src"))}, check=True)


def _runs(text: str) -> list[tuple[int, ...]]:
    return [tuple(map(int, part.split(":"))) for part in text.split(",")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", choices=STUDIES)
    parser.add_argument("--prices", help="the bundled sample by default")
    parser.add_argument("--gaps", action="store_true", help="keep the stocks that lack a day, for `found`")
    parser.add_argument("--factors", default=",".join(sample.FACTORS), help="the market first")
    parser.add_argument("--since", default="2018", help="shuffled windows and tested half-years begin here")
    parser.add_argument("--ends", default="2020-06-30,2026-06-09", help="of the half-years, for `found`")
    parser.add_argument(
        "--runs", type=_runs, default="12:400,60:200,400:150", help="STOCKS:RUNS, for `false`"
    )
    parser.add_argument("--compare", action="store_true", help="`false` sets the last year against the rest")
    parser.add_argument("--planted-runs", type=int, default=50)
    parser.add_argument("--commit", help="measure this commit's residnet, such as b3e930b")
    options = parser.parse_args()
    if options.commit:
        return run_on_commit(options.commit)
    warnings.simplefilter("ignore", residnet.ResidnetWarning)
    names = options.factors.split(",")
    prices = residnet.read_prices(options.prices) if options.prices else residnet.sample_prices()
    table = residnet.log_returns(prices, factors=names).dropna(subset=names)
    table = table if options.gaps else table.dropna(axis=1)
    market = Market(table.drop(columns=names), table[names])
    for study in options.studies:
        for line in STUDIES[study](market, options):
            print(line, flush=True)
    return None


if __name__ == "__main__":
    main()
