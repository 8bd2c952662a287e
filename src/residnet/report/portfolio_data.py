"""What the portfolio panel draws on: `PortfolioData` in scripts/core/portfolio_types.d.ts."""

from typing import Any

import numpy as np
import pandas as pd

from residnet.fit.result import Fit
from residnet.report.packing import Packed, packed
from residnet.report.section import Line, Section
from residnet.report.universe import Universe
from residnet.risk import spillover
from residnet.risk.benchmark import benchmark_name, scaled_up
from residnet.risk.book import month_name, month_of
from residnet.risk.coverage import LOW_COVERAGE, coverage_of
from residnet.risk.decomposition import residual_block
from residnet.risk.history import history_of
from residnet.risk.matching import CASH
from residnet.risk.model import horizon_update, risk_model
from residnet.risk.portfolio import Risk, benchmark_sentence, book_of
from residnet.risk.replay import filled, worst_stretches
from residnet.risk.trades import TRADE_SIZE

# The page carries the correlations among so many stocks, which takes 0.4 MB, or 1.1 MB where they are held.
MOST_STOCKS, MOST_HELD = 600, 1000
# Fills an int16, since a spread between share classes rests on the fourth decimal.
CORRELATION_SCALE = 32000
REPLAYS, MONTHS_A_REPLAY = 5, 3
# Ten years of days. A longer record is drawn from its end.
MOST_RECORD_ROWS = 2520


def portfolio_section(universe: Universe, risk: Risk | None) -> Section:
    fit = universe.fit
    tested = risk_model(fit).betas.index
    held = risk.stocks.index.intersection(tested) if risk else tested[:0]
    active = risk.active.stocks.index.intersection(tested) if risk and risk.active else held
    editable, comparable = len(held) <= MOST_HELD, len(active) <= MOST_HELD
    first = active if comparable else held[: MOST_HELD if editable else MOST_STOCKS]
    others = tested.intersection(fit.history[0].columns) if fit.history else tested
    stocks = first.union(others, sort=False)[: max(MOST_STOCKS, len(first))]
    series = stocks.append(fit.factor_names.difference(stocks, sort=False))
    replays, replay_arrays = _replays(fit, series, risk)
    record, record_arrays = _record(risk) if risk else (None, {})
    data = {
        "series": series.tolist(),
        "stocks": len(stocks),
        "tested": len(tested),
        "untested": fit.stocks[~fit.has_residuals].tolist(),
        "levels": list(fit.levels),
        "market": _market(fit),
        "month": month_name(fit),
        "perYear": fit.spacing.per_year,
        "constants": {
            "lowCoverage": LOW_COVERAGE,
            "tradeSize": TRADE_SIZE,
            "saturation": spillover.SATURATION,
            "weakLinks": spillover.WEAK_LINKS,
            "sharedNews": spillover.SHARED_NEWS,
            "spilloverError": spillover.SPILLOVER_ERROR,
            "turbulence": spillover.TURBULENCE,
            "rangeWidth": spillover.RANGE_WIDTH,
            "ridge": spillover.RIDGE,
        },
        "replays": replays,
        "holdings": risk and _holdings(risk, editable),
        "benchmark": _benchmark(risk) if risk and comparable else None,
        "fixedBenchmark": benchmark_sentence(risk) if risk and not comparable else None,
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


def _market(fit: Fit) -> str | None:
    """The factor that the average stock follows most closely, to set a replay beside."""
    model = risk_model(fit)
    among = model.factor_covariance
    closeness = (among @ model.betas.mean() / np.sqrt(np.diag(among))).drop(list(fit.levels), errors="ignore")
    return str(closeness.idxmax()) if (closeness > 0).any() else None


def _replays(fit: Fit, series: pd.Index, risk: Risk | None) -> tuple[list[list[str]], dict[str, Packed]]:
    """The worst falls of the portfolio, or else of the average stock, and each series' return in them."""
    falls = []
    if isinstance(fit.dates, pd.DatetimeIndex):
        history = history_of(fit).loc[: fit.dates[-1]]
        if risk:
            weights = book_of(risk).weights
            path = filled(fit, history, weights.index)[0] @ weights
        else:
            path = history[fit.stocks].mean(axis=1)
        # Whole days, so that `Risk.replay` gives the same from the dates.
        for part in worst_stretches(path.fillna(0.0), MONTHS_A_REPLAY * month_of(fit), REPLAYS):
            first, last = (str(day.date()) for day in history.index[part][[0, -1]])
            falls.append(([first, last], *filled(fit, history.loc[first:last], series)))
    return [dates for dates, *_ in falls], {
        "replays": packed([np.expm1(rows.sum()) for _, rows, _ in falls], "float32"),
        "replays_estimated": packed([missing.any() for *_, missing in falls], "int8"),
    }


def _holdings(risk: Risk, editable: bool) -> dict[str, Any]:
    left_out = risk.left_out.assign(cash=risk.left_out["reason"] == CASH)
    return {
        "weights": _items(risk.stocks["weight"]),
        "leftOut": [
            {"name": str(name), "weight": None if pd.isna(weight) else weight, "why": "" if cash else why}
            for name, weight, why, cash in left_out[["weight", "reason", "cash"]].itertuples()
        ],
        "standIns": [[str(name), *rest] for name, *rest in risk.stand_ins[["proxy", "weight"]].itertuples()],
        "reading": risk.reading,
        "capital": risk.capital,
        "currency": risk.currency,
        "tooLarge": None if editable else risk.headline.splitlines(),
    }


def _benchmark(risk: Risk) -> dict[str, Any] | None:
    if (benchmark := book_of(risk).benchmark) is None:
        return None
    return {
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
