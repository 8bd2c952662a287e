"""The stories of change and the connectedness, in Chromium."""

import pytest

import residnet
from residnet.monitor.change_stories import change_stories
from residnet.monitor.connectedness import place_in_range
from residnet.network.result import fit_of
from tests.monitor.test_group_changes import grouped, network
from tests.report.pages import click_at, column, links_in, numbers, search

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")


def opened(page, text):
    page.click(f"#stories summary:has-text('{text}')")
    page.wait_for_selector("#stories [open] .js-plotly-plot")


def test_the_report_tells_the_stories_and_each_opens_its_path_and_its_pairs(visit):
    returns, factors = grouped()
    net = network(returns, factors, sectors={name: f"<b>{name[0]}" for name in returns})
    stories, page = change_stories(fit_of(net)), visit(net.to_html("report.html"), "#new")
    assert page.locator("#stories summary span").all_inner_texts() == [story.words for story in stories]
    assert stories[0].headline in page.inner_text("header") and "not significant" not in page.inner_text(
        "#new"
    )

    story = next(story for story in stories if "A0" in story.stocks)
    opened(page, story.words)
    assert page.evaluate("story.data[0].y.at(-1)") == pytest.approx(story.path.iloc[-1], abs=0.001)
    changed = net.recent_changes.query("changed and a.str[0] == 'A' and b.str[0] == 'C'").head(5)
    assert links_in(page, ".story") == list(changed["a"] + "–" + changed["b"])
    assert numbers(column(page, ".story", 3)) == pytest.approx(changed["recent"].tolist(), abs=0.0051)

    series = net.connectedness
    assert page.evaluate("connectedness.data[0].y.at(-1)") == pytest.approx(series.iloc[-1], abs=0.001)
    assert place_in_range(series) > 0.75
    assert f"higher than on {place_in_range(series):.0%}" in page.inner_text("#connectedness-note")

    search(page, "D4")
    assert page.locator("#stories > li:visible").count() == sum("D4" in story.stocks for story in stories) > 0
    own = net.recent_changes.query("changed and (a == 'D4' or b == 'D4')")
    assert set(links_in(page, "#new-content")) == set(own["a"] + "–" + own["b"])


def test_with_no_change_there_is_one_sentence_and_no_table(visit, market):
    page = visit(network(*(table.to_numpy() for table in market)).to_html("report.html"))
    assert (
        "no pair changed" in page.inner_text("#new-text") and not page.locator("#new table, #stories").count()
    )
    assert page.evaluate("connectedness.data[0].x.at(-1)") == len(market[0]) - 1


def test_compare_leads_with_the_stories_and_lists_other_pairs_only_on_request(visit):
    returns, factors = grouped()
    result = residnet.compare_periods(returns, factors, "2019", "2020-07-09:2020", learners=["linear"])
    page = visit(result.to_html("compare.html"))
    opened(page, "L0 joined")
    assert None in page.evaluate("story.data[0].y.slice(20)"), "the line must break between the periods"
    assert all("L0" in pair for pair in links_in(page, ".story"))
    page.fill("#table-filter", "L1")
    assert links_in(page, "#pair-table") == []
    page.check("#all-pairs")
    assert len(links_in(page, "#pair-table")) == 20


def test_a_click_on_the_windows_connectedness_moves_to_a_window_with_that_day(visit, market):
    windows = residnet.estimate_windows(*market, length=200, step=100)
    page = visit(windows.to_html("windows.html"))
    x, y = page.evaluate("[timeline.data[0].x[20], timeline.data[0].y[20]]")
    click_at(page, "timeline", page.evaluate("day => Date.parse(day)", x), y)
    assert page.input_value("#window") == "0"
    assert page.evaluate("timeline.layout.shapes[0].x1") == windows.summary["end"][0]
