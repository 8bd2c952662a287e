"""The immutable `Fit`, and the means to compute something from it once."""

import threading
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields
from functools import lru_cache, wraps
from types import MappingProxyType
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numpy as np
import pandas as pd

from residnet.arrays import Bools, Floats, Ints
from residnet.inference.components import Components
from residnet.inference.scores import Scores
from residnet.prices.spacing import Spacing, spacing_of
from residnet.settings import Settings

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """n rows of k stocks on p factors. Arrays are read-only, and pairs lie as in ``numpy.triu_indices``.

    Attributes
    ----------
    dates, stocks, factor_names : the labels; stocks are in the order that they were given.
    returns, residuals, scores : (n, k) as given, out of fold, and standardised and winsorised. NaN in gaps.
    factors : (n, p) complete.
    learners, learner_weights : names, and the Super Learner's (k, learners) weights.
    r2, r2_linear, dof : (k,) out of fold, the same for OLS, and the effective number of parameters.
    all_days, tested : each pair's correlation and variance, of the residuals and of what the test uses.
    pairs : each pair's tests, named as the columns of pairs.csv. ``reason`` is a position in ``reasons``.
    sectors, industries : by ticker. Industries are finer, and only name groups in sentences.
    components : the scores' principal components, stocks by name, where the direct links needed them.
    history : the stocks' and the factors' returns on every given date, where the rows are only a part.
    levels : the series whose rows are differences, such as a yield's, and not log returns.
    """

    settings: Settings
    dates: pd.Index
    stocks: pd.Index
    factor_names: pd.Index
    returns: Floats
    factors: Floats
    residuals: Floats
    scores: Floats
    learners: tuple[str, ...]
    learner_weights: Floats
    r2: Floats
    r2_linear: Floats
    dof: Floats
    all_days: Scores
    tested: Scores
    pairs: Mapping[str, np.ndarray]
    reasons: tuple[str, ...]
    direct_rows: int
    sectors: Mapping[str, str]
    warnings: tuple[str, ...] = ()
    components: Components | None = None
    history: tuple[pd.DataFrame, pd.DataFrame] | None = None
    levels: tuple[str, ...] = ()
    industries: Mapping[str, str] = field(default_factory=dict)
    _computed: dict[Hashable, Any] = field(default_factory=dict, init=False)
    _locks: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        for name in ("pairs", "sectors", "industries"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))
        for holder in (vars(self), vars(self.all_days), vars(self.tested), self.pairs):
            for value in holder.values():
                if isinstance(value, np.ndarray):
                    value.flags.writeable = False

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        values = (getattr(self, part.name) for part in fields(self) if part.init)
        return Fit, tuple(dict(value) if isinstance(value, Mapping) else value for value in values)

    @property
    def spacing(self) -> Spacing:
        """A row's length in time. Nothing that comes after the fit works it out for itself."""
        return _spacing(self)

    @property
    def adaptive(self) -> bool:
        return self.settings.variance == "adaptive"

    @property
    def series(self) -> Floats:
        """Those whose correlation is tested."""
        return self.scores if self.adaptive else self.residuals

    @property
    def has_residuals(self) -> Bools:
        return np.isfinite(self.r2)

    @property
    def pair_ends(self) -> tuple[Ints, Ints]:
        return _pair_ends(len(self.stocks))

    def pair_names(self, pairs: Ints) -> dict[str, pd.Index]:
        """Some pairs' tickers, as a table's columns ``a`` and ``b``."""
        return {end: self.stocks.take(side[pairs]) for end, side in zip("ab", self.pair_ends, strict=True)}

    @property
    def span(self) -> tuple[str, str]:
        return self.date_text(0), self.date_text(-1)

    def date_text(self, row: int) -> str:
        return str(self.dates[row].date() if isinstance(self.dates, pd.DatetimeIndex) else self.dates[row])

    def table(self, values: Floats) -> pd.DataFrame:
        """A copy of (n, k) values, with their labels."""
        return pd.DataFrame(values, self.dates.copy(), self.stocks.copy(), copy=True)

    def factor_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.factors, self.dates.copy(), self.factor_names.copy(), copy=True)


def once(compute: Callable[Concatenate[Fit, P], T]) -> Callable[Concatenate[Fit, P], T]:
    """Keep the result with the fit. It is shared, so change nothing in it, and give users a copy."""

    @wraps(compute)
    def remembered(fit: Fit, /, *arguments: P.args, **keywords: P.kwargs) -> T:
        key = (compute, arguments, *keywords.items())
        with fit._locks.setdefault(key, threading.Lock()):
            if key not in fit._computed:
                fit._computed[key] = compute(fit, *arguments, **keywords)
        return fit._computed[key]

    return remembered


@once
def _spacing(fit: Fit) -> Spacing:
    return spacing_of(fit.dates, fit.settings.periods_per_year)


@lru_cache(maxsize=1)
def _pair_ends(stocks: int) -> tuple[Ints, Ints]:
    # Half the memory, and still enough for the position of any pair.
    first, second = (cast(Ints, side.astype(np.int32)) for side in np.triu_indices(stocks, 1))
    first.flags.writeable = second.flags.writeable = False
    return first, second
