"""The paper's simulation grid: every method on the same simulated data sets."""

from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, field_validator

from residnet.errors import listing, suggestion
from residnet.inference.crossfit import CrossFit, cross_fit
from residnet.inference.kernel_tests import KERNEL_TESTS
from residnet.inference.moments import pair_scores
from residnet.inference.pair_test import METHODS as OBSERVED_METHODS
from residnet.inference.typical import tested_series
from residnet.settings import PRESETS, Settings, Word, as_list
from residnet.simulation.checkpoints import replication_blocks, run_parts
from residnet.simulation.models import MODELS, PAPER_RHOS, PAPER_SIZES, Draw, draw

ALPHA = 0.05
PAPER_REPLICATIONS = 500
CELL = ["model", "rho", "n", "method"]

METHODS: dict[str, dict[str, Any]] = {
    "RPCO": {"variance": "gaussian"},
    **{name: fixed for name, fixed in OBSERVED_METHODS.items() if name != "default"},
    "default-robust": {"variance": "robust"},
    "default-hac": {"variance": "hac"},
    "default-adaptive": {"variance": "adaptive"},
}
_SHORTHANDS: dict[str, dict[str, tuple[Any, ...]]] = {
    "model": {"paper": ("1", "2", "3"), "all": tuple(MODELS)},
    "n": {"paper": PAPER_SIZES},
    "rho": {"paper": PAPER_RHOS},
    "method": {
        "default": ("default-robust", "default-hac", "default-adaptive"),
        "kernel": tuple(KERNEL_TESTS),
        "all": tuple(METHODS),
    },
}


