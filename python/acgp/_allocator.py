"""Device memory from PyTorch's caching allocator, so that the two never starve each other."""

import sys

from ._c_types import AllocateFunction, ReleaseFunction
from ._data import LEGACY_STREAM


def _allocate(device_from_one: int, size: int, stream: int | None) -> int | None:
    cuda = sys.modules["torch"].cuda
    theirs = 0 if stream in (None, LEGACY_STREAM) else stream  # PyTorch calls the legacy stream 0
    try:
        return int(cuda.caching_allocator_alloc(size, device_from_one - 1, theirs))
    except RuntimeError:  # the library treats that as the end of memory
        return None


def _release(_device: int, memory: int, _size: int, _stream: int | None) -> None:
    sys.modules["torch"].cuda.caching_allocator_delete(memory)


# Idle contexts hold these for as long as the process lives.
ALLOCATE, RELEASE = AllocateFunction(_allocate), ReleaseFunction(_release)
