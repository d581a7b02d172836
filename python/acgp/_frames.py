"""Data frames of any library that narwhals knows."""

from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from ._encoder import Column as Column  # pickles name it here
from ._errors import InputError


def wrapped(x: Any) -> Any:
    """As narwhals has it, or None if it is no frame. A lazy one is collected."""
    if x is None or isinstance(x, np.ndarray | list | tuple):
        return None
    try:
        frame = x if isinstance(x, nw.DataFrame) else nw.from_native(x, pass_through=True)
    except nw.exceptions.DuplicateError as error:
        raise InputError(f"several columns have one name; rename them. {error}") from error
    if isinstance(frame, nw.LazyFrame):
        return frame.collect()
    return frame if isinstance(frame, nw.DataFrame) else None


def eager(x: Any) -> Any:
    frame = wrapped(x)
    return x if frame is None else frame.to_native()


def names_of(frame: Any) -> list[str] | None:
    return list(frame.columns) if all(isinstance(name, str) for name in frame.columns) else None


def values_of(series: Any) -> NDArray[Any]:
    """Times are in UTC, and a missing object is None."""
    values: NDArray[Any] = series.to_numpy()
    if values.dtype.kind == "O":
        values = values.copy()
        values[series.is_null().to_numpy()] = None
    return values


def unusual_columns(frame: Any) -> dict[int, NDArray[Any]]:
    """Those that are not plain numbers, by their place."""
    kinds = enumerate(frame.schema.items())
    return {
        i: values_of(frame.get_column(name))
        for i, (name, kind) in kinds
        if not (kind.is_float() or kind.is_integer())
    }


def is_category(series: Any) -> bool:
    return series.dtype in (nw.Categorical, nw.Enum)


def replaced(frame: Any, columns: dict[int, NDArray[Any]]) -> Any:
    """The caller's frame is left as it is."""
    names, backend = frame.columns, frame.implementation
    kept = {
        name: columns[i] if i in columns else frame.get_column(name).to_numpy()
        for i, name in enumerate(names)
    }
    return made(kept, backend)


def made(columns: dict[Any, NDArray[Any]], backend: Any) -> Any:
    return nw.from_dict(columns, backend=backend).to_native()
