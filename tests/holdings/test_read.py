"""The layouts follow those of brokers and funds. Every number is invented."""

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet import DataError
from residnet.holdings.options import HoldingsOptions
from residnet.holdings.positions import is_cash, yahoo_symbol
from residnet.holdings.read import read_holdings
from tests.holdings.made import read


@pytest.mark.parametrize(
    ("text", "amounts", "unit"),
    [
        ("ticker,weight\nJPM,0.6\nXOM,0.4", (0.6, 0.4), None),
        ("jpm,0.6\nxom,0.4", (0.6, 0.4), None),
        ("JPM 60%\nXOM 40%", (60, 40), "percent"),
        (",weights\nJPM,0.6\nXOM,0.4", (0.6, 0.4), None),
        (",0\nJPM,0.6\nXOM,0.4", (0.6, 0.4), None),
        ("JPM,XOM\n0.6,0.4", (0.6, 0.4), None),
        ("what,how much\nJPM,6\nXOM,4\n,10", (6, 4), None),
        ("JPM,JPMorgan Chase,600\nXOM,Exxon Mobil,400", (600, 400), None),
        ("My book\n\nWeight (%),Name,Symbol\n30,Chase,JPM\n20,Exxon,XOM\n50,Total,", (30, 20), "percent"),
        ("Symbol,Weight %\nJPM,0.6\nXOM,0.4", (0.6, 0.4), "fractions"),
        (
            "Kürzel;Marktwert (EUR)\nJPM;1.234,50 €\nXOM;400,25 €\nSumme;1.634,75 €",
            (1234.5, 400.25),
            "values",
        ),
        ('Ticker,Market Value\nJPM,"60,000"\nXOM,"(40,000)"', (60_000, -40_000), "values"),
        ("Ticker,Side,Value\nJPM,Long,600\nXOM,Short,400", (600, -400), "values"),
        ("Ticker,Quantity,Value\nJPM,6,600\nXOM,-8,400", (600, -400), "values"),
        ("Ticker,Shares,Cost Price,Last Price\nJPM,6,1,100\nXOM,8,1,50", (600, 400), "values"),
        (
            "Ticker,Date,Value\nJPM,2020-01-02,100\nXOM,2020-01-02,400\nJPM,2021-05-04,500",
            (600, 400),
            "values",
        ),
        ("Holding,Value\nJPMorgan (JPM),600\nExxon (NYSE: XOM),400\nSUM,1000", (600, 400), "values"),
        ("Ticker,Value,Market Value Base\nJPM,1,600\nXOM,2,400", (600, 400), "values"),
    ],
)
def test_typed_files(text, amounts, unit):
    holdings = read(text)
    assert holdings.amounts == dict(zip(["JPM", "XOM"], amounts, strict=True))
    assert holdings.unit == unit and len(holdings.notes) == ("€" in text or unit == "fractions")


