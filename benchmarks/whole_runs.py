"""Time the commands from start-up to report, beside any other installed residnet."""

import argparse
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks import panels
from benchmarks.watching import watch

NAMES = ("small", "windows", "large", "small-holdings", "large-holdings", "market")


@dataclass(frozen=True)
class Command:
    """``variants`` are flags for this installation alone. Each is set against the other's plain run."""

    title: str
    arguments: list[Any]
    variants: tuple[str, ...] = ()


def commands(options: argparse.Namespace, folder: Path) -> dict[str, Command]:
    small, large = panels.small_flags(options), panels.large_flags(options, folder)
    chosen = {
        "small": Command("`run`, 12 stocks", ["run", *small]),
        "windows": Command("`windows`, 12 stocks", ["windows", *small, "--length", 252, "--step", 21]),
        "large": Command("`run`, large panel", ["run", *large]),
    }
    # The simulated market has none of the small panel's stocks.
    for name, flags in (("small", small), ("large", large))[: 2 if options.large else 1]:
        title = f"{chosen[name].title}, with holdings"
        chosen[f"{name}-holdings"] = Command(title, ["run", *flags, "--holdings", _holdings(options, folder)])
    if options.market:
        files = [flag for path in options.market for flag in ("--prices", path)]
        flags = ["--stocks", "all", "--factors", options.factors, "--start", options.market_start]
        variants = ("--pairs edges", "--pairs-format parquet")
        chosen["market"] = Command("`run`, whole market", ["run", *files, *flags], variants)
    return {name: command for name, command in chosen.items() if name in options.only}


def _holdings(options: argparse.Namespace, folder: Path) -> Path:
    path = folder / "holdings.csv"
    path.write_text("ticker,value\n" + "".join(f"{stock},1000\n" for stock in panels.small_stocks(options)))
    return path


def measure(lines: list[list[Any]], repeats: int) -> list[tuple[float, float]]:
    """Each command's median seconds and peak MB. They take turns, so that a busy spell slows all alike."""
    runs: list[list[tuple[float, float]]] = [[] for _ in lines]
    for _ in range(repeats):
        for line, results in zip(lines, runs, strict=True):
            with tempfile.TemporaryDirectory() as out:
                results.append(watch([*line, "--out", out])[1:])
    return [(statistics.median(s for s, _ in results), max(mb for _, mb in results)) for results in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    panels.add_options(parser)
    parser.add_argument("--market", nargs="+", metavar="FILE", help="price files of thousands of stocks")
    parser.add_argument("--market-start", default="2023-06")
    parser.add_argument("--against", metavar="PROGRAM", help="another residnet, such as other/bin/residnet")
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()

    headings = ["command", "seconds", "peak MB"]
    headings += ["the other's seconds", "its peak MB", "times faster"] if options.against else []
    print(f"| {' | '.join(headings)} |\n|---{'|--:' * (len(headings) - 1)}|")
    with tempfile.TemporaryDirectory() as folder:
        for command in commands(options, Path(folder)).values():
            own = [sys.executable, "-m", "residnet", *command.arguments]
            lines = [own, *(own + variant.split() for variant in command.variants)]
            other = [[options.against, *command.arguments]] if options.against else []
            results = measure(lines + other, options.repeats)
            titles = [command.title, *(f"the same with `{variant}`" for variant in command.variants)]
            for title, (seconds, peak) in zip(titles, results, strict=False):
                beside = [f"{s:.2f} | {mb:,.0f} | {s / seconds:.2f}" for s, mb in results[len(lines) :]]
                print("|", " | ".join([title, f"{seconds:.2f}", f"{peak:,.0f}", *beside]), "|", flush=True)


if __name__ == "__main__":
    main()
