"""The main job: from a configuration to a published report."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from residnet.briefing.compose import briefing_of
from residnet.config.model import Config, check_out
from residnet.diagnostics.scale import scale_warnings
from residnet.errors import ConfigError, listing
from residnet.monitor.since_last_run import changes_since
from residnet.network.estimate import fit_network
from residnet.network.result import Network, fit_of, relabelled
from residnet.parallel import cluster
from residnet.prices import sample
from residnet.report.network_page import network_page
from residnet.runs import capacity, graphml, history, notify
from residnet.runs.candidates import candidates_record, load_candidates
from residnet.runs.holdings import holdings_record
from residnet.runs.inputs import Inputs
from residnet.runs.load import load_inputs
from residnet.runs.memory import read_memory
from residnet.runs.morning import briefing_record
from residnet.runs.outputs import write_outputs
from residnet.runs.publish import exclusive, publish
from residnet.runs.record import run_record
from residnet.settings import TIMELESS_LEARNERS
from residnet.storage import write_text


def run(config: Config, session: Any = None) -> tuple[Network, dict[str, Any]]:
    """The main job. Returns the network and the content of run.json."""
    with cluster(config.scheduler):
        return _run(config, load_inputs(config, session), session)


def demo(out: Path) -> tuple[Network, dict[str, Any]]:
    config = Config.of(
        prices=sample.PRICES,
        stocks="all",
        factors=sample.FACTORS,
        sectors=sample.SECTORS,
        end="2022-12-28",
        out=check_out(out),
    )
    inputs = load_inputs(config)
    return _run(config, replace(inputs, source="the bundled sample", alerts=[sample.NOTICE, *inputs.alerts]))


def _run(config: Config, inputs: Inputs, session: Any = None) -> tuple[Network, dict[str, Any]]:
    days, stocks = inputs.returns.shape
    compact = config.pairs == "edges" or config.pairs_format == "parquet"
    job = capacity.Job(days, stored=bool(config.keep_runs), compact=compact)
    capacity.check_fits(stocks, job, config.out)
    candidates = load_candidates(config, inputs, session)
    network = inputs.named(
        fit_network(inputs.returns, inputs.factors, config, inputs.sectors, config.jobs, inputs.whole)
    )
    inputs.alerts += scale_warnings(fit_of(network))
    if fit_of(network).pairs["edge"].sum() > graphml.MOST_EDGES:
        network.warnings.append(f"network.graphml holds only the {graphml.MOST_EDGES:,} strongest edges.")
    matched = candidates_record(fit_of(network), candidates, inputs.warnings)
    with exclusive(config.out) as scratch:
        network, changes = _after_last_run(network, config, inputs.warnings)
        memory = read_memory(config.out, inputs.warnings)

        def make_record() -> dict[str, Any]:
            record = run_record(config, inputs, network, changes, holdings_record(config, inputs, network))
            news = briefing_record(fit_of(network), record, memory, config.out)
            return record | news | {"candidates": matched}

        new = scratch / "new"
        new.mkdir()
        record, unstaged = write_outputs(network, make_record, new, config)
        publish(new, config.out)
        trouble = history.keep(record, config, scratch, unstaged) if config.keep_runs else None
        lines = briefing_of(fit_of(network), record)
        unsent = notify.after_a_run(config.out, memory, lines, fit_of(network).spacing, config.notify)
    # These came too late for the report, so they lead.
    record["warnings"][:0] = [*filter(None, [trouble]), *unsent]
    return network, record


def _after_last_run(
    network: Network, config: Config, warnings: list[str]
) -> tuple[Network, dict[str, Any] | None]:
    """The network in the last comparable run's order, and what has changed since."""
    fit = fit_of(network)
    found = history.last_comparable(config.out, fit, config.currency, warnings)
    if found is None:
        return network, None
    earlier, record = found
    network = relabelled(network, previous_order=tuple(record["results"]["order"]))
    changes = {"previous_run": record["created_at"]}
    if history.method_of(record) == network.settings.statistical():
        return network, changes | changes_since(earlier, fit)
    warnings.append(
        "The default method has changed since the last run, so its pairs are not compared with these. To "
        f"keep the old one, set `variance: hac` and `learners: [{', '.join(TIMELESS_LEARNERS)}]`."
    )
    return network, changes | changes_since(earlier, fit, comparable=False) | {"method_changed": True}


def redraw(out: Path, name: str | None) -> Path:
    """Draw a stored run's report again: the newest, or the newest whose name starts with ``name``."""
    stored = history.runs(out)
    folder = next((f for f in stored if f.name.startswith(Path(name or "").name)), None)
    if folder is None:
        known = f"Choose from {listing(f.name for f in stored)}." if stored else "Check --out."
        raise ConfigError(f"{out / history.FOLDER} holds no such run. {known}")
    with history.reading(folder):
        page = network_page(*history.read_run(folder))
    return write_text(out / f"report-{folder.name}.html", page)
