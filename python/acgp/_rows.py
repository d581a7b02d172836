"""The inputs of a table that has been read: an array whose rows remember their columns."""

from typing import Any

import numpy as np

from ._encoder import Cells, Schema
from ._errors import warn


def _takes_whole_rows(key: Any) -> bool:
    rest = key[1:] if isinstance(key, tuple) else ()
    first_is_rows = not rest or key[0] is not Ellipsis
    return first_is_rows and all(k is Ellipsis or (isinstance(k, slice) and k == slice(None)) for k in rest)


class Rows(np.ndarray[Any, np.dtype[np.float64]]):
    """A choice of its rows, a copy and a pickle keep the schema. Anything else has none."""

    schema: Schema | None = None

    def _like(self, made: Any, keeps: bool) -> Any:
        if not isinstance(made, Rows):
            return made
        made.schema = self.schema
        return made if keeps and made.ndim == 2 else made.view(np.ndarray)

    def __getitem__(self, key: Any) -> Any:
        return self._like(super().__getitem__(key), _takes_whole_rows(key))

    def copy(self, order: Any = "C") -> Any:
        return self._like(super().copy(order), True)

    def __copy__(self) -> Any:
        return self.copy()

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy()

    def take(self, indices: Any, axis: Any = None, out: Any = None, mode: Any = "raise") -> Any:
        return self._like(super().take(indices, axis, out, mode), axis == 0)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array.view(np.ndarray)[()]

    def __reduce_ex__(self, protocol: Any) -> Any:
        return remembering, (self.view(np.ndarray), self.schema)


def remembering(x: Any, schema: Schema | None) -> Any:
    rows = x.view(Rows)
    rows.schema = schema
    return rows


def cells_of(x: Any) -> list[Cells] | None:
    """Its columns as they were in the table. None for any other array, or if its levels were edited."""
    if not isinstance(x, Rows) or not x.schema:
        return None
    found, first, plain = [], 0, np.asarray(x)
    for column in x.schema.columns:
        block, first = plain[:, first : first + column.inputs], first + column.inputs
        values = block[:, 0]
        if column.levels:
            known = block.sum(axis=1) == 1
            if not np.all((block == 0) | (block == 1) | np.isnan(block)) or not np.all(
                known | np.isnan(values)
            ):
                return None
            values = np.where(known, block.argmax(axis=1), np.nan)
        found.append(Cells(column.name, column.kind, values, column.levels))
    return found


def without_gaps(x: Any, *others: Any) -> tuple[Any, ...]:
    """Leaves out such rows of a table, as the command does where it does not fill them."""
    whole = ~np.isnan(x).any(axis=1) if isinstance(x, Rows) and x.schema else None
    if whole is None or whole.all():
        return x, *others
    warn(f"{len(x) - whole.sum()} of {len(x)} rows have a missing value, and were dropped")
    return x[whole], *(np.asarray(v)[whole] if np.shape(v)[:1] == whole.shape else v for v in others)
