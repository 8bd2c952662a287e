"""The local price cache: one Parquet file a ticker, always replaced whole."""

import hashlib
import json
import re
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from residnet.errors import DataError
from residnet.storage import replacing

# 2 added the checksum and the details, and 3 the currency.
FORMAT_VERSION = 3
_METADATA_KEY = b"residnet"


@dataclass(frozen=True)
class Cached:
    """``start`` and ``end`` are the dates that were asked for; a late listing holds fewer.

    ``ask_again_at`` is set where the last day's bar was still to come. ``name`` is the company's.
    ``currency`` is as Yahoo spells it, so pence are "GBp". It is empty where it is not known.
    """

    closes: pd.Series
    start: date
    end: date
    fetched_at: str
    name: str = ""
    zone: str = ""
    adjusted: bool = True
    ask_again_at: str | None = None
    currency: str = ""


def cache_path(folder: Path, ticker: str) -> Path:
    """Only letters and digits reach the name; the hash keeps BRK-B and BRK.B apart."""
    slug = re.sub(r"[^A-Z0-9]", "_", ticker.upper())[:24]
    return folder / f"{slug}-{hashlib.sha256(ticker.upper().encode()).hexdigest()[:12]}.parquet"


def load(folder: Path, ticker: str) -> Cached | None:
    """The cached series. A damaged file counts as none, since it can be fetched again."""
    path = cache_path(folder, ticker)
    try:
        file = pq.ParquetFile(pa.BufferReader(path.read_bytes()))
        text = file.schema_arrow.metadata[_METADATA_KEY]
        # Parquet holds the metadata twice, which tells a damaged version number from a newer one.
        if text != file.metadata.metadata[_METADATA_KEY]:
            return None
        meta = json.loads(text)
        if meta["format_version"] <= FORMAT_VERSION:
            return _entry(file.read(use_threads=False), meta, ticker)
    except (OSError, ValueError, KeyError, TypeError, OverflowError, pa.ArrowException):
        return None
    raise DataError(f"{path} was written by a newer residnet. Upgrade, or set `cache` to another folder.")


def _entry(table: pa.Table, meta: dict[str, Any], ticker: str) -> Cached | None:
    dates = pd.DatetimeIndex(table["date"].to_numpy(), name="Date").as_unit("us")
    closes = pd.Series(table["adj_close"].to_numpy(), index=dates, name=ticker, dtype=float)
    start, end = (date.fromisoformat(meta[key]) for key in ("start", "end"))
    datetime.fromisoformat(meta["fetched_at"])
    if meta["ticker"].upper() != ticker.upper():
        return None
    if meta["format_version"] == 1:
        # No checksum, so only damage to the dates can show.
        sound = len(dates) and dates.is_unique and dates.is_monotonic_increasing
        within = sound and pd.Timestamp(start) <= dates[0] and dates[-1] <= pd.Timestamp(end)
        return Cached(closes, start, end, meta["fetched_at"]) if within else None
    if meta.pop("sha256") != _checksum(closes, meta):
        return None
    details = {key: meta[key] for key in ("fetched_at", "name", "zone", "adjusted", "ask_again_at")}
    return Cached(closes, start, end, **details, currency=meta.get("currency", ""))


def store(folder: Path, ticker: str, entry: Cached) -> None:
    meta = {"format_version": FORMAT_VERSION, "ticker": ticker} | vars(entry)
    del meta["closes"]
    meta |= {"start": str(entry.start), "end": str(entry.end)}
    meta["sha256"] = _checksum(entry.closes, meta)
    columns = {"date": _days(entry.closes), "adj_close": entry.closes.to_numpy(float)}
    with replacing(cache_path(folder, ticker)) as temporary:
        pq.write_table(pa.table(columns, metadata={_METADATA_KEY: json.dumps(meta)}), temporary)


def _checksum(closes: pd.Series, meta: dict[str, Any]) -> str:
    digest = hashlib.sha256(json.dumps(meta, sort_keys=True).encode())
    digest.update(_days(closes).astype("<i8").tobytes())
    digest.update(closes.to_numpy("<f8").tobytes())
    return digest.hexdigest()


def _days(closes: pd.Series) -> np.ndarray:
    return closes.index.to_numpy().astype("datetime64[D]")
