"""The command line. Heavy modules are imported inside the commands, so --help is instant."""

from residnet.cli.app import main

__all__ = ["main"]
