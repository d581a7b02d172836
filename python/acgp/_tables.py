"""Files, read as the command reads them."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._context import Context, Handle, choice
from ._encoder import entries, schema_of
from ._errors import InputError
from ._library import lib
from ._prior import Floats, likelihood_code
from ._rows import remembering

Path = str | os.PathLike[str]
_ROLES = ("input", "target", "noise", "unused", "exposure")
_LISTS = (
    "sheet",
    "target",
    "inputs",
    "ignore",
    "categorical",
    "dates",
    "numbers",
    "noise_column",
    "missing",
    "encoding",
    "exposure",
)
_NUMBERS = ("skip", "max_rows", "standardize", "fill", "gaps")
_CHOICES = {
    "decimal": ("auto", "point", "comma"),
    "date_order": ("auto", "dmy", "mdy", "ymd"),
    "header": ("auto", "yes", "no"),
}


@dataclass(frozen=True)
class TableColumn:
    """How a column is read. `number` counts from 1, and dates are in seconds since 1970, UTC.

    A `marked` one was filled, and a further input is 1 there.
    """

    number: int
    name: str
    role: str
    kind: str
    levels: tuple[str, ...]
    min: float
    max: float
    missing: int
    marked: bool = False


@dataclass(frozen=True)
class Table:
    """A file's rows. `inputs` names the columns of X, with "column=level" for text.

    X remembers its dates and its levels, and so does any choice of its rows. A model of it
    matches another table's columns by their names, and its levels by their text.

    With an exposure, `noise` has that.
    """

    X: Floats
    y: Floats
    noise: Floats
    inputs: list[str]


def _reader(context: Context, settings: dict[str, Any]) -> Handle:
    reader = context.create("reader", "reader_create", context.pointer)
    for name, value in settings.items():
        if value is None:
            continue
        if name in _LISTS:
            items = value if isinstance(value, Sequence) and not isinstance(value, str) else [value]
            reader.set(name, ",".join(map(str, items)).encode())
        elif name == "likelihood":
            reader.set(name, likelihood_code(value))
        elif name in _CHOICES:
            reader.set(name, choice(name, {True: "yes", False: "no"}.get(value, value), _CHOICES[name]))
        elif name in _NUMBERS:
            reader.set(name, int(value))
        elif name == "separator" and len(value.encode()) == 1:
            reader.set(name, value.encode())
        else:
            known = ", ".join([*_LISTS, *_CHOICES, "likelihood", *_NUMBERS])
            raise InputError(
                f"{name}={value!r} is no setting; they are {known}, and a separator of one character"
            )
    return reader


def _read(function: str, path: Path, settings: dict[str, Any]) -> Handle:
    context = Context("cpu")
    return context.create("data", function, _reader(context, settings), os.fsencode(path))


def _columns_of(data: Handle) -> Iterator[TableColumn]:
    for column, e in entries(data, "data_column"):
        place = e.position + 1, column.name, _ROLES[e.role]
        yield TableColumn(*place, column.kind, column.levels, e.least, e.most, e.missing, bool(e.marked))


def columns(path: Path, **settings: Any) -> list[TableColumn]:
    """How each column of a file is read. The settings are the command's flags, such as missing=[-9999]."""
    return list(_columns_of(_read("reader_survey", path, settings)))


def read_table(path: Path, model: Any = None, *, targets: bool = False, **settings: Any) -> Table:
    """A file's rows as numbers. The settings are the command's flags, such as target="price".

    A missing input is NaN, which the default estimator fills. fill=False leaves such rows out, and fill=True
    fills them here. With fill=True or standardize=True, X is a plain array.

    With a fitted `model`, the file is read as `acgp predict` reads it, row for row, and y is NaN. With
    `targets` as well, it is read as `acgp score` reads it.
    """
    is_raw = not (settings.get("fill") or settings.get("standardize"))
    settings = {"likelihood": "auto", "gaps": is_raw and settings.get("fill") is None} | settings
    if model is None:
        data = _read("reader_read", path, settings)
    else:
        fitted = (model._sides()[0] if hasattr(model, "_sides") else model)._fitted()
        data = fitted.read(
            os.fsencode(path), lambda context: _reader(context, settings | {"gaps": True}), targets
        )
    with data.context.lock:
        return _table_of(data, is_raw and model is None, model is None or targets)


def _table_of(data: Handle, remembers: bool, has_targets: bool) -> Table:
    rows, targets = lib.acgp_data_rows(data), lib.acgp_data_targets(data) or 1
    x, y, noise = (
        np.empty((rows, lib.acgp_data_inputs(data))),
        np.full((rows, targets), np.nan),
        np.empty(rows),
    )
    data.context.call(
        "data_copy", data, x.ctypes.data, y.ctypes.data if has_targets else None, noise.ctypes.data
    )
    inputs = [
        (column.name or str(column.number)) + ending
        for column in _columns_of(data)
        for ending in ([f"={level}" for level in column.levels] or [""]) + ["=(missing)"] * column.marked
        if column.role == "input"
    ]
    return Table(
        remembering(x, schema_of(data)) if remembers else x, y if targets > 1 else y[:, 0], noise, inputs
    )