class Grid(BaseModel):
    """The cells to run. The defaults take a few minutes on two cores."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    model: tuple[str, ...] = Field(("1", "3"), min_length=1)
    n: tuple[Annotated[int, Field(ge=50, le=1_000_000)], ...] = Field((100, 200, 500, 1000), min_length=1)
    rho: tuple[Annotated[float, Field(ge=-1, le=1)], ...] = Field((-0.75, 0.0, 0.1), min_length=1)
    method: tuple[str, ...] = Field(
        ("RPCO", "RPCS", "RPCF", "PaCo", "default-robust", "default-hac", "default-adaptive"), min_length=1
    )
    preset: Annotated[Literal["default", "paper"], Word] = "default"
    replications: int = Field(300, ge=2)
    seed: int = Field(0, ge=0, lt=2**32)

    @field_validator("model", "n", "rho", "method", mode="before")
    @classmethod
    def _expand(cls, given: Any, info: Any) -> Any:
        words = [str(word).strip() for word in as_list(given)]
        known = {"model": list(MODELS), "method": list(METHODS)}.get(info.field_name, [])
        spelled = {name.casefold(): (name,) for name in known} | _SHORTHANDS[info.field_name]
        for word in words:
            if known and word.casefold() not in spelled:
                raise ValueError(f"Choose from {listing(known, 20)}.{suggestion(word, known)}")
        return list(dict.fromkeys(item for word in words for item in spelled.get(word.casefold(), (word,))))


def run_grid(grid: Grid, checkpoints: Path, jobs: int | None) -> pd.DataFrame:
    """A row for each cell and replication."""
    rhos = tuple(dict.fromkeys(grid.rho))
    parts = {
        repr(arguments): partial(_run_block, *arguments)
        for model in grid.model
        for n in dict.fromkeys(grid.n)
        for block in replication_blocks(grid.replications, 25 if grid.preset == "default" else 1)
        for arguments in [(model, n, rhos, grid.method, grid.preset, grid.seed, block)]
    }
    return run_parts(parts, checkpoints, jobs)


def _run_block(
    model: str,
    n: int,
    rhos: tuple[float, ...],
    methods: tuple[str, ...],
    preset: str,
    seed: int,
    block: range,
) -> pd.DataFrame:
    tables = []
    for replication in block:
        data = draw(model, n, rhos, seed, replication)
        run = _Replication(
            data, preset, int(np.random.SeedSequence([seed, replication]).generate_state(1)[0])
        )
        for method in methods:
            learners = {"RPCO": "none", "RCIT": "none", "RCoT": "none", "PaCo": "linear"}.get(method, preset)
            cell = {"model": model, "rho": rhos, "n": n, "method": method, "learners": learners}
            tables.append(pd.DataFrame(cell | {"replication": replication} | run.test(method)))
    return pd.concat(tables, ignore_index=True)


class _Replication:
    """One data set. Methods that need the same regression share it."""

    def __init__(self, data: Draw, preset: str, seed: int) -> None:
        self.data, self.seed = data, seed
        self.library = {"learners": PRESETS[preset].get("learners")}
        self._fits: dict[Any, CrossFit] = {}

    def test(self, method: str) -> dict[str, Any]:
        settings = Settings.of(seed=self.seed, **(self.library | METHODS[method])).for_undated_rows()
        if method in KERNEL_TESTS:
            series = self.data.observed if method in ("RCIT", "RCoT") else self._fit(settings).residuals
            p_values = [
                KERNEL_TESTS[method](
                    series[:, :1], y[:, None], self.data.z, np.random.default_rng(self.seed)
                )[1]
                for y in series.T[1:]
            ]
            return dict.fromkeys(("estimate", "se", "ci_low", "ci_high"), np.nan) | {"p_value": p_values}
        if method == "RPCO":
            scores = pair_scores(self.data.errors, settings.variance)
        else:
            fit = self._fit(settings)
            series = tested_series(fit.residuals, self.data.z, settings.variance)
            scores = pair_scores(series, settings.variance, halves=settings.folds == "halves", dof=fit.dof)
        scores = scores.take(np.arange(self.data.observed.shape[1] - 1))
        low, high = scores.interval(ALPHA)
        se = scores.se_at(scores.rho)
        return {
            "estimate": scores.estimate,
            "se": se,
            "ci_low": low,
            "ci_high": high,
            "p_value": scores.p_value(),
        }

    def _fit(self, settings: Settings) -> CrossFit:
        key = settings.learners, settings.folds
        if key not in self._fits:
            self._fits[key] = cross_fit(
                self.data.observed, self.data.z, np.arange(len(self.data.z)), settings
            )
        return self._fits[key]


def summarise_grid(replications: pd.DataFrame) -> pd.DataFrame:
    """A row a cell, with Monte Carlo standard errors and the paper's figures as ``paper_*``."""
    error = replications["estimate"] - replications["rho"]
    covered = replications["rho"].between(replications["ci_low"], replications["ci_high"])
    outcomes = replications.assign(
        rejected=replications["p_value"] <= ALPHA,
        error=error,
        squared_error=error**2,
        # As in the paper, no coverage at rho = 1 or -1, where the variance is zero.
        covered=covered.astype(float).where(error.notna() & (replications["rho"].abs() < 1)),
    )
    summary = outcomes.groupby([*CELL, "learners"], sort=False).agg(
        replications=("rejected", "size"),
        rejection_rate=("rejected", "mean"),
        bias=("error", "mean"),
        sd=("error", "std"),
        mean_se=("se", "mean"),
        rmse=("squared_error", "mean"),
        coverage=("covered", "mean"),
    )
    summary["rmse"] **= 0.5
    for rate in ("rejection_rate", "coverage"):
        summary[f"{rate}_mc_se"] = np.sqrt(summary[rate] * (1 - summary[rate]) / summary["replications"])
    summary["bias_mc_se"] = summary["sd"] / np.sqrt(summary["replications"])
    merged = summary.reset_index().merge(published(), on=CELL, how="left")
    return merged.sort_values(["model", "rho", "n"], kind="stable", ignore_index=True)


@cache
def published() -> pd.DataFrame:
    """The paper's tables, a row a cell."""
    folder = files("residnet.simulation") / "published"
    tables = [
        pd.read_csv(str(folder / name), dtype={"model": str}, index_col=CELL)
        for name in ("rejection_rates.csv", "estimation.csv")
    ]
    return pd.concat(tables, axis=1).add_prefix("paper_").reset_index()
