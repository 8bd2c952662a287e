"""Time the explorer in JupyterLab, from the release of the mouse to the painted figures.

The baseline is what a notebook does without it: a cell that calls `estimate_network` and shows two plots.
"""

import argparse
import os
import shutil
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

from benchmarks import lab, panels

REPEATS = 9
SETUP = """import residnet
factors = {factors!r}
prices = residnet.read_prices({path!r}).loc[{start!r}:{end!r}].dropna(axis=1)
returns = residnet.log_returns(prices[[*prices.columns.drop(factors)[:{stocks}], *factors]])
stocks, factors = returns.drop(columns=factors), returns[factors]
explorer = residnet.explore(stocks, factors)
explorer"""
BY_HAND = """net = residnet.estimate_network(stocks, factors, start=stocks.index[-252])
display(net.plot_graph(), net.plot_heatmap())"""
# The second frame starts once the first has been painted.
PAINTED = "await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
STOPWATCH = f"""root => {{
  window.elapsed = new Promise(stop => {{
    let start;
    root.addEventListener("pointerup", event => {{ start = event.timeStamp }}, {{ once: true }});
    const watch = new MutationObserver(async () => {{
      if (root.ariaBusy === "true") return;
      watch.disconnect(); {PAINTED}; stop(performance.now() - start);
    }});
    watch.observe(root, {{ attributeFilter: ["aria-busy"] }});
  }});
}}"""
RUN_LAST_CELL = f"""async () => {{
  const notebook = {lab.NOTEBOOK}.content, cell = notebook.widgets.at(-1), start = performance.now();
  notebook.activeCellIndex = notebook.widgets.length - 1;
  await window.jupyterapp.commands.execute("notebook:run-cell");
  while (cell.node.querySelectorAll(".gtitle").length < 2) await new Promise(requestAnimationFrame);
  {PAINTED};
  return performance.now() - start;
}}"""


def drags(widget: Locator, offset: float) -> list[float]:
    """The year-long window goes to a new place each time, so that no fit is remembered."""
    times = []
    for repeat in range(REPEATS):
        track, window = (widget.locator(part).bounding_box() for part in (".track", ".window"))
        middle = (window["x"] + window["width"] / 2 - track["x"]) / track["width"]
        widget.evaluate(STOPWATCH)
        lab.drag(widget, middle, offset + 0.4 * repeat / REPEATS)
        times.append(widget.page.evaluate("window.elapsed"))
    return times


def measure(page: Page, address: str) -> dict[str, list[float]]:
    lab.run_notebook(page, address)
    lab.settled(widget := page.locator(".residnet-explorer"))
    by_hand = [page.evaluate(RUN_LAST_CELL) for _ in range(REPEATS)]
    widget.scroll_into_view_if_needed()
    plain = drags(widget, 0.15)
    lab.in_kernel(page, "bool(explorer.select(pinned=(stocks.index[0], stocks.index[251])))")
    widget.locator(".about-pin").wait_for()
    return {"a cell by hand": by_hand, "a drag": plain, "a drag with a pin": drags(widget, 0.42)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    panels.add_options(parser)
    options = parser.parse_args()
    given = {"factors": options.factors.split(","), "start": options.start, "end": options.end}
    with (
        tempfile.TemporaryDirectory() as name,
        lab.jupyter_lab(Path(name)) as address,
        sync_playwright() as playwright,
    ):
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        for stocks, path in ((12, Path(options.prices)), (100, panels.large_file(options, Path(name)))):
            setup = SETUP.format(path=str(path.resolve()), stocks=stocks, **given)
            lab.write_notebook(Path(name, f"{stocks}.ipynb"), setup, BY_HAND)
            with lab.new_page(browser) as page:
                times = measure(page, address.format(f"{stocks}.ipynb"))
            baseline = statistics.median(times["a cell by hand"])
            for kind, values in times.items():
                median = statistics.median(values)
                print(
                    f"{stocks} stocks, {kind}: {median:.0f} ms, at most {max(values):.0f}; "
                    f"{median / baseline:.2f} of the cell's"
                )


if __name__ == "__main__":
    main()
