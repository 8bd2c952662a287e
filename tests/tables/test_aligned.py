"""Tables that only spaces hold apart."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from residnet import DataError
from tests.prices.files.made import assert_reads, read, walks

NOTES = "These prices were made by a program, using no database.\nThe 1-month rate is from no one.\n\n"


@settings(max_examples=40)
@given(
    names=st.lists(st.sampled_from(["AAA", "Lo 30", "Big Oil Co", "<= 0", "X"]), min_size=2, unique=True),
    side=st.sampled_from("<>"),
    corner=st.sampled_from(["", "Date"]),
    notes=st.sampled_from(["", NOTES]),
    seed=st.integers(0, 1000),
)
def test_gaps_and_headings_keep_their_columns(names, side, corner, notes, seed):
    table = walks(names, seed)[:20]
    table[1:] = table[1:].mask(np.random.default_rng(seed).random((19, len(names))) < 0.2)
    table = table.dropna(how="all")
    cells = table.map("{:.2f}".format, na_action="ignore").fillna("").set_axis(table.index.strftime("%Y%m%d"))
    lines = [
        f"{label:8}  " + "  ".join(f"{cell:{side}11}" for cell in row)
        for label, *row in [(corner, *names), *cells.itertuples()]
    ]
    assert_reads(notes + "\n".join(line.rstrip() for line in lines) + "\n\nCopyright 2024\n", table)


def test_what_pandas_prints():
    table = walks(["Big Oil", "BBB"])
    assert_reads(table.to_string(), table)
    assert_reads(table.reset_index().to_string(index=False), table)


def test_notes_that_are_indented_name_no_series():
    close = walks("A")["A"]
    rows = "".join(f"{day.date()}  {value:6.2f}\n" for day, value in close.items())
    assert_reads(
        f"Notes:               A price that\n{' ' * 21}is made up.\n\nDATE         VALUE\n{rows}", close
    )


@pytest.mark.parametrize(
    ("heading", "last", "line"), [("A B", "2024-01-17  2.5", 4), ("Big Oil B", "2024-01-17 1.5 2.5", 1)]
)
def test_fields_that_are_not_lined_up_must_all_be_there(heading, last, line):
    with pytest.raises(DataError, match=f"Line {line} has . fields and most have 3"):
        read(f"Date {heading}\n2024-01-15 100.25 2.5\n2024-01-16 9.5 2.5\n{last}\n")
