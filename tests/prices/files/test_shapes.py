"""Header rows, keys, and the places where dates may stand."""

import csv
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from residnet import ConfigError, DataError, read_prices
from residnet.tables.delimited import split_at_once, split_by_line
from tests.prices.files.made import DAYS, assert_reads, bars, read, walks

WIDE = walks(["AAA", "BBB", "CCC"])
ROWS = WIDE.to_csv(header=False)


@pytest.mark.parametrize(
    "header",
    [
        ",AAA,BBB,CCC\nDates,TOT_RETURN_INDEX,TOT_RETURN_INDEX,TOT_RETURN_INDEX",
        ",AAA,BBB,CCC\nSéance,Dernier cours,Dernier cours,Dernier cours",
        "Start,2024-01-15\nFrequency,D\nName,Aa Inc,Bb Inc,Cc Inc\nCode,AAA,BBB,CCC\nCURRENCY,U$,U$,U$",
        "Päivä,AAA,BBB,CCC\nValuutta,USD,EUR,SEK",
        "名称,AAA,BBB,CCC\n频率,日,日,日\n来源,交易所,交易所,交易所",
        "Unnamed: 0,Banks,Unnamed: 2,Energy\nDate,AAA,BBB,CCC",
        ",Banks,,Energy\nDate,AAA,BBB,CCC",
        "Weight,0.5,0.3,0.2\n,AAA,BBB,CCC",
        "Price,Close,Close.1,Close.2\nTicker,AAA,BBB,CCC\nDate,,,",
    ],
)
def test_the_row_that_tells_the_columns_apart_names_them(header):
    assert assert_reads(f"{header}\n{ROWS}", WIDE) == []


def test_a_first_row_that_lost_its_date_is_not_dropped_silently():
    warned = assert_reads(",AAA,BBB,CCC\n" + ROWS.replace("2024-01-15", "#VALUE!"), WIDE[1:])
    assert warned == ["AAA.csv: Line 2 has numbers but no date, and is left out."]


def test_header_line_chooses_among_rows_that_all_tell_them_apart():
    text = f"Title\n\nName,Aa Inc,Bb Inc,Cc Inc\nCode,AAA,BBB,CCC\n{ROWS}"
    assert list(read(text, header_line=3)[0]) == ["Aa Inc", "Bb Inc", "Cc Inc"]
    with pytest.raises(DataError, match="`header_line`"):
        read(text, header_line=9)


def test_a_line_above_bars_may_name_their_ticker():
    text = "Security,BBB US Equity\nPeriod,D\n\n" + bars()[["Close", "Volume"]].to_csv()
    assert list(read(text)[0]) == ["BBB US Equity"]
    assert list(read(text, name="BBB.csv")[0]) == ["BBB"]


def long(headings, codes=("AAA", "BBB")):
    parts = {code: bars(headings, seed) for seed, code in enumerate(codes)}
    closes = pd.DataFrame({code: part.iloc[:, 3] for code, part in parts.items()})
    return pd.concat(parts, names=["kod", "gün"]).reset_index(), closes


@pytest.mark.parametrize("codes", [("AAA", "BBB"), ("600000", "000001"), ("7203.T", "6758.T")])
@pytest.mark.parametrize("columns", ["abcde", "ad"])
def test_the_column_that_makes_dates_unique_is_the_ticker(codes, columns):
    table, closes = long("abcde", codes)
    table = table[["kod", "gün", *columns]]
    table.insert(0, "pazar", "Main")
    table.insert(0, "satır", [f"r{i}" for i in range(len(table))])
    assert assert_reads(table.to_csv(index=False), closes) == []


def test_a_row_of_units_in_a_long_table():
    table, closes = long(["o", "h", "l", "adj_close", "volume"])
    heading, rows = table.to_csv(index=False).split("\n", 1)
    assert_reads(f"{heading}\n,,-,-,-,-,-\n{rows}", closes)


