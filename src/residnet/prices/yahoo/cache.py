"""The local price cache: one Parquet file a ticker, always replaced whole."""

import hashlib
import json
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from residnet.errors import DataError
from residnet.storage import replacing

FORMAT_VERSION = 1
_METADATA_KEY = b"residnet"


@dataclass(frozen=True)
class Cached:
    """``start`` and ``end`` are the dates that were asked for; a late listing holds fewer."""

    closes: pd.Series
    start: date
    end: date
    fetched_at: str


def cache_path(folder: Path, ticker: str) -> Path:
    """Only letters and digits reach the name; the hash keeps BRK-B and BRK.B apart."""
    slug = re.sub(r"[^A-Z0-9]", "_", ticker.upper())[:24]
    return folder / f"{slug}-{hashlib.sha256(ticker.upper().encode()).hexdigest()[:12]}.parquet"


def load(folder: Path, ticker: str) -> Cached | None:
    """The cached series. A damaged file counts as none, since it can be fetched again."""
    path = cache_path(folder, ticker)
    try:
        table = pq.read_table(path)
        meta = json.loads(table.schema.metadata[_METADATA_KEY])
        if meta["format_version"] <= FORMAT_VERSION:
            dates = pd.DatetimeIndex(table["date"].to_numpy(), name="Date").as_unit("us")
            closes = pd.Series(table["adj_close"].to_numpy(), index=dates, name=ticker)
            start, end = (date.fromisoformat(meta[key]) for key in ("start", "end"))
            return Cached(closes, start, end, meta["fetched_at"])
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
        return None
    raise DataError(f"{path} was written by a newer residnet. Upgrade, or set `cache` to another folder.")


def store(folder: Path, ticker: str, entry: Cached) -> None:
    meta = {
        "format_version": FORMAT_VERSION,
        "ticker": ticker,
        "start": str(entry.start),
        "end": str(entry.end),
        "fetched_at": entry.fetched_at,
    }
    columns = {"date": pa.array(entry.closes.index.date, pa.date32()), "adj_close": entry.closes.to_numpy()}
    with replacing(cache_path(folder, ticker)) as temporary:
        pq.write_table(pa.table(columns, metadata={_METADATA_KEY: json.dumps(meta)}), temporary)
