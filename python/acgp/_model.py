"""A fitted libacgp model."""

import ctypes as c
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _data, _memory
from ._context import Context, Handle, choice
from ._dates import TimeInput, TimeInputs
from ._library import FitProgressFunction, VerdictStruct, lib
from ._prior import Prior, Values, read_parameters

Floats = NDArray[np.float64]
Machine = tuple[str, str, int | None]  # a context's back end, precision and threads
_HOST = 0
_DATE = 1


@dataclass(frozen=True)
class FitStep:
    """The best parameters so far, and their log p(y) on the `rows` rows in use.

    `expected_seconds` is for the whole fit, and 0 until known. `reason` is for the method, once it is chosen.
    """

    evaluations: int
    rows: int
    lml: float
    seconds: float
    kernel: str
    noise: float
    mean: float
    expected_seconds: float = 0.0
    reason: str = ""


@dataclass(frozen=True)
class Verdict:
    """How well a model predicts `rows` of its own rows, each from all the others.

    `deviation` is the RMSE of a constant, and `coverage` the share of the rows within their 95% intervals.
    `idle_inputs` counts from 0, and has those without an effect.
    """

    rmse: float
    deviation: float
    nlpd: float
    coverage: float
    rows: int
    idle_inputs: tuple[int, ...]


def _step_of(pointer: Any) -> FitStep:
    s = pointer.contents
    parameters = s.kernel.decode(), s.noise, s.mean
    return FitStep(
        s.evaluations, s.rows, s.lml, s.seconds, *parameters, s.expected_seconds, s.reason.decode()
    )


def print_step(step: FitStep) -> None:
    outlook = f", about {step.expected_seconds:.0f} s in all" if step.expected_seconds >= 10 else ""
    print(
        f"{step.rows} rows, evaluation {step.evaluations}: {step.lml / step.rows:.5f} per row{outlook}",
        file=sys.stderr,
    )


@dataclass
class FitSettings:
    strategy: str
    max_points: int | None
    seed: int
    progress: Callable[[FitStep], object] | None
    priors: str = "auto"
    restarts: int = 0
    method: str = "auto"
    neighbours: int | None = None
    max_seconds: float | None = None


def _is_file_date(taken: TimeInput) -> bool:
    return taken.is_date and taken.per_second == 1


@dataclass
class Columns:
    """What a model is to remember of its inputs."""

    names: Sequence[str] | None = None
    times: TimeInputs = field(default_factory=dict)

    def describe(self, data: Handle) -> None:
        if self.names is not None:
            data.set("names", (c.c_char_p * len(self.names))(*(name.encode() for name in self.names)))
        for index, taken in self.times.items():
            if _is_file_date(taken):
                data.set("date", index)


