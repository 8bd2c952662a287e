"""Time the commands from start-up to report, beside any other installed residnet."""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks import panels
from benchmarks.watching import watch


def commands(options: argparse.Namespace, folder: Path) -> dict[str, list[Any]]:
    small, large = panels.small_flags(options), panels.large_flags(options, folder)
    return {
        "`run`, 12 stocks": ["run", *small],
        "`windows`, 12 stocks": ["windows", *small, "--length", 252, "--step", 21],
        "`run`, large panel": ["run", *large],
    }


def measure(programs: list[list[str]], arguments: list[Any], repeats: int) -> list[tuple[float, float]]:
    """Each program's median seconds and peak MB. They take turns, so that a busy spell slows all alike."""
    runs: list[list[tuple[float, float]]] = [[] for _ in programs]
    for _ in range(repeats):
        for program, results in zip(programs, runs, strict=True):
            with tempfile.TemporaryDirectory() as out:
                results.append(watch([*program, *arguments, "--out", out])[1:])
    return [(statistics.median(s for s, _ in results), max(mb for _, mb in results)) for results in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    panels.add_options(parser)
    parser.add_argument("--against", metavar="PROGRAM", help="another residnet, such as other/bin/residnet")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    programs = [[sys.executable, "-m", "residnet"], *([[options.against]] if options.against else [])]

    headings = ["command", "seconds", "peak MB"]
    headings += ["the other's seconds", "its peak MB", "times faster"] if options.against else []
    print(f"| {' | '.join(headings)} |\n|---{'|--:' * (len(headings) - 1)}|")
    with tempfile.TemporaryDirectory() as folder:
        for title, arguments in commands(options, Path(folder)).items():
            results = measure(programs, arguments, options.repeats)
            cells = [f"{seconds:.2f} | {peak:,.0f}" for seconds, peak in results]
            cells += [f"{seconds / results[0][0]:.2f}" for seconds, _ in results[1:]]
            print(f"| {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
