"""The files that a run publishes."""

import json
from pathlib import Path
from typing import Any

from residnet.briefing.compose import briefing_of
from residnet.briefing.lines import as_markdown
from residnet.config.model import Config
from residnet.network.result import Network, fit_of
from residnet.network.stock_table import stock_table
from residnet.parallel import Where, run_tasks
from residnet.report.network_page import network_page
from residnet.risk.model import risk_model
from residnet.runs import graphml
from residnet.storage import write_csv
from residnet.structure.drivers import find_drivers

PAIRS_WORTH_THREADS = 20_000


def write_outputs(network: Network, record: dict[str, Any], folder: Path, config: Config) -> None:
    def for_people() -> None:
        (folder / "report.html").write_text(network_page(network, record), encoding="utf-8")
        (folder / "briefing.md").write_text(
            as_markdown(briefing_of(fit_of(network), record)), encoding="utf-8"
        )
        write_csv(stock_table(fit_of(network), network.names), folder / "stocks.csv")

    def for_programs() -> None:
        _ = (
            find_drivers(fit_of(network)),
            risk_model(fit_of(network)),
        )  # ready by the time the page needs them
        write_csv(network.pairs, folder / "pairs.csv")
        graphml.write_graphml(network, folder / "network.graphml")
        (folder / "run.json").write_text(json.dumps(record, indent=2), encoding="utf-8")

    # The first holds the interpreter and the second seldom does, so large ones go side by side.
    where: Where = "threads" if len(network.pairs) >= PAIRS_WORTH_THREADS else "here"
    list(run_tasks([for_people, for_programs], jobs=config.jobs, where=where))
