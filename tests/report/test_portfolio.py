"""The page's own sums for a portfolio, held to `Network.risk`."""

import pytest

from tests.report.pages import address, column, links_in, numbers

READ = "async text => [...(await import('residnet/weights.js')).weightsOf(text).weights]"
READING = "async text => (await import('residnet/weights.js')).weightsOf(text).reading"


def assert_shows(page, risk):
    sizes = [risk.volatility, risk.residual_volatility, risk.independent_residual_volatility]
    assert page.locator("#panel .figures strong").all_inner_texts() == [f"{size:.1%}" for size in sizes]
    assert page.evaluate("split.data[0].x") == pytest.approx(list(risk.parts["contribution"]), rel=1e-5)
    assert links_in(page, "#risk-pairs") == list(risk.pairs["a"] + "–" + risk.pairs["b"])[:5]
    shares = numbers(column(page, "#risk-holdings", 3))
    assert shares == pytest.approx(list(100 * risk.stocks["share"]), abs=0.051)
    assert risk.reading in page.inner_text("#panel")


def test_the_runs_holdings_and_pasted_ones(visit, large):
    path, network = large
    page = visit(path)
    page.click("#bar >> text=Portfolio")
    assert_shows(page, network.risk(path.with_name("holdings.csv")))
    assert "LATE 5.9% (not tested), Cash 11.8%" in page.inner_text("#left-out")
    assert page.inner_text("#graph-title").startswith("Direct links within the portfolio")

    page.fill("#weights", "g1a 50%\nG1B 40%\nG6A -30%\nMKT -20%\n<b>bond 60%")
    page.wait_for_selector("#left-out >> text=<b>bond")
    risk = network.risk({"G1A": 50, "G1B": 40, "G6A": -30, "MKT": -20, "bond": 60})
    assert_shows(page, risk)
    assert_shows(visit(path, address(page)), risk)
    page.fill("#weights", "G1A 100 5.5\nG1B 300 7")
    assert "more than one number" in page.inner_text("#fault")


def test_pasted_text_is_read_rightly_or_refused(visit, demo):
    path, network = demo
    page = visit(path)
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
        assert dict(page.evaluate(READ, text)) == pytest.approx({"JPM": 0.75, "XOM": 0.25}), text
    assert dict(page.evaluate(READ, "JPM\t3,000\nXOM\t(1,000)")) == {"JPM": 1.5, "XOM": -0.5}
    for amounts in ([0.6, 0.9], [60, 39], [130, -30], [5000, -4000], [3, 4], [50, -50]):
        weights = dict(zip(("JPM", "XOM"), amounts, strict=True))
        assert page.evaluate(READING, str(weights)) == network.risk(weights).reading
    for text, fault in {
        "JPM,100,5\nXOM,200,7": "more than one number",
        "JPM 60\nXOM": "has no weight",
        "JPM 60%\nXOM 0.4": "% sign",
        "JPM\t1,5\nXOM\t2.25": "cannot be read",
        "JPM 0\nXOM 0": "zero",
    }.items():
        with pytest.raises(Exception, match=fault):
            page.evaluate(READ, text)
