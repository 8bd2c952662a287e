"""The amounts must reconcile."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from residnet import DataError
from tests.holdings.made import amounts, read

HEADER = "Symbol,Quantity,Last Price,Market Value\n"
TWO = HEADER + "JPM,6,100,600\nXOM,8,50,400\n"
SAME_BOOK = {
    "dated lots": HEADER + "JPM,6,100,600\n01/02/2020,2,100,200\n03/04/2021,4,100,400\nXOM,8,50,400",
    "lots with no label": HEADER + "JPM,6,100,600\n,2,100,200\n,4,100,400\nXOM,8,50,400",
    "a lot with no date": HEADER + "JPM,6,100,600\n01/02/2020,2,100,200\n--,4,100,400\nXOM,8,50,400",
    "a group of one": "Name,Symbol,Price,Value\nChase,JPM,100,600\nOil,,,400\nExxon,XOM,50,400",
    "an account that a plan holds": (
        "Account Name,Symbol,Description,Value\nPlan,JPM,Chase,600\nPlan,,LINK,398\nLink,XOM,Exxon,400"
    ),
    "a fund's funds looked through": "As of,Monday\n" + TWO + "As of,Monday\n" + HEADER + "KO,10,100,1000",
    "other sections with values": (
        "Income,Header,Symbol,Quantity,Price,Value\nIncome,Data,JPM,6,100,600\n"
        "Moves,Header,Symbol,Date,Xfer Price,Qty,Market Value\nMoves,Data,KO,2024-01-02,1,1,60\n"
        "Open,Header,Symbol,Quantity,Close Price,Value\nOpen,Data,JPM,6,100,600\nOpen,Data,XOM,8,50,400"
    ),
    "a mixed class": "Symbol,Product Type,Value\nJPM,Stocks / Options,600\nXOM,Option ETF,400",
    "a dated heading": "Symbol,Quantity,Market value as of 01/02/2025\nJPM,6,600\nXOM,8,400",
    "names beside the tickers": "Stock,Value\nJPM - JPMorgan Chase,600\nXOM !,400",
    "a list in another column": 'Sym,Value ($000),Managers\nJPM,0.6,"4,8"\nXOM,0.4,"2,11"',
    "a ticker on its first lot alone": HEADER + "JPM,2,100,200\n,4,100,400\nXOM,8,50,400",
    "a summary of every stock": TWO + "JPM,2,100,200\nJPM,4,100,400\nXOM,8,50,400",
    "a total of each stock": HEADER + "JPM,6,100,600\nTotal JPM,6,100,600\nXOM,8,50,400",
    "a total of each currency": "Symbol,Qty,Note,Value\nJPM,6,,600\nXOM,8,,400\n,,USD,400\n,,GBP,600",
    "lots under a bare ticker": HEADER + "JPM,,,\nLot 1,2,100,200\nLot 2,4,100,400\nXOM,8,50,400",
    "a summary that only the total shows": TWO + "JPM,2,100,200\nJPM,4,100,400\nTotal,,,1000",
    "accounts beside their sum": "Symbol,Account,Value\nJPM,,600\nJPM,A,200\nJPM,B,400\nXOM,,400\nXOM,A,400",
    "groups with subtotals": HEADER + "Banks,,,600\nJPM,6,100,600\nOil,,,400\nXOM,8,50,400",
    "totals of anything": HEADER + "JPM,6,100,600\nTotal banks,,,600\nXOM,8,50,400\nOil total,,,400",
    "a total under a currency": "Symbol,Qty,Note,Value\nJPM,6,,600\nXOM,8,,400\n,,USD,1000",
    "a second table of lots": TWO + "Symbol,Acquired,Market Value\nJPM,2020-01-02,100\nJPM,2021-01-04,500",
    "a symbol above its description": "Instrument,Qty,Mark,P/L\nJPM,,,3\nJPMORGAN CHASE,6,100,3\nXOM,8,50,1",
    "pledged shares": "Symbol,Quantity Available,Quantity Pledged (Loan),Price\nJPM,4,2,100\nXOM,8,0,50",
    "a notice of many lines": TWO + '"Prices may\n' + "be late, or wrong.\n" * 20 + '"',
    "a cost in brackets": "Symbol,Value (Cost),Value (Market)\nJPM,1,600\nXOM,2,400",
    "the index's weights first": "Ticker,Index Weight,Fund Weight\nJPM,1,600\nXOM,2,400",
    "a change under a bare %": "Symbol,%,Value\nJPM,1.2,600\nXOM,-0.4,400",
    "a class called S": "Symbol,Type,Value\nJPM,S,600\nXOM,E,400",
    "a fund of bonds": "Symbol,Asset Class,Value\nJPM,Equity,600\nXOM,Bond,400",
    "thousands": "Sym,Value ($000),%\nJPM,0.6,60%\nXOM,0.4,40%",
    "the fund's ticker": "FundTicker,HoldingsTicker,Value,Name\nQQQ,JPM ,600,Chase\nQQQ,XOM ,400,Exxon",
    "sections with no tags": (
        "BOS,PNL\nSymbol,Cost,Realized\nKO,5,6\nEOS,PNL,1,6\nBOS,POS\n" + TWO + "EOS,POS,2\n"
        "BOS,TRD\nSymbol,TradeDate,Quantity,TradePrice,Proceeds\nKO,20240102,1,60,-60"
    ),
}


@pytest.mark.parametrize("kind", SAME_BOOK)
def test_nothing_is_counted_twice_or_lost(kind):
    assert amounts(SAME_BOOK[kind]) == {"JPM": 600, "XOM": 400}


def test_a_sale_is_taken_off():
    text = """Symbol,Current Price,Trade Date,Purchase Price,Quantity,Transaction Type
