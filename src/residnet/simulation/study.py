"""`residnet simulate`: run a study and write its tables and report."""

from pathlib import Path
from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import ConfigError
from residnet.parallel import cluster
from residnet.report.study_pages import grid_page, sign_study_page
from residnet.runs.load import load_inputs
from residnet.runs.studies import publish_study
from residnet.settings import validated
from residnet.simulation.grid import PAPER_REPLICATIONS, Grid, run_grid, summarise_grid
from residnet.simulation.real_returns import SignStudy, run_sign_study, summarise_sign_study
from residnet.storage import in_blocks

MOST_ROWS_PRINTED = 60


def run_study(config: Config, real: bool, choices: dict[str, Any]) -> tuple[str, Path]:
    """Return a summary for the terminal, and the report's path."""
    choices = {key: value for key, value in choices.items() if value is not None}
    for key in choices.keys() - (SignStudy if real else Grid).model_fields.keys():
        study = "the study of real returns" if real else "simulated models; add --prices or --real"
        raise ConfigError(f"--{key.replace('_', '-')} does not apply to {study}.")
    checkpoints = config.out / "checkpoints"
    with cluster(config.scheduler):
        if real:
            name, design, inputs = "real_returns", validated(SignStudy, choices), load_inputs(config)
            replications, stocks = run_sign_study(
                inputs.returns, inputs.factors, design, config, checkpoints, config.jobs
            )
            summary = summarise_sign_study(replications)
            page = sign_study_page(summary, stocks, inputs.source, config, inputs.alerts, inputs.warnings)
            shown = summary.filter(regex="^(?!.*_mc_se)")
        else:
            grid = validated(Grid, choices | {"preset": config.preset, "seed": config.seed})
            name, replications = "simulation", run_grid(grid, checkpoints, config.jobs)
            summary = summarise_grid(replications)
            page = grid_page(summary, replications, grid.seed, PAPER_REPLICATIONS)
            shown = _rejection_rates(summary)
    tables = {name: in_blocks(summary), f"{name}_replications": in_blocks(replications)}
    publish_study(config.out, name, page, tables)
    text = shown.to_string(index=False, float_format="{:.3f}".format, na_rep="", max_rows=MOST_ROWS_PRINTED)
    return text, config.out / f"{name}.html"


def _rejection_rates(summary: pd.DataFrame) -> pd.DataFrame:
    rates = summary.pivot_table("rejection_rate", ["model", "rho", "n"], "method", sort=False)
    return rates.rename_axis(columns=None).reset_index()
