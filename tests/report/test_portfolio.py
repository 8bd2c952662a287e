"""The portfolio panel's own sums, held to `Network.risk`."""

import numpy as np
import pandas as pd
import pytest

from residnet.config.model import Config
from residnet.report import portfolio_data
from residnet.runs import main_job
from tests.report.pages import address, column, links_in, numbers, settled
from tests.risk.markets import blocks, market

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")

HELD = {"S0": 50_000, "S1": 30_000, "S4": -20_000, "S6": 15_000, "MKT": 10_000, "FUND": 5_000, "Cash": 10_000}
INDEX = {"S0": 0.2, "S1": 0.2, "S2": 0.3, "S3": 0.2, "GONE": 0.1}
OWN = "#portfolio=holdings"


def run_in(folder):
    """A simulated run with earlier prices, a late listing (S6), share classes (S4, S5) and a level (RATE)."""
    returns, factors, _ = market(blocks(8, ([0, 1, 2], 0.5), ([3, 6], 0.3), ([4, 5], 0.9)), days=900)
    prices = 100 * np.exp(returns.join(factors["MKT"]).cumsum()).rename_axis("Date")
    prices["RATE"] = 5 * (factors["OIL"] + 0.4 * factors["MKT"]).cumsum()
    prices.loc[:"2019-06", "S6"] = np.nan
    prices.to_csv(folder / "prices.csv")
    pd.Series(INDEX, name="weight").rename_axis("ticker").to_csv(folder / "index.csv")
    files = {"prices": folder / "prices.csv", "benchmark": folder / "index.csv", "out": folder / "out"}
    series = {"stocks": "all", "factors": ["MKT", "RATE"], "kinds": {"RATE": "level"}}
    network, _ = main_job.run(
        Config.of(**files, **series, holdings=HELD, start="2019-10-01", end="2020-12-31")
    )
    return folder / "out" / "report.html", network


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_in(tmp_path_factory.mktemp("portfolio"))


def unfolded(page):
    page.evaluate("for (const fold of document.querySelectorAll('#portfolio details')) fold.open = true")
    page.wait_for_selector("#shock")
    return settled(page)


def texts(page, selector):
    return page.locator(selector).all_inner_texts()


def assert_percent(shown, expected, digits=1):
    found = numbers(text.split()[0] for text in shown)
    assert found == pytest.approx(list(100 * np.array(expected)), abs=0.51 * 10**-digits)


def assert_shows(page, risk):
    assert_percent(texts(page, "#volatility strong"), [risk.volatility, risk.next_month_volatility])
    assert_percent(column(page, "#risk-parts", 2), risk.parts["share"], 0)
    assert_percent(
        column(page, "#risk-factors", 3), risk.factors["share"][column(page, "#risk-factors", 1)], 0
    )
    assert_percent(column(page, "#risk-pairs", 3), risk.pairs["share"][:5])
    held = [text.split()[0] for text in column(page, "#risk-holdings", 1)]
    assert sorted(held) == sorted(risk.stocks.index)
    assert_percent(column(page, "#risk-holdings", 3), risk.stocks["share"][held], 0)
    trades = risk.trades().head(5)
    assert [text.split()[0] for text in column(page, "#risk-trades", 1)] == list(trades.index)
    assert_percent(column(page, "#risk-trades", 3), trades["volatility"])
    assert f"beta {risk.beta:.2f}, tracking error {risk.tracking_error:.1%}" in page.inner_text(
        "#risk-benchmark"
    )
    assert_percent(column(page, "#active-positions", 3), risk.active.stocks["share"][:5], 0)
    assert_percent(column(page, "#active-pairs", 3), risk.active.pairs["share"][:5])
    replays = [risk.replay(dates).total for dates in column(page, "#risk-replays", 1)]
    assert len(replays) > 1
    assert_percent(column(page, "#risk-replays", 2), replays)


