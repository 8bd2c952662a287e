import csv
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from residnet import storage
from residnet.storage import write_csv

PATH = Path("table.csv")


def test_a_table_reads_back_as_it_does_from_pandas(monkeypatch):
    monkeypatch.setattr(storage, "ROWS_A_BLOCK", 3)
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "word": ["a,b", 'say "x"', "two\nlines", "贵州", "", None] * 5,
            "day": pd.bdate_range("2020-01-01", periods=30),
            "n": np.arange(30),
            "whole": 1.0,
            "tiny": rng.standard_normal(30) * 10.0 ** -np.arange(0, 300, 10),
            "empty": np.nan,
            "edge": rng.random(30) < 0.5,
            "group": pd.Categorical(["x", "y", None] * 10),
            "count": pd.array([1, None, 3] * 10, "Int64"),
        }
    )
    write_csv(table, PATH)
    table.to_csv("plain.csv", index=False)
    ours, plain = (pd.read_csv(path) for path in (PATH, "plain.csv"))
    pd.testing.assert_frame_equal(ours, plain, check_exact=True)
    assert ",True," in PATH.read_text(encoding="utf-8") and b"\r" not in PATH.read_bytes()
    write_csv(table[:0], PATH)
    assert PATH.read_text() == ",".join(table) + "\n"


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_every_number_reads_back_exactly(numbers):
    write_csv(pd.DataFrame({"x": numbers}), PATH)
    assert [repr(float(line)) for line in PATH.read_text().split()[1:]] == list(map(repr, numbers))


@given(st.lists(st.tuples(st.floats(), st.floats(), st.integers(-5, 5), st.floats()), min_size=1))
def test_gaps_and_infinities_keep_their_cells(rows):
    write_csv(pd.DataFrame(rows, columns=list("abcd")), PATH)
    cells = [line.split(",") for line in PATH.read_text().splitlines()[1:]]
    np.testing.assert_array_equal([[float(cell or "nan") for cell in row] for row in cells], rows)


def test_text_cannot_become_a_formula_and_numbers_stay_numbers():
    write_csv(pd.DataFrame({"=head": ["=1+1", "-x,y", "@a", "\rb", "fine"], "x": -0.5}), PATH)
    with PATH.open(newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=head", "'=1+1", "'-x,y", "'@a", "'\rb", "fine") and set(second) == {"x", "-0.5"}


@given(st.text(';,\t\n\r"=+-@x', max_size=8), st.sampled_from(",;\t"))
def test_text_stays_text_whatever_mark_the_spreadsheet_splits_on(text, mark):
    write_csv(pd.DataFrame({"first": [text], "second": [text]}), PATH)
    with PATH.open(newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=mark) for cell in row]
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


def test_excel_gets_a_marked_copy_and_programs_the_plain_file():
    write_csv(pd.DataFrame({"name": ["Nestle"]}), PATH)
    assert not Path("table-excel.csv").exists()
    write_csv(pd.DataFrame({"name": ["Nestlé"]}), PATH)
    assert list(csv.DictReader(PATH.read_text("utf-8").splitlines())) == [{"name": "Nestlé"}]
    assert Path("table-excel.csv").read_bytes() == "name\nNestlé\n".encode("utf-8-sig")
