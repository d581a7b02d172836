"""Dates and durations as numbers that do not depend on the unit that they are stored in."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from . import _frames
from ._errors import warn

_SECOND = np.timedelta64(1, "s")
_YEAR_10000 = 2.6e11


@dataclass
class TimeInput:
    """How a model takes an input of dates or durations."""

    is_date: bool
    per_second: float = 1.0  # the model's units in a second
    ticks_per_second: float = 1.0  # of the training column
    typical: float = np.nan  # of the training column, in seconds


TimeInputs = dict[int, TimeInput]


def _tick(value: Any) -> Any:
    value = value.to_timestamp() if hasattr(value, "to_timestamp") else value  # a pandas period
    if getattr(value, "tzinfo", None):
        value = value.astimezone(dt.timezone.utc).replace(tzinfo=None)
    return value if value == value else None


def times_of(column: Any) -> NDArray[Any] | None:
    """The column as datetime64 in UTC or as timedelta64, if it holds times."""
    is_array = isinstance(column, np.ndarray)
    series = column if is_array else nw.from_native(column, series_only=True, pass_through=True)
    values = _frames.values_of(series) if isinstance(series, nw.Series) else np.asarray(column)
    if values.dtype.kind != "O":
        return values if values.dtype.kind in "Mm" else None
    first = next((v for v in values.flat if v is not None and type(v).__name__ != "NaTType"), None)
    if isinstance(first, dt.date | np.datetime64) or hasattr(first, "to_timestamp"):
        return np.array([_tick(value) for value in values.flat], "M8[us]").reshape(values.shape)
    return np.array([_tick(value) for value in values], "m8[us]") if isinstance(first, dt.timedelta) else None


def as_seconds(times: NDArray[Any]) -> NDArray[np.float64]:
    if np.datetime_data(times.dtype)[0] in "YM":  # these have no fixed length
        times = times.astype(f"{times.dtype.kind}8[s]")
    return np.asarray(
        (times - np.datetime64(0, "s") if times.dtype.kind == "M" else times) / _SECOND, dtype=float
    )


def _as_table(x: Any) -> Any:
    """An array, a frame as narwhals has it, or whatever else it is."""
    frame = _frames.wrapped(x)
    return np.asarray(x) if isinstance(x, list | tuple) else x if frame is None else frame


def _time_columns(x: Any) -> Iterator[tuple[int, NDArray[Any]]]:
    if isinstance(x, np.ndarray):
        candidates = dict(enumerate(x.T)) if x.ndim == 2 and x.dtype.kind in "MmO" else {}
    else:
        candidates = _frames.unusual_columns(x) if isinstance(x, nw.DataFrame) else {}
    for index, values in candidates.items():
        if (times := times_of(values)) is not None:
            yield index, times


def _replaced(x: Any, columns: dict[int, NDArray[np.float64]]) -> Any:
    """The caller's table is left as it is."""
    if isinstance(x, nw.DataFrame):
        return _frames.replaced(x, columns) if columns else x.to_native()
    return (
        np.column_stack([columns.get(i, x[:, i]) for i in range(x.shape[1])]).astype(float) if columns else x
    )


def for_training(x: Any, in_seconds: bool) -> tuple[Any, TimeInputs]:
    """Times become seconds, as for the command, or else stay in the ticks of their column."""
    x, inputs, columns = _as_table(x), {}, {}
    for index, times in _time_columns(x):
        seconds = as_seconds(times)
        ticks = 1 / float(as_seconds(np.ones(1, times.dtype.str.replace("M", "m")))[0])
        typical = float(seconds[len(seconds) // 2]) if len(seconds) else np.nan
        inputs[index] = TimeInput(times.dtype.kind == "M", 1.0 if in_seconds else ticks, ticks, typical)
        columns[index] = seconds * inputs[index].per_second
    return _replaced(x, columns), inputs


def target_in_seconds(y: Any) -> Any:
    """One target or several, of which any may be dates or durations."""
    if y is None or hasattr(y, "__cuda_array_interface__") or hasattr(y, "toarray"):
        return y
    y = _as_table(y)
    if len(getattr(y, "shape", ())) == 2:
        return _replaced(y, {index: as_seconds(times) for index, times in _time_columns(y)})
    may_be_times = getattr(getattr(y, "dtype", None), "kind", "O") in "MmO" and not hasattr(y, "is_cuda")
    times = times_of(y) if may_be_times else None
    return y if times is None else as_seconds(times)


def _plain_numbers(values: NDArray[np.float64], index: int, taken: TimeInput) -> NDArray[np.float64]:
    """Numbers in place of times are seconds, or the training column's ticks if that is what they are like."""
    middle = values[len(values) // 2]
    if abs(middle / taken.ticks_per_second - taken.typical) < abs(middle - taken.typical):
        return values / taken.ticks_per_second
    if taken.is_date and abs(middle) > _YEAR_10000:
        message = f"input {index + 1} is a date, and {middle:g} is read as seconds since 1970; give dates"
        warn(message)
    return values


def for_model(x: Any, inputs: TimeInputs) -> Any:
    x, columns = _as_table(x), {}
    for index, times in _time_columns(x):
        if index in inputs:
            columns[index] = as_seconds(times) * inputs[index].per_second
            continue
        columns[index] = np.where(np.isnat(times), np.nan, times.astype(np.int64))
        message = (
            f"the model was fitted on plain numbers for input {index + 1}, so its {times.dtype} values "
            "are taken as raw ticks; give numbers in the unit of the training data"
        )
        warn(message)
    is_table = isinstance(x, np.ndarray | nw.DataFrame) and len(x.shape) == 2 and x.shape[0] > 0
    for index, taken in inputs.items():
        if is_table and index < x.shape[1] and index not in columns and taken.per_second == 1:
            columns[index] = _plain_numbers(np.asarray(x[:, index], dtype=float), index, taken)
    return _replaced(x, columns)
