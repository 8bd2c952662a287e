"""What the portfolio panel draws on: `PortfolioData` in scripts/core/portfolio_types.d.ts."""

from typing import Any

import numpy as np
import pandas as pd

from residnet.fit.result import Fit
from residnet.report.packing import Packed, packed
from residnet.report.section import Line, Section
from residnet.report.universe import Universe
from residnet.risk import scenario
from residnet.risk.benchmark import benchmark_name, scaled_up
from residnet.risk.coverage import LOW_COVERAGE, coverage_of
from residnet.risk.decomposition import residual_block
from residnet.risk.matching import CASH
from residnet.risk.model import horizon_update, risk_model
from residnet.risk.portfolio import Risk, book_of, month_of
from residnet.risk.replay import filled, own_history, worst_stretches
from residnet.risk.trades import TRADE_SIZE

# The page carries the correlations among so many stocks, which takes 0.4 MB, or 1.1 MB where they are held.
MOST_STOCKS, MOST_HELD = 600, 1000
# Fills an int16, since a spread between share classes rests on the fourth decimal.
CORRELATION_SCALE = 32000
REPLAYS, MONTHS_A_REPLAY = 3, 3
# Ten years of days. A longer record is drawn from its end.
MOST_RECORD_ROWS = 2520


def portfolio_section(universe: Universe, risk: Risk | None) -> Section:
    fit = universe.fit
    tested = risk_model(fit).betas.index
    needed = (risk.active or risk).stocks.index.intersection(tested) if risk else tested[:0]
    editable = len(needed) <= MOST_HELD
    first = needed[:MOST_HELD] if editable else needed[:MOST_STOCKS]
    stocks = first.union(tested, sort=False)[: max(MOST_STOCKS, len(first))]
    series = stocks.append(fit.factor_names.difference(stocks, sort=False))
    replays, replay_arrays = _replays(fit, series, risk)
    record, record_arrays = _record(risk) if risk else (None, {})
    data = {
        "series": series.tolist(),
        "stocks": len(stocks),
        "tested": len(tested),
        "untested": fit.stocks[~fit.has_residuals].tolist(),
        "perYear": fit.spacing.per_year,
        "constants": {
            "lowCoverage": LOW_COVERAGE,
            "tradeSize": TRADE_SIZE,
            "saturation": scenario.SATURATION,
            "sharedNews": scenario.SHARED_NEWS,
            "spilloverError": scenario.SPILLOVER_ERROR,
            "turbulence": scenario.TURBULENCE,
            "rangeWidth": scenario.RANGE_WIDTH,
            "ridge": scenario.RIDGE,
        },
        "replays": replays,
        "holdings": risk and _holdings(risk, editable),
        "benchmark": _benchmark(risk) if risk and editable else None,
        "record": record,
    }
    arrays = _model_arrays(fit, stocks) | replay_arrays | record_arrays
    line = Line(risk.summary, "portfolio=holdings") if risk else None
    return Section(data, {f"risk_{name}": array for name, array in arrays.items()}, line=line)


def _model_arrays(fit: Fit, stocks: pd.Index) -> dict[str, Packed]:
    """Per period. Next month's model is an update of the long run's, so it needs no second matrix."""
    model, month = risk_model(fit), horizon_update(fit, month_of(fit))
    rows, residual = model.betas.index.get_indexer(stocks), residual_block(model, stocks, stocks)
    size = np.sqrt(residual.diagonal())
    tables = {
        "betas": model.betas.to_numpy()[rows],
        "factor_covariance": model.factor_covariance,
        "sizes": size,
        "month_betas": month.betas[rows],
        "month_factor_covariance": month.factor_covariance,
        "month_scale": month.scale[rows],
        "month_loadings": month.loadings[rows],
        "month_strengths": month.strengths,
    }
    correlations = (residual / np.outer(size, size))[np.tril_indices(len(stocks), -1)]
    return {name: packed(table, "float32") for name, table in tables.items()} | {
        "correlations": packed(correlations, "int16", CORRELATION_SCALE)
    }


def _replays(fit: Fit, series: pd.Index, risk: Risk | None) -> tuple[list[list[str]], dict[str, Packed]]:
    """The worst stretches of the portfolio, or else of the average stock, and each series' return in them."""
    stretches, rows = list[slice](), pd.DataFrame()
    if isinstance(fit.dates, pd.DatetimeIndex):
        rows, missing = filled(fit, own_history(fit), series)
        weights = book_of(risk).held.weights if risk else pd.Series(1.0, risk_model(fit).betas.index)
        weights = weights.reindex(series, fill_value=0.0)
        stretches = worst_stretches(rows @ weights, MONTHS_A_REPLAY * month_of(fit), REPLAYS)
    return [[fit.date_text(part.start), fit.date_text(part.stop - 1)] for part in stretches], {
        "replays": packed([np.expm1(rows.iloc[part].sum()) for part in stretches], "float32"),
        "replays_estimated": packed([missing.iloc[part].any() for part in stretches], "int8"),
    }


def _holdings(risk: Risk, editable: bool) -> dict[str, Any]:
    left_out = risk.left_out.assign(cash=risk.left_out["reason"] == CASH)
    return {
        "weights": _items(risk.stocks["weight"]),
        "leftOut": [
            {"name": str(name), "weight": None if pd.isna(weight) else weight, "why": "" if cash else why}
            for name, weight, why, cash in left_out[["weight", "reason", "cash"]].itertuples()
        ],
        "standIns": [[str(name), proxy] for name, proxy in risk.stand_ins["proxy"].items()],
        "reading": risk.reading,
        "capital": risk.capital,
        "currency": risk.currency,
        "tooLarge": None if editable else risk.headline.splitlines(),
    }


def _benchmark(risk: Risk) -> dict[str, Any] | None:
    benchmark = book_of(risk).benchmark
    return benchmark and {
        "name": benchmark_name(benchmark),
        "weights": _items(scaled_up(benchmark)),
        "coverage": coverage_of(benchmark),
    }


def _items(weights: pd.Series) -> list[tuple[str, float]]:
    return [(str(name), float(weight)) for name, weight in weights.items()]


def _record(risk: Risk) -> tuple[dict[str, Any], dict[str, Packed]]:
    record = risk.backtest()
    shown = record.tail(MOST_RECORD_ROWS)
    return {
        "valueAtRisk": risk.value_at_risk,
        "shortfall": risk.expected_shortfall,
        "verdict": record.attrs["verdict"],
        "dates": shown.index.astype(str).tolist(),
        "breaches": np.flatnonzero(shown["breach"]).tolist(),
    }, {f"record_{name}": packed(shown[name], "float32") for name in ("return", "value_at_risk")}