def test_one_figure_with_its_coverage_and_the_rest_a_click_away(visit, run):
    path, network = run
    page, risk = visit(path), network.risk(HELD, benchmark=INDEX)
    assert f"with prices for {risk.coverage:.0%}" in page.text_content("body")
    page.click("#bar >> text=Portfolio")
    assert f"prices for {risk.coverage:.0%}" in page.inner_text("#volatility")
    assert "FUND 5.0%" in page.inner_text("#left-out") and "Cash" not in page.inner_text("#left-out")
    assert risk.reading in page.inner_text("#portfolio") and not page.locator("#portfolio table").count()

    assert_shows(unfolded(page), risk)
    assert links_in(page, "#risk-pairs") == list(risk.pairs["a"] + "–" + risk.pairs["b"])[:5]
    market_exposure, rate_exposure = risk.factors["exposure"]
    assert set(column(page, "#risk-factors", 2)) == {f"{market_exposure:.2f}", f"{rate_exposure:.1%} a point"}
    assert min(column(page, "#risk-replays", 1)) < "2019" and "S6 had no price" in page.inner_text(
        "#risk-replays"
    )

    record = risk.backtest()
    assert_percent(texts(page, "#risk-tails .figures strong"), [risk.value_at_risk, risk.expected_shortfall])
    assert f"{risk.value_at_risk_money:,.0f}" in page.inner_text("#risk-tails summary")
    assert record.attrs["verdict"] in page.inner_text("#risk-tails")
    drawn = page.evaluate("document.getElementById('record').data.map(trace => trace.y)")
    for values, expected in zip(
        drawn, [record["return"], -record["value_at_risk"], record["return"][record["breach"]]], strict=True
    ):
        np.testing.assert_allclose(values, expected, rtol=1e-6)


def test_weights_are_edited_in_place_and_the_address_keeps_them(visit, run):
    path, network = run
    page = unfolded(visit(path, OWN))
    page.fill("[aria-label='Weight of S0, in percent']", "20")
    page.wait_for_selector("text=1 weight edited, with 30.0% more in cash")
    assert page.evaluate("document.activeElement.ariaLabel") == "Weight of S0, in percent"
    page.fill("#add-holding", "s7")
    page.keyboard.press("Enter")
    page.fill("[aria-label='Weight of S7, in percent']", "-8")
    page.wait_for_selector("text=with 38.0% more in cash")
    edited = HELD | {"S0": 20_000, "S7": -8_000, "Cash": 48_000}
    risk = network.risk(edited, benchmark=INDEX)
    assert_shows(page, risk)
    assert_shows(unfolded(visit(path, address(page))), risk)
    assert "before edits" in page.inner_text("#risk-tails summary")

    page.click("#risk-trades button >> nth=0")
    page.wait_for_selector(f"#volatility >> text={risk.trades()['volatility'].iloc[0]:.1%}")
    page.click("text=Undo all")
    assert address(page) == OWN


def test_a_typed_shock_equals_pythons(visit, run):
    path, network = run
    page, risk = unfolded(visit(path, OWN)), network.risk(HELD)
    for text, shocks in {
        "s2 -25%": {"S2": -0.25},
        "S2 −25 MKT 0": {"S2": -0.25, "MKT": 0},
        "MKT: -20%": {"MKT": -0.2},
        "S5 -40%, S2 +1.5%, S3 30%": {"S5": -0.4, "S2": 0.015, "S3": 0.3},
        "S4 -10%; S5 -12%; RATE -1.5": {"S4": -0.1, "S5": -0.12, "RATE": -1.5},
    }.items():
        page.fill("#shock", text)
        expected, ends = texts(page, "#shock-result .figures strong")
        assert_percent([expected, *ends.split(" to ")], risk.scenario(shocks))
        held = [name.split()[0] for name in column(page, "#shock-result", 1)]
        assert_percent(column(page, "#shock-result", 2), network.scenario_ranges(shocks)["expected"][held])
    for text, fault in {
        "S0": "Give each ticker its move",
        "<b>X -5%": "not in the run",
        "S0 -100%": "less than 100%",
        "S0 1, s0 2": "named twice",
        "RATE 1%": "is a level",
    }.items():
        page.fill("#shock", text)
        assert fault in page.inner_text("#shock-result")


