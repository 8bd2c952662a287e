"""The command that shows how price files and holdings files are read."""

from pathlib import Path
from typing import Annotated, Any

import typer

from residnet.cli import terminal
from residnet.cli.file_flags import READING
from residnet.cli.flags import with_flags
from residnet.cli.portfolio_flags import PORTFOLIO
from residnet.errors import ConfigError, DataError


@with_flags(READING, PORTFOLIO)
def inspect(
    flags: dict[str, Any],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PATH", help="Price files, folders or holdings; by default the config's."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings file; config.yaml if there is one.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="List every column, series and line.")] = False,
) -> None:
    """Show how each file is read: prices column by column, holdings line by line."""
    from residnet.config.model import load_config
    from residnet.holdings.options import HoldingsOptions
    from residnet.runs.holdings_inspection import describe_holdings, is_holdings_file
    from residnet.runs.inspection import describe
    from residnet.settings import validated

    settings = load_config(config, flags | {"prices": paths or None})
    books = [flags["holdings"]] if flags["holdings"] else []
    if paths:
        # A file keeps the settings that the config gives it.
        listed = load_config(config, {"stocks": "A", "factors": "B"}).prices
        own = {file.path.resolve(): file for file in listed}
        books += [path for path in paths if path.resolve() not in own and is_holdings_file(settings, path)]
        files = tuple(own.get(f.path.resolve(), f) for f in settings.prices if f.path not in books)
    else:
        files = () if books else settings.prices
        books = books or [path for path in (settings.holdings, settings.benchmark) if isinstance(path, Path)]
    if not files and not books:
        raise ConfigError("No price file was given. Pass a file or a folder, or --holdings FILE.")

    results = [describe(settings.model_copy(update={"prices": files}), everything)] if files else []
    # Where no price file could be meant, the flags for reading one serve the holdings.
    given = {key: flags[key] for key in HoldingsOptions.model_fields if flags.get(key) and not files}
    for path in dict.fromkeys(books):
        pinned = (
            {} if path == settings.benchmark else settings.holdings_reading.model_dump(exclude_unset=True)
        )
        results.append(
            describe_holdings(settings, path, validated(HoldingsOptions, pinned | given), everything)
        )
    if text := "\n\n".join(text for text, _ in results if text):
        print(text)
    errors = [error for _, found in results for error in found]
    for error in errors:
        terminal.log("error", error)
    if errors:
        raise typer.Exit(DataError.exit_status)
