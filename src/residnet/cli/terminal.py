"""What the command line prints: progress bars on a terminal, plain dated lines in a log."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime

from residnet.parallel import reporting_progress

MOST_WARNINGS = 25


def log(level: str, message: str) -> None:
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        colour = "bold red" if level == "error" else "yellow"
        Console(stderr=True).print(Text.assemble((f"{level}: ", colour), message), soft_wrap=True)
    else:
        stamp = datetime.now().astimezone().isoformat(timespec="seconds")
        print(f"{stamp} {level.upper()} {message}", file=sys.stderr)


def log_warnings(messages: Iterable[str]) -> None:
    messages = list(messages)
    for message in messages[:MOST_WARNINGS]:
        log("warning", message)
    if len(messages) > MOST_WARNINGS:
        log("warning", f"{len(messages) - MOST_WARNINGS} more warnings are in the report.")


@contextmanager
def progress(logged: bool = False) -> Iterator[None]:
    """Bars on a terminal. In a log, nothing, or a line at each tenth for work that is ``logged``."""
    if not sys.stderr.isatty():
        with reporting_progress(_log_tenths if logged else None):
            yield
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bars:
        bar = bars.add_task("Loading", total=None)

        def update(label: str, done: int, total: int) -> None:
            finished = done == total
            bars.update(
                bar, description="Working" if finished else label, completed=done, total=total + finished
            )

        with reporting_progress(update):
            yield


def _log_tenths(label: str, done: int, total: int) -> None:
    if done and label == "Simulating" and 10 * done // total > 10 * (done - 1) // total:
        log("info", f"{label}: {done} of {total} parts")
