"""Tune glibc's allocator, which by default hands pages back only to fault them in again.

Other systems are left alone.
"""

import ctypes
import sys
from collections.abc import Callable
from functools import cache

M_TRIM_THRESHOLD, M_MMAP_MAX, M_ARENA_MAX = -1, -4, -8


def _glibc(name: str) -> Callable[..., object]:
    library = ctypes.CDLL(None) if sys.platform == "linux" else None
    return getattr(library, name, lambda *_: None)


def keep_one_heap() -> None:
    """Any thread can then use what another has freed. Only for a process that is our own."""
    for option, value in {M_ARENA_MAX: 1, M_MMAP_MAX: 0, M_TRIM_THRESHOLD: 2**30}.items():
        _glibc("mallopt")(option, value)


@cache
def reuse_freed_memory() -> None:
    """Spare a small fit a tenth of its time, and set nothing that any large array would not.

    glibc keeps freed memory up to twice the largest block that it has seen freed. This one is never touched.
    """
    bytes(16 * 2**20)


def release_freed_memory() -> None:
    """Between phases whose arrays differ in size, so that one's gaps are no use to the next."""
    _glibc("malloc_trim")(0)
