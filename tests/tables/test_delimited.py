from pathlib import Path

import pytest

from residnet import ConfigError, DataError, read_prices
from residnet.tables.delimited import text_grid

NOTICE = "\n".join(f"Line {number} of a notice; it has a comma, too." for number in range(12))
DAYS = [f"2024-01-{day}" for day in range(15, 20)]


def rows(pattern):
    return "".join(pattern.format(day) + "\n" for day in DAYS)


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("id,name,date,price\n" + rows("1,A INC; COM; CONS,{},1.5"), ","),
        ("A title; with a mark\nid,name,date,price\n" + rows("1,A | B; C,{},1.5"), ","),
        ("id,name,date,price\n" + rows("1,A; B,{},1.5") + "1,A; B,,,\n" + rows("2,A; B,{},1.5"), ","),
        ("name;date;price\n" + rows("A\tB;{};1,5"), ";"),
        ("Date;A;B\n" + rows("{};1,5;2,5"), ";"),
        ("Prices, daily\nSource, a bank\nDate;Close\n" + rows("{};1,5"), ";"),
        ("Prices, daily\nDate;Close, EUR\n" + rows("{};1,5"), ";"),
        ("Prices, daily\n" + rows("{};1,5"), ";"),
        ("Name;Date;Close\n" + rows("A, Inc;{};1.5"), ";"),
        ("Ticker,Name,Value\nA,a,1\nB,b,2\n" + NOTICE.replace(",", ""), ","),
        ("Ticker;Name;Value;Unit\n" + "A;a;1;x\n" * 4 + NOTICE.replace(";", ""), ";"),
        (f'Ticker,Value\nA,1\nB,2\n"{NOTICE}"\n', ","),
        ("Date         Adj Close\n" + rows("{}        1.50"), " "),
    ],
)
def test_the_separator_is_the_one_that_cuts_header_and_rows_alike(text, mark):
    assert text_grid(text, None).separator == mark


def test_the_separator_can_be_set():
    Path("p.csv").write_text("Date~A\n" + rows("{}~1.5"))
    assert read_prices("p.csv", separator="~")["A"].tolist() == [1.5] * 5
    with pytest.raises(DataError, match="No column of dates"):
        read_prices("p.csv", separator="tab")
    with pytest.raises(ConfigError, match="separator"):
        read_prices("p.csv", separator="ab")


def test_a_quoted_field_may_have_many_lines():
    grid = text_grid(f'Ticker,Note,Value\nA,"{NOTICE}",1\nB,,2\n"{NOTICE}"\n', None)
    assert grid.cells[1:].tolist() == [["A", NOTICE, "1"], ["B", "", "2"], [NOTICE, "", ""]]


@pytest.mark.parametrize(
    "text", ['A,"a,1\nB,b,2\n', 'A,"a,1\nB,b,2\nC,c",3\n', 'A,"a,1\nB,b,2\nC,"c",3\n', f'A,a,"{NOTICE}']
)
def test_a_stray_quotation_mark_swallows_no_row(text):
    with pytest.raises(DataError, match=r"line 2 .* never closed"):
        text_grid("Ticker,Name,Value\n" + text, None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<?xml version="1.0"?>\n<holdings><row/></holdings>', "It is XML"),
        ("<holdings>\n<row>A</row></holdings>", "It is XML"),
        ('<?xml version="1.0"?>\n<Workbook><Table></Table></Workbook>', "It is XML"),
        ('<?xml version="1.0"?>\n<html></html>', "web page"),
        ("<table><tr><td>1</td></tr></table>", "web page"),
        ("0120240115AAA   0000012345\n" * 4, "fixed-width"),
        ("012024011500000123450000012346\n" * 4, "fixed-width"),
        ("HEAD\n" + "".join(f"0120240115AAA   0000012345{'X' * n}\n" for n in range(4)), "fixed-width"),
        ("20240115AAA, INC      12,50\n" * 4, "fixed-width"),
    ],
)
def test_what_is_no_delimited_table_is_called_by_its_name(text, words):
    with pytest.raises(DataError, match=words):
        text_grid(text, None)


def test_headings_in_angle_brackets_are_not_markup():
    assert text_grid("<TICKER>,<DATE>,<CLOSE>\nA,20240115,1.5\n", None).width == 3