class Model:
    """It pickles as its model file, and any number of threads may use it."""

    def __init__(self, handle: Handle, machine: Machine) -> None:
        self._handle = handle
        self._machine = machine
        self.context = handle.context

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
        data, (rows, _) = _data.from_arrays(context, *arrays)
        if settings.method != "neighbours" and not settings.neighbours:
            _memory.make_room(context, min(rows, settings.max_points or rows))
        columns.describe(data)
        options = context.create("options", "options_create", context.pointer)
        options.set("strategy", choice("strategy", settings.strategy, ("staged", "paper", "exact", "none")))
        options.set("max_points", settings.max_points or 0)
        options.set("priors", choice("priors", settings.priors, ("auto", "weak", "none")))
        options.set("restarts", settings.restarts)
        options.set("method", choice("method", settings.method, ("auto", "exact", "neighbours")))
        options.set("neighbours", settings.neighbours or 0)
        options.set("max_seconds", settings.max_seconds or 0)
        options.set("seed", settings.seed)
        if show := settings.progress:
            options.set(
                "fit_progress", FitProgressFunction(context.guard(lambda step: show(_step_of(step)))), None
            )
        handle = context.create("model", "fit", prior.create(context), data, options, slow=True)
        _memory.hold(handle)
        model = cls(handle, machine)
        for index, taken in columns.times.items():
            if not _is_file_date(taken):
                model.set_note(f"per_second.{index + 1}", taken.per_second, np.nan)
        return model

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
            self.context.call("model_to_bytes", self._handle, None, c.byref(size))
            content = c.create_string_buffer(size.value)
            self.context.call("model_to_bytes", self._handle, content, c.byref(size))
        return Model.from_bytes, (content.raw, self._machine)

    def save(self, path: str | os.PathLike[str]) -> None:
        with self.context.lock:
            self.context.call("model_save", self._handle, os.fsencode(path))

    @property
    def info(self) -> Any:
        return lib.acgp_model_describe(self._handle).contents

    @property
    def parameters(self) -> Values:
        return read_parameters(lib.acgp_model_parameter, self._handle, "values")

    @property
    def input_names(self) -> list[str]:
        names = c.POINTER(c.c_char_p)()
        with self.context.lock:
            self.context.call("model_names", self._handle, c.byref(names))
        return [name.decode() for name in names[: self.info.inputs]]

    @property
    def time_inputs(self) -> TimeInputs:
        kinds = (c.c_int * self.info.inputs)()
        with self.context.lock:
            self.context.call("model_input_kinds", self._handle, kinds)
        units = [self.note(f"per_second.{i + 1}", float(kind == _DATE)) for i, kind in enumerate(kinds)]
        return {i: TimeInput(kinds[i] == _DATE, unit) for i, unit in enumerate(units) if unit}

    @property
    def lml_per_row(self) -> float:
        return float(self.info.lml / self.info.rows_factored)

    def note(self, name: str, otherwise: float) -> float:
        value: float = lib.acgp_model_note(self._handle, name.encode())
        return otherwise if np.isnan(value) else value

    def set_note(self, name: str, value: float, usual: float) -> None:
        """The usual value is left out, so that most files need no notes."""
        with self.context.lock:
            self.context.call(
                "model_set_note", self._handle, name.encode(), np.nan if value == usual else value
            )

    def release_memory(self) -> None:
        _memory.release(self._handle)

    def _need_factor(self, added_rows: int = 0) -> None:
        if not self.info.neighbours and (added_rows or not _memory.holds(self._handle)):
            _memory.make_room(self.context, self.info.rows_factored + added_rows)
            _memory.hold(self._handle)

    def _compute(self, name: str, *arguments: Any) -> None:
        self.context.compute(name, self._handle, *arguments)
        self.context.raise_if_interrupted()

    def predict(self, x: Any, with_variance: bool) -> tuple[Floats, Floats]:
        """The means, and the observed variances or nothing."""
        with self.context.lock:
            data, (rows, _) = _data.from_arrays(self.context, x)
            if with_variance:
                self._need_factor()
            mean, variance = np.empty(rows), np.empty(rows * with_variance)
            self._compute(
                "predict",
                data,
                _HOST,
                mean.ctypes.data,
                None,
                variance.ctypes.data if with_variance else None,
            )
        return mean, variance

    def verdict(self) -> Verdict:
        found = c.POINTER(VerdictStruct)()
        with self.context.lock:
            self._need_factor()
            self._compute("model_verdict", c.byref(found))
            v = found.contents
            return Verdict(
                v.rmse, v.deviation, v.nlpd, v.coverage, v.rows, tuple(v.idle_inputs[: v.idle_count])
            )

    def covariance(self, x: Any) -> Floats:
        with self.context.lock:
            data, (rows, _) = _data.from_arrays(self.context, x)
            self._need_factor()
            covariance = np.empty((rows, rows))
            self._compute("predict_covariance", data, _HOST, covariance.ctypes.data)
        return covariance

    def sample(self, x: Any, count: int, seed: int) -> Floats:
        with self.context.lock:
            data, (rows, _) = _data.from_arrays(self.context, x)
            self._need_factor()
            samples = np.empty((count, rows))
            self._compute("sample", data, count, seed, _HOST, samples.ctypes.data)
        return samples

    def add_rows(self, arrays: Sequence[Any]) -> None:
        with self.context.lock:
            data, (rows, _) = _data.from_arrays(self.context, *arrays)
            self._need_factor(rows)
            self.context.compute("model_add_rows", self._handle, data)
