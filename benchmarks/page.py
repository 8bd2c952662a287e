"""Time the large report in Chromium: its first view and each kind of selection, beside another residnet's."""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from benchmarks import panels
from benchmarks.watching import watch

REPEATS = 5
# The second frame starts once the first has been painted.
PAINTED = "await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
FIRST_VIEW = f"async () => {{ {PAINTED}; return performance.now() }}"
SELECT = f"""async address => {{
  const {{ select }} = residnet["navigation.js"], start = performance.now();
  select(address); {PAINTED};
  return performance.now() - start;
}}"""


def first_view(browser: Browser, report: Path) -> float:
    with browser.new_page(offline=True) as page:
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page.evaluate(FIRST_VIEW)


def selections(browser: Browser, report: Path) -> dict[str, float]:
    """Median milliseconds from a selection to the painted page."""
    pairs = pd.read_csv(report.with_name("pairs.csv"), nrows=300, keep_default_na=False)
    times: dict[str, list[float]] = {}
    with browser.new_page(offline=True) as page:
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-ready]")
        for row in range(10, 10 + REPEATS):
            a, b = pairs.loc[row, ["a", "b"]]
            for kind, address in {
                "a stock": f"stock={a}",
                "a pair": f"pair={a},{b}",
                "a cluster": f"cluster={a}",
                "a portfolio of 30": f"portfolio={','.join(pairs['a'].unique()[row : row + 30])}",
                "back to all stocks": "",
            }.items():
                times.setdefault(kind, []).append(page.evaluate(SELECT, address))
    return {kind: statistics.median(values) for kind, values in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    panels.add_options(parser)
    parser.add_argument("--against", metavar="PROGRAM", help="another residnet, such as other/bin/residnet")
    options = parser.parse_args()
    programs = [[sys.executable, "-m", "residnet"], *([[options.against]] if options.against else [])]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        run = ["run", *panels.large_flags(options, Path(folder))]
        reports = [Path(folder, str(number), "report.html") for number in range(len(programs))]
        for program, report in zip(programs, reports, strict=True):
            watch([*program, *run, "--out", report.parent])
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        # They take turns, so that a busy spell slows both alike.
        views = zip(*([first_view(browser, r) for r in reports] for _ in range(REPEATS)), strict=True)
        for name, report, times in zip(("this residnet", "the other"), reports, views, strict=False):
            print(
                f"{name}: {report.stat().st_size / 1e6:.1f} MB, first view {statistics.median(times):.0f} ms"
            )
        for kind, milliseconds in selections(browser, reports[0]).items():
            print(f"{kind}: {milliseconds:.0f} ms")


if __name__ == "__main__":
    main()
