"""Currencies are never added together."""

import pytest

from residnet import DataError
from residnet.holdings.resolve import in_one_currency
from tests.holdings.made import amounts, read

LOCAL = "Symbol,Quantity,Price,Value,Currency{}\nKO,10,60,600,USD{}\nSAP.DE,2,100,200,EUR{}"
IN_DOLLARS = {
    "a rate to the base": LOCAL.format(",FXRateToBase", ",1", ",1.25"),
    "a rate either way round": LOCAL.format(",FX Rate", ",1", ",0.8"),
    "a value in the base": LOCAL.format(",Value in USD", ",600", ",250"),
    "not the local price": "Symbol,Qty,Price,Value,Currency\nKO,10,60,600,USD\nSAP.DE,2,100,250,EUR",
    "values that fit the weights": "Symbol,Value,Weight,Currency\nKO,600,70.6,USD\nSAP.DE,250,29.4,EUR",
    "a heading that names it": "Symbol,Qty,Value,Cost (USD),Currency\nKO,10,600,5,USD\nSAP.DE,2,250,5,EUR",
    "a total in both": LOCAL.format("", "", "") + "\nTotal,,,200,\nTotal in USD,,,250,",
}


@pytest.mark.parametrize("kind", IN_DOLLARS)
def test_the_file_converts_its_own_amounts(kind):
    assert amounts(IN_DOLLARS[kind]) == pytest.approx({"KO": 600, "SAP.DE": 250})


@pytest.mark.parametrize(
    "text", [LOCAL.format("", "", ""), "Symbol,Current Price,Quantity\nKO,60,10\nSAP.DE,100,2"]
)
def test_mixed_currencies_stop_until_they_are_converted(text):
    with pytest.raises(DataError, match=r"EUR \(SAP.DE\), USD \(KO\).*--currency USD"):
        amounts(text)
    for rates in ({"EUR": 1.25}, {"USDEUR=X": 0.8}):
        assert in_one_currency(read(text), "USD", rates).amounts == {"KO": 600, "SAP.DE": 250}
    assert amounts(text, amounts_in="USD") == {"KO": 600, "SAP.DE": 200}


def test_a_table_of_currencies_gives_the_rates_and_the_cash():
    text = "Currency,Cash,Exchange Rate to EUR\nEUR,100,1\nUSD,50,0.8\n" + LOCAL.format("", "", "")
    assert amounts(text) == {"KO": 480, "SAP.DE": 200, "Cash": 140}


@pytest.mark.parametrize(
    "text",
    [
        "Account,Symbol,Value\nRRSP CAD,T,800\nRRSP USD,KO,600",
        "TFSA - CAD\nSymbol,Qty,Value\nT,8,800\nAccount,TFSA (USD)\nSymbol,Qty,Value\nKO,6,600",
    ],
)
def test_an_accounts_name_may_give_its_currency(text):
    assert [(p.label, p.currency) for p in read(text).positions] == [("T.TO", "CAD"), ("KO", "USD")]


def test_a_statement_with_one_foreign_currency_is_converted_so_that_its_cash_counts():
    text = (
        "Cash,100\nTotal Value,580\nSymbol,Currency,Qty,Value\nKO,USD,10,600\nTotal,USD,,600\nTotal,CHF,,480"
    )
    assert amounts(text) == {"KO": 480, "Cash": 100}


def test_cash_that_is_priced_at_its_rate_is_not_converted_twice():
    text = "Symbol,Currency,Qty,Price,Value,FXRateToBase\nKO,USD,10,60,600,1\nEUR,EUR,100,1.25,125,1.25"
    assert amounts(text) == {"KO": 600, "EUR": 125}


def test_a_currency_that_is_only_presumed_is_a_warning():
    assert "in pence for VUSA.L" in in_one_currency(read("Symbol,Qty,Last\nVUSA.L,2,75"), None).notes[0]
    assert "trade in ARS, USD" in read("Symbol,Value\nKO,600\nCOME.BA,90000").notes[0]


def test_what_is_all_sold_needs_no_rate():
    assert amounts("Symbol,Last,Qty\nKO,60,10\nSAP.DE,100,2\nSAP.DE,100,-2") == {"KO": 600, "SAP.DE": 0}


def test_a_value_in_a_named_currency_need_not_be_quantity_times_price():
    assert amounts("Symbol,Qty,Price,Value in EUR\nKO,10,60,540\nSAP,2,100,200") == {"KO": 540, "SAP": 200}


def test_weights_serve_where_the_values_are_local():
    assert amounts(LOCAL.format(",Weight (%)", ",70", ",30")) == {"KO": 70, "SAP.DE": 30}


def test_amounts_can_be_declared_local():
    book = read(IN_DOLLARS["a heading that names it"], amounts_in="local")
    assert [position.currency for position in book.positions] == ["USD", "EUR"]


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Quantity,Price,Currency\nBP.L,100,450,GBp\nVUSA.L,2,75,GBP",
        "Symbol,Quantity,Price,Currency\nBP.L,100,450,GBX\nVUSA.L,2,75,GBP",
        "Symbol,Quantity,Price\nBP.L,100,450\nVUSA.L,2,7500",
        "Symbol,Quantity,Price\nBP.L,100,450p\nVUSA.L,2,£75",
        "Symbol,Quantity,Price (pence),Value\nBP.L,100,450,450\nVUSA.L,2,7500,150",
    ],
)
def test_pence_become_pounds(text):
    assert amounts(text) == {"BP.L": 450, "VUSA.L": 150}


def test_a_fund_with_no_market_is_not_presumed_to_be_in_dollars():
    assert amounts("Symbol,Market,Qty,Price\nBN,CA,1,50\nTDB900,,2,10") == {"BN.TO": 50, "TDB900": 20}