JPM,100,20210104,90,6,BUY
AMD,60,20210104,90,300,BUY
AMD,60,20220104,140,200,SELL
JPM,100,20220104,,6,DIVIDEND"""
    assert amounts(text) == {"JPM": 600, "AMD": 6000}


def test_signs():
    assert amounts("Symbol,Last,Qty,Side\nKO,60,5,SELL_SHORT\nKO,60,2,BUY_TO_COVER") == {"KO": -180}
    assert amounts("Symbol,Asset Class,Qty,Value\nEUR,Forward,-900,15") == {"EUR (forward)": 15}


def test_cash_in_a_title_block_counts_once():
    title = 'Stock value:,"1,000.00"\nTotal cash:,250\nAvailable to invest:,240\nTotal value:,"1,250.00"\n'
    assert amounts(title + TWO) == {"JPM": 600, "XOM": 400, "Cash": 250}
    assert amounts(title + TWO + "Cash,,,250") == {"JPM": 600, "XOM": 400, "Cash": 250}


@pytest.mark.parametrize(("label", "cash"), [("Cash available", 250), ("Margin balance", -250)])
def test_a_total_bears_out_cash_under_any_name(label, cash):
    assert amounts(f"{label},{cash}\nAccount balance,{1000 + cash}\n{TWO}")["Cash"] == cash


def test_the_weights_of_a_hedged_book_give_its_capital():
    assert amounts("Ticker,Value,% of NAV\nJPM,600,6\nXOM,-400,-4") == {"JPM": 600, "XOM": -400, "Cash": 9800}


def test_naming_the_column_of_values_changes_nothing():
    text = "Ticker,Value,% of NAV\nJPM,600,6\nXOM,-400,-4"
    assert amounts(text, column="Value") == amounts(text)


def test_fractions_of_a_share_that_are_all_sold_leave_nothing():
    assert amounts("Symbol,Last,Qty,Side\nKO,62.57,0.1,Buy\nKO,62.57,0.2,Buy\nKO,62.57,0.3,Sell") == {"KO": 0}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Symbol,Last,Qty,Side\nKO,60,1,Buy\nKO,60,3,Sell", "More is sold than bought of KO"),
        (
            "Ticker,Shares,Price,Bought\nJPM,6,100,2020-01-02\nKO,1,60,2021-01-04",
            "'Price' is taken as today's",
        ),
        ("Ticker,Weight\nJPM,1.2\nKO,0.6", "has no unit and adds up to 1.8"),
        ("Ticker,Weight (%)\nJPM,0.6\nKO,0.4", "read as fractions"),
        ("Ticker,Value,Weight\nJPM,600,60\nCash,400,40\nALL,1000,100", "add up to 200.0%"),
    ],
)
def test_a_doubt_is_a_warning(text, words):
    (note,) = read(text).notes
    assert words in note


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Symbol,Current Price,Quantity\nKO,60,\nJPM,100,", "'Quantity' is empty"),
        ("Position,Symbol,Volume,Price\n900000001,KO,1,60\n900000007,JPM,6,100", "No tickers with"),
        ("Symbol,Value (2023),Value (2024)\nKO,1,2", "Choose one with `column`"),
        ("Position,Symbol,Price\n1,KO,60\n2,JPM,100\n3,XOM,50", "No tickers with"),
    ],
)
def test_no_amount_is_made_up(text, words):
    with pytest.raises(DataError, match=words):
        read(text)


def test_a_percent_sign_in_the_heading_decides_the_unit():
    assert read("ticker,Weight (%)\nJPM,1.2\nXOM,-0.8\nKO,-0.4").unit == "percent"


def test_a_line_that_equals_its_neighbours_by_chance_is_kept():
    text = "Ticker,Name,Shares,Weight\nJPM,Chase,1,30\nXOM,Exxon,2,20\n,Private Co,3,50"
    assert amounts(text) == {"JPM": 30, "XOM": 20, "Private Co": 50}


def test_dated_lots_that_add_up_by_chance_are_kept():
    lots = [("JPM", 100), ("JPM", 100), ("JPM", 200), ("XOM", 50), ("XOM", 50)]
    rows = (f"{ticker},2020-01-0{day},{value}" for day, (ticker, value) in enumerate(lots, 1))
    assert amounts("\n".join(["Symbol,Acquired,Value", *rows])) == {"JPM": 400, "XOM": 100}


def test_a_fund_is_not_cash_for_the_currency_in_its_name():
    (_, fund) = read("Stock,Units,Price,Value\nJPM,6,100,600\nWorld Index (GBP),8,50,400").positions
    assert fund.label == "World Index (GBP)" and not fund.is_cash


def test_an_option_is_for_a_hundred_shares():
    assert amounts("Symbol,Qty,Mark\nJPM,6,100\nJPM 17JAN27 200 C,2,3")["JPM 17JAN27 200 C"] == 600


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TWO + "Total,,,1500", "add up to 1,000.00, but the total on line 4 is 1,500.00"),
        (HEADER + "JPM,6,100,900\nXOM,8,50,170", "not quantity times price for JPM"),
        ("Symbol,Value,Weight\nJPM,600,10\nXOM,400,90", "'Weight' is not in proportion to 'Value'"),
    ],
)
def test_where_nothing_reconciles_it_stops_unless_told_not_to(text, words):
    with pytest.raises(DataError, match=words):
        read(text)
    assert any(words in note for note in read(text, reconcile=False).notes)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Action,Symbol,Quantity,Price,Amount\n01/02/2024,Buy,JPM,6,100,-600\n01/03/2024,Sell,KO,1,60,60",
        "Action,Time,Ticker,No. of shares,Price / share,Total\nMarket buy,2024-01-02 10:00,JPM,6,100,600",
        "Date,Product,ISIN,Quantity,Price,Value,Order ID\n02-01-2024,CHASE,US46625H1005,6,100,-600,A1",
        "Buchungstag;Stück;Bezeichnung;Umsatz in EUR\n02.01.2024;6;CHASE;600,00",
        "Date,Ticker,Quantity,Price\n2023-01-03,JPM,6,100\n2024-01-02,JPM,-2,150\n2024-02-02,KO,1,60",
        "Date,Symbol,Quantity,Amount\n2024-01-02,JPM,6,-600\n2024-02-02,KO,1,-60",
        "Symbol,Action,Quantity,Price\nJPM,Buy,6,100\nJPM,Sell,6,150",
        "Symbol,TradeDate,Quantity,ClosePrice,Buy/Sell\nJPM,20240102,6,100,BUY\nKO,20240305,1,60,BUY",
        "Date,Ticker,B/S,Qty,Price\n2024-01-02,JPM,B,6,100\n2024-02-02,KO,S,1,60",
        "Symbol,Pay Date,Shares,Amount\nKO,2024-04-01,100,48.50",
        "Symbol,Quantity,Date Sold,Amount\nJPM,6,2024-01-02,600",
    ],
)
@pytest.mark.parametrize("options", [{}, {"column": "4"}])
def test_transactions_are_refused_as_such(text, options):
    with pytest.raises(DataError, match=r"lists transactions.*Export your positions"):
        read(text, **options)


def test_a_heading_among_the_rows_gives_their_side():
    text = HEADER + "Long positions\nJPM,6,100,600\nShort positions\nXOM,8,50,400\nOther\nKO,1,60,60"
    assert amounts(text) == {"JPM": 600, "XOM": -400, "KO": 60}
    assert amounts(f"Long\n{HEADER}JPM,6,100,600\nShort\n{HEADER}XOM,8,50,400") == {"JPM": 600, "XOM": -400}


def test_a_table_of_gains_restates_shares_and_options_and_cash_may_share_a_cell():
    text = """"Total Cash $5,500.00"
