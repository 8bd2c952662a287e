"""A stored run's Parquet tables, in each format of the history.

Formats 1 and 2 hold every column of pairs.csv. Format 3 holds exact residuals, from which the pairs'
intervals and p-values follow, and of the pairs only the verdicts and what cannot be derived.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from residnet.fit.conditioning import Conditioning
from residnet.fit.pair_tests import pair_tests, raw_and_duplicate
from residnet.fit.result import Fit
from residnet.monitor.since_last_run import Earlier
from residnet.network.result import Network, network_of
from residnet.parallel import single_threaded_blas
from residnet.runs import stored_shape
from residnet.settings import Settings
from residnet.tables.labels import along_triangle

# Beyond this many pairs, their columns are kept in single precision.
EXACT_PAIRS = 200_000
_TABLES = ("pairs", "returns", "factors", "residuals", "weights", "fit")
_SINCE_FORMAT_2 = ("typical_rho", "typical_ci_low", "typical_ci_high")
_CORRELATIONS = ("rho", "direct_rho")
_P_VALUES = ("direct_p_value", "direct_p_adjusted")
_VERDICTS = ("edge", "wald_edge", "strong_edge", "direct_edge")


def write_tables(fit: Fit, folder: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    precision = np.float64 if len(fit.pairs["rho"]) <= EXACT_PAIRS else np.float32
    columns: dict[str, Any] = {name: fit.pairs[name].astype(precision) for name in _CORRELATIONS}
    # Most p-values are 1 and pack to nothing, and the rest can be too small for single precision.
    columns |= {name: fit.pairs[name] for name in (*_P_VALUES, *_VERDICTS)}
    columns["reason"] = pa.DictionaryArray.from_arrays(
        fit.pairs["reason"].astype(np.int32), list(fit.reasons)
    )
    packing = {"compression": "zstd", "compression_level": 1, "write_statistics": False}
    pairs = pa.table(columns)
    pq.write_table(
        pairs,
        folder / "pairs.parquet",
        use_dictionary=["reason"],
        use_byte_stream_split=list(_CORRELATIONS),
        **packing,
    )
    network = network_of(fit)
    for name in _TABLES[1:]:
        getattr(network, name).to_parquet(folder / f"{name}.parquet", use_dictionary=False, **packing)


def read_network(folder: Path, record: dict[str, Any]) -> Network:
    tables = {name: _read(folder, name) for name in _TABLES}
    results, version = record["results"], record["format_version"]
    settings = Settings.of(**{key: record["settings"].get(key) for key in Settings.model_fields})
    labels = {
        "names": results.get("names", {}),
        "warnings": record["warnings"],
        "previous_order": tuple(results["order"]),
    }
    stored_shape.check_tables(tables, version)
    if version >= 3:
        return network_of(_fit_from(tables, settings, results), **labels)
    if version == 1:
        tables["pairs"] = tables["pairs"].assign(**dict.fromkeys(_SINCE_FORMAT_2, float("nan")))
    tables["residuals"] = tables["residuals"].astype(float)
    own = {"direct_rows": results["direct_rows"], "sectors": results["sectors"]}
    return Network(**tables, settings=settings, **own, **labels)


def _fit_from(tables: dict[str, pd.DataFrame], settings: Settings, results: dict[str, Any]) -> Fit:
    returns, factors, residuals, weights = (
        tables[name].to_numpy(float, copy=True) for name in ("returns", "factors", "residuals", "weights")
    )
    r2, r2_linear, dof = tables["fit"][["r2", "r2_linear", "dof"]].to_numpy(float, copy=True).T
    stored, given = tables["pairs"], Conditioning(residuals, factors, dof, np.zeros(len(dof), bool), settings)
    with single_threaded_blas():
        raw, duplicate = raw_and_duplicate(np.where(np.isfinite(r2), returns, np.nan), residuals, None)
        tests = pair_tests(given, duplicate, None)
    # The stored correlations show that these are the residuals which the run tested.
    stored_shape.require(np.allclose(tests.columns["rho"], stored["rho"], rtol=0, atol=1e-6, equal_nan=True))
    reason, reasons = stored["reason"].factorize()
    pairs = tests.columns | {"raw_rho": raw, "reason": reason}
    pairs |= {name: stored[name].to_numpy(float) for name in ("direct_rho", *_P_VALUES)}
    pairs |= {name: stored[name].to_numpy() for name in _VERDICTS}
    return Fit(
        settings=settings,
        dates=tables["returns"].index,
        stocks=tables["returns"].columns,
        factor_names=tables["factors"].columns,
        returns=returns,
        factors=factors,
        residuals=residuals,
        scores=given.scores,
        learners=tuple(tables["weights"].columns),
        learner_weights=weights,
        r2=r2,
        r2_linear=r2_linear,
        dof=dof,
        all_days=tests.all_days,
        tested=tests.tested,
        pairs=pairs,
        reasons=tuple(reasons),
        direct_rows=results["direct_rows"],
        sectors=results["sectors"],
        industries=results["industries"],
        levels=tuple(results["levels"]),
    )


def read_labels(folder: Path) -> tuple[pd.Index, pd.Index, pd.Index]:
    """The dates, the stocks and the factors, from the smallest tables."""
    (dates, factors), stocks = _read(folder, "factors").axes, _read(folder, "fit").index
    stored_shape.check_labels(dates, stocks)
    return dates, stocks, factors


def read_earlier(folder: Path, record: dict[str, Any], stocks: pd.Index, dates: pd.Index) -> Earlier:
    """Two columns of the pairs, which is all that the next run reads of them."""
    named = record["format_version"] < 3
    pairs = _read(folder, "pairs", ["a", "b", "rho", "edge"] if named else ["rho", "edge"])
    stored_shape.require(len(pairs) == len(stocks) * (len(stocks) - 1) // 2 and pairs["edge"].dtype == bool)
    found = along_triangle(pairs, ["rho", "edge"], stocks) if named else pairs
    span = str(dates[0].date()), str(dates[-1].date())
    return Earlier(stocks, span, np.asarray(found["rho"], dtype=float), np.asarray(found["edge"]) == 1)


def _read(folder: Path, name: str, columns: list[str] | None = None) -> pd.DataFrame:
    import pyarrow.parquet as pq

    # pandas would import Arrow's machinery for data sets.
    with pq.ParquetFile(folder / f"{name}.parquet") as file:
        return file.read(columns).to_pandas()
