"""The explorer in a real JupyterLab, worked by mouse and keyboard. One server serves the whole file."""

import numpy as np
import pytest

import residnet
from benchmarks import lab

STOCKS, FACTORS = ["JPM", "BAC", "XOM", "CVX", "KO", "PEP"], ["SP500", "USMV"]
MARKUP = "<img src=x onerror=alert(1)>"
CELL = f"""import residnet
returns = residnet.log_returns(residnet.sample_prices())
stocks = returns[{STOCKS}].rename(columns={{"PEP": {MARKUP!r}}})
explorer = residnet.explore(stocks, returns[{FACTORS}], sectors=dict.fromkeys(stocks, {MARKUP!r}))
explorer"""
CELLS = """plot => ({
  order: plot._fullData[0].x,
  z: plot._fullData[0].z.map(row => Array.from(row, value => Number.isNaN(value) ? 1 : value)),
})"""
MIDDLE_OF_FIRST_LINK = """plot => {
  const { x, y, width, height } = plot.querySelector(".scatterlayer .point").getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}"""
STRIP_UNDER_TRACK = """page => {
  const box = selector => document.querySelector(`.residnet-explorer ${selector}`).getBoundingClientRect();
  const [track, lanes] = [box(".track"), box(".strip .zerolinelayer")];
  return page - track.right < 200 && track.right < page && Math.abs(track.right - lanes.right) < 2;
}"""
PLACES = "labels => labels.map(label => label.innerHTML)"
RECORD_HEADLINES = """sentences => {
  window.headlines = [];
  new MutationObserver(() => headlines.push(sentences.textContent)).observe(sentences, { childList: true });
}"""
THREE_WINDOWS_AT_ONCE = """input => {
  const enter = () => new KeyboardEvent("keydown", { key: "Enter" });
  for (input.value of ["2019", "2020", "2021"]) input.dispatchEvent(enter());
}"""


@pytest.fixture(scope="module")
def returns():
    return residnet.log_returns(residnet.sample_prices())


