"""The commands that write the main report."""

import os
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from residnet.cli import terminal
from residnet.cli.flags import COMMON, RUN, with_flags
from residnet.errors import listing

if TYPE_CHECKING:
    from residnet.network.result import Network

LEADERS, MOST_MATCHES = 3, 3
# In characters. A graver warning is never cut.
WARNING_LINE = 500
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

    logged = _worth_logging(record, network)
    unlogged = len(record["warnings"]) - len(logged)
    notes = f" The report has {unlogged} {'more ' * bool(logged)}note{'s' * (unlogged > 1)} on the data."
    if logged:
        terminal.log("warning", " ".join(logged) + notes * bool(unlogged))
    for line in record["briefing"]:
        if line["kind"] != "warning":
            print("Alert: " * line["alert"] + line["text"])
    results, fit = record["results"], fit_of(network)
    leaders = pair_table(fit, findings(fit).leaders[:LEADERS])
    strongest = listing(f"{pair.a}-{pair.b} {pair.rho:+.2f}" for pair in leaders.itertuples())
    print(
        f"\n{results['edges']:,} of {results['pairs_tested']:,} pairs are significant "
        f"({' to '.join(network.span)})."
        + f" Strongest: {strongest}." * bool(strongest)
        + notes * (unlogged > 0 and not logged)
    )
    if record["holdings"]:
        print(record["holdings"]["headline"])
    if (matched := record["candidates"]) is not None:
        texts = [entry["text"] for entry in matched[:MOST_MATCHES]]
        print("\n".join(texts) or "No hidden driver is left to match.")
    print(f"Report: {out / 'report.html'}")


def _worth_logging(record: dict[str, Any], network: "Network") -> list[str]:
    """What fits on the one line of warning. The record lists the gravest first."""
    from residnet.diagnostics.data_warnings import MANY_STOCKS, SUSPECT

    # A jump that is no alert is most likely a real crash. Among hundreds of stocks, some are dirty or
    # newly listed every night.
    many, warnings = len(record["results"]["order"]) >= MANY_STOCKS, record["warnings"]
    minor = [flag["message"] for flag in record["data"]["flags"] if many or flag["kind"] == "jump"]
    minor += network.warnings * many + [text for text in warnings if text.startswith(SUSPECT)][1:]
    chosen = [text for text in warnings if not text.startswith(tuple(minor))]
    fitting = sum(length <= WARNING_LINE for length in accumulate(map(len, chosen)))
    return chosen[: max(fitting, 1)]


def redraw(
    run: Annotated[str | None, typer.Argument(help="A run's name or its start, such as 20260131.")] = None,
    out: Out = Path("reports"),
) -> None:
    """Draw a past run's report again from the history; the newest by default."""
    from residnet.runs import main_job

    print(f"Report: {main_job.redraw(out, run)}")
