"""The commands that write the main report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from residnet.cli import terminal
from residnet.cli.flags import with_config
from residnet.errors import listing

if TYPE_CHECKING:
    from residnet.config.model import Config
    from residnet.network.result import Network

LEADERS = 5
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
    from residnet.network.pair_table import pair_table
    from residnet.network.result import fit_of
    from residnet.structure.findings import findings

    terminal.log_warnings(record["warnings"])
    results, fit = record["results"], fit_of(network)
    leaders, twins = pair_table(fit, findings(fit).leaders[:LEADERS]), pair_table(fit, findings(fit).twins)
    print(
        f"{results['edges']:,} of {results['pairs_tested']:,} pairs are significant "
        f"({' to '.join(network.span)}).{' Strongest:' * bool(len(leaders))}"
    )
    for pair in leaders.itertuples():
        print(f"  {f'{pair.a}-{pair.b}':<14} {pair.rho:+.2f}  [{pair.ci_low:+.2f}, {pair.ci_high:+.2f}]")
    if len(twins):
        print(f"Set aside as near-duplicates: {listing(twins['a'] + '-' + twins['b'], 4)}.")
    print(f"Direct links: {format(results['direct_edges'], ',') if network.direct_rows else 'not tested'}.")
    if holdings := record["holdings"]:
        parts = holdings["parts"]
        print(
            f"Portfolio volatility {holdings['volatility']:.1%} a year: factors {parts['factors']:.1%}, "
            f"stock-specific {parts['specific']:.1%}, links {parts['links']:+.1%}.\n{holdings['reading']}"
        )
    print(f"Report: {out / 'report.html'}")


def redraw(
    run: Annotated[str | None, typer.Argument(help="A run's name or its start, such as 20260131.")] = None,
    out: Out = Path("reports"),
) -> None:
    """Draw a past run's report again from the history; the newest by default."""
    from residnet.runs import main_job

    print(f"Report: {main_job.redraw(out, run)}")
