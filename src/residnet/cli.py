"""The command line. Heavy modules are imported inside the commands, so --help is instant."""

import sys
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from residnet import __version__, terminal
from residnet.errors import ConfigError, ResidnetError
from residnet.flags import UNIVERSE, with_config

if TYPE_CHECKING:
    from residnet.config import Config
    from residnet.network.result import Network

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
Out = Annotated[Path, typer.Option(metavar="DIR", help="Output folder.")]


def _list_option(text: str) -> Any:
    return typer.Option(metavar="A,B", help=text, show_default=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"residnet {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True)] = False,
) -> None:
    """Which stocks still move together once the market's common factors are removed."""


@app.command()
def demo(out: Out = Path("reports")) -> None:
    """Run the whole job on the bundled sample, with no network."""
    with terminal.progress():
        from residnet import pipeline

        network, record = pipeline.demo(out)
    _summarise(network, record, out)


@app.command()
@with_config()
def run(config: "Config") -> None:
    """Estimate the network and write the report."""
    with terminal.progress():
        from residnet import pipeline

        network, record = pipeline.run(config)
    _summarise(network, record, config.out)


def _summarise(network: "Network", record: dict[str, Any], out: Path) -> None:
    terminal.log_warnings(record["warnings"])
    results = record["results"]
    print(
        f"{results['edges']:,} of {results['pairs_tested']:,} pairs are significant and "
        f"{results['direct_edges']:,} are direct links ({' to '.join(network.span)}). Strongest:"
    )
    for pair in network.pairs.dropna(subset="rho").head(5).itertuples():
        print(f"  {f'{pair.a}-{pair.b}':<14} {pair.rho:+.2f}  [{pair.ci_low:+.2f}, {pair.ci_high:+.2f}]")
    print(f"Report: {out / 'report.html'}")


@app.command()
def init(
    path: Annotated[Path, typer.Argument(help="A file, or a folder for config.yaml.")] = Path("config.yaml"),
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write a commented config file."""
    from residnet.storage import write_text

    path = path / "config.yaml" if path.is_dir() else path
    if path.exists() and not force:
        raise ConfigError(f"{path} already exists. Edit it, or pass --force to replace it.")
    write_text(path, (files("residnet") / "config_template.yaml").read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, then run `residnet run`.")


@app.command()
@with_config(UNIVERSE)
def fetch(config: "Config") -> None:
    """Download prices from Yahoo into the cache."""
    with terminal.progress():
        from residnet import pipeline

        prices, inputs = pipeline.fetch(config)
    terminal.log_warnings(inputs.warnings)
    print(f"Cached {prices.shape[1]} series of up to {len(prices):,} days in {config.cache}")


@app.command()
@with_config()
def windows(
    config: "Config",
    length: Annotated[
        int, typer.Option("--length", "--window", help="Trading days in a rolling window.")
    ] = 252,
    step: Annotated[int, typer.Option(help="Trading days between windows.")] = 21,
    period: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=START:END", help="A named window, in place of rolling ones."),
    ] = None,
) -> None:
    """Estimate the network in rolling or named windows."""
    with terminal.progress():
        from residnet import pipeline

        result, warnings = pipeline.windows(config, length, step, period or [])
    terminal.log_warnings(warnings)
    print(f"{result}\nReport: {config.out / 'windows.html'}")


@app.command()
@with_config()
def compare(
    config: "Config",
    before: Annotated[str, typer.Option(metavar="START:END", help="Such as 2019 or 2018-01:2020-01.")],
    after: Annotated[str, typer.Option(metavar="START:END", help="It must not overlap --before.")],
) -> None:
    """Test which pairs changed between two periods."""
    with terminal.progress():
        from residnet import pipeline

        result, warnings = pipeline.compare(config, before, after)
    terminal.log_warnings(warnings)
    print(f"{result}\nReport: {config.out / 'compare.html'}")


@app.command()
def redraw(
    run: Annotated[str | None, typer.Argument(help="A run's name or its start, such as 20260131.")] = None,
    out: Out = Path("reports"),
) -> None:
    """Draw a past run's report again from the history; the newest by default."""
    from residnet import pipeline

    print(f"Report: {pipeline.redraw(out, run)}")


@app.command()
@with_config()
def simulate(
    config: "Config",
    context: typer.Context,
    model: Annotated[str | None, _list_option("1, 2, 3, 'paper', or ours, such as kink and garch.")] = None,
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


def main() -> None:
    # A scheduled job's locale may not cover every ticker's letters.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except ResidnetError as error:
        terminal.log("error", str(error))
        sys.exit(error.exit_status)
    except MemoryError:
        terminal.log("error", "Out of memory. Choose fewer stocks or a shorter window.")
        sys.exit(2)
