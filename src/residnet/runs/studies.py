"""The work of `residnet windows` and `compare`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from residnet.config.model import Config
from residnet.network.comparison import Comparison, check_apart, fit_comparison
from residnet.network.windows import Windows, fit_windows, pair_blocks
from residnet.parallel import cluster
from residnet.prices.periods import Period, parse_period, rolling_periods
from residnet.report.time_pages import comparison_page, windows_page
from residnet.runs.capacity import Job, check_fits
from residnet.runs.inputs import Inputs
from residnet.runs.load import load_inputs
from residnet.runs.publish import exclusive, publish
from residnet.storage import in_blocks, write_csv_blocks


def windows(config: Config, length: str | None, step: str, named: Sequence[str]) -> tuple[Windows, list[str]]:
    with cluster(config.scheduler):
        if named:
            inputs, periods = _inputs_over(config, [parse_period(text) for text in named])
        else:
            inputs = load_inputs(config)
            periods = rolling_periods(inputs.returns.index, length, step, config.periods_per_year)
        _check_fits(inputs, periods, config)
        result = fit_windows(inputs.returns, inputs.factors, periods, config, inputs.sectors, config.jobs)
    networks = {name: inputs.named(network) for name, network in result.networks.items()}
    result = Windows(networks, inputs.warnings + result.warnings)
    publish_study(
        config.out, "windows", windows_page(result, inputs.alerts), {"windows": pair_blocks(result)}
    )
    return result, inputs.alerts + result.warnings


def compare(config: Config, before: str, after: str) -> tuple[Comparison, list[str]]:
    asked = [parse_period(before), parse_period(after)]
    check_apart(*asked)
    with cluster(config.scheduler):
        inputs, (first, second) = _inputs_over(config, asked)
        _check_fits(inputs, [first, second], config, compared=True)
        result = fit_comparison(
            inputs.returns, inputs.factors, (first, second), config, inputs.sectors, config.jobs, inputs.named
        )
    result = replace(result, warnings=inputs.warnings + result.warnings)
    publish_study(
        config.out, "compare", comparison_page(result, inputs.alerts), {"compare": in_blocks(result.pairs)}
    )
    return result, inputs.alerts + result.warnings


def _check_fits(inputs: Inputs, periods: list[Period], config: Config, compared: bool = False) -> None:
    rows = sum(len(inputs.factors.loc[period.start : period.end]) for period in periods)
    check_fits(inputs.returns.shape[1], Job(rows, networks=len(periods), compared=compared), config.out)


def _inputs_over(config: Config, periods: list[Period]) -> tuple[Inputs, list[Period]]:
    """As for `run`, dates select prices, so a period's first return is that of its second day."""
    span = {
        "start": min(p.start for p in periods).date(),
        "end": max(p.end for p in periods).date(),
        "last": None,
    }
    inputs = load_inputs(config.model_copy(update=span), periods=periods)
    if inputs.first_price in inputs.returns.index:  # the files hold returns, so no day is lost
        return inputs, periods
    days = inputs.returns.index.insert(0, inputs.first_price)
    first_days = [days[days >= period.start].min() for period in periods]
    return inputs, [
        period if pd.isna(day) else replace(period, start=day + pd.Timedelta(days=1))
        for period, day in zip(periods, first_days, strict=True)
    ]


def publish_study(out: Path, name: str, page: str, tables: dict[str, Iterator[pd.DataFrame]]) -> None:
    """Write ``name``.html and a CSV file for each table's blocks, all or nothing."""
    with exclusive(out) as scratch:
        new = scratch / "new"
        new.mkdir()
        (new / f"{name}.html").write_text(page, encoding="utf-8")
        for stem, blocks in tables.items():
            write_csv_blocks(blocks, new / f"{stem}.csv")
        publish(new, out)