EXPORTS = {
    "accounts in one table": (
        """Account Number,Symbol,Description,Quantity,Last Price,Current Value,Percent Of Account,Type
X1,SPAXX**,HELD IN MONEY MARKET,,,$250.00,20%,Cash,
X1,JPM,JPMORGAN,10,$100.00,"$1,000.00",80%,Cash,
X2,JPM,JPMORGAN,2,$100.00,$200.00,100%,Margin,
X2,Pending Activity,,,,-$5.00,,,

"The data here is for your own use, and is no statement."
"Date downloaded Jan-02-2024 1:00 p.m ET"
""",
        {"SPAXX": 250, "JPM": 1200, "Pending Activity": -5},
        [],
    ),
    "a table an account": (
        """"Positions as of 09:00 PM ET, 2024/01/02"
"Individual ...1"
"Symbol","Description","Qty (Quantity)","Mkt Val (Market Value)","Cost Basis","Security Type"
"BRK/B","BERKSHIRE","2","$700.00","$1.00","Equity"
"JPM","CALL JPMORGAN","1","$30.00","$1.00","Option"
"Cash & Cash Investments","--","--","$70.00","--","Cash and Money Market"
"Account Total","--","--","$800.00","$2.00","--"
"IRA ...2"
"Symbol","Description","Qty (Quantity)","Mkt Val (Market Value)","Cost Basis","Security Type"
"XOM","EXXON","-3","-$300.00","$1.00","Equity"
"Account Total","--","--","-$300.00","$1.00","--"
""",
        {"BRK/B": 700, "JPM (option)": 30, "Cash & Cash Investments": 70, "XOM": -300},
        [],
    ),
    "trades below": (
        """Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,
1,JPMORGAN,JPM,10,100,1000,
1,Total Return Fund,,5,10,50,

Account Number,Trade Date,Investment Name,Symbol,Shares,Share Price,Net Amount,
1,01/02/2024,JPMORGAN,JPM,10,90,-900,
""",
        {"JPM": 1000, "Total Return Fund": 50},
        ["other tables are not read (from line 5)"],
    ),
    "a summary above": (
        """Account,Net Account Value,Total Gain $
Brokerage,1412.5,3
Symbol,Security type(s),Sort by
,All,Symbol
Symbol,Last Price $,Quantity,Price Paid $,Total Gain $,Value $
JPM,100,10,1,1,1000
XOM,50,8,1,1,400
DEAD,,8,1,1,--
CASH,,,,,12.5
TOTAL,,,2,2,1412.5
Generated at Jan 2 2024
""",
        {"JPM": 1000, "XOM": 400, "CASH": 12.5},
        [],
    ),
    "a statement in sections": (
        """Statement,Header,Field Name,Field Value
Statement,Data,Title,Activity Statement
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Close Price,Value
Open Positions,Data,Summary,Stocks,USD,JPM,10,100,1000
Open Positions,Data,Lot,Stocks,USD,JPM,10,100,1000
Open Positions,Total,,Stocks,USD,,,,1000
Open Positions,Data,Summary,Stocks,CAD,ENB,4,50,200
Dividends,Header,Currency,Date,Description,Amount,a,b,c
Dividends,Data,USD,2024-01-02,JPM,9,9,9,9
""",
        {"JPM": 1000, "ENB.TO": 200},
        ["Only the section Open Positions"],
    ),
    "a fund's list": (
        """A Fund
Fund Holdings as of,"Jan 02, 2024"
Shares Outstanding,"1,000.00"

Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Quantity,Price,Currency
"JPM","JPMORGAN","Financials","Equity","6,000.00","60.00","6,000.00","60.00","100.00","USD"
"NA","NATIONAL BANK","Financials","Equity","3,000.00","30.00","3,000.00","30.00","100.00","USD"
"XTSLA","TREASURY SL","Cash and/or Derivatives","Money Market","1,000.00","10.00","1.00","1.00","1.00","USD"

"Holdings are subject to change."
""",
        {"JPM": 6000, "NA": 3000, "XTSLA (money market)": 1000},
        [],
    ),
}


