"""The back end, and what the package keeps of it between calls."""

import ctypes as c
from typing import Any

from . import _idle
from ._c_types import InfoStruct
from ._context import Context
from ._library import lib


def info(backend: str = "auto", threads: int | None = None) -> dict[str, Any]:
    """The back end that would be used, under the keys of `acgp info --json`."""
    context, pointer = Context(backend, threads=threads), c.POINTER(InfoStruct)()
    context.call("context_info", context.pointer, c.byref(pointer))
    found = {"version": lib.acgp_version()} | {
        name: getattr(pointer.contents, name)
        for name, *_ in InfoStruct._fields_
        if name not in ("rank", "ranks")
    }
    return {name: value.decode() if isinstance(value, bytes) else value for name, value in found.items()}


def release_memory() -> None:
    """Free the threads, handles and small buffers that are kept for the next call. Estimators keep their
    own."""
    _idle.close_all()
