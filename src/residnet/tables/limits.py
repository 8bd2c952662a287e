"""How much residnet will read. Each limit is far above real use and is checked before parsing."""

from residnet.errors import DataError

LIMITS = {
    "bytes": 512 * 2**20,
    "rows": 5_000_000,
    "columns": 60_000,
    "cells": 100_000_000,
    "series": 10_000,
    "dates": 100_000,
}


def check_limits(**amounts: int) -> None:
    for what, amount in amounts.items():
        if amount > LIMITS[what]:
            note = " (unpacked too)" if what == "bytes" else ""
            raise DataError(
                f"Too large: the limit is {LIMITS[what]:,} {what}{note}. "
                "Export fewer series or a shorter period."
            )
