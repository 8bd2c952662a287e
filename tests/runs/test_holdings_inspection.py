from pathlib import Path

import yaml

from tests.helpers import cli
from tests.holdings.made import amounts

BOOK = """Total cash,250
Total value,1250
Symbol,Exchange,Quantity,Last Price,Value (EUR)
DG,XPAR,6,100,600
01/02/2020,,6,100,600
KO,NYSE,8,50,400
Total,,,,1000
"""


def inspected(capsys, text, *flags):
    Path("book.csv").write_text(text)
    status = cli("inspect", "book.csv", *flags)
    out, err = capsys.readouterr()
    return status, out, " ".join((out + err).split())


def test_each_line_and_each_check_is_shown_and_the_pins_read_the_same(capsys):
    status, out, words = inspected(capsys, BOOK)
    assert status == 0
    for shown in (
        "4 DG DG.PA 600.00 EUR 48.00%",
        "5 01/02/2020 skipped: restates another line",
        "7 Total skipped: a total",
        "1 Total cash cash 250.00 20.00%",
        "With the cash, they add up to 1,250.00",
    ):
        assert shown in words
    pins = yaml.safe_load(out.split("config.yaml:")[1])["holdings_reading"]
    assert amounts(BOOK, **pins) == amounts(BOOK)


def test_a_flag_overrides_a_guess(capsys):
    _, _, words = inspected(capsys, BOOK, "--holdings-reading", "suffix=none,keep_lines=5,reconcile=false")
    assert "4 DG DG 600.00" in words and "restates" not in words and "keep_lines: - 5" in words


def test_a_file_that_would_stop_a_run_is_still_shown(capsys):
    status, _, words = inspected(capsys, "Symbol,Quantity,Value\nKO,1,600\nJPM,1,400\nTotal,,1500")
    assert status == 2 and "2 KO KO 600.00" in words and "do not reconcile" in words
