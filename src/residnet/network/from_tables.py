"""A `Fit` from a network's tables: a stored run's, or those of a `Network` that a user has built."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from residnet.fit.conditioning import Conditioning
from residnet.fit.pair_tests import score_pairs
from residnet.fit.result import Fit
from residnet.network.pair_table import COLUMNS
from residnet.parallel import single_threaded_blas
from residnet.settings import Settings
from residnet.tables.labels import along_triangle


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """The arguments of `Network`."""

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


def fit_from(tables: Tables) -> Fit:
    """The tests are the table's, whatever the order of its rows. Variances come from the residuals."""
    stocks, returns = tables.returns.columns.copy(), tables.returns
    codes, reasons = tables.pairs["reason"].factorize()
    tests = [name for name in COLUMNS if name not in ("a", "b", "backbone")]
    pairs = along_triangle(tables.pairs.assign(reason=codes + 1), tests, stocks)
    pairs |= {name: np.nan_to_num(pairs[name]).astype(int) for name in ("n", "reason")}
    pairs |= {name: pairs[name] == 1 for name in tests if name.endswith("edge")}

    r2, r2_linear, dof = tables.fit.loc[stocks, ["r2", "r2_linear", "dof"]].to_numpy(float, copy=True).T
    residuals, factors = (t.to_numpy(float, copy=True) for t in (tables.residuals[stocks], tables.factors))
    given = Conditioning(residuals, factors, dof, np.zeros(len(stocks), dtype=bool), tables.settings)
    with single_threaded_blas():
        all_days, tested = score_pairs(given, np.isnan(pairs["rho"]), jobs=None)
    return Fit(
        settings=tables.settings,
        dates=returns.index.copy(),
        stocks=stocks,
        factor_names=tables.factors.columns.copy(),
        returns=returns.to_numpy(float, copy=True),
        factors=factors,
        residuals=residuals,
        scores=given.scores,
        learners=tuple(tables.weights.columns),
        learner_weights=tables.weights.loc[stocks].to_numpy(float, copy=True),
        r2=r2,
        r2_linear=r2_linear,
        dof=dof,
        all_days=all_days,
        tested=tested,
        pairs=pairs,
        reasons=("not in the table", *reasons),
        direct_rows=tables.direct_rows,
        sectors=tables.sectors,
    )