@pytest.fixture(scope="module")
def widget(browser, tmp_path_factory):
    folder, faults = tmp_path_factory.mktemp("lab"), []
    lab.write_notebook(folder / "try.ipynb", CELL)
    with lab.jupyter_lab(folder) as address, lab.new_page(browser) as page:
        own = (address.partition("/lab/")[0] + "/", "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.on("pageerror", lambda error: "blob:" in str(error.stack) and faults.append(error))
        lab.run_notebook(page, address.format("try.ipynb"))
        widget = page.locator(".residnet-explorer")
        lab.settled(widget)
        yield widget
        assert faults == [] and widget.locator("img").count() == 0


def type_dates(widget, start, end):
    for name, text in (("start", start), ("end", end)):
        widget.locator(f"[name={name}]").fill(text)
    widget.locator("[name=end]").press("Enter")
    lab.settled(widget)


def dates(widget):
    return tuple(widget.locator(f"[name={name}]").input_value() for name in ("start", "end"))


def shows_the_estimate(widget, returns, factors=FACTORS):
    """The heatmap, the count of links and `.network` against a fit of the dates in the boxes."""
    start, end = dates(widget)
    stocks = returns[STOCKS].rename(columns={"PEP": MARKUP})
    expected = residnet.estimate_network(stocks, returns[factors], start=start, end=end)
    cells = widget.locator(".heatmap .plot").evaluate(CELLS)
    order = [name if name in STOCKS else MARKUP for name in cells["order"]]
    np.testing.assert_allclose(cells["z"], expected.correlation.loc[order, order], atol=1e-6)
    assert (
        widget.locator(".graph figcaption").inner_text() == f"Residual links: {expected.pairs['edge'].sum()}"
    )
    in_kernel = lab.in_kernel(widget.page, "explorer.network.pairs['p_adjusted'].tolist()")
    np.testing.assert_allclose(in_kernel, expected.pairs["p_adjusted"], rtol=1e-9)
    return expected


def test_a_dragged_window_is_refitted_and_the_stocks_stay_in_place(widget, returns):
    type_dates(widget, "2022", "2022")
    labels = widget.locator(".graph .annotation")
    places = labels.evaluate_all(PLACES)
    lab.drag(widget, 0.4, 0.6)
    lab.settled(widget)
    rows = returns.index.get_indexer(list(dates(widget)))
    np.testing.assert_allclose(rows / len(returns), [0.4, 0.6], atol=0.003)
    shows_the_estimate(widget, returns)
    assert labels.evaluate_all(PLACES) == places and len(places) == len(STOCKS)
    lab.drag(widget, 0.5, 0.3)
    lab.settled(widget)
    assert np.ptp(returns.index.get_indexer(list(dates(widget)))) == np.ptp(rows)
    assert shows_the_estimate(widget, returns).span[0] < "2019-02"


def test_a_switch_a_pin_and_a_click_on_a_pair(widget, returns):
    type_dates(widget, "2019", "2019")
    widget.get_by_label("USMV").uncheck()
    widget.get_by_role("button", name="Pin").click()
    lab.settled(widget)
    assert widget.locator(".about-factors").first.inner_text().startswith("With USMV off")
    shows_the_estimate(widget, returns, ["SP500"])

    type_dates(widget, "2020", "2020")
    change = residnet.compare_periods(
        returns[STOCKS].rename(columns={"PEP": MARKUP}), returns[["SP500"]], "2019", "2020"
    )
    assert (
        f"Against 2019-01-02 to 2019-12-31, {change.pairs['changed'].sum()} of 15 pairs"
        in widget.locator(".about-pin").inner_text()
    )

    cells = widget.locator(".heatmap .nsewdrag")
    order, side = widget.locator(".heatmap .plot").evaluate(CELLS)["order"], cells.bounding_box()["width"]
    x, y = (side * (order.index(name) + 0.5) / len(order) for name in ("XOM", "JPM"))
    cells.click(position={"x": x, "y": y}, force=True)
    widget.locator(".strip").get_by_text("JPM–XOM on typical days").wait_for()
    rho = change.after.correlation.loc["JPM", "XOM"]
    assert widget.locator(".about-pair").inner_text().startswith(f"✕JPM–XOM is {rho:.2f}, and")
    widget.get_by_label("Close the pair").click()
    x, y = widget.locator(".graph .plot").evaluate(MIDDLE_OF_FIRST_LINK)
    lab.settled(widget)
    widget.page.mouse.click(x, y)
    a, b = change.after.links().iloc[0][["a", "b"]]
    widget.locator(".about-pair").get_by_text(f"{a}–{b} is").wait_for()

    lab.in_kernel(widget.page, f"bool(explorer.select(factors={FACTORS}, pinned=None, pair=None))")
    widget.locator(".strip").get_by_text("Connectedness").wait_for()
    assert widget.get_by_label("USMV").is_checked()


def test_the_still_picture_is_saved_but_hidden_and_the_strip_fits_a_narrower_page(widget):
    page = widget.page
    outputs = page.evaluate(f"() => {lab.NOTEBOOK}.content.model.toJSON().cells[0].outputs")
    assert sorted(outputs[0]["data"]) == ["image/png", "text/plain"]
    page.locator(".jp-RenderedImage img").wait_for(state="attached")
    page.locator(".jp-RenderedImage img").wait_for(state="hidden")
    size = page.viewport_size
    for width in (900, size["width"]):
        page.set_viewport_size(size | {"width": width})
        page.wait_for_function(STRIP_UNDER_TRACK, arg=width)


def test_bad_windows_say_so_in_place_and_only_the_newest_answer_is_shown(widget, returns):
    for start, end, message in (
        ("2020-03", "2020-03-10", "Too few rows"),
        ("soon", "2020", "Write it as 2020"),
    ):
        type_dates(widget, start, end)
        assert message in widget.locator(".problem").inner_text() and widget.locator(".graph").is_hidden()
    widget.locator(".lead").evaluate(RECORD_HEADLINES)
    widget.locator("[name=start]").evaluate("input => { input.value = '2018' }")
    widget.locator("[name=end]").evaluate(THREE_WINDOWS_AT_ONCE)
    lab.settled(widget)
    rows = len(shows_the_estimate(widget, returns).returns)
    (headline,) = widget.page.evaluate("headlines")
    assert dates(widget)[1] == "2021-12-31" and f"{rows:,} days" in headline
