"""The command that writes a config file."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from residnet.errors import ConfigError


def init(
    path: Annotated[Path, typer.Argument(help="A file, or a folder for config.yaml.")] = Path("config.yaml"),
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write a commented config file."""
    from residnet.storage import write_text

    path = path / "config.yaml" if path.is_dir() else path
    if path.exists() and not force:
        raise ConfigError(f"{path} already exists. Edit it, or pass --force to replace it.")
    write_text(path, (files("residnet.config") / "template.yaml").read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, then run `residnet run`.")