@pytest.mark.parametrize("layout", EXPORTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_exports(layout, encoding):
    text, amounts, notes = EXPORTS[layout]
    holdings = read(text, encoding)
    assert holdings.amounts == amounts and holdings.unit == "values"
    assert len(holdings.notes) == len(notes)
    assert all(any(words in note for note in holdings.notes) for words in notes)


def test_tickers_alone_weigh_the_same_and_it_says_so():
    holdings = read("Ticker\nJPM\nXOM\n")
    assert holdings.amounts == {"JPM": 0.5, "XOM": 0.5} and "gives no weights" in holdings.notes[0]


def test_tickers_may_be_numbers():
    assert read("Code,Weight\n7203,0.6\n0700,0.4").amounts == {"7203": 0.6, "0700": 0.4}


def test_workbooks_and_parquet():
    book = openpyxl.Workbook()
    for sheet, rows in [(book.active, [("JPM", 0.625), ("XOM", "0,375")]), (book.create_sheet("Old"), [])]:
        for row in [("Ticker", "Weight %"), *rows]:
            sheet.append(row)
    book.save("book.xlsx")
    pd.Series({"JPM": 0.625, "XOM": 0.375}, name="weight").to_frame().to_parquet("book.parquet")
    for name in ("book.xlsx", "book.parquet"):
        assert read_holdings(name, None, HoldingsOptions(sheet="Sheet")).amounts == {
            "JPM": 0.625,
            "XOM": 0.375,
        }


@given(
    st.dictionaries(
        st.sampled_from(["JPM", "NA", "A", "W", "L", "MV", "SUM", "7203.T"]),
        st.integers(1, 10**8),
        min_size=3,
    ),
    st.sampled_from([(",", "{:.2f}"), (",", '"${:,.2f}"'), ("\t", "{:,.2f}"), (";", "{:.2f} EUR")]),
    st.booleans(),
)
def test_what_is_written_is_read(cents, style, has_header):
    separator, form = style
    amounts = {ticker: count / 100 + 7 * place**3 for place, (ticker, count) in enumerate(cents.items())}
    lines = [separator.join([ticker, form.format(amount)]) for ticker, amount in amounts.items()]
    text = "\n".join([f"Symbol{separator}Value"] * has_header + lines)
    assert read(
        text.replace(".", ",").replace(",T", ".T") if separator == ";" else text
    ).amounts == pytest.approx(amounts)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "It is empty"),
        ("ticker,weight", "No tickers with weights"),
        ("ticker,shares\nJPM,10\nXOM,5", "counts shares"),
        (",quantity\nJPM,10\nXOM,5", "counts shares"),
        ("ticker,shares,cost price\nJPM,10,3\nXOM,5,4", "counts shares"),
        ("ticker,price\nJPM,100\nXOM,50", "among ticker, price"),
        ("ticker,sector\nJPM,Banks\nXOM,Oil", "among ticker, sector"),
        ("JPM,10,600\nXOM,5,400", "No tickers with weights"),
        ("Date,JPM\n2020-01-02,100\n2020-01-03,101", "No tickers with weights"),
        ("ticker,weight\nJPM,0.6\nXOM,0.4x", "Line 3: '0.4x' for XOM"),
        ("ticker,weight\nJPM,60%\nXOM,0.4", "Some weights have a % sign"),
        ("ticker;value\nJPM;1,500\nXOM;500", "ambiguous"),
        ("date,ticker,weight\nJan,JPM,1\nJan,XOM,2\nFeb,JPM,2\nFeb,XOM,1", "several dates"),
    ],
)
def test_refusals_name_the_file_and_the_cause(text, words):
    with pytest.raises(DataError, match=rf"^book\.csv: .*{words}"):
        read(text)


def test_decimal_settles_a_doubt_and_nothing_else():
    assert (
        read("ticker;value\nJPM;1,500\nXOM;500", shared=HoldingsOptions(decimal=".")).amounts["JPM"] == 1500
    )
    assert read("ticker,value\nJPM,1.5\nXOM,2.25", shared=HoldingsOptions(decimal=",")).amounts["JPM"] == 1.5


def test_what_can_be_asked_of_yahoo():
    labels = ["brk.b", "BF/B", "VOD.L", "7203.T", "JPM US Equity", "NYSE:XOM", "BTC-USD", "M&M.NS"]
    expected = ["BRK-B", "BF-B", "VOD.L", "7203.T", "JPM", "XOM", "BTC-USD", "M&M.NS"]
    assert list(map(yahoo_symbol, labels)) == expected
    others = ["Cash", "USD", "SPAXX", "912810FS2", "US46625H1005", "JPM 17JAN27 200 C", "JPM (option)"]
    assert not any(map(yahoo_symbol, others))
    assert not any(map(is_cash, ["SOXX", "IDXX", "Metcash", "BTC-USD"]))
