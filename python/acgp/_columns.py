"""A caller's table as inputs, and what a model is to remember of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _dates, _frames, _rows
from ._context import Handle
from ._dates import TimeInput, TimeInputs
from ._encoder import Cells, Column, Schema, encode, schema_of, text_cells
from ._errors import InputError
from ._library import strings
from ._prior import Floats


def is_file_date(taken: TimeInput) -> bool:
    return taken.is_date and taken.per_second == 1


def _cells(name: str, values: NDArray[Any], is_category: bool = False) -> Cells:
    if (times := _dates.times_of(values)) is not None:
        return Cells(name, "date" if times.dtype.kind == "M" else "number", _dates.as_seconds(times))
    # The library reads text, since Python takes "1_1" for 11.
    if values.dtype.kind not in "OUST" or not any(isinstance(value, str | bytes) for value in values.flat):
        try:
            return Cells(name, "number", values.astype(float))
        except (ValueError, TypeError):
            values = values.astype(str)
    return text_cells(name, values, is_category)


def cells_of(frame: Any, only_with_text: bool) -> list[Cells] | None:
    if only_with_text and not _frames.unusual_columns(frame):
        return None
    names = _frames.names_of(frame) or [""] * len(frame.columns)
    columns = zip(names, frame.iter_columns(), strict=True)
    found = [_cells(name, _frames.values_of(series), _frames.is_category(series)) for name, series in columns]
    return None if only_with_text and not any(cells.kind == "text" for cells in found) else found


def learnt(x: Any) -> tuple[Floats, Schema] | None:
    """The inputs and their schema, of a table that has been read or of a frame with text."""
    if _rows.cells_of(x):
        return np.asarray(x), x.schema
    cells = None if (frame := _frames.wrapped(x)) is None else cells_of(frame, True)
    if not cells:
        return None
    inputs, data = encode(cells)
    return inputs, schema_of(data)


def spread(columns: Sequence[Column]) -> list[Column]:
    """The column of each input."""
    return [known for known in columns for _ in range(known.inputs)]


def require_whole(x: Floats, columns: Sequence[Column]) -> None:
    for row, index in np.argwhere(np.isnan(x))[:1]:
        name = spread(columns)[index].name
        label = f'column "{name}"' if name else f"input {index + 1}"
        raise InputError(
            f"row {row + 1}: {label} is missing or NaN; correct or remove the row, or fit with fill=True"
        )


@dataclass
class Columns:
    """`description` stands in for the names and the times, if the rows were encoded."""

    names: Sequence[str] | None = None
    times: TimeInputs = field(default_factory=dict)
    encoded: Sequence[Column] = ()  # all that a pickle of 0.2.0 knows of that
    targets: Sequence[str] | None = None
    classes: Sequence[str] | None = None
    description: bytes = b""

    def describe(self, data: Handle) -> None:
        if self.targets:
            data.set("target_names", strings(self.targets))
        if self.classes:
            data.set("classes", strings(self.classes))
        if self.description:
            data.set("description", self.description, len(self.description))
            return
        inputs = spread(self.encoded)
        if names := [known.name for known in inputs] or (self.names is not None and list(self.names)):
            data.set("names", strings(names))
        dates = [index for index, taken in self.times.items() if is_file_date(taken)]
        for index in dates + [index for index, known in enumerate(inputs) if known.kind == "date"]:
            data.set("date", index)
        first = 0
        for known in self.encoded:
            if known.levels:
                data.set("levels", first, known.inputs, strings(known.levels))
            first += known.inputs