def test_pasted_holdings(visit, run):
    path, network = run
    page = unfolded(visit(path, OWN))
    page.fill("#weights", "s1 50%\nS2 40%\nS3 -30%\nS5 10%\nMKT -20%\n<b>bond 60%")
    page.wait_for_selector("#left-out >> text=<b>bond")
    risk = network.risk(
        {"S1": 0.5, "S2": 0.4, "S3": -0.3, "S5": 0.1, "MKT": -0.2, "bond": 0.6}, benchmark=INDEX
    )
    assert_shows(page, risk)
    assert f"only {risk.coverage:.0%}" in page.inner_text("#left-out")
    page.fill("#weights", "S1 100 5.5\nS2 300 7")
    assert "more than one number" in page.inner_text("#fault")


def test_pasted_text_is_read_rightly_or_refused(visit, demo):
    path, network = demo
    page = visit(path)

    def shown(text):
        page.evaluate("text => { location.hash = 'portfolio=' + encodeURIComponent(text) }", text)
        page.wait_for_function(
            "text => document.getElementById('weights')?.value === text", arg=text.replace("\r", "")
        )
        return page.inner_text("#portfolio")

    figure = f"{network.risk({'JPM': 0.75, 'XOM': 0.25}).volatility:.1%}"
    for text in (
        "JPM 0.75\nXOM 0.25",
        "jpm: 75%, xom: 25%",
        "JPM 75 XOM 25",
        "JPM,75,XOM,25",
        "{'JPM': 0.75, 'XOM': 0.25}",
        "Ticker\tName\tValue\r\nJPM\tJPMorgan 1799\t$1,500.00\r\nXOM\tExxon, Inc.\t$500.00\r\n",
        'symbol,value\nJPM,"1,500"\nXOM,500',
        "JPM;1.500,00\nXOM;500,00",
        "JPM;0,75\nXOM;0,25",
        "JPM\t1 500 000\nXOM\t500 000",
        "JPM US Equity 1,500\nNYSE:XOM 500",
        "JPM JPMorgan Chase 1,000\nXOM Exxon 500\nJPM 500",
        "JPM, JPM, JPM, XOM",
    ):
        assert "100% long" in shown(text) and page.inner_text("#volatility strong") == figure, text
    assert "150% long and 50% short" in shown("JPM\t3,000\nXOM\t(1,000)")
    for amounts in ([0.6, 0.9], [60, 39], [130, -30], [5000, -4000], [1000, -499], [900, -800, 300], [3, 4]):
        weights = dict(zip(("JPM", "XOM", "Cash"), amounts, strict=False))
        assert network.risk(weights).reading in shown(str(weights))
    for text, fault in {
        "JPM,100,5\nXOM,200,7": "more than one number",
        "JPM 60\nXOM": "has no weight",
        "JPM 60%\nXOM 0.4": "% sign",
        "JPM\t1,5\nXOM\t2.25": "cannot be read",
        "JPM 0\nXOM 0": "zero",
    }.items():
        assert fault in shown(text)


@pytest.mark.parametrize("most_held", [5, 3])
def test_what_is_too_large_for_a_page_is_given_in_pythons_words(visit, tmp_path, monkeypatch, most_held):
    monkeypatch.setattr(portfolio_data, "MOST_STOCKS", 3)
    monkeypatch.setattr(portfolio_data, "MOST_HELD", most_held)
    path, network = run_in(tmp_path)
    page, risk = visit(path, OWN), network.risk(HELD, benchmark=INDEX)
    page.click("#risk-paste summary")
    page.wait_for_selector("#weights")
    text = page.inner_text("#portfolio")
    assert f"{risk.volatility:.1%}" in text and f"tracking error {risk.tracking_error:.1%}" in text
    assert page.locator("#risk-holdings").count() == (most_held == 5) and "of the 8 stocks" in text
