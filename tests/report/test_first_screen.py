"""What heads the report. No browser is needed."""

import itertools

import pytest

import residnet
from residnet.briefing.lines import Line as Told
from residnet.network.result import fit_of
from residnet.report.first_screen import LINKS, first_screen
from residnet.report.section import Line
from residnet.structure.findings import Pair, leading_pair

DAY = "2025-01-27"
ALERTS = [Told("group", f"Alert {number}.", DAY, alert=True) for number in range(5)]
QUIET = [Told("quiet", "Quiet.", DAY)]
PORTFOLIO, CHANGE = Line("Portfolio", "portfolio=holdings"), Line("Change", "new")


@pytest.mark.parametrize(
    ("told", "held", "change"), [*itertools.product((ALERTS, QUIET), (PORTFOLIO, None), (CHANGE, None))]
)
def test_an_alert_leads_then_the_portfolio_then_a_change_then_the_strongest_link(told, held, change):
    first = first_screen(told, held, change, Pair("A&B", "C", 0.7))
    leading = (
        "Alert 0." if told is ALERTS else "Portfolio" if held else "Change" if change else "A&B and C move"
    )
    texts = [first.headline.text, *(line.text for line in first.lines)]
    assert texts[0].startswith(leading) and len(set(texts)) == len(texts) <= 4
    assert ("Portfolio" in texts) == bool(held) and ("Quiet." in texts) == (told is QUIET)
    assert (LINKS in first.lines) == (told is QUIET)
    assert first.headline.address in (f"day={DAY}", "portfolio=holdings", "new", "pair=A%26B,C")


def test_a_stock_with_dirty_prices_does_not_lead(market):
    returns, factors = market
    assert leading_pair(fit_of(residnet.estimate_network(returns, factors)))[:2] == ("S0", "S1")
    stale = returns[["S0", "S1"]].mask(returns["S2"] > returns["S2"].quantile(0.6), 0.0)
    dirty = returns.assign(S0=stale["S0"], S1=stale["S1"], S3=returns["S3"] + 0.4 * returns["S4"])
    network = residnet.estimate_network(dirty, factors)
    assert list(network.pairs.loc[0, ["a", "b"]]) == ["S0", "S1"]
    assert leading_pair(fit_of(network))[:2] == ("S3", "S4")
