"""Made-up prices and bars for the reader's tests."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from residnet import read_prices

DAYS = pd.bdate_range("2024-01-15", periods=60, name="Date")


def walks(names, seed=0, days=DAYS):
    """Prices that share a market, at levels of their own."""
    rng = np.random.default_rng(seed)
    moves = rng.normal(0, 0.01, (len(days), len(names))) + rng.normal(0, 0.01, (len(days), 1))
    return pd.DataFrame(rng.uniform(20, 400, len(names)) * np.exp(moves.cumsum(0)), days, list(names)).round(
        2
    )


def bars(headings=("Open", "High", "Low", "Close", "Volume"), seed=0, days=DAYS):
    """From a walk of 13 steps a day, the first of them overnight."""
    rng = np.random.default_rng(seed)
    path = rng.uniform(20, 400) * np.exp(rng.normal(0, 0.004, 13 * len(days)).cumsum()).reshape(-1, 13)
    columns = [path[:, 0], path.max(1), path.min(1), path[:, -1], rng.integers(10**6, 10**7, len(days))]
    return pd.DataFrame(dict(zip(headings, columns, strict=False)), days).round(2)


def read(text, name="AAA.csv", **options):
    """The prices, and the warnings other than that of a plain close."""
    Path(name).write_text(text if isinstance(text, str) else text.to_csv(), encoding="utf-8")
    with warnings.catch_warnings(record=True, action="always") as raised:
        prices = read_prices(name, **options)
    return prices, [str(w.message) for w in raised if "No adjusted close" not in str(w.message)]


def assert_reads(text, expected, **options):
    """``expected`` is a table, or the one series that the file's name makes AAA."""
    prices, warned = read(text, **options)
    expected = expected.to_frame("AAA") if isinstance(expected, pd.Series) else expected
    assert [name.casefold() for name in prices] == [name.casefold() for name in expected]
    assert list(prices.index) == list(expected.index)
    np.testing.assert_allclose(prices, expected, rtol=1e-12)
    return warned
