"""Gather the commands, and turn errors into messages and exit statuses."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from residnet import __version__
from residnet.cli import examples, fetch, init, inspect, run, simulate, studies, terminal
from residnet.errors import ResidnetError
from residnet.heap import keep_one_heap
from residnet.parallel import forking

OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
SWITCH_SECONDS = 0.0002

app = typer.Typer(
    cls=examples.Group,
    epilog=examples.epilog("demo", "run --help"),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    run.demo,
    run.run,
    init.init,
    inspect.inspect,
    fetch.fetch,
    studies.windows,
    studies.compare,
    run.redraw,
    simulate.simulate,
):
    app.command(cls=examples.Command, epilog=examples.epilog(*examples.EXAMPLES[command.__name__]))(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"residnet {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Which stocks still move together once the market's common factors are removed."""


def _trim_overheads() -> None:
    """The command owns its process, so it may tune what a library must leave alone."""
    # Tasks are the unit of parallelism, so BLAS's own threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator would keep what NumPy needs next.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Imports make many objects and no garbage, and nothing needs collecting at exit.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    # After each of its steps, a thread in NumPy waits this long for one that runs Python.
    sys.setswitchinterval(SWITCH_SECONDS)
    keep_one_heap()


def main() -> None:
    _trim_overheads()
    # A scheduled job's locale may not cover every ticker's letters.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with forking():
            app()
    except ResidnetError as error:
        terminal.log("error", str(error))
        sys.exit(error.exit_status)
    except MemoryError:
        terminal.log("error", "Out of memory. Choose fewer stocks or a shorter window.")
        sys.exit(2)
