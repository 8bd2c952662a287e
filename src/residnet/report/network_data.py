"""The results that the main report's scripts draw on: `NetworkData` in scripts/core/types.d.ts."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from residnet.arrays import Bools, Floats, Ints, pairs_of
from residnet.diagnostics.doubtful import doubtful_stocks
from residnet.diagnostics.scale import percent_scale
from residnet.fit.result import Fit, once
from residnet.inference.moments import FEWEST_ROWS
from residnet.inference.typical import KEPT
from residnet.monitor.moves import biggest_days
from residnet.report.packing import FLAGS, Packed, packed, packed_flags, packed_p_values
from residnet.report.universe import Universe
from residnet.risk.exposures import exposure_intervals
from residnet.risk.hedges import LISTED_HEDGES, hedges_of
from residnet.structure.graph_measures import backbone

# Rows times stocks, at 1.6 and 1.3 bytes each. Longer series are cut to their latest rows. The residuals
# colour a day's map, and the scores only draw a pair's path.
MOST_RESIDUALS, MOST_SCORES = 1_900_000, 1_000_000
# A residual is stored in steps of this share of its stock's usual size, and a score in these.
RESIDUAL_STEP, SCORE_STEP = 1 / 100, 1 / 72
# Up to this many residuals use all 16 bits.
MOST_FINE_RESIDUALS = 200_000
# So many of the window's biggest days are listed. Those before the cut are kept, and up to this share more.
BIGGEST_DAYS, EARLIER_SHARE = 10, 0.05
MOST_BETAS = 2
# Enough for the longest stretch that a pair's path uses.
MOST_COSINES = 200
_CORRELATIONS = (
    *("rho", "ci_low", "ci_high", "typical_rho", "typical_ci_low", "typical_ci_high"),
    *("raw_rho", "direct_rho"),
)
_P_VALUES = ("p_adjusted", "direct_p_adjusted")


class HeldRows(NamedTuple):
    """The rows that the page has residuals for: ``all`` ends with the ``latest`` so many."""

    all: Ints
    latest: int


def network_data(universe: Universe, changed: Bools) -> tuple[dict[str, Any], dict[str, Packed]]:
    fit = universe.fit
    rows = held_rows(fit)
    dates = fit.dates[rows.all]
    own = {
        "dates": (dates.astype(str) if isinstance(dates, pd.DatetimeIndex) else dates.map(str)).tolist(),
        "rows": len(fit.dates),
        "latest": rows.latest,
        "perYear": fit.spacing.per_year,
        "reasons": list(fit.reasons),
        "learners": [str(name) for name in fit.learners],
        "mainFactors": _main_factors(fit),
        "path": {
            "fewestRows": FEWEST_ROWS,
            "kept": KEPT,
            "critical": (-stdtrit(np.arange(1, MOST_COSINES + 1), fit.settings.alpha / 2)).round(5).tolist(),
        },
    }
    return own, _pair_arrays(universe, changed) | _stock_arrays(universe) | _series(universe, rows)


def held_rows(fit: Fit) -> HeldRows:
    latest = min(len(fit.dates), max(MOST_RESIDUALS // len(fit.stocks), 1))
    rows = np.arange(len(fit.dates))[-latest:]
    if rows[0]:
        biggest = biggest_days(fit, max(BIGGEST_DAYS, int(EARLIER_SHARE * latest)))
        rows = np.union1d(rows, np.array([move.row for move in biggest], dtype=int))
    return HeldRows(rows, latest)


@once
def fit_details(fit: Fit) -> pd.DataFrame:
    """The columns of `Network.stocks` that the page shows. Its graph measures cost more than the page."""
    columns = {"n": np.isfinite(fit.returns).sum(axis=0), "r2": fit.r2, "r2_linear": fit.r2_linear}
    return pd.DataFrame(columns | {"excess_kurtosis": fit.table(fit.residuals).kurt().to_numpy()})


def _pair_arrays(universe: Universe, changed: Bools) -> dict[str, Packed]:
    columns = {**universe.fit.pairs, "backbone": backbone(universe.fit), "changed": changed}
    held = universe.of_pairs
    return {
        **{name: packed(held(columns[name]), "int16", 1e4) for name in _CORRELATIONS},
        **{name: packed_p_values(held(columns[name])) for name in _P_VALUES},
        **{name: packed(held(columns[name]), "int32") for name in ("n", "reason")},
        "flags": packed_flags({name: held(columns[name]) for name in FLAGS}),
    }


def _stock_arrays(universe: Universe) -> dict[str, Packed]:
    """A stock's values lie together."""
    fit = universe.fit
    stocks, intervals = fit_details(fit), exposure_intervals(fit)
    parts, pairs = intervals.columns.get_level_values(0), fit.pairs
    tables = {
        **dict(stocks.items()),
        **{name: intervals.loc[:, parts == name] for name in ("beta", "ci_low", "ci_high")},
        **_hedges(universe),
        "links": _link_counts(fit, pairs["edge"], pairs["rho"]),
        "direct_links": _link_counts(fit, pairs["direct_edge"], pairs["direct_rho"]),
        "weights": fit.learner_weights,
        "dof_share": fit.dof / len(fit.dates),
        "doubtful": doubtful_stocks(fit),
    }
    tables["reason"] = _own_reasons(fit, np.flatnonzero(np.isnan(tables["links"])))
    return {
        f"stock_{name}": packed(np.asarray(table)[universe.stocks], "float32")
        for name, table in tables.items()
    }


