import json
import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

from residnet import DataError
from residnet.prices.yahoo import cache
from tests.helpers import ROOT, simulated_prices

CLOSES = simulated_prices(days=60, stocks=2)["S0"]
ENTRY = cache.Cached(
    CLOSES, date(2020, 10, 1), date(2020, 12, 31), "2020-12-31T23:00:00+00:00", "Zero & Sons", "Asia/Tokyo"
)
FOLDER = Path("cache")


def same(a, b):
    return a.closes.to_dict() == b.closes.to_dict() and replace(a, closes=None) == replace(b, closes=None)


def test_no_flipped_bit_loads_as_anything_else():
    cache.store(FOLDER, "S0", ENTRY)
    path = cache.cache_path(FOLDER, "S0")
    whole = path.read_bytes()
    version = whole.index(b'"format_version": ') + len('"format_version": ')
    flips = [(byte, byte % 8) for byte in range(len(whole))] + [(version, bit) for bit in range(8)]
    refused = 0
    for byte, bit in flips:
        path.write_bytes(whole[:byte] + bytes([whole[byte] ^ 1 << bit]) + whole[byte + 1 :])
        loaded = cache.load(FOLDER, "S0")
        assert loaded is None or same(loaded, ENTRY), (byte, bit)
        refused += loaded is None
    assert len(flips) / 2 < refused < len(flips)


def test_another_tickers_file_is_not_taken_for_this_one():
    cache.store(FOLDER, "S0", ENTRY)
    cache.cache_path(FOLDER, "S0").rename(cache.cache_path(FOLDER, "S1"))
    assert cache.load(FOLDER, "S1") is None


def test_a_newer_file_is_left_alone():
    cache.store(FOLDER, "S0", ENTRY)
    path = cache.cache_path(FOLDER, "S0")
    newer = {"residnet": json.dumps({"format_version": cache.FORMAT_VERSION + 1})}
    pq.write_table(pq.read_table(path).replace_schema_metadata(newer), path)
    with pytest.raises(DataError, match="newer residnet"):
        cache.load(FOLDER, "S0")


@pytest.mark.parametrize(
    ("version", "name", "currency"), [(1, "", ""), (2, "Zero & Sons", ""), (3, "Zero & Sons", "GBp")]
)
def test_each_stored_version_opens(version, name, currency):
    """The samples hold simulated prices. Never regenerate them."""
    shutil.copytree(ROOT / "tests" / "runs" / f"formats_v{version}" / "cache", FOLDER)
    stored = pq.read_schema(cache.cache_path(FOLDER, "S0")).metadata[b"residnet"]
    assert json.loads(stored)["format_version"] == version
    loaded = cache.load(FOLDER, "S0")
    np.testing.assert_allclose(loaded.closes, CLOSES)
    assert list(loaded.closes.index) == list(CLOSES.index)
    assert (loaded.start, loaded.end) == (ENTRY.start, ENTRY.end)
    assert (loaded.name, loaded.currency) == (name, currency)


def test_names_cannot_steer_or_share_a_cache_path():
    names = ("../../etc/x", "/abs", "C:\\x", "BRK-B", "BRK.B", "A" * 999)
    paths = [cache.cache_path(FOLDER, name) for name in names]
    assert all(path.parent == FOLDER and len(path.name) < 50 for path in paths) and len(set(paths)) == 6
