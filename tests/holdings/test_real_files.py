"""Real exports, read where they lie, against the right values in the README beside them."""

import re

import pytest

import residnet
from residnet import DataError
from residnet.holdings.read import read_holdings
from tests.helpers import FACTORS

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "holdings"


@pytest.fixture(scope="module")
def risk(shared, folder):
    returns = residnet.log_returns(residnet.read_prices(shared / "large_prices.csv.gz").iloc[-505:])
    words = {word for path in folder.iterdir() for word in re.findall(r"[A-Z]+", path.read_text("utf-8"))}
    stocks = sorted((words | {"BRK-B"}) & set(returns) - set(FACTORS))
    network = residnet.estimate_network(returns[stocks], returns[FACTORS])
    return lambda name, **options: network.risk(folder / f"{name}.csv", **options)


def shares(risk):
    return risk.stocks["weight"].to_dict() | risk.left_out["weight"].to_dict()


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("yahoo_portfolio_sale", {"JPM": 0.55, "XOM": 0.45}),
        ("etrade_lots_sp500", {"AAPL": 0.613}),
        ("hl_cash", {"Cash": 0.205}),
        ("pence_with_currency", {"SHEL.L": 0.549}),
        ("ibkr_flex_sections", {"GOOGL": 0.246}),
        ("13f_info", {"AAPL": 0.5, "BAC": 0.09}),
        ("invesco_qqq_2018", {"AMZN": 0.453}),
    ],
)
def test_weights(risk, name, right):
    found = shares(risk(name))
    assert {label: found[label] for label in right} == pytest.approx(right, abs=6e-4)


@pytest.mark.parametrize(
    ("name", "lines", "total"),
    [
        ("hl_cash", 4, 9_379.77),
        ("ibkr_flex_sections", 42, 588_210.47),
        ("ibkr_flex_two_currencies", 42, 588_210.47),
        ("ishares_ivv_footer", 20, 114_622_736_692.29),
    ],
)
def test_totals(risk, folder, name, lines, total):
    assert len(read_holdings(folder / f"{name}.csv").positions) == lines
    assert risk(name).capital == pytest.approx(total, abs=0.01)


def test_volatilities(risk):
    assert risk("etrade_lots_sp500").volatility == pytest.approx(0.207, rel=0.03)
    assert risk("active_weights_percent").volatility == pytest.approx(0.0053, rel=0.05)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("schwab_transactions.csv", "transactions.*Export your positions"),
        ("trading212_transactions.csv", "transactions.*Export your positions"),
        ("13f_information_table.xml", "It is XML"),
    ],
)
def test_refusals(folder, name, words):
    with pytest.raises(DataError, match=words):
        read_holdings(folder / name)


def test_currencies(risk):
    for name in ("yahoo_portfolio_currencies", "pence_no_currency"):
        with pytest.raises(DataError, match="--currency"):
            risk(name)
    converted = risk("yahoo_portfolio_currencies", currency="USD", rates={"CZK": 0.0463, "EUR": 1.134})
    assert shares(converted)["CEZ.PR"] == pytest.approx(0.007, abs=5e-4)


def test_companies(risk, folder):
    world = risk("ishares_xwd_same_ticker")
    assert {"DG", "T", "BRK-B"} <= set(world.stocks.index)
    assert {"DG.PA", "T.TO", "DTE.DE"} <= set(world.left_out.index)
    with pytest.raises(DataError, match=r"Nothing that is held.*TEL\.PS"):
        risk("ishares_eem_same_ticker")
    local = read_holdings(folder / "local_tickers.csv").positions
    assert [position.symbol for position in local] == ["MC.PA", "ALV.DE", "DTE.DE", "AIR.PA"]
    with pytest.raises(DataError, match=r"ISIN.*`rename`"):
        risk("degiro_nl")
    assert "GOOG" in risk("degiro_nl", rename={"US02079K1079": "GOOG"}).stocks.index


@pytest.mark.parametrize(("name", "covered"), [("vanguard_funds", 0.22), ("arkk", 0.37)])
def test_the_first_line_says_what_is_covered(risk, name, covered):
    result = risk(name)
    assert result.coverage == pytest.approx(covered, abs=0.01)
    assert f"{result.coverage:.0%}" in str(result).splitlines()[0]


def test_stand_ins_for_the_stock_funds(risk):
    result = risk("vanguard_funds", proxies={"*": "SPY", "VBTLX": "TLT"})
    assert result.coverage == 1 and result.volatility == pytest.approx(0.16, abs=0.015)
