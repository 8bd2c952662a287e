"""The command that measures error rates."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from residnet.cli import terminal
from residnet.cli.flags import with_config

if TYPE_CHECKING:
    from residnet.config.model import Config


def _list_option(text: str) -> Any:
    return typer.Option(metavar="A,B", help=text, show_default=False)


@with_config()
def simulate(
    config: "Config",
    context: typer.Context,
    model: Annotated[
        str | None, _list_option("1, 2, 3, 'paper', or ours, such as kink, garch, skewed and drift.")
    ] = None,
    n: Annotated[str | None, _list_option("Sample sizes, or 'paper'.")] = None,
    rho: Annotated[str | None, _list_option("True correlations, or 'paper'.")] = None,
    method: Annotated[
        str | None, _list_option("RPCO, RPCS, RPCF, PaCo, RHSIC, RRIT, RCIT, RCoT, default, all.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option("--replications", "--reps", help="Data sets a cell.")
    ] = None,
    real: Annotated[bool, typer.Option("--real", help="Study real returns; implied by --prices.")] = False,
    sign_days: Annotated[
        str | None, _list_option("With real returns: days that share a random sign.")
    ] = None,
) -> None:
    """Measure level, power and coverage, on the paper's models or on real returns. Resumes if stopped."""
    with terminal.progress(logged=True):
        from residnet.simulation.study import run_study

        choices = {"model": model, "n": n, "rho": rho, "method": method, "replications": replications}
        real = real or bool(context.params["prices"])
        summary, report = run_study(config, real, choices | {"sign_days": sign_days})
    print(f"{summary}\nReport: {report}")
