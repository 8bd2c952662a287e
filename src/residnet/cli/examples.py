"""The examples that end each command's help, and how help and usage errors show arguments."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from residnet.config.secrets import without_urls

EXAMPLES = {
    "demo": ["demo --out reports"],
    "run": [
        "run --stocks JPM,BAC,XOM,CVX --factors SPY,TLT --start 2018",
        "run --prices closes.csv --stocks all --frequency weekly",
        "run --holdings positions.csv --last 3y",
    ],
    "init": ["init", "init jobs/banks.yaml"],
    "inspect": ["inspect closes.csv"],
    "fetch": ["fetch --stocks JPM,BAC --factors SPY --last 3y"],
    "windows": ["windows --length 1y --step 3m", "windows --period calm=2018:2019 --period crash=2020"],
    "compare": ["compare --before 2018:2019 --after 2021:2022"],
    "redraw": ["redraw 20260131 --out reports"],
    "simulate": ["simulate --model 1 --n 200 --replications 100"],
}


def epilog(*lines: str) -> str:
    return "\n\n".join([f"Example{'s' * (len(lines) > 1)}:", *(f"  residnet {line}" for line in lines)])


def _without_types(params: list[Any]) -> list[Any]:
    """Typer labels a switch <bool>, as if it took a value, and an argument with its Python type."""
    for param in params:
        if getattr(param, "is_flag", False):
            param.metavar = ""
        elif param.param_type_name == "argument":
            param.display_type_rich = lambda ctx: ""
    return params


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """A usage error quotes any stray argument, such as a second URL after --notify."""
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            if hasattr(error, "message"):
                error.message = without_urls(error.message)
            raise

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))
