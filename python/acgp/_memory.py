"""Room for a factor. Those of live models are caches, and give way when another would not fit."""

import ctypes as c
import threading
import weakref

from . import _idle
from ._c_types import InfoStruct
from ._context import Context, Handle

# Below this a factor is tiny, and asking for the free memory would show in the time.
_FEW_ROWS = 1024

_holders: weakref.WeakSet[Handle] = weakref.WeakSet()
_holders_lock = threading.Lock()


def _is_short(context: Context, rows: int) -> bool:
    """Asking an automatic context would start CUDA. Until that has started, every factor is on the host."""
    context = Context("cpu") if context.may_start_cuda else context
    info = c.POINTER(InfoStruct)()
    context.call("context_info", context.pointer, c.byref(info))
    return bool(info.contents.memory < 5 * rows * (rows + 4096))


def hold(model: Handle) -> None:
    with _holders_lock:
        _holders.add(model)


def holds(model: Handle) -> bool:
    return model in _holders


def release(model: Handle) -> None:
    with model.context.lock:
        model.context.call("model_release_memory", model)
        with _holders_lock:
            _holders.discard(model)


def make_room(context: Context, rows: int) -> None:
    """Models that another thread is using keep what they have."""
    context.most_rows = max(context.most_rows, rows)
    if rows <= _FEW_ROWS:
        return
    if _is_short(context, rows):
        _idle.close_all()
    with _holders_lock:
        others = [model for model in _holders if model.context is not context]
    for model in others:
        if not _is_short(context, rows):
            return
        if model.context.lock.acquire(blocking=False):
            try:
                release(model)
            finally:
                model.context.lock.release()
