"""Line up stock and factor returns, and set aside what cannot be used."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Ints
from residnet.errors import DataError, listing
from residnet.inference.screening import fewest_rows, target_problems, useless_factors
from residnet.prices.alignment import line_up
from residnet.prices.spacing import spacing_of
from residnet.tables.frames import as_table

MOST_STOCKS = 10_000


@dataclass(frozen=True)
class Panel:
    """Returns on the rows where every factor has one.

    Columns are sorted by name, so that the order they came in cannot reach the numbers.
    """

    returns: pd.DataFrame
    factors: pd.DataFrame
    given_order: list[str]
    problems: dict[str, str]
    warnings: list[str]

    @property
    def keys(self) -> Ints:
        index = self.returns.index
        return index.as_unit("s").asi8 if isinstance(index, pd.DatetimeIndex) else np.arange(len(index))


def build_panel(returns: Any, factors: Any) -> Panel:
    unlabelled = not all(isinstance(data, pd.DataFrame | pd.Series) for data in (returns, factors))
    returns, factors = as_table(returns, "returns"), as_table(factors, "factors")
    if not 2 <= returns.shape[1] <= MOST_STOCKS:
        raise DataError(f"A network takes 2 to {MOST_STOCKS:,} stocks; {returns.shape[1]:,} were given.")
    factors, warnings = line_up(returns, factors, unlabelled)
    given_order = list(returns.columns)
    traded = ~np.isnan(returns.to_numpy()).all(axis=1)
    returns, factors = _by_name(returns, traded), _by_name(factors, traded)

    gaps = np.isnan(factors.to_numpy())
    counts = zip(factors.columns, gaps.sum(axis=0), strict=True)
    lacking = listing(f"{name} lacks {count}" for name, count in counts if count)
    complete = ~gaps.any(axis=1)
    needed = fewest_rows(factors.shape[1])
    if complete.sum() < needed:
        remedy = (
            f"Of the stocks' {len(returns)} rows, {lacking}. Drop that factor or widen"
            if lacking
            else "Widen"
        )
        shortage = f"Too few rows: {complete.sum()} returns, and {needed} are needed. {remedy} the dates."
        raise DataError(" ".join([*warnings, shortage]))
    if lacking:
        unit = spacing_of(returns.index).unit
        warnings.append(
            f"{(~complete).sum()} of {len(returns)} {unit}s are left out for want of a factor: {lacking}."
        )
        returns, factors = returns[complete], factors[complete]

    useless = useless_factors(factors.to_numpy())
    for name in factors.columns[useless]:
        warnings.append(_why_useless(name, factors, useless))
    factors = factors.loc[:, ~useless] if useless.any() else factors

    y = returns.to_numpy()
    problems = {returns.columns[i]: why for i, why in sorted(target_problems(y, factors.to_numpy()).items())}
    if len(problems) > returns.shape[1] - 2:
        reasons = listing(f"{name} {why}" for name, why in problems.items())
        raise DataError(f"Fewer than two stocks can be tested: {reasons}. Add stocks or widen the dates.")
    for why in dict.fromkeys(problems.values()):
        names = [name for name in problems if problems[name] == why]
        warnings.append(f"Not tested: {listing(names, 30)}, {'each of ' * (len(names) > 1)}which {why}.")
    return Panel(returns, factors, given_order, problems, warnings)


def _by_name(table: pd.DataFrame, rows: Bools) -> pd.DataFrame:
    order = np.argsort(table.columns.to_numpy())
    index = table.index if rows.all() else table.index[rows]
    return pd.DataFrame(
        table.to_numpy().T[order].compress(rows, axis=1).T, index, table.columns[order], copy=False
    )


def _why_useless(name: str, factors: pd.DataFrame, useless: np.ndarray) -> str:
    values = factors[name].to_numpy()
    if useless_factors(values[:, None])[0]:
        return f"The factor {name} is constant and is left out."
    kept = factors.loc[:, ~useless]
    slopes = np.linalg.lstsq((kept - kept.mean()) / kept.std(), values - values.mean())[0]
    partners = listing(kept.columns[np.abs(slopes) > 1e-2 * values.std()])
    return f"The factor {name} duplicates or is collinear with {partners}, and is left out."