def test_a_column_of_fields_keeps_the_closes():
    table, closes = long(["Open", "High", "Low", "Close", "Volume"])
    assert_reads(table.melt(["kod", "gün"], var_name="field").to_csv(index=False), closes)


def test_a_second_key_is_named_and_where_chooses():
    rows = ("AAA,BL,9.5", "AAA,EQ,1.5", "BBB,EQ,2.5")
    text = "SYMBOL,SERIES,CLOSE,TIMESTAMP\n" + "".join(f"{row},25-JAN-2024\n" for row in rows)
    with pytest.raises(DataError, match=r"which SERIES tells apart.*--where SERIES=EQ"):
        read(text)
    assert read(text, where={"series": "eq"})[0].to_dict("list") == {"AAA": [1.5], "BBB": [2.5]}
    with pytest.raises(DataError, match="one of BL, EQ"):
        read(text, where={"SERIES": "XX"})


def test_rows_within_a_day_are_refused():
    with pytest.raises(DataError, match="daily closes"):
        read(WIDE.set_axis(pd.date_range("2024-01-15 09:00", periods=len(WIDE), freq="h")))


def test_settings_name_the_date_and_ticker_columns():
    text = "Date,Settled,Ticker,ISIN,Close\n2024-01-15,2024-01-17,AAA,US01,1.5\n"
    text += "2024-01-16,2024-01-18,AAA,US01,2.5\n"
    prices = read(text, date_column="settled", ticker_column=4)[0]
    assert prices["US01"].to_dict() == {pd.Timestamp("2024-01-17"): 1.5, pd.Timestamp("2024-01-18"): 2.5}
    for setting in ("date_column", "ticker_column", "column"):
        with pytest.raises(DataError, match=f"no column 'Nope'.*`{setting}`"):
            read(text, **{setting: "Nope"})
    with pytest.raises(ConfigError, match="layout"):
        read(text, layout="tall")


def blocks(header, spacer=False):
    """BBB lacks a day, and CCC starts late."""
    own = {"AAA": WIDE["AAA"], "BBB": WIDE["BBB"].drop(DAYS[5]), "CCC": WIDE["CCC"][10:]}
    parts = [series.reset_index().assign(**({"gap": ""} if spacer else {})) for series in own.values()]
    return f"{header}\n" + pd.concat(parts, axis=1).to_csv(index=False, header=False), pd.DataFrame(own, DAYS)


@pytest.mark.parametrize(
    ("header", "spacer"),
    [
        ("Date,AAA,Date,BBB,Date,CCC", False),
        ("Date,AAA,Date.1,BBB,Date.2,CCC", False),
        ("Date_AAA,AAA,Date_BBB,BBB,Date_CCC,CCC", False),
        ("AAA,,BBB,,CCC,", False),
        ("AAA,,,BBB,,,CCC,,\nDate,PX_LAST,,Date,PX_LAST,,Date,PX_LAST,", True),
        (",AAA,,,BBB,,,CCC,\nTag,Wert,,Tag,Wert,,Tag,Wert,", True),
    ],
)
def test_a_date_column_for_each_ticker(header, spacer):
    assert assert_reads(*blocks(header, spacer)) == []


def test_uneven_blocks_need_a_setting():
    table = WIDE.reset_index()
    table.insert(3, "Tokyo", DAYS + pd.offsets.BDay())
    text = table.to_csv(index=False)
    with pytest.raises(DataError, match=r"`layout: blocks`.*`date_column`"):
        read(text)
    assert_reads(text, WIDE, date_column="Date")
    assert read(text, layout="blocks")[0]["CCC"].first_valid_index() == DAYS[1]


