"""Arrays on the host or on a device, and row callbacks, as libacgp data."""

import ctypes as c
import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _dlpack
from ._c_types import ArrayStruct, RowsFunction
from ._context import Context, Handle
from ._errors import InputError

RowCallback = Callable[[NDArray[np.int64]], Sequence[ArrayLike]]

LEGACY_STREAM = 1


@dataclass
class View:
    address: int
    shape: tuple[int, ...]
    strides: tuple[int, ...] | None  # in elements; None for dense rows
    itemsize: int
    on_device: bool
    owner: object
    device: int | None = None

    def describe(self) -> ArrayStruct:
        strides = self.strides or ((self.shape[1], 1) if len(self.shape) == 2 else (1,))
        return ArrayStruct(self.address, strides[0], strides[-1], self.itemsize == 4, self.on_device)


def _has_dlpack(array: Any) -> bool:
    return hasattr(array, "__dlpack_device__") and array.__dlpack_device__()[0] in (
        _dlpack.DEVICE,
        _dlpack.MANAGED,
    )


def on_device(array: object) -> bool:
    if array is None or type(array) is np.ndarray:
        return False
    return _has_dlpack(array) or hasattr(array, "__cuda_array_interface__")


def is_per_row(noise: Any) -> bool:
    return on_device(noise) or np.ndim(noise) > 0


def _host_view(values: Any) -> View:
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise InputError("complex data is not supported")
    if array.dtype not in (np.float32, np.float64) or not array.flags.aligned:
        array = array.astype(np.float64)
    strides = tuple(stride // array.itemsize for stride in array.strides)
    return View(array.ctypes.data, array.shape, strides, array.itemsize, False, array)


def _its_device_current(array: Any) -> AbstractContextManager[object]:
    """PyTorch exports a tensor only then, and for any producer it settles whose default stream is meant."""
    torch, device = sys.modules.get("torch"), getattr(array, "device", None)
    if torch and isinstance(array, torch.Tensor):
        device = torch.cuda.device(device)
    return device if isinstance(device, AbstractContextManager) else nullcontext()


def _dlpack_view(array: Any, stream: int) -> View:
    """The producer makes `stream` wait for the array. The capsule stays unconsumed, and frees the tensor."""
    with _its_device_current(array):
        capsule = array.__dlpack__(stream=stream)
    tensor = _dlpack.tensor_in(capsule)
    if tensor.code != _dlpack.FLOAT or tensor.bits not in (32, 64) or tensor.lanes != 1:
        raise InputError("a device array must be float32 or float64")
    strides = tuple(tensor.strides[: tensor.ndim]) if tensor.strides else None
    address = (tensor.data or 0) + tensor.byte_offset
    return View(
        address,
        tuple(tensor.shape[: tensor.ndim]),
        strides,
        tensor.bits // 8,
        True,
        capsule,
        None if tensor.device_type == _dlpack.MANAGED else tensor.device_id,  # managed memory always says 0
    )


def _interface_view(array: Any) -> View:
    interface = array.__cuda_array_interface__
    kind = np.dtype(interface["typestr"])
    strides = interface.get("strides")
    if (
        kind not in (np.float32, np.float64)
        or interface.get("mask")
        or any(s % kind.itemsize for s in strides or ())
    ):
        raise InputError("a device array must be float32 or float64, aligned, and without a mask")
    strides = strides and tuple(stride // kind.itemsize for stride in strides)
    return View(interface["data"][0], tuple(interface["shape"]), strides, kind.itemsize, True, array)


def _stream_of(arrays: Sequence[Any]) -> int | None:
    """DLPack arrays can join any stream; the others each name the one that they are ready on."""
    devices = [array for array in arrays if on_device(array)]
    named = {array.__cuda_array_interface__.get("stream") for array in devices if not _has_dlpack(array)} - {
        None
    }
    if len(named) > 1:
        raise InputError("the device arrays are on different streams; synchronise them, or use one stream")
    return named.pop() if named else LEGACY_STREAM if devices else None


def _view(array: Any, stream: int | None) -> View:
    if stream is None or not on_device(array):
        return _host_view(array)
    return _dlpack_view(array, stream) if _has_dlpack(array) else _interface_view(array)


class Exposed(NamedTuple):
    """Rows of inputs, with the exposure of each one's count."""

    x: Any
    exposure: Any


def exposed(x: Any, exposure: Any) -> Any:
    return x if exposure is None else Exposed(x, exposure)


class Shape(NamedTuple):
    rows: int
    inputs: int
    targets: int


def _shape_of(x: View | None, y: View | None, noise: View | None, label: str) -> Shape:
    if x is None or len(x.shape) != 2:
        raise InputError("X must have two dimensions, rows by inputs; for one input use X.reshape(-1, 1)")
    rows = x.shape[0]
    for name, view in (("y", y), (label, noise)):
        if view and (
            view.shape[:1] != (rows,) or len(view.shape) > 2 or (view is not y and view.shape[1:] > (1,))
        ):
            raise InputError(f"{name} has shape {view.shape}; give one value for each of X's {rows} rows")
    return Shape(rows, x.shape[1], y.shape[1] if y and len(y.shape) == 2 else 1)


def _point_at_device(context: Context, views: Sequence[View | None]) -> None:
    device = next((view.device for view in views if view and view.device is not None), None)
    if device is not None:
        context.call("context_set_device", context.pointer, device)


def view_of(context: Context, array: Any) -> tuple[View, int | None]:
    """One array, and the stream that it is ready on. This points the context at its device."""
    stream = _stream_of([array])
    view = _view(array, stream)
    _point_at_device(context, [view])
    return view, stream


def from_arrays(
    context: Context, x: Any, y: Any = None, noise: Any = None, stream: int | None = None
) -> tuple[Handle, Shape]:
    """This points the context at the arrays' device. Work on the data goes on `stream`, or else theirs."""
    has_exposure = isinstance(x, Exposed)
    if has_exposure:
        x, noise = x
    stream = stream or _stream_of([x, y, noise])
    views = [None if array is None else _view(array, stream) for array in (x, y, noise)]
    shape = _shape_of(views[0], views[1], views[2], "the exposure" if has_exposure else "the noise")
    _point_at_device(context, views)
    described = [view and c.byref(view.describe()) for view in views]
    data = context.create("data", "data_from_arrays", context.pointer, shape.rows, shape.inputs, *described)
    data.borrowed.append(views)
    data.stream = stream
    if has_exposure:
        data.set("exposure", None)
    if shape.targets != 1:
        data.set("targets", shape.targets, described[1])
    return data, shape


def filled(data: Handle, model: Handle | None) -> Handle:
    """A copy without NaN among its inputs: as the model's rows were filled, or afresh."""
    return data.context.create("data", "data_fill", data, model)


def from_callback(context: Context, read: RowCallback, rows: int, inputs: int) -> Handle:
    def fill(count: int, index: Any, *outputs: Any) -> None:
        columns = read(np.ctypeslib.as_array(index, (count,)).copy())
        if len(columns) not in (2, 3):
            raise InputError("the row callback must return (X, y) or (X, y, noise)")
        for output, values, shape in zip(
            outputs, columns, [(count, inputs), (count,), (count,)], strict=False
        ):
            if np.shape(values) != shape:
                raise InputError(f"the row callback returned shape {np.shape(values)}, not {shape}")
            np.ctypeslib.as_array(output, shape)[...] = values

    function = RowsFunction(context.guard(fill))
    data = context.create("data", "data_from_callback", context.pointer, rows, inputs, function, None)
    data.borrowed.append(function)
    return data
