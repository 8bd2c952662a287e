"""The commands that write the main report."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from residnet.cli import terminal
from residnet.cli.flags import COMMON, RUN, with_flags
from residnet.errors import listing

if TYPE_CHECKING:
    from residnet.network.result import Network

LEADERS, MOST_LOGGED = 3, 5
NOTIFY_VARIABLE = "RESIDNET_NOTIFY"
Out = Annotated[Path, typer.Option(metavar="DIR", help="Output folder.")]


def demo(out: Out = Path("reports")) -> None:
    """Run the whole job on the bundled sample, with no network."""
    with terminal.progress():
        from residnet.runs import main_job

        network, record = main_job.demo(out)
    _summarise(network, record, out)


@with_flags(*COMMON, RUN)
def run(flags: dict[str, Any]) -> None:
    """Estimate the network, and write the briefing and the report."""
    from pydantic import SecretStr

    from residnet.config.model import Config, load_config

    flags["notify"] = flags["notify"] or os.environ.get(NOTIFY_VARIABLE, "").strip() or None
    # These stand until the config is read, so that a broken config is reported too.
    out, notify = flags["out"] or Config.model_fields["out"].default, SecretStr(flags["notify"] or "")
    try:
        config = load_config(flags.pop("config"), flags)
        out, notify = config.out, config.notify or notify
        with terminal.progress():
            from residnet.runs import main_job

            network, record = main_job.run(config)
    except Exception as error:
        if notify:
            from residnet.runs.notify import after_a_failure

            terminal.log_warnings(after_a_failure(out, error, notify))
        raise
    _summarise(network, record, out)


def _summarise(network: "Network", record: dict[str, Any], out: Path) -> None:
    from residnet.network.pair_table import pair_table
    from residnet.network.result import fit_of
    from residnet.structure.findings import findings

    logged = _worth_logging(record)
    terminal.log_warnings(logged)
    for line in record["briefing"]:
        if line["kind"] != "warning":
            print("Alert: " * line["alert"] + line["text"])
    results, fit = record["results"], fit_of(network)
    leaders = pair_table(fit, findings(fit).leaders[:LEADERS])
    strongest = listing(f"{pair.a}-{pair.b} {pair.rho:+.2f}" for pair in leaders.itertuples())
    unlogged = len(record["warnings"]) - len(logged)
    print(
        f"\n{results['edges']:,} of {results['pairs_tested']:,} pairs are significant "
        f"({' to '.join(network.span)})."
        + f" Strongest: {strongest}." * bool(strongest)
        + f" The report has {unlogged} note{'s' * (unlogged > 1)} on the data." * bool(unlogged)
    )
    if record["holdings"]:
        print(record["holdings"]["headline"])
    print(f"Report: {out / 'report.html'}")


def _worth_logging(record: dict[str, Any]) -> list[str]:
    """The alerts first. Remarks on single stocks' prices are left to the report, but for the gravest."""
    from residnet.diagnostics.data_warnings import SUSPECT

    flags, alerts = record["data"]["flags"], record["alerts"]
    # A jump that is no alert is most likely a real crash.
    minor = tuple(flag["message"] for flag in flags if flag["kind"] == "jump" or len(flags) > MOST_LOGGED)
    suspect = [alert for alert in alerts if alert.startswith(SUSPECT)]
    others = [text for text in record["warnings"] if text not in alerts and not text.startswith(minor)]
    return [alert for alert in alerts if alert not in suspect[1:]] + others[:MOST_LOGGED]


def redraw(
    run: Annotated[str | None, typer.Argument(help="A run's name or its start, such as 20260131.")] = None,
    out: Out = Path("reports"),
) -> None:
    """Draw a past run's report again from the history; the newest by default."""
    from residnet.runs import main_job

    print(f"Report: {main_job.redraw(out, run)}")
