"""A ticker is not an identity."""

import pytest

from residnet.holdings.resolve import identifier_advice, renamed
from tests.holdings.made import read


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Ticker,Exchange,Value\nDG,NYSE,1\nDG,Nyse Euronext - Euronext Paris,2", ["DG", "DG.PA"]),
        ("Ticker,MIC,Value\n700,XHKG,1\nNOVO B,XCSE,2\nBP.,XLON,4", ["0700.HK", "NOVO-B.CO", "BP.L"]),
        ("Ticker,ISIN,Value\nDTE,US2333311072,1\nDTE,DE0005557508,2", ["DTE", "DTE.DE"]),
        ("Ticker,Country,Weight\nT,Canada,1\nALV,Germany,2\nKO,United States,4", ["T.TO", "ALV.DE", "KO"]),
        ("Ticker,Country,Weight\nACN,Ireland,1\nCB,Switzerland,2\nKO,US,4\nT,US,8", ["ACN", "CB", "KO", "T"]),
        ("Ticker,Market Currency,Weight\nT,CAD,1\nT,USD,2\nMC,EUR,4", ["T.TO", "T", "MC (EUR)"]),
        ("Ticker,Weight\nVOD LN Equity,1\nLON:BP,2\nAMZN NASDAQ,4", ["VOD.L", "BP.L", "AMZN"]),
        ("Code,Name,Value (£)\nPRU,Prudential plc,1\nKO,Coca-Cola Co,2", ["PRU.L", "KO"]),
        ("Symbol,Qty,Price,Value\nPRU,100,950p,£950\nKO,1,$60,£45", ["PRU.L", "KO"]),
        ("Instrument,Qty.,LTP,Cur. val\nHAL,1,4000,4000\nINFY,2,1500,3000", ["HAL.NS", "INFY.NS"]),
        ("Code,Value (JPY)\n7203,1000\nKO,2000", ["7203.T", "KO"]),
        ("Ticker;Name;Value\nDTE;Deutsche Telekom AG;1,50\nKO;Coca-Cola;2,50", ["DTE (EUR)", "KO"]),
        ("Ticker,Name,Value\nAC,Ayala,1\nAC,Accor,2", ["AC (Ayala)", "AC (Accor)"]),
        ("Ticker,Name,Value\nKO,Coca-Cola Co,1\nKO,COCA COLA,2", ["KO"]),
        ("Sym,Value,Option Type\nKO,1,\nKO,2,Put", ["KO", "KO (option)"]),
        ("CUSIP,Value,AmountType\n191216100,1,SH\n46625H100,2,PRN", ["191216100", "46625H100"]),
        ("Symbol,Asset Type,Value\nBTC,Crypto,1\nKO,Stock,2", ["BTC-USD", "KO"]),
        ("Symbol,Qty,Value\nCAD holdings\nT,1,20\nUSD holdings\nT,1,15", ["T.TO", "T"]),
        ("Ticker,Name,Asset Class,Value\nT,AT&T INC,Fixed Income,1", ["T (bond)"]),
        ("Ticker,Region,Value\nROG,CH,1\nMC,FR,2\nKO,US,4", ["ROG.SW", "MC.PA", "KO"]),
        ("Account,Symbol,Qty,Price,Value\nCAD,KO,1,60,84\nCAD,T,1,20,20\nUSD,V,1,9,9", ["KO", "T.TO", "V"]),
        ("Ticker,Country,Value\nAIR,FRA,1\nALV,DEU,2", ["AIR.PA", "ALV.DE"]),
        ("Ticker,Exchange,Value\nALV,FRA,1", ["ALV.F"]),
        ("Ticker,Country,SEDOL,Value\nROG,CH,7110388,1\nKO,US,2206657,2", ["ROG.SW", "KO"]),
        ("Ticker,ISIN,Value (GBP)\nTSCO,GB00BLGZ9862,1\nKO,US1912161007,2", ["TSCO.L", "KO"]),
        ("ASX Code,Value\nBHP,1", ["BHP.AX"]),
        ("Ticker,Exchange,Value\nAPC,FWB2,1\nSWDA,BVME.ETF,2", ["APC.F", "SWDA.MI"]),
        ("Ticker,Currency,Weight\nAIR,EUR,1\nMC,EUR,2", ["AIR (EUR)", "MC (EUR)"]),
        ("Code,Name,Value (£)\nTSCO,Tesco Ordinary 6p,1", ["TSCO.L"]),
        ("Ticker,Country,Receipt,Value\nINFY,IN,ADR,1\nADS,DE,,2", ["INFY", "ADS.DE"]),
        ("Ticker,Name,CUSIP,Value\nAIR,AIRBUS SE,4012250,1\nAMD,AMD INC,7903107,2", ["AIR (abroad)", "AMD"]),
        ("Ticker,SEDOL,Value\nROG,7110388,1\nKO,2206657,2", ["ROG (abroad)", "KO"]),
        ("Sym,Value,Shares,Principal\nKO,1,5,\nKO,2,,900", ["KO", "KO (bond)"]),
        ("Holding,Value\nSAP SE,1\nVOLVO AB,2", ["SAP SE", "VOLVO AB"]),
    ],
)
def test_the_files_evidence_names_the_security(text, labels):
    assert list(read(text).amounts) == labels


