"""The files that a run publishes."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from residnet.arrays import chunks
from residnet.briefing.compose import briefing_of
from residnet.briefing.lines import as_markdown
from residnet.config.model import Config
from residnet.fit.correlations import strongest_first
from residnet.fit.result import Fit
from residnet.heap import release_freed_memory
from residnet.network.pair_table import pair_table
from residnet.network.result import Network, fit_of
from residnet.network.stock_table import stock_table
from residnet.parallel import run_tasks
from residnet.report.network_page import network_page
from residnet.risk.model import risk_model
from residnet.runs import graphml, history
from residnet.storage import ROWS_A_BLOCK, write_csv, write_csv_blocks, write_parquet_blocks

PAIRS_WORTH_THREADS = 20_000


def write_outputs(
    network: Network, make_record: Callable[[], dict[str, Any]], folder: Path, config: Config
) -> tuple[dict[str, Any], OSError | None]:
    """Returns the content of run.json, and what stopped `history.stage`, which writes beside ``folder``."""
    fit = fit_of(network)
    large = len(fit.pairs["rho"]) >= PAIRS_WORTH_THREADS
    release = release_freed_memory if large else lambda: None

    def news() -> dict[str, Any]:
        record = make_record()
        release()
        (folder / "report.html").write_text(network_page(network, record), encoding="utf-8")
        (folder / "briefing.md").write_text(as_markdown(briefing_of(fit, record)), encoding="utf-8")
        (folder / "run.json").write_text(json.dumps(record, indent=2), encoding="utf-8")
        return record

    tasks: list[Callable[[], Any]] = [
        news,
        partial(_write_pairs, fit, folder, config),
        partial(risk_model, fit),
        partial(graphml.write_graphml, fit, folder / "network.graphml"),
        lambda: history.stage(fit, folder.parent) if config.keep_runs else None,
        lambda: write_csv(stock_table(fit, network.names), folder / "stocks.csv"),
    ]
    # The first takes longest. The others fill its time, and fit the risk model before its page needs that.
    # More at once would only cost memory.
    release()
    lanes = min(config.jobs or 2, 2)
    record, *_, failure, _ = run_tasks(tasks, jobs=lanes, where="threads" if large else "here")
    return record, failure


def _write_pairs(fit: Fit, folder: Path, config: Config) -> None:
    """A block at a time, since the whole market's table would double the run's memory."""
    chosen = strongest_first(fit)
    if config.pairs == "edges":
        chosen = chosen[fit.pairs["edge"][chosen]]
    blocks = (pair_table(fit, block) for block in chunks(chosen, ROWS_A_BLOCK) or [chosen])
    write = write_parquet_blocks if config.pairs_format == "parquet" else write_csv_blocks
    write(blocks, folder / f"pairs.{config.pairs_format}")