def test_dates_across_the_top():
    assert_reads(WIDE.T, WIDE)
    described = WIDE.T.rename_axis("Symbol")
    described.insert(0, "Name", ["Aa Inc", "Bb Inc", "Cc Inc"])
    assert_reads(f"Prices\n\n{described.to_csv()}Source: a test\n", WIDE)
    assert_reads(bars().T, bars()["Close"])
    WIDE.T.to_excel("p.xlsx")
    assert read_prices("p.xlsx").to_dict("list") == WIDE.to_dict("list")
    with pytest.raises(DataError, match="Column 3: 'x' under AAA"):
        read("Ticker,2024-01-15,2024-01-16,2024-01-17\nAAA,1.5,x,2.5\n")


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_unix_times_need_no_known_heading(unit):
    assert_reads(WIDE.set_axis(DAYS.as_unit(unit).astype("int64").rename("t")), WIDE)


def test_an_open_time_and_a_close_time_are_not_two_blocks():
    table = bars(["open", "high", "low", "close", "volume"])
    opened = DAYS.as_unit("ms").astype("int64")
    written = table.assign(close_time=opened + 86_399_999, **dict.fromkeys("vwxyz", table["volume"]))
    text = written.set_axis(opened.rename("open_time")).to_csv()
    assert_reads(text, table["close"])
    assert_reads(text.replace("\n", "\n" + ",-,-,-,-,-," * 2 + "\n", 1), table["close"])


@pytest.mark.parametrize("spelling", ["%Y%m", "%Y-%m", "%YM%m", "%b-%y", "%B %Y", "%m/%Y", "%Y,%m"])
def test_a_month_is_dated_at_its_last_day(spelling):
    table = walks("AB", days=pd.date_range("2019-11-30", periods=14, freq="ME"))
    rows = "".join(f"{day:{spelling}},{a},{b}\n" for day, a, b in table.itertuples())
    assert_reads(("Jahr,Monat" if "," in spelling else "Periode") + f",A,B\n{rows}", table)


@pytest.mark.parametrize(
    "spelling", ["113/{:%m/%d}", "{:%d/%m}/2567", "{:%Y년 %m월 %d일}", "{:%Y/%m/%d}(月)"]
)
def test_other_calendars_and_scripts(spelling):
    assert_reads(WIDE.set_axis([spelling.format(day) for day in DAYS]), WIDE)


def test_row_numbers_and_whole_prices():
    table = (WIDE * 100).round().rename(columns={"AAA": "Index"}).astype(int)
    assert_reads(table.reset_index().set_axis(range(1, 61)).rename_axis("Lp."), table)


def test_a_table_that_pandas_saved_twice():
    assert assert_reads(pd.read_csv(io.StringIO(WIDE.reset_index().to_csv())), WIDE) == []


def test_the_parts_of_the_date_are_no_series():
    assert assert_reads(WIDE.assign(year=DAYS.year, Monat=DAYS.month), WIDE) == []


def test_tables_one_below_the_other():
    text = f"Closes\n{WIDE.to_csv()}\nOpens\n{(WIDE + 1).to_csv()}"
    assert "2 tables, and the first (Closes)" in assert_reads(text, WIDE)[0]
    assert assert_reads(text, WIDE + 1, table=2) == []
    with pytest.raises(DataError, match="cannot be 3"):
        read(text, table=3)
    assert assert_reads(f"January\n{WIDE[:13].to_csv()}\nLater\n{WIDE[13:].to_csv()}", WIDE) == []


def test_numbers_stored_as_numbers_ignore_the_decimal_mark():
    pd.DataFrame({"A": [1.234, "2,5", "1.000,5"]}, DAYS[:3]).to_excel("p.xlsx")
    assert read_prices("p.xlsx")["A"].tolist() == [1.234, 2.5, 1000.5]


@settings(max_examples=200)
@given(
    rows=st.lists(st.lists(st.text('ab1é ,;\t"\xa0', max_size=4), max_size=4), min_size=1, max_size=5),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_the_fast_split_agrees_with_the_csv_module(rows, separator, quoting):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows([["x"], *rows])
    fast, slow = (split(text.getvalue(), separator) for split in (split_at_once, split_by_line))
    assert fast is not None or any('"' in cell for row in rows for cell in row)
    for part in ("cells", "widths", "lines") if fast else ():
        assert getattr(fast, part).tolist() == getattr(slow, part).tolist()
