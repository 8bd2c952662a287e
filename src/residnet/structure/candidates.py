"""Name a hidden driver: the series that it resembles, and what adding that as a factor would remove."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, columns_by_pattern, standardise
from residnet.diagnostics.resemblance import levels_among
from residnet.errors import DataError, listing
from residnet.fit.conditioning import Conditioning
from residnet.fit.panel import build_panel
from residnet.fit.result import Fit
from residnet.inference.composite import composite_factors
from residnet.inference.crossfit import cross_fit
from residnet.inference.moments import pair_products, pair_scores
from residnet.inference.multiple import adjust
from residnet.inference.screening import target_problems
from residnet.parallel import single_threaded_blas
from residnet.prices.alignment import line_up
from residnet.prices.spacing import spacing_of
from residnet.tables.frames import as_table

# From this correlation a driver is said to be like a candidate. Below it, under a sixth is explained.
LIKE = 0.4
# A factor's gaps cost every pair those rows, and edges would go for that reason alone.
LEAST_COVERAGE = 0.95


def candidate_table(fit: Fit, given: Any) -> tuple[pd.DataFrame, list[str]]:
    """The usable candidates' returns on the fit's rows, and warnings about the rest."""
    table = as_table(given, "candidates")
    if len(levels := table.columns[levels_among(table)]):
        raise DataError(f"The candidates {listing(levels)} look like prices. Pass them through log_returns.")
    own, theirs = (spacing_of(index) for index in (fit.dates, table.dropna(how="all").index))
    if not (own.assumed or theirs.assumed) and own.unit != theirs.unit:
        raise DataError(
            f"The candidates have a row a {theirs.unit}, and the stocks a row a {own.unit}. "
            "Give both the same `frequency`."
        )
    try:
        unlabelled = not isinstance(given, pd.DataFrame | pd.Series)
        table, notes = line_up(pd.DataFrame({"the stocks": 0.0}, fit.dates), table, unlabelled)
    except DataError as error:
        raise DataError(str(error).replace("factors", "candidates")) from None
    problems = {table.columns[i]: why for i, why in target_problems(table.to_numpy(), fit.factors).items()}
    left_out = listing(f"{name} {why}" for name, why in problems.items())
    if len(problems) == table.shape[1]:
        raise DataError(f"No candidate can be used: {left_out or 'none was given'}. Give other series.")
    notes = [note.replace("factors", "candidates") for note in notes]
    return table.drop(columns=list(problems)), notes + [f"Candidates left out: {left_out}."] * bool(problems)


def matches(
    fit: Fit, drivers: pd.DataFrame, loadings: pd.DataFrame, candidates: pd.DataFrame, top: int, refits: int
) -> pd.DataFrame:
    """A row for each of the ``top`` closest ``candidates`` to each of the ``drivers``' series."""
    with single_threaded_blas():
        correlation, rows = _correlations(fit.factors, drivers.to_numpy(), candidates.to_numpy())
        # By the interval's near end, lest a short history win by chance.
        surely = np.abs(correlation) - 2 * (1 - correlation**2) / np.sqrt(rows)
        closest = np.argsort(-surely, axis=1, kind="stable")[:, :top]
        driver, rank = (part.ravel() for part in np.indices(closest.shape))
        chosen = closest.ravel()
        table = pd.DataFrame(
            {
                "driver": drivers.columns[driver],
                "candidate": candidates.columns[chosen],
                "correlation": correlation[driver, chosen],
                "n": rows[chosen],
                "alike": surely[driver, chosen] > 0,
            }
        )
        table["alike"] &= table["correlation"].abs() >= LIKE
        made = _made_of_stocks(fit, loadings, candidates[table["candidate"].unique()])
        worth_trying = table.iloc[np.lexsort((driver, rank))].query("alike")
        tried = worth_trying.loc[worth_trying["n"] >= LEAST_COVERAGE * len(fit.dates), "candidate"]
        after = {name: _edges_with(fit, candidates[name]) for name in tried.unique()[:refits]}
    edge = fit.pairs["edge"]

    def counted(among: Bools) -> pd.Series:
        counts = {name: (edges & among).sum() for name, edges in after.items()}
        return table["candidate"].map(counts).astype("Int64")

    return table.assign(
        made_of_stocks=table["candidate"].map(made).astype(bool),
        edges=edge.sum(),
        edges_left=counted(edge),
        edges_new=counted(~edge),
    )