def _link_counts(fit: Fit, links: Bools, values: Floats) -> Floats:
    """NaN for a stock of which no pair was tested."""
    k, untested = len(fit.stocks), np.isnan(values)
    found, lacking = (
        sum(np.bincount(side[chosen], minlength=k) for side in fit.pair_ends) for chosen in (links, untested)
    )
    return np.where(lacking == k - 1, np.nan, found)


def _own_reasons(fit: Fit, untested: Ints) -> Ints:
    """Why each of some stocks was not tested: a reason that names it, if one of its pairs has one."""
    k = len(fit.stocks)
    reasons = np.zeros(k, dtype=int)
    for stock in untested:
        codes = np.unique(fit.pairs["reason"][pairs_of(stock, k)])
        named = (code for code in codes if fit.reasons[code].startswith(f"{fit.stocks[stock]} "))
        reasons[stock] = next(named, codes[0])
    return reasons


def _hedges(universe: Universe) -> dict[str, Floats]:
    """Each (stocks, hedges), best first, with NaN where a stock has fewer."""
    table = hedges_of(universe.fit, None, LISTED_HEDGES)
    tickers, hedges = (table.index.get_level_values(level) for level in (0, 1))
    stock, rank = universe.fit.stocks.get_indexer(tickers), table.groupby(level=0).cumcount().to_numpy()
    found = np.full((3, len(universe.fit.stocks), LISTED_HEDGES), np.nan)
    found[:, stock, rank] = (
        pd.Index(universe.order).get_indexer(hedges),
        table["ratio"],
        table["risk_removed"],
    )
    return dict(zip(("hedge", "hedge_ratio", "hedge_removed"), found, strict=True))


def _main_factors(fit: Fit) -> list[int]:
    """Those that move the stocks most, whatever their units."""
    if not len(fit.factor_names):
        return []
    reach = exposure_intervals(fit)["beta"].abs().sum().to_numpy() * fit.factors.std(axis=0)
    return np.argsort(-reach, kind="stable")[:MOST_BETAS].tolist()


def _series(universe: Universe, rows: HeldRows) -> dict[str, Packed]:
    fit, stocks = universe.fit, universe.stocks
    residuals = fit.residuals[rows.all].T[stocks]
    filled = np.nan_to_num(residuals)
    usual = np.sqrt(np.square(filled).sum(axis=1) / np.maximum((filled != 0).sum(axis=1), 1))
    coarse = residuals.size > MOST_FINE_RESIDUALS
    step = np.maximum(coarse * RESIDUAL_STEP * usual, np.abs(filled).max(axis=1) / np.iinfo("int16").max)
    return {
        "stock_residual_step": packed(step / percent_scale(fit)[stocks], "float32"),
        "residuals": packed(residuals / np.where(step > 0, step, 1)[:, None], "int16"),
        "scores": packed(
            fit.scores[-min(rows.latest, MOST_SCORES // len(stocks)) :].T[stocks], "int8", 1 / SCORE_STEP
        ),
    }