Symbol,Qty,Mark,Mark Value
JPM,6,100,600
Symbol,Strike,Type,Qty,Mark,Mark Value
SPX,7000,PUT,-1,1,-100
Symbol,P/L Day,Mark Value
JPM,3,600
SPX,4,-100
Net Liquidating Value,6000"""
    assert amounts(text) == {"JPM": 600, "SPX (put)": -100, "Cash": 5500}


def test_what_cannot_be_counted_is_named():
    book = read("Account,EndingCash\nU1,250\nTicker,Name,Shares,Value\nJPM,Chase,6,600\n,Index swap,9,")
    assert book.unsized == ("Index swap",) and "cash on line 2 is not counted" in book.notes[0]


def test_the_rounded_weights_of_a_large_fund_still_agree():
    values = [10**6 // rank for rank in range(1, 400)] + [300] * 1500
    rows = (f"T{place},{value},{100 * value / sum(values):.2f}" for place, value in enumerate(values))
    assert len(read("\n".join(["Ticker,Value,Weight (%)", *rows])).positions) == len(values)


def test_basis_points():
    book = read("Ticker,Weight (bps)\nJPM,150\nXOM,-50")
    assert book.amounts == {"JPM": 1.5, "XOM": -0.5} and book.unit == "percent"


def test_several_funds_are_not_added_up():
    text = "Fund,Ticker,Weight\nA,JPM,60\nA,XOM,40\nB,JPM,30\nB,KO,70"
    with pytest.raises(DataError, match=r"100% for each of A, B.*\{Fund: A\}"):
        read(text)
    assert amounts(text, where={"Fund": "B"}) == {"JPM": 30, "KO": 70}


def test_xml_is_called_xml():
    with pytest.raises(DataError, match="It is XML"):
        read('<?xml version="1.0"?>\n<informationTable><infoTable/></informationTable>')


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Symbol,Side,Value\nJPM,Long,600\nXOM,Sell,400", {"columns": {"side": "none"}}),
        ("Symbol,Kpl,Hinta\nJPM,6,100\nXOM,8,50", {"columns": {"quantity": "Kpl", "price": 3}}),
        ("Symbol,Shares,Statement price\nJPM,6,100\nXOM,8,50", {"column": "Statement price"}),
        ("Osake,Arvo,Muu\nJPM,600,1\nXOM,400,2", {"ticker_column": "Osake", "column": "Arvo"}),
        ("Symbol,Value\nJPM,600\nXOM,400\nYhteensä,1000", {"skip_lines": "4"}),
        ("Symbol,Account,Value\nJPM,A,600\nXOM,A,400\nKO,B,5", {"where": "Account=A"}),
        ("Symbol,Value\nKO,5\n" + TWO, {"header_line": 3}),
    ],
)
def test_each_guess_can_be_overridden(text, options):
    assert amounts(text, **options) == {"JPM": 600, "XOM": 400}


def test_a_line_that_looks_like_a_total_can_be_kept():
    assert amounts("Holding,Value\nJPM,600\nTotal,400", keep_lines=[3]) == {"JPM": 600, "TOTAL": 400}


NOTICES = [
    "Positions as of 01/02/2024",
    '"Prices are delayed by 15 minutes, and totals may not add up."',
    "Account,Individual ...123",
    '"Past performance\nis no guide, of course."',
]
LOTS = st.lists(st.integers(1, 50), min_size=1, max_size=3)


@settings(max_examples=80)
@given(
    st.dictionaries(
        st.sampled_from(["JPM", "XOM", "NA", "SUM", "BRK.B", "T", "ALL"]),
        st.tuples(st.sampled_from([10, 20, 50, 12.34, 987.65]), st.sampled_from([1, 1, -1]), LOTS),
        min_size=2,
    ),
    st.sampled_from(["whole", "apart", "dated", "unnamed", "marked"]),
    st.sampled_from([None, "Total", "Account Total", ""]),
    st.lists(st.sampled_from(NOTICES), max_size=2),
    st.lists(st.sampled_from(NOTICES), max_size=2),
    st.randoms(use_true_random=False),
)
def test_lots_totals_notices_and_row_order_never_change_the_weights(book, lots, total, above, below, random):
    def row(label, price, count, level="", day=""):
        return f"{label},{level},{day},{count},{price},{count * price:.2f}"

    blocks = []
    for ticker, (price, sign, counts) in book.items():
        days = [(f"2020-01-{place + 1:02}", sign * count) for place, count in enumerate(counts)]
        summary = row(ticker, price, sign * sum(counts))
        if lots == "apart":
            blocks += [[row(ticker, price, count, day=day)] for day, count in days]
        elif lots == "marked":
            blocks += [[summary], *([row(ticker, price, count, "Lot", day)] for day, count in days)]
        else:
            under = [row(day * (lots == "dated"), price, count) for day, count in days if lots != "whole"]
            blocks.append([summary, *under])
    random.shuffle(blocks)
    right = {ticker: sign * price * sum(counts) for ticker, (price, sign, counts) in book.items()}
    if total is not None:
        blocks.insert(random.choice([0, len(blocks)]), [f"{total},,,,,{sum(right.values()):.2f}"])
    rows = [line for block in blocks for line in block]
    text = "\n".join([*above, "Symbol,Row Type,Acquired,Quantity,Last Price,Market Value", *rows, *below])
    assert amounts(text) == pytest.approx(right)