def test_a_statement_describes_its_tickers_in_another_table():
    text = """Positions,Header,Currency,Symbol,Quantity,Close Price,Value
Positions,Data,EUR,MUV2d,1,300,300
Positions,Data,EUR,SAN,1,90,90
Instruments,Header,Symbol,Description,Security ID,Listing Exch
Instruments,Data,MUV2d,MUENCHENER RUECK,DE0008430026,IBIS
Instruments,Data,SAN,SANOFI,FR0000120578,SBF"""
    assert list(read(text).amounts) == ["MUV2.DE", "SAN.PA"]


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("As of 8 pm Sydney time\nCode,Value\nAMX,1", "Sydney"),
        ("Symbol,Country,Value\nFAB,United Arab Emirates,1\nKO,US,2", "United Arab Emirates"),
        ("Symbol,Country,Value\nBA,United Kingdom,1\nKO,US,2", "United Kingdom"),
        ("All values in CAD\nSymbol,Value\nT,1", "CAD"),
        ("Symbol,Exchange,Value\nAIR,Tradegate,1\nKO,NYSE,2", "Tradegate"),
        ("Symbol,Name,Value\nDTE,Deutsche Telekom AG,1\nKO,Coca-Cola Co,2", "Deutsche Telekom AG"),
    ],
)
def test_a_bare_ticker_is_in_doubt_where_the_file_points_abroad(text, sign):
    (note,) = read(text).notes
    assert f"as {sign!r} suggests" in note and "KO" not in note


@pytest.mark.parametrize(
    ("row", "symbol"),
    [
        ("USD,ProShares Ultra Semiconductors,10,50", "USD"),
        ("USD,,10,50", "USD"),
        ("USD,,10,1.38", None),
        ("USD,US Dollar,10,23", None),
        ("CASH,Pathward Financial Inc,10,70", "CASH"),
    ],
)
def test_a_ticker_may_be_spelled_like_cash(row, symbol):
    (position,) = read(f"Symbol,Name,Quantity,Price\n{row}").positions
    assert position.symbol == symbol and position.is_cash == (symbol is None)


def test_suffix_gives_a_market_or_takes_it_away():
    assert list(read("Code,Value\nBHP,1\nAMX,2", suffix="ax").amounts) == ["BHP.AX", "AMX.AX"]
    assert list(read("Code,Exchange,Value\nBHP,ASX,1", suffix="none").amounts) == ["BHP"]


def test_what_has_no_ticker_is_named_with_the_remedy_and_rename_maps_it():
    book = read("Product,Symbol/ISIN,Value\nCOCA-COLA,US1912161007,1\nSANOFI,FR0000120578,2")
    assert "2 lines have an ISIN" in identifier_advice(book.positions)
    assert renamed(book, {"US1912161007": "KO", "Sanofi": "SAN.PA"}).amounts == {"KO": 1, "SAN.PA": 2}
    assert "MC (EUR)" in identifier_advice(read("Ticker,Market Currency,Weight\nMC,EUR,4").positions)


def test_renaming_a_ticker_leaves_its_namesake_and_its_option_alone():
    book = read("Ticker,Exchange,Asset Class,Value\nDG,NYSE,Equity,1\nDG,XPAR,Equity,2\nDG,NYSE,Option,4")
    assert renamed(book, {"DG": "X"}).amounts == {"X": 1, "DG.PA": 2, "DG (option)": 4}
