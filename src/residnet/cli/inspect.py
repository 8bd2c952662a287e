"""The command that shows how price files are read."""

from pathlib import Path
from typing import Annotated, Any

import typer

from residnet.cli import terminal
from residnet.cli.file_flags import READING
from residnet.cli.flags import with_flags
from residnet.errors import ConfigError, DataError


@with_flags(READING)
def inspect(
    flags: dict[str, Any],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PATH", help="Price files or folders; by default those of the config."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings file; config.yaml if there is one.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="List every column and series.")] = False,
) -> None:
    """Show how each price file is read, column by column."""
    from residnet.config.model import load_config
    from residnet.runs.inspection import describe

    settings = load_config(config, flags | {"prices": paths or None})
    if not settings.prices:
        raise ConfigError("No price file was given. Pass a file or a folder.")
    if paths:
        # A file keeps the settings that the config gives it.
        listed = load_config(config, {"stocks": "A", "factors": "B"}).prices
        own = {file.path.resolve(): file for file in listed}
        files = tuple(own.get(file.path.resolve(), file) for file in settings.prices)
        settings = settings.model_copy(update={"prices": files})
    text, errors = describe(settings, everything)
    if text:
        print(text)
    for error in errors:
        terminal.log("error", error)
    if errors:
        raise typer.Exit(DataError.exit_status)
