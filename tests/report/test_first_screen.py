"""What heads the report. No browser is needed."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import residnet
from residnet.briefing.lines import SET_ASIDE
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


def test_the_readers_own_news_is_not_crowded_out_and_no_doubt_is_cut():
    doubt = "Check X for a bad price."
    lone = Told("stock", f"X Inc. Ltd fell 50% on {DAY}. That is 9.1 times usual, a record. {doubt}", DAY)
    own = Told("holding", f"Among your holdings on {DAY}: Y -17%.", DAY, alert=True)
    first = first_screen([*ALERTS, own], PORTFOLIO, CHANGE, None)
    assert [line.text for line in first.lines] == ["Alert 1.", "Among your holdings: Y -17%.", "Portfolio"]
    assert first_screen([ALERTS[0], lone], None, None, None).lines[0].text == f"X Inc. Ltd fell 50%. {doubt}"
    earlier = replace(ALERTS[0], date="2025-01-24")
    assert DAY in first_screen([earlier, lone], None, None, None).lines[0].text


def test_on_the_day_of_an_alert_the_portfolios_return_is_on_the_first_screen():
    own = Told("portfolio", f"The portfolio returned -7% on {DAY}.", DAY)
    assert "The portfolio returned -7%." in [
        line.text for line in first_screen([*ALERTS, own], None, None, None).lines
    ]


def test_a_shock_heads_the_page_that_python_writes(market):
    returns, factors = market
    shocked = returns.copy()
    shocked.iloc[-1, :2] -= 0.12
    text = residnet.estimate_network(shocked, factors).to_html("report.html").read_text("utf-8")
    header = text[text.index("<header>") : text.index("</header>")]
    assert re.search(r'<h1><a href="#day=2020-12-31">S\d and S\d fell 1\d%[^.<]*<[^>]*>2020-12-31<', header)
    assert header.count("<dd>") <= 2 and "<p>That is" in header and 'id="alerts"' not in text


def test_a_stock_with_dirty_prices_does_not_lead(market):
    returns, factors = market
    assert leading_pair(fit_of(residnet.estimate_network(returns, factors)))[:2] == ("S0", "S1")
    stale = returns[["S0", "S1"]].mask(returns["S2"] > returns["S2"].quantile(0.6), 0.0)
    dirty = returns.assign(S0=stale["S0"], S1=stale["S1"], S3=returns["S3"] + 0.4 * returns["S4"])
    network = residnet.estimate_network(dirty, factors)
    assert list(network.pairs.loc[0, ["a", "b"]]) == ["S0", "S1"]
    assert leading_pair(fit_of(network))[:2] == ("S3", "S4")


def test_a_price_that_is_set_aside_takes_no_line_from_the_news():
    first = first_screen([ALERTS[0], Told("stock", f"{SET_ASIDE} X +586% on {DAY}.", DAY)], None, None, None)
    assert first.lines == [LINKS]


@pytest.mark.parametrize(
    ("pair", "leads"),
    [("FWONA FWONK", False), ("BRK-A BRK-B", False), ("FOX FOXA", False), ("PAAS PAAX", True)],
)
def test_share_classes_are_known_by_their_letters(pair, leads):
    x = 0.01 * np.random.default_rng(0).standard_normal((500, 7))
    stocks = x[:, [0, 0, 1, 1]] + x[:, 2:6] * [0.3, 0.3, 1, 1]
    network = residnet.estimate_network(pd.DataFrame(stocks, columns=[*pair.split(), "C", "D"]), x[:, 6])
    assert 0.85 < network.pairs["rho"][0] < 0.95
    assert leading_pair(fit_of(network))[:2] == (tuple(pair.split()) if leads else ("C", "D"))