def _correlations(factors: Floats, drivers: Floats, candidates: Floats) -> tuple[Floats, np.ndarray]:
    """(drivers, candidates) with what the factors leave of each candidate, and its rows."""
    present = np.isfinite(candidates)
    correlation = np.empty((drivers.shape[1], candidates.shape[1]))
    for columns in columns_by_pattern(present):
        rows = present[:, columns[0]]
        own, z = standardise(candidates[np.ix_(rows, columns)]), standardise(factors[rows])
        residuals = standardise(own - z @ np.linalg.lstsq(z, own)[0])
        correlation[:, columns] = standardise(drivers[rows]).T @ residuals / rows.sum()
    return correlation, present.sum(axis=0)


def _made_of_stocks(fit: Fit, loadings: pd.DataFrame, candidates: pd.DataFrame) -> dict[str, bool]:
    """The check that a fit makes of its factors. What the drivers explain is not a stock's own noise."""
    own_share = np.maximum(1 - np.nansum(np.square(loadings.to_numpy()), axis=1), 0.1)
    series, made = candidates.to_numpy(), np.zeros(candidates.shape[1], dtype=bool)
    for columns in columns_by_pattern(np.isfinite(series)):
        rows = np.isfinite(series[:, columns[0]])
        squares = np.square(fit.residuals[rows])
        variance = np.nansum(squares, axis=0) / np.maximum(np.isfinite(squares).sum(axis=0), 1)
        made[columns] = composite_factors(
            fit.returns[rows], series[np.ix_(rows, columns)], variance * own_share
        )
    return dict(zip(candidates.columns, made.tolist(), strict=True))


def _edges_with(fit: Fit, candidate: pd.Series) -> Bools:
    """Each pair's ``edge`` in a fit that has this factor too. The direct links are not needed."""
    name = f"{candidate.name}{' (candidate)' * (candidate.name in fit.factor_names)}"
    panel = build_panel(fit.table(fit.returns), fit.factor_table().assign(**{name: candidate}))
    names, z, settings = panel.returns.columns, panel.factors.to_numpy(), fit.settings
    y = np.where(names.isin(panel.problems), np.nan, panel.returns.to_numpy())
    fitted = cross_fit(y, z, panel.keys, settings, None)
    given = Conditioning(fitted.residuals, z, fitted.dof, np.zeros(len(names), dtype=bool), settings)
    order = names.get_indexer(fit.stocks)
    series, (first, second) = np.asfortranarray(given.series[:, order]), fit.pair_ends
    scores = pair_scores(series, settings.variance, halves=settings.folds == "halves", dof=fitted.dof[order])
    p_value = scores.without(np.isnan(fit.pairs["rho"])).p_value()
    return adjust(p_value, settings, lambda at: pair_products(series, at, first, second)) <= settings.alpha


def match_sentence(rows: pd.DataFrame, about: Mapping[str, str]) -> str:
    """One driver's rows of `matches`, as "like XLF (0.77); adding it leaves 41 of the 56 edges"."""
    best, *others = rows.itertuples()
    if not best.alike:
        return f"like none of the candidates; the closest is {best.candidate} ({best.correlation:.2f})"

    def named(row: Any) -> str:
        facts = (
            about.get(row.candidate),
            f"{row.correlation:.2f}",
            "made of these stocks" * row.made_of_stocks,
        )
        return f"{row.candidate} ({', '.join(filter(None, facts))})"

    text = f"like {named(best)}{' in reverse' * (best.correlation < 0)}"
    if pd.notna(best.edges_left):
        text += f"; adding it leaves {best.edges_left:,} of the {best.edges:,} edges"
        text += f" and makes {best.edges_new:,} new" * bool(best.edges_new)
    also = [named(row) for row in others if row.alike]
    return text + f". Next come{'s' * (len(also) == 1)} {' and '.join(also)}" * bool(also)
