"""Each command's work, from a configuration to files on disk."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from residnet.config import Config
from residnet.errors import ConfigError, SourceError, listing
from residnet.network.changes import changes_since
from residnet.network.comparison import Comparison, check_apart, fit_comparison
from residnet.network.estimate import fit_network
from residnet.network.periods import Period, parse_period
from residnet.network.result import Network
from residnet.network.windows import Windows, fit_windows, rolling_periods
from residnet.parallel import cluster
from residnet.prices import sample
from residnet.report.network_page import network_page
from residnet.report.time_pages import comparison_page, windows_page
from residnet.runs import history
from residnet.runs.inputs import Inputs, from_yahoo, load_inputs
from residnet.runs.publish import exclusive, publish
from residnet.runs.record import run_record
from residnet.storage import write_csv, write_text

MOST_GRAPHML_EDGES = 250_000


def run(config: Config, session: Any = None) -> tuple[Network, dict[str, Any]]:
    """The main job. Returns the network and the content of run.json."""
    with cluster(config.scheduler):
        return _run(config, load_inputs(config, session))


def demo(out: Path) -> tuple[Network, dict[str, Any]]:
    config = Config.of(
        prices=sample.PRICES,
        stocks="all",
        factors=sample.FACTORS,
        sectors=sample.SECTORS,
        end="2022-12-28",
        out=out,
    )
    return _run(config, replace(load_inputs(config), source="the bundled sample", alerts=[sample.NOTICE]))


def _run(config: Config, inputs: Inputs) -> tuple[Network, dict[str, Any]]:
    network = fit_network(inputs.returns, inputs.factors, config, inputs.sectors, config.jobs)
    if network.pairs["edge"].sum() > MOST_GRAPHML_EDGES:
        inputs.warnings.append(f"network.graphml holds only the {MOST_GRAPHML_EDGES:,} strongest edges.")
    with exclusive(config.out) as scratch:
        changes = None
        if earlier := history.last_comparable(config.out, network, inputs.warnings):
            network = replace(network, previous_order=earlier[0].previous_order)
            changes = {"previous_run": earlier[1]["created_at"]} | changes_since(earlier[0], network)
        record = run_record(config, inputs, network, changes)

        new, kept = scratch / "new", scratch / history.run_name(record)
        new.mkdir()
        (new / "report.html").write_text(network_page(network, record), encoding="utf-8")
        write_csv(network.pairs, new / "pairs.csv")
        nx.write_graphml(
            network.to_networkx(most=MOST_GRAPHML_EDGES), new / "network.graphml", named_key_ids=True
        )
        (new / "run.json").write_text(json.dumps(record, indent=2), encoding="utf-8")
        if config.keep_runs:
            history.write_run(kept, network, record)
        publish(new, config.out)
        if config.keep_runs:
            history.keep_run(kept, config.out, config.keep_runs)
    return network, record


def redraw(out: Path, name: str | None) -> Path:
    """Draw a stored run's report again: the newest, or the newest whose name starts with ``name``."""
    stored = history.runs(out)
    folder = next((f for f in stored if f.name.startswith(Path(name or "").name)), None)
    if folder is None:
        known = f"Choose from {listing(f.name for f in stored)}." if stored else "Check --out."
        raise ConfigError(f"{out / history.FOLDER} holds no such run. {known}")
    return write_text(out / f"report-{folder.name}.html", network_page(*history.read_run(folder)))


def fetch(config: Config, session: Any = None) -> tuple[pd.DataFrame, Inputs]:
    """Fill the cache. Since that is the whole job, any series that was not fetched is a failure."""
    prices, inputs = from_yahoo(config.model_copy(update={"offline": False, "max_lost_share": 1}), session)
    if inputs.alerts:
        failed = listing([*inputs.lost, *inputs.stale])
        raise SourceError(f"Not fetched: {failed}; the rest is cached. {inputs.alerts[0]}")
    return prices, inputs


def windows(config: Config, length: int, step: int, named: Sequence[str]) -> tuple[Windows, list[str]]:
    with cluster(config.scheduler):
        if named:
            inputs, periods = _inputs_over(config, [parse_period(text) for text in named])
        else:
            inputs = load_inputs(config)
            periods = rolling_periods(inputs.returns.index, length, step)
        result = fit_windows(inputs.returns, inputs.factors, periods, config, inputs.sectors, config.jobs)
    result = replace(result, warnings=inputs.warnings + result.warnings)
    publish_study(config.out, "windows", windows_page(result, inputs.alerts), {"windows": result.pairs})
    return result, inputs.alerts + result.warnings


def compare(config: Config, before: str, after: str) -> tuple[Comparison, list[str]]:
    asked = [parse_period(before), parse_period(after)]
    check_apart(*asked)
    with cluster(config.scheduler):
        inputs, (first, second) = _inputs_over(config, asked)
        result = fit_comparison(
            inputs.returns, inputs.factors, (first, second), config, inputs.sectors, config.jobs
        )
    result = replace(result, warnings=inputs.warnings + result.warnings)
    publish_study(config.out, "compare", comparison_page(result, inputs.alerts), {"compare": result.pairs})
    return result, inputs.alerts + result.warnings


def _inputs_over(config: Config, periods: list[Period]) -> tuple[Inputs, list[Period]]:
    """As for `run`, dates select prices, so a period's first return is that of its second day."""
    span = {
        "start": min(p.start for p in periods).date(),
        "end": max(p.end for p in periods).date(),
        "last": None,
    }
    inputs = load_inputs(config.model_copy(update=span))
    days = inputs.returns.index.insert(0, inputs.first_price)
    first_days = [days[days >= period.start].min() for period in periods]
    return inputs, [
        period if pd.isna(day) else replace(period, start=day + pd.Timedelta(days=1))
        for period, day in zip(periods, first_days, strict=True)
    ]


def publish_study(out: Path, name: str, page: str, tables: dict[str, pd.DataFrame]) -> None:
    """Write ``name``.html and a CSV file for each table, all or nothing."""
    with exclusive(out) as scratch:
        new = scratch / "new"
        new.mkdir()
        (new / f"{name}.html").write_text(page, encoding="utf-8")
        for stem, table in tables.items():
            write_csv(table, new / f"{stem}.csv")
        publish(new, out)
