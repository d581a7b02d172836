"""pandas and polars frames with text in them, encoded as the command encodes a file."""

import ctypes as c
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _dates
from ._context import Context
from ._declarations import CellStruct
from ._errors import InputError, warn
from ._prior import Floats

KINDS = ("number", "date", "text")
_MOST_LEVELS = 1000


@dataclass(frozen=True)
class Column:
    """How a model reads one column. Each level of text is an input, which is 1 where a row has it."""

    name: str
    kind: str
    levels: tuple[str, ...] = ()

    @property
    def inputs(self) -> int:
        return len(self.levels) or 1


@dataclass(frozen=True)
class _Field:
    kind: str | None  # None if it is missing
    values: tuple[float, ...]  # by each reading; the third has a short year first
    level: str


def is_frame(x: Any) -> bool:
    return hasattr(x, "columns") and hasattr(x, "dtypes")


def _as_numbers(column: Any) -> tuple[str, Floats] | None:
    """The kind and the values of a column that needs no reading."""
    if (times := _dates.times_of(column)) is not None:
        return "date" if times.dtype.kind == "M" else "number", _dates.as_seconds(times)
    values = np.asarray(column)
    if values.dtype.kind in "OUST" and any(isinstance(value, str | bytes) for value in values.flat):
        return None  # the library reads text, since Python takes "1_1" for 11
    try:
        return "number", np.asarray(column, dtype=float)
    except (ValueError, TypeError):
        return None


def has_text(frame: Any) -> bool:
    suspects = (i for i, kind in enumerate(frame.dtypes) if getattr(kind, "kind", "O") not in "fiubMm")
    return any(_as_numbers(_dates.column_at(frame, i)) is None for i in suspects)


def _fields(column: Any) -> tuple[list[_Field], Any]:
    """The different fields, as the library reads them, and which of them each row has."""
    places: dict[Any, int] = {}
    index = np.array(
        [places.setdefault(str(value) if value is not None else "", len(places)) for value in column]
    )
    context = Context("cpu")
    reader, cell, fields = (
        context.create("reader", "reader_create", context.pointer),
        c.POINTER(CellStruct)(),
        [],
    )
    for text in places:
        context.call("read_cell", reader, text.encode(), c.byref(cell))
        found = cell.contents
        kind = None if found.missing else KINDS[found.kind]
        fields.append(_Field(kind, (*found.values, found.year_first), found.level.decode()))
    return fields, index.astype(np.intp)


def levels_of(texts: Any) -> list[str]:
    """Different texts as the library reads them; "" for one that is missing."""
    return [field.level if field.kind else "" for field in _fields(texts)[0]]


def _learn(name: str, label: str, column: Any) -> Column:
    if found := _as_numbers(column):
        return Column(name, found[0])
    fields, index = _fields(column)
    kinds = {field.kind for field in fields} - {None}
    if kinds in ({"number"}, {"date"}, set()):
        return Column(name, "date" if "date" in kinds else "number")
    is_word = np.array([field.kind == "text" for field in fields])[index]
    if is_word.any() and 2 * is_word.sum() < sum(fields[i].kind is not None for i in index):
        row = int(np.argmax(is_word))
        raise InputError(
            f'row {row + 1}: "{fields[index[row]].level}" in {label} is text, '
            "and most of the column is not; correct it"
        )
    levels = sorted({field.level for field in fields if field.kind}, key=str.encode)
    if len(levels) > _MOST_LEVELS:
        raise InputError(f"{label} is text with more than {_MOST_LEVELS} levels; leave it out")
    return Column(name, "text", tuple(levels))


def _label(name: str, position: int) -> str:
    return f'column "{name}"' if name else f"column {position + 1}"


def learn(frame: Any) -> list[Column]:
    names = list(frame.columns)
    names = names if all(isinstance(name, str) for name in names) else [""] * len(names)
    return [_learn(name, _label(name, i), _dates.column_at(frame, i)) for i, name in enumerate(names)]


def _read(fields: list[_Field], kind: str, label: str) -> Floats:
    """Numbers or dates that are written as text, all by the one reading that suits them."""
    if stray := next((field for field in fields if field.kind not in (kind, None)), None):
        raise InputError(f'"{stray.level}" in {label} is not a {kind}; correct it')
    readings = np.array([field.values for field in fields]).reshape(-1, 3)
    present = readings[[field.kind is not None for field in fields]]
    possible = ~np.isnan(present).any(axis=0)
    has_commas = any("," in field.level for field in fields)
    if not possible.any() or (
        possible[:2].all() and np.any(present[:, 0] != present[:, 1]) and (kind == "date" or has_commas)
    ):
        raise InputError(f"{label} has no one clear reading; convert it to {kind}s first")
    chosen = int(np.argmax(possible))
    if possible[2] and np.any(present[:, 2] != present[:, chosen]):
        warn(f"the dates of {label} are read with their year last; if it is first, convert them to dates")
    return np.asarray(readings[:, chosen])


def _encode(known: Column, label: str, column: Any) -> Floats:
    if known.kind != "text" and (found := _as_numbers(column)):
        return found[1][:, None]
    fields, index = _fields(column)
    if known.kind != "text":
        return np.asarray(_read(fields, known.kind, label)[index, None])
    if unseen := [field.level for field in fields if field.kind and field.level not in known.levels]:
        warn(
            f'{label} has values that the model has not seen, such as "{unseen[0]}"; '
            "their predictions are an average over its levels, with the spread between those in the std"
        )
    table = np.array(
        [[field.level == level if field.kind else np.nan for level in known.levels] for field in fields],
        dtype=float,
    )
    return np.asarray(table.reshape(-1, len(known.levels))[index])


def suits(frame: Any, columns: Sequence[Column]) -> bool:
    """Whether the frame has the columns themselves, and not their inputs."""
    if not all(known.name for known in columns):
        return len(frame.columns) == len(columns)
    return not any(f"{known.name}={known.levels[0]}" in frame.columns for known in columns if known.levels)


def encode(frame: Any, columns: Sequence[Column], to_fill: bool = False) -> Floats:
    """Columns are found by name, if they have names. Only cells that are to be filled may be missing."""
    names, parts = list(frame.columns), []
    for position, known in enumerate(columns):
        label = _label(known.name, position)
        by_name = known.name and any(isinstance(name, str) for name in names)
        if known.name not in names if by_name else position >= len(names):
            raise InputError(f"X lacks {label}")
        parts.append(
            _encode(known, label, _dates.column_at(frame, names.index(known.name) if by_name else position))
        )
        if not to_fill and np.isnan(parts[-1]).any():
            row = int(np.argmax(np.isnan(parts[-1][:, 0]))) + 1
            raise InputError(
                f"row {row}: {label} is missing or NaN; correct or remove the row, or fit with fill=True"
            )
    return np.hstack(parts)
