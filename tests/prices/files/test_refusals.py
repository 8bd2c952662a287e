import gzip
from pathlib import Path

import pandas as pd
import pytest

from residnet import DataError, read_prices, read_sectors
from residnet.tables.limits import LIMITS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Date,A\n01/02/2024,1.5\n02/02/2024,2.5\n", "date_order"),
        ("Date,A\n13/02/2024,1.5\n02/14/2024,2.5\n", "same way"),
        ("Date,A\n2024-02-30,1.5\n", "'2024-02-30' is not a valid date"),
        ("Date,A\n2024-01-02,1.5\n2024-01-02,2.5\n", "A is both 1.5 and 2.5 on 2024-01-02"),
        ("Date,A,A\n2024-01-02,1.5,2.5\n", "conflicting duplicates"),
        ("Date;A\n2024-01-02;1,234\n2024-01-03;1,235\n", "`decimal`"),
        ("Date,A\n2024-01-02,1.5\n2024-01-03,1.O5\n", "Line 3: '1.O5' under A"),
        ("Date,A\n2024-01-02,1.5\n2024-01-03,inf\n", "Line 3: 'inf'"),
        ("Date,A\n2024-01-02,1.5\nsoon,2.5\n2024-01-04,3.5\n", "Line 3: 'soon' is not a date"),
        ("Date,A,B\n2024-01-02,1,234.5,2.5\n2024-01-03,3.5,4.5\n", "Line 2 has more fields"),
        ("Date,A\n2024-01-02,1.5\nDate,B\n2024-01-03,9.5\n", "second table"),
        ("Date,Open,High\n2024-01-02,1.5,2.5\n", "`column`"),
        ("2024-01-02,1.5,2.5\n2024-01-03,1.5,2.5\n", "no headings"),
        ("date,ticker,close\n2024-01-02,A,1.5\n2024-01-03,,2.5\n", "no ticker"),
        ("A,B\n1.5,2.5\n", "No column of dates"),
        ("<!DOCTYPE html><html>", "web page"),
        ("", "empty"),
        ("PAR1 and no more", "damaged"),
    ],
)
def test_a_file_that_cannot_be_read_safely_is_refused(text, words):
    Path("p.csv").write_text(text)
    with pytest.raises(DataError, match=r"p\.csv") as error:
        read_prices("p.csv")
    assert words in str(error.value)


def test_settings_settle_what_the_file_does_not():
    Path("p.csv").write_text("Date;Open;High\n01/02/2024;1,234;1\n02/02/2024;1,235;1\n")
    prices = read_prices("p.csv", date_order="dmy", decimal=",", column="open")
    assert prices["P"].to_dict() == {pd.Timestamp("2024-02-01"): 1.234, pd.Timestamp("2024-02-02"): 1.235}


def test_a_workbook_with_two_tables_needs_its_sheet_named():
    with pd.ExcelWriter("p.xlsx") as book:
        for name, value in (("Closes", 1.5), ("Volumes", 900.0)):
            pd.DataFrame({"A": value}, pd.bdate_range("2024-01-02", periods=3)).to_excel(
                book, sheet_name=name
            )
    with pytest.raises(DataError, match="Closes, Volumes"):
        read_prices("p.xlsx")
    assert read_prices("p.xlsx", sheet="Closes")["A"].tolist() == [1.5] * 3


@pytest.mark.parametrize(
    ("limit", "most"),
    [("bytes", 2000), ("rows", 50), ("columns", 2), ("series", 2), ("dates", 50), ("cells", 99)],
)
def test_limits_apply_to_the_unpacked_file(limit, most, monkeypatch):
    table = pd.DataFrame(1.5, pd.bdate_range("2024-01-02", periods=200), list("ABC"))
    Path("p.csv.gz").write_bytes(gzip.compress(table.to_csv().encode()))
    assert Path("p.csv.gz").stat().st_size < 2000
    monkeypatch.setitem(LIMITS, limit, most)
    with pytest.raises(DataError, match=f"the limit is {most:,} {limit}"):
        read_prices("p.csv.gz")


def test_sectors():
    Path("s.csv").write_text("Members\nName;Symbol;GICS Sector\nNational;na;Banks\nOn;ON;Chips\nX;X;\n")
    assert read_sectors("s.csv") == {"NA": "Banks", "ON": "Chips"}
    Path("s.csv").write_text("ticker,sector\nA,Banks\nA,Chips\n")
    with pytest.raises(DataError, match="Line 3 puts A in Chips"):
        read_sectors("s.csv")


def test_names_survive_a_stray_byte_and_another_spelling_of_an_accent():
    rows = "date,ticker,close\n2024-01-02,Nestlé é,1.5\n2024-01-03,Nestle\u0301 é,2.5\n2024-01-04,Nestl"
    Path("p.csv").write_bytes(rows.encode() + b"\xe9" + " é,3.5\n".encode())
    assert read_prices("p.csv").to_dict("list") == {"Nestlé é": [1.5, 2.5, 3.5]}
