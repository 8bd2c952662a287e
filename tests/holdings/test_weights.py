import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet.holdings.weights import read_amounts


def read(short, **options):
    return read_amounts(pd.Series({"JPM": 1000.0, "XOM": -short}), "values", **options)


@given(st.integers(0, 3000))
def test_no_weight_jumps_as_a_short_position_grows(short):
    assert (read(short + 1).weights - read(short).weights).abs().max() < 0.005


@pytest.mark.parametrize(
    ("short", "options", "whole", "words"),
    [
        (300, {}, 700, "their net total of 700"),
        (1000, {}, 1000, "their short total of 1,000"),
        (800, {"has_cash": True}, 200, "their net total of 200"),
        (300, {"capital": 5000}, 5000, "a capital of 5,000"),
    ],
)
def test_it_says_which_total_is_the_whole(short, options, whole, words):
    reading = read(short, **options)
    assert reading.weights["JPM"] == 1000 / whole and reading.capital == whole and words in reading.words
