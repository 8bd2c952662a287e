"""Arrays as compressed text, which scripts/core/payload.js unpacks."""

import base64
import zlib
from typing import Any

import numpy as np

from residnet.arrays import Floats

Packed = dict[str, Any]
# In the order of FLAG in scripts/core/universe.js.
FLAGS = ("edge", "direct_edge", "backbone", "strong_edge", "changed")


def packed(values: Any, dtype: str, scale: float = 1) -> Packed:
    """In an integer type the values are rounded at ``scale``, and the lowest integer means NaN."""
    values = np.asarray(values, dtype=float).ravel() * scale
    if dtype.startswith("int"):
        limits, rounded = np.iinfo(dtype), values.round()
        if scale == 1e4:
            # The page rounds again to two decimals, where 0.7450 must still fall the way 0.74496 would.
            ties = np.flatnonzero(rounded == 100 * np.floor(rounded / 100) + 50)
            rounded[ties] += np.sign(values[ties] - rounded[ties])
        values = np.where(np.isnan(rounded), limits.min, np.clip(rounded, limits.min + 1, limits.max))
    stored = values.astype(np.dtype(dtype).newbyteorder("<"))
    # All first bytes, then all second bytes: high bytes are alike, and compress well together.
    planes = stored.view(np.uint8).reshape(-1, stored.itemsize).T.tobytes()
    compressor = zlib.compressobj(strategy=zlib.Z_RLE)
    text = base64.b64encode(compressor.compress(planes) + compressor.flush()).decode()
    return {"type": dtype, "scale": scale, "base64": text}


def packed_flags(columns: dict[str, Floats]) -> Packed:
    bits = sum((columns[name] == 1) << bit for bit, name in enumerate(FLAGS) if name in columns)
    return packed(bits, "int8")


def packed_p_values(values: Floats) -> Packed:
    """With 15 bits of mantissa, which is four digits."""
    return packed((values.astype(np.float32).view(np.uint32) & 0xFFFFFF00).view(np.float32), "float32")
