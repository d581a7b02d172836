"""Contexts that wait for their next use. On a GPU a new one means new handles, and a wait for the whole
device."""

import ctypes as c
import os
import threading
from collections.abc import Hashable

from ._library import lib

_MOST = 4
_waiting: list[tuple[Hashable, int]] = []
_lock = threading.RLock()  # the collector may give one back at any time


def key_of(settings: Hashable) -> Hashable:
    """What a context must have in common with its last use."""
    return settings, os.environ.get("ACGP_PLUGIN_DIR")


def take(key: Hashable) -> int | None:
    with _lock:
        found = next((entry for entry in reversed(_waiting) if entry[0] == key), None)
        if found:
            _waiting.remove(found)
        return found[1] if found else None


def give(key: Hashable, pointer: int) -> None:
    with _lock:
        _waiting.append((key, pointer))
        oldest = _waiting.pop(0) if len(_waiting) > _MOST else None
    if oldest:
        lib.acgp_context_destroy(c.c_void_p(oldest[1]))


def close_all() -> None:
    while _waiting:
        with _lock:
            pointer = _waiting.pop()[1] if _waiting else None
        lib.acgp_context_destroy(c.c_void_p(pointer))


def _forget() -> None:
    """Threads and devices do not survive a fork."""
    global _lock
    _waiting.clear()
    _lock = threading.RLock()


os.register_at_fork(after_in_child=_forget)
