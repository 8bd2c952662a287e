"""The commands that write the main report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from residnet.cli import terminal
from residnet.cli.flags import with_config

if TYPE_CHECKING:
    from residnet.config.model import Config
    from residnet.network.result import Network

Out = Annotated[Path, typer.Option(metavar="DIR", help="Output folder.")]


def demo(out: Out = Path("reports")) -> None:
    """Run the whole job on the bundled sample, with no network."""
    with terminal.progress():
        from residnet.runs import main_job

        network, record = main_job.demo(out)
    _summarise(network, record, out)


@with_config()
def run(config: "Config") -> None:
    """Estimate the network and write the report."""
    with terminal.progress():
        from residnet.runs import main_job

        network, record = main_job.run(config)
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


def redraw(
    run: Annotated[str | None, typer.Argument(help="A run's name or its start, such as 20260131.")] = None,
    out: Out = Path("reports"),
) -> None:
    """Draw a past run's report again from the history; the newest by default."""
    from residnet.runs import main_job

    print(f"Report: {main_job.redraw(out, run)}")
