"""The commands that look at the network through time."""

from typing import TYPE_CHECKING, Annotated

import typer

from residnet.cli import terminal
from residnet.cli.flags import with_config

if TYPE_CHECKING:
    from residnet.config.model import Config


@with_config()
def windows(
    config: "Config",
    length: Annotated[
        str | None,
        typer.Option(
            "--length",
            "--window",
            metavar="1y|N",
            help="A rolling window: 1y, 6m, 26w or a number of returns. A year by default; three if monthly.",
        ),
    ] = None,
    step: Annotated[str, typer.Option(metavar="1m|N", help="From one window to the next.")] = "1m",
    period: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=START:END", help="A named window, in place of rolling ones."),
    ] = None,
) -> None:
    """Estimate the network in rolling or named windows."""
    with terminal.progress():
        from residnet.runs import studies

        result, warnings = studies.windows(config, length, step, period or [])
    terminal.log_warnings(warnings)
    print(f"{result}\nReport: {config.out / 'windows.html'}")


@with_config()
def compare(
    config: "Config",
    before: Annotated[str, typer.Option(metavar="START:END", help="Such as 2019 or 2018-01:2020-01.")],
    after: Annotated[str, typer.Option(metavar="START:END", help="It must not overlap --before.")],
) -> None:
    """Test which pairs changed between two periods."""
    with terminal.progress():
        from residnet.runs import studies

        result, warnings = studies.compare(config, before, after)
    terminal.log_warnings(warnings)
    print(f"{result}\nReport: {config.out / 'compare.html'}")
