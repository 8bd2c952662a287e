"""The command-line flags that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from residnet.cli.file_flags import READING
from residnet.cli.portfolio_flags import PORTFOLIO

# Flag name: type, metavar, help. Each but `config` overrides the config key of that name.
Flags = dict[str, tuple[Any, str | None, str]]

UNIVERSE: Flags = {
    "config": (Path, "FILE", "Settings file; config.yaml in the current folder if there is one."),
    "stocks": (str, "A,B|all", "Tickers; 'all' is every series in the files that is not a factor."),
    "factors": (str, "A,B", "Tickers of the common factors."),
    "start": (str, "DATE", "First date of prices: 2018, 2018-03 or 2018-03-15."),
    "end": (str, "DATE", "Last date of prices, inclusive: 2023 runs to 31 December."),
    "last": (str, "3y", "A trailing window in place of --start: 3y, 18m, 90d."),
    "cache": (Path, "DIR", "Folder of the price cache."),
    "force_download": (bool, None, "Download every series, even those that the cache has up to date."),
}
SOURCE: Flags = {
    "prices": (list[Path], "PATH", "A price file or folder in place of Yahoo. Can be repeated."),
    "offline": (bool, None, "Use the price cache alone."),
    "frequency": (str, "daily|weekly|monthly", "Of the returns; that of the data by default."),
    "periods_per_year": (int, "N", "Rows in a year, where the dates do not tell."),
    "sectors": (Path, "FILE", "A table of ticker and sector, and optionally name."),
}
METHOD: Flags = {
    "preset": (str, "default|paper", "The paper's procedure is much slower."),
    "learners": (str, "A,B", "The Super Learner's library."),
    "folds": (str, "N|halves", "Cross-fitting folds; 1 is no splitting."),
    "repeats": (int, "N", "Repeats of the cross-fitting."),
    "variance": (str, "adaptive|hac|robust|gaussian", "The variance behind tests and intervals."),
    "seed": (int, "N", "Fixes every random choice."),
}
TESTS: Flags = {
    "correction": (str, "NAME", "bh, by, holm, bonferroni, romano-wolf or none."),
    "alpha": (float, "X", "Level of the corrected test."),
    "min_strength": (float, "X", "The size for the minimum-strength test."),
}
OUTPUT: Flags = {
    "out": (Path, "DIR", "Output folder; reports by default."),
    "jobs": (int, "N", "Cores to use; all by default."),
    "scheduler": (str, "ADDRESS", "A Dask scheduler for the heavy work."),
}
RUN: Flags = {
    "notify": (str, "URL", "Where alerts and failed runs are sent. A secret, so prefer RESIDNET_NOTIFY."),
    "candidates": (str, "FILE|A,B|us-funds", "Series that might be a missing factor."),
    "pairs": (str, "all|edges", "Which pairs the table of pairs holds."),
    "pairs_format": (str, "csv|parquet", "The format of the table of pairs."),
}
PANELS = {
    "Universe and dates": UNIVERSE,
    "Portfolio": PORTFOLIO,
    "Prices": SOURCE,
    "Reading files": READING,
    "Method": METHOD,
    "Tests": TESTS,
    "Output": OUTPUT,
    "Alerts and more": RUN,
}
COMMON = tuple(group for group in PANELS.values() if group is not RUN)


def with_config(*groups: Flags) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Add these flags to a command, and hand it the resolved `Config` as its first argument."""
    return with_flags(*groups, resolve=_as_config)


def _as_config(flags: dict[str, Any]) -> Any:
    from residnet.config.model import load_config

    return load_config(flags.pop("config"), flags)


def with_flags(
    *groups: Flags, resolve: Callable[[dict[str, Any]], Any] = dict
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Add these flags, or the common ones, to a command, and hand it a dict of them as its first argument."""
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                kind | None,
                typer.Option(
                    "--" + name.replace("_", "-"), metavar=metavar, help=text, rich_help_panel=panel
                ),
            ],
        )
        for panel, group in PANELS.items()
        if group in (groups or COMMON)
        for name, (kind, metavar, text) in group.items()
    ]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def wrapper(**given: Any) -> None:
            flags = {parameter.name: given.pop(parameter.name) for parameter in shared}
            command(resolve(flags), **given)

        parameters = [*list(inspect.signature(command).parameters.values())[1:], *shared]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate
