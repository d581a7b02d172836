"""Columns as inputs. The library's reader encodes them, as it does a file's."""

import ctypes as c
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._c_types import CellStruct, ColumnStruct, FrameColumnStruct
from ._context import Context, Handle
from ._library import lib, strings
from ._prior import Floats

KINDS = ("number", "date", "text")


@dataclass(frozen=True)
class Column:
    """How a model reads one column. Each level of text is an input, which is 1 where a row has it."""

    name: str
    kind: str
    levels: tuple[str, ...] = ()

    @property
    def inputs(self) -> int:
        return len(self.levels) or 1


class Schema(NamedTuple):
    columns: tuple[Column, ...]
    description: bytes  # for acgp_data_set_description


class Cells(NamedTuple):
    """A column to encode. With `texts`, its values are indices in those."""

    name: str
    kind: str
    values: Floats
    texts: Sequence[str] = ()
    is_category: bool = False


def text_cells(name: str, column: NDArray[Any], is_category: bool) -> Cells:
    places: dict[Any, int] = {}
    index = [places.setdefault(value, len(places)) for value in column.tolist()]
    texts = ["" if v is None else v.decode() if isinstance(v, bytes) else str(v) for v in places]
    return Cells(name, "text", np.array(index, dtype=float), texts, is_category)


def entries(handle: Handle, function: str) -> Iterator[tuple[Column, Any]]:
    """Each column of a model or of data, with the library's whole entry."""
    pointer = c.POINTER(ColumnStruct)()
    for index in range(2**31):
        handle.context.call(function, handle, index, c.byref(pointer))
        if not pointer:
            return
        e = pointer.contents
        yield Column(e.name.decode(), KINDS[e.kind], tuple(v.decode() for v in e.levels[: e.level_count])), e


def schema_of(data: Handle) -> Schema:
    size = c.c_size_t()
    data.context.call("data_description", data, None, c.byref(size))
    description = c.create_string_buffer(size.value)
    data.context.call("data_description", data, description, c.byref(size))
    return Schema(tuple(column for column, e in entries(data, "data_column") if not e.role), description.raw)


def encode(columns: Sequence[Cells], model: Handle | None = None) -> tuple[Floats, Handle]:
    """As the model's columns were, or afresh. What is missing is NaN. The data knows the schema."""
    context = model.context if model else Context("cpu")
    arrays = [np.ascontiguousarray(column.values, dtype=float) for column in columns]
    described = (FrameColumnStruct * len(columns))()
    for entry, column, values in zip(described, columns, arrays, strict=True):
        entry.name, entry.kind = column.name.encode(), KINDS.index(column.kind)
        entry.values = values.ctypes.data_as(c.POINTER(c.c_double))
        entry.texts, entry.text_count = strings(column.texts), len(column.texts)
        entry.is_category = column.is_category
    rows = len(arrays[0]) if arrays else 0
    with context.lock:
        reader = context.create("reader", "reader_create", context.pointer)
        data = context.create("data", "reader_read_frame", reader, rows, len(columns), described, model)
        x = np.empty((rows, lib.acgp_data_inputs(data)))
        context.call("data_copy", data, x.ctypes.data, None, None)
        return x, data


def level_of(text: object) -> str:
    """As the library reads it; "" if it is missing."""
    context, cell = Context("cpu"), c.POINTER(CellStruct)()
    reader = context.create("reader", "reader_create", context.pointer)
    context.call("read_cell", reader, str(text).encode(), c.byref(cell))
    return "" if cell.contents.missing else str(cell.contents.level.decode())
