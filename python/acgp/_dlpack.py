"""DLPack: the tensor in another library's capsule, and results that stay on the device."""

import ctypes as c
import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from ._context import Context

DEVICE, MANAGED = 2, 13
FLOAT = 2


class _DLTensor(c.Structure):
    _fields_ = (
        ("data", c.c_void_p),
        ("device_type", c.c_int32),
        ("device_id", c.c_int32),
        ("ndim", c.c_int32),
        ("code", c.c_uint8),
        ("bits", c.c_uint8),
        ("lanes", c.c_uint16),
        ("shape", c.POINTER(c.c_int64)),
        ("strides", c.POINTER(c.c_int64)),
        ("byte_offset", c.c_uint64),
    )


_capsule_pointer = c.PYFUNCTYPE(c.c_void_p, c.py_object, c.c_char_p)(("PyCapsule_GetPointer", c.pythonapi))


def tensor_in(capsule: object) -> _DLTensor:
    return _DLTensor.from_address(_capsule_pointer(capsule, b"dltensor"))


class DeviceArray:
    """A dense float64 result on a GPU, which is ready on every stream.

    `torch.from_dlpack`, `cupy.from_dlpack` and their like take it without a copy, and so does libacgp. Its
    memory lasts as long as it or any such view does.
    """

    dtype = np.dtype(np.float64)
    _address = 0

    def __init__(self, context: Context, shape: tuple[int, ...]) -> None:
        self.shape, self._context = shape, context
        self._address, self._device = context.lend(self.dtype.itemsize * math.prod(shape))

    def __del__(self) -> None:
        self._context.give_back(self._address)

    def __reduce__(self) -> Any:
        raise TypeError("a DeviceArray cannot be copied or pickled; pass it to from_dlpack first")

    def __array__(self, *_: object, **__: object) -> Any:
        raise TypeError("this array is on a GPU; pass it to the from_dlpack of PyTorch, CuPy or JAX")

    def __repr__(self) -> str:
        return f"DeviceArray(shape={self.shape}, device={self._device})"

    @property
    def __cuda_array_interface__(self) -> dict[str, Any]:
        return {"shape": self.shape, "typestr": self.dtype.str, "data": (self._address, False), "version": 3}

    def __dlpack_device__(self) -> tuple[int, int]:
        return DEVICE, self._device

    def __dlpack__(
        self,
        *,
        stream: Any = None,
        max_version: Any = None,
        dl_device: tuple[int, int] | None = None,
        copy: bool | None = None,
    ) -> Any:
        if copy or (dl_device and tuple(dl_device) != self.__dlpack_device__()):
            raise BufferError("a DeviceArray is shared where it is; copy or move the view of it")
        # NumPy makes the capsule, whose deleter any thread may call. It never reads the memory.
        holder = SimpleNamespace(__array_interface__=self.__cuda_array_interface__, owner=self)
        capsule = np.asarray(holder).__dlpack__()
        tensor = tensor_in(capsule)
        tensor.device_type, tensor.device_id = self.__dlpack_device__()
        return capsule
