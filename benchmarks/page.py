"""Time large reports in Chromium: the first view and each kind of selection.

With --more, the whole market's report is timed beside the large panel's, over the same dates.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks import panels
from benchmarks.watching import watch

REPEATS, PORTFOLIO = 5, 30
# The second frame starts once the first has been painted.
PAINTED = "await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
FIRST_VIEW = f"async () => {{ {PAINTED}; return performance.now() }}"
FOLLOW = f"""async address => {{
  const start = performance.now();
  residnet["navigation.js"].follow(address); {PAINTED};
  return performance.now() - start;
}}"""
# Milliseconds on the clock, and of the main thread's CPU, which a busy machine changes less.
Timing = tuple[float, float]


class Timed:
    """A report in a page of its own."""

    def __init__(self, page: Page, report: Path) -> None:
        self.page, self.session = page, page.context.new_cdp_session(page)
        page.set_default_timeout(120_000)
        self.session.send("Performance.enable")
        page.goto(report.resolve().as_uri())
        page.wait_for_selector("body[data-ready]")
        self.first_view: Timing = page.evaluate(FIRST_VIEW), self._cpu()

    def follow(self, address: str) -> Timing:
        self.page.wait_for_selector("body:not(:has([aria-busy]))")
        before = self._cpu()
        return self.page.evaluate(FOLLOW, address), self._cpu() - before

    def _cpu(self) -> float:
        metrics = self.session.send("Performance.getMetrics")["metrics"]
        return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")


def first_view(browser: Browser, report: Path) -> Timing:
    with browser.new_page(offline=True) as page:
        return Timed(page, report).first_view


def selections(browser: Browser, report: Path) -> dict[str, list[Timing]]:
    """From a selection to the painted graph, panel and tables. Figures further down are drawn after that."""
    pairs = pd.read_csv(report.with_name("pairs.csv"), nrows=300, keep_default_na=False)
    times: dict[str, list[Timing]] = {}
    with browser.new_page(offline=True) as page:
        timed, dates = Timed(page, report), page.evaluate('residnet["series.js"].DATES')
        for row in range(10, 10 + REPEATS):
            (a, b), held = pairs.loc[row, ["a", "b"]], pairs["a"].unique()[row:][:PORTFOLIO]
            for kind, address in {
                "a stock": f"#stock={a}",
                "a pair": f"#pair={a},{b}",
                "a cluster": f"#cluster={a}",
                f"a portfolio of {PORTFOLIO}": f"#portfolio={','.join(held)}",
                "back to all stocks": "#",
                "a day": f"#day={dates[-row]}",
                "leaving the day": "#day=",
            }.items():
                times.setdefault(kind, []).append(timed.follow(address))
    return times


def medians(times: list[Timing]) -> list[float]:
    return [statistics.median(column) for column in zip(*times, strict=True)]


def made_reports(options: argparse.Namespace, folder: Path) -> dict[str, Path]:
    ours, run = [sys.executable, "-m", "residnet"], ["run", *panels.large_flags(options, folder)]
    commands = {"large panel": [*ours, *run]}
    if options.more:
        commands["whole market"] = [*ours, *run, "--prices", options.more]
    if options.against:
        commands["the other residnet"] = [options.against, *run]
    for name, command in commands.items():
        watch([*command, "--out", folder / name])
    return {name: folder / name / "report.html" for name in commands}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    panels.add_options(parser)
    parser.add_argument("--more", metavar="FILE", help="the prices of the rest of the market")
    parser.add_argument("--against", metavar="PROGRAM", help="another residnet, such as other/bin/residnet")
    parser.add_argument("--reports", nargs="+", type=Path, help="time these runs' reports, and run nothing")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        reports = {str(path): path for path in options.reports or []} or made_reports(options, Path(folder))
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        # They take turns, so that a busy spell slows all alike.
        turns = [[first_view(browser, report) for report in reports.values()] for _ in range(REPEATS)]
        views = [medians(list(times)) for times in zip(*turns, strict=True)]
        for (name, report), (clock, cpu) in zip(reports.items(), views, strict=True):
            print(
                f"{name}: {report.stat().st_size / 1e6:.1f} MB; first view {clock:.0f} ms "
                f"({cpu:.0f} of CPU), {clock / views[0][0]:.2f} ({cpu / views[0][1]:.2f}) times the first's"
            )
            for kind, times in ({} if name == "the other residnet" else selections(browser, report)).items():
                print("  {}: {:.0f} ms ({:.0f} of CPU)".format(kind, *medians(times)))


if __name__ == "__main__":
    main()
