"""A portfolio against a benchmark: the active positions, and the beta."""

from pathlib import Path
from typing import Any

import pandas as pd

from residnet.errors import DataError, suggestion
from residnet.fit.result import Fit
from residnet.risk.coverage import coverage_of, share_text
from residnet.risk.decomposition import yearly_covariance
from residnet.risk.matching import Matched, match
from residnet.risk.model import RiskModel
from residnet.tables.tickers import match_tickers


def match_benchmark(fit: Fit, benchmark: Any, **options: Any) -> Matched:
    """A ticker of the fit, or holdings."""
    series = [*fit.factor_names, *fit.stocks]
    if isinstance(benchmark, str) and not match_tickers([benchmark], series) and not Path(benchmark).exists():
        raise DataError(
            f"The benchmark {benchmark} is no file, and no stock or factor of the network."
            f"{suggestion(benchmark, series)} Check it, or add its returns to the stocks."
        )
    return match(fit, benchmark, **options)


def scaled_up(held: Matched) -> pd.Series:
    """The priced lines stand for the whole. Otherwise a line with no prices would count as a bet on cash."""
    return held.weights / coverage_of(held)


def scaling_text(held: Matched, benchmark: Matched) -> str:
    """What goes after a figure for which either side was scaled up."""
    sides = {"portfolio": coverage_of(held), "benchmark": coverage_of(benchmark)}
    parts = [f"{share_text(share)} of the {side}" for side, share in sides.items() if share < 1]
    return f", if the {' and the '.join(parts)} with prices stood for the whole" if parts else ""


def active_positions(held: Matched, benchmark: Matched) -> pd.Series:
    """The portfolio's weights less the benchmark's."""
    own, other = scaled_up(held), scaled_up(benchmark)
    series = own.index.union(other.index, sort=False)
    return own.reindex(series, fill_value=0.0) - other.reindex(series, fill_value=0.0)


def beta_to(model: RiskModel, held: Matched, benchmark: Matched) -> float:
    series = held.weights.index.union(benchmark.weights.index, sort=False)
    own, other = (scaled_up(side).reindex(series, fill_value=0.0).to_numpy() for side in (held, benchmark))
    with_benchmark = yearly_covariance(model, series) @ other
    return float(own @ with_benchmark / (other @ with_benchmark))


def benchmark_name(benchmark: Matched) -> str:
    alone = len(benchmark.weights) == 1 and benchmark.left_out.empty
    return str(benchmark.weights.index[0]) if alone else "the benchmark"
