"""A fitted libacgp model."""

import ctypes as c
import itertools
import math
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _data, _memory
from ._columns import Columns, is_file_date
from ._context import Context, Handle
from ._dates import TimeInput, TimeInputs
from ._encoder import Cells, Column, encode, entries
from ._errors import InputError
from ._library import HOST, METHODS, lib
from ._likelihood import work_of
from ._prior import Floats, Prior, Values, read_parameters
from ._reports import Adjustment, Effect, Member
from ._settings import FitSettings

Machine = tuple[str, str, int | None, float | None]  # a context's back end, precision, threads and memory
_DATE = _TARGET = 1


class _Entry(NamedTuple):
    column: Column
    role: int
    filled: int
    marked: int
    coded: int


class Model:
    """It pickles as its model file, and any number of threads may use it."""

    filled_cells = 0  # by its fit

    def __init__(self, handle: Handle, machine: Machine) -> None:
        self.handle = handle
        self._machine = machine
        self.context = handle.context
        self.info = lib.acgp_model_describe(handle).contents
        self._dense: tuple[Floats, Floats] | None = None
        self._warm = False  # whether a prediction has readied it
        known_columns = self._entries()
        self.fills = any(entry.filled for entry in known_columns)
        self.is_coded = any(entry.coded and not entry.role for entry in known_columns)
        self.given = self._given_inputs(known_columns)

    @classmethod
    def fit(
        cls,
        machine: Machine,
        prior: Prior,
        arrays: Sequence[Any],
        columns: Columns,
        settings: FitSettings,
    ) -> "Model":
        """The fit's warnings wait for `context.give_withheld`, since it may be one start among several."""
        context = Context(*machine)
        context.withheld = []
        data, shape = _data.from_arrays(context, *arrays)
        rows = shape.rows
        if settings.method in ("auto", "exact") and not settings.neighbours:
            _memory.make_room(context, min(rows, settings.max_points or rows))
        columns.describe(data)
        data = _data.filled(data, None) if settings.fill else data
        options = settings.create(context)
        created = prior.create(context)
        work = work_of(shape) if settings.strategy == "none" and not prior.custom else np.inf
        handle = context.create("model", "fit", created, data, options, work=work)
        handle.borrowed.append(created.borrowed)  # a custom kernel's function
        _memory.hold(handle)
        model = cls(handle, machine)
        model.filled_cells = lib.acgp_data_filled_cells(data)
        for index, taken in columns.times.items():
            if not is_file_date(taken):
                model.set_note(f"per_second.{model.given[index] + 1}", taken.per_second, np.nan)
        return model

    def refit(self, limits: Prior, settings: FitSettings) -> "Model":
        """The new model shares the context, and its warnings wait as a fit's do."""
        context = self.context
        with context.lock:
            context.withheld = []
            try:
                arguments = self.handle, limits.create(context), settings.create(context)
                handle = context.create("model", "refit", *arguments, work=np.inf)
            except BaseException:
                context.withheld = None
                raise
        _memory.hold(handle)
        return Model(handle, self._machine)

    @classmethod
    def load(cls, path: str | os.PathLike[str], machine: Machine) -> "Model":
        context = Context(*machine)
        return cls(context.create("model", "model_load", context.pointer, os.fsencode(path)), machine)

    @classmethod
    def from_bytes(cls, content: bytes, machine: Machine) -> "Model":
        context = Context(*machine)
        return cls(
            context.create("model", "model_from_bytes", context.pointer, content, len(content)), machine
        )

    def __reduce__(self) -> tuple[Any, ...]:
        size = c.c_size_t()
        with self.context.lock:
            self.context.call("model_to_bytes", self.handle, None, c.byref(size))
            content = c.create_string_buffer(size.value)
            self.context.call("model_to_bytes", self.handle, content, c.byref(size))
        return Model.from_bytes, (content.raw, self._machine)

    def save(self, path: str | os.PathLike[str]) -> None:
        with self.context.lock:
            self.context.call("model_save", self.handle, os.fsencode(path))

    @property
    def method(self) -> str:
        return METHODS[int(self.info.method)]

    @property
    def parameters(self) -> Values:
        return read_parameters(lib.acgp_model_parameter, self.handle, "values")

    @property
    def errors(self) -> Values:
        return read_parameters(lib.acgp_model_parameter, self.handle, "errors")

    @property
    def effects(self) -> list[Effect]:
        names, found = [*self._all_names(), "(intercept)"], list[Effect]()
        while pointer := lib.acgp_model_effect(self.handle, len(found)):
            found.append(
                Effect(names[pointer.contents.input], pointer.contents.estimate, pointer.contents.error)
            )
        return found

    @property
    def at_bounds(self) -> Values:
        sides = read_parameters(lib.acgp_model_parameter, self.handle, "at_bound")
        return {name: side for name, side in sides.items() if side.any()}

    @property
    def adjustments(self) -> list[Adjustment]:
        found: list[Adjustment] = []
        while pointer := lib.acgp_model_adjustment(self.handle, len(found)):
            a = pointer.contents
            found.append(
                Adjustment(a.name.decode(), a.quantity.decode(), a.before, a.after, a.reason.decode())
            )
        return found

    @property
    def members(self) -> list[Member]:
        structs = (lib.acgp_model_member(self.handle, i).contents for i in range(self.info.members))
        return [Member(m.kernel.decode(), m.noise, m.mean, m.weight, bool(m.drawn)) for m in structs]

    @property
    def is_mixed(self) -> bool:
        """Whether its noise may be more than one variance to add, so that only the library can add it."""
        return not self.info.gaussian or self.fills

    def _all_names(self) -> list[str]:
        names = c.POINTER(c.c_char_p)()
        with self.context.lock:
            self.context.call("model_names", self.handle, c.byref(names))
        return [name.decode() for name in names[: self.info.inputs]]

    @property
    def input_names(self) -> list[str]:
        names = self._all_names()
        return [names[index] for index in self.given]

    def _entries(self) -> list[_Entry]:
        with self.context.lock:
            return [
                _Entry(column, e.role, e.filled, e.marked, e.coded)
                for column, e in entries(self.handle, "model_column")
            ]

    def encode(self, cells: Sequence[Cells]) -> Floats:
        return encode(cells, self.handle)[0]

    def read(self, path: bytes, create_reader: Callable[[Context], Handle], with_targets: bool) -> Handle:
        with self.context.lock:
            reader = create_reader(self.context)
            return self.context.create(
                "data", "reader_read_for_model", reader, path, self.handle, with_targets
            )

    @staticmethod
    def _given_inputs(columns: Sequence[_Entry]) -> list[int]:
        """Those of its inputs that a caller gives. The others mark what was filled."""
        each = ([True] * e.column.inputs + [False] * e.marked for e in columns if not e.role)
        return [index for index, given in enumerate(itertools.chain(*each)) if given]

    @property
    def columns(self) -> list[Column]:
        """Those that its inputs are made from."""
        return [entry.column for entry in self._entries() if not entry.role]

    @property
    def classes(self) -> tuple[str, ...]:
        return next(entry.column.levels for entry in self._entries() if entry.role == _TARGET)

    @property
    def target_scales(self) -> Floats:
        """Each target's unit, in the first one's."""
        return np.array([lib.acgp_model_target_scale(self.handle, t) for t in range(self.info.targets)])

    @property
    def row_index(self) -> Any:
        """Where each of its rows was in the data."""
        return np.ctypeslib.as_array(self.info.row_index, (self.info.rows_factored,)).copy()

    @property
    def time_inputs(self) -> TimeInputs:
        kinds = (c.c_int * self.info.inputs)()
        with self.context.lock:
            self.context.call("model_input_kinds", self.handle, kinds)
        units = [self.note(f"per_second.{i + 1}", float(kind == _DATE)) for i, kind in enumerate(kinds)]
        return {at: TimeInput(kinds[i] == _DATE, units[i]) for at, i in enumerate(self.given) if units[i]}

    @property
    def lml_per_row(self) -> float:
        return float(self.info.lml / self.info.rows_factored)

    def note(self, name: str, otherwise: float) -> float:
        value: float = lib.acgp_model_note(self.handle, name.encode())
        return otherwise if np.isnan(value) else value

    def set_note(self, name: str, value: float, usual: float) -> None:
        """The usual value is left out, so that most files need no notes."""
        with self.context.lock:
            self.context.call(
                "model_set_note", self.handle, name.encode(), np.nan if value == usual else value
            )

    def set_outcome(self, evaluations: int, converged: bool) -> None:
        with self.context.lock:
            self.context.call("model_set_outcome", self.handle, evaluations, converged)

    def release_memory(self) -> None:
        self._dense, self._warm = None, False
        _memory.release(self.handle)

    def ready(self, points: int, with_variances: bool, added_rows: int = 0) -> float:
        """Makes room for the factor, and returns roughly the operations that so many points will take."""
        info, warm = self.info, self._warm
        with_variances = with_variances or not info.gaussian
        rows, self._warm = float(info.rows_factored + added_rows), True
        if self.method != "exact":
            near = (info.neighbours or 256) + info.head_rank
            each = 1e7 + near**3 + (0 if info.neighbours else 200 * rows)
            return float(points * each + (0 if warm and not added_rows else 1e7 * rows))
        work = points * rows * (100 + 5 * info.inputs * info.targets + (2 * rows + 1e3) * with_variances)
        work *= info.members
        if with_variances and (added_rows or not _memory.holds(self.handle)):
            work += 0 if _memory.holds(self.handle) else rows**2 * (rows + 1e3)
            _memory.make_room(self.context, int(rows))
            _memory.hold(self.handle)
        return float(work)

    def data_of(self, *arrays: Any) -> tuple[Handle, _data.Shape]:
        data, shape = _data.from_arrays(self.context, *arrays)
        if not self.fills or (data.stream and shape.inputs == self.info.inputs):
            return data, shape
        return _data.filled(data, self.handle), shape._replace(inputs=self.info.inputs)

    def compute(self, work: float, name: str, *arguments: Any) -> None:
        self.context.compute(name, self.handle, *arguments, work=work)
        self.context.raise_if_interrupted()

    def each_target(self) -> Iterator[int]:
        """Selects each in turn."""
        for target in range(self.info.targets):
            self.context.call("model_select_target", self.handle, target)
            yield target

    def ahead(self, count: int) -> Floats:
        times = np.empty(max(count, 0))
        with self.context.lock:
            self.context.call("model_ahead", self.handle, count, times.ctypes.data)
        return times

    def dense(self) -> tuple[Floats, Floats]:
        """The Cholesky factor, and the weights as rows by targets."""
        with self.context.lock:
            if self._dense is None:
                rows = self.info.rows_factored
                factor, weights = np.empty((rows, rows)), np.empty((self.info.targets, rows))
                work = self.ready(1, True) + (self.method == "iterative") * float(rows) ** 3
                for t in self.each_target():
                    wanted = None if t else factor.ctypes.data
                    self.compute(work, "model_factor", HOST, wanted, weights[t].ctypes.data)
                self._dense = factor, weights.T
            return self._dense

    def grid(self, counts: Sequence[int]) -> Floats:
        if len(counts) != self.info.inputs or min(counts) < 1:
            raise InputError(f"give a positive count of nodes for each of the {self.info.inputs} inputs")
        nodes = np.empty((math.prod(counts), len(counts)))
        with self.context.lock:
            self.context.call(
                "model_grid", self.handle, (c.c_int64 * len(counts))(*counts), nodes.ctypes.data
            )
        return nodes

    def add_rows(self, arrays: Sequence[Any]) -> None:
        with self.context.lock:
            data, (rows, _, _) = self.data_of(*arrays)
            self._dense = None
            self.context.compute("model_add_rows", self.handle, data, work=self.ready(rows, True, rows))
