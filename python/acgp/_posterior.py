"""The solver: one kernel, conditioned on one set of rows."""

import ctypes as c
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _data, _frames, _memory
from ._c_types import ParameterStruct
from ._context import Context, Handle, choice
from ._dlpack import DeviceArray
from ._errors import InputError
from ._library import DEVICE, HOST, METHODS, lib
from ._likelihood import work_of
from ._prior import Prior, Values, read_parameters, set_parameters


def _numbers(name: str, array: Any) -> Any:
    """Dates and text have no one meaning as numbers, and a masked value is missing."""
    if array is None or _data.on_device(array):
        return array
    values = np.asanyarray(array)
    try:
        if values.dtype.kind in "fiubO":
            return np.ma.filled(values if values.dtype.kind == "f" else values.astype(float), np.nan)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must hold real numbers; for dates and text, fit a GaussianProcessRegressor")


def _column_names(x: Any) -> list[str] | None:
    frame = None if type(x) is np.ndarray else _frames.wrapped(x)
    return None if frame is None else _frames.names_of(frame)


def _address(array: Any) -> int:
    interface = (
        array.__cuda_array_interface__ if isinstance(array, DeviceArray) else array.__array_interface__
    )
    return int(interface["data"][0])


class Posterior:
    """A kernel conditioned on rows, with K = k(X, X) + diag(noise). Nothing is taken from the data.

    Arrays may be on the host, or on a GPU through DLPack or `__cuda_array_interface__`. Each result is in
    float64, where that call's input was: a NumPy array, or a `DeviceArray`. A call that raises an error
    leaves the posterior as it was. Any number of threads may use it.

    Parameters
    ----------
    X, y : arrays of shape (rows, inputs) and (rows,)
        They are copied. Without `y` the targets are zeros, which is enough for solves.
    kernel : str
        An expression, such as "se(lengthscale=2)+linear". A parameter that it does not give is 1.
    noise : float, or array of shape (rows,)
        A variance for all the rows, or one for each.
    mean : float
    method : "auto", "exact", "iterative" or "neighbours"
        "auto" is exact, unless `rtol` is given and iterations cost less.
    rtol : float or None
        Under iterations or neighbours, the relative error of solves, `lml` and `logdet`. None is 1e-8 for
        solves, and 1% for the other two.
    lengthscale, variance, parameters, seed, backend, threads, memory_limit
        As for `log_marginal_likelihood`.
    neighbours : int or None
        How many rows each prediction is conditioned on. A count chooses that method.
    """

    def __init__(
        self,
        X: Any,
        y: Any = None,
        kernel: str = "matern32",
        *,
        noise: Any = 0.1,
        mean: float = 0.0,
        method: str = "auto",
        rtol: float | None = None,
        lengthscale: ArrayLike | None = None,
        variance: float | None = None,
        parameters: Mapping[str, ArrayLike] | None = None,
        neighbours: int | None = None,
        seed: int = 0,
        backend: str = "auto",
        threads: int | None = None,
        memory_limit: float | None = None,
    ) -> None:
        if not isinstance(kernel, str) or callable(mean):
            raise InputError(
                'a Posterior takes a kernel such as "se(lengthscale=2)", and a number as its mean'
            )
        context = self._context = Context(backend, "auto", threads, memory_limit)
        self._names, self._has_own_noise = _column_names(X), _data.is_per_row(noise)
        data, shape = self._data_of(X, y, noise if self._has_own_noise else None)
        self._inputs = shape.inputs
        shared_noise = None if noise is None else 0.0 if self._has_own_noise else float(noise)
        prior = Prior(kernel, shared_noise, float(mean)).create(context)
        set_parameters(prior, parameters, lengthscale, variance)
        options = context.create("options", "options_create", context.pointer)
        options.set("method", choice("method", method, METHODS))
        options.set("neighbours", neighbours or 0)
        options.set("seed", seed)
        if rtol is not None:
            options.set("tolerance", rtol, 0)
        if method == "exact" or (method == "auto" and not (rtol or neighbours)):
            _memory.make_room(context, shape.rows)
        context.most_rows = shape.rows
        self._handle = context.create(
            "posterior", "posterior_create", prior, data, options, work=work_of(shape)
        )
        context.raise_if_interrupted()

    def __len__(self) -> int:
        with self._context.lock:
            return int(lib.acgp_posterior_rows(self._handle))

    def __reduce__(self) -> Any:
        raise TypeError("a Posterior cannot be copied or pickled; make another from its rows and its kernel")

    def __repr__(self) -> str:
        return f"Posterior(rows={len(self)}, inputs={self._inputs}, method={self.method!r})"

    @property
    def method(self) -> str:
        """That of its solver, which is never "auto"."""
        with self._context.lock:
            return METHODS[int(lib.acgp_posterior_method(self._handle))]

    def _data_of(self, x: Any, y: Any = None, noise: Any = None) -> tuple[Handle, _data.Shape]:
        if self._names and (names := _column_names(x)) and names != self._names:
            raise InputError(f"the columns are {names}, and the posterior's are {self._names}")
        return _data.from_arrays(
            self._context, _numbers("X", x), _numbers("y", y), _numbers("the noise", noise)
        )

    def _compute(self, name: str, *arguments: Any, vectors: float, stream: int | None = None) -> None:
        """The work is about that of so many solves. Those of iterations have no bound."""
        work = 2.0 * len(self) ** 2 * vectors * (1 if self.method == "exact" else 1000)
        self._context.compute(f"posterior_{name}", self._handle, *arguments, work=work, stream=stream)
        self._context.raise_if_interrupted()

    def _result(self, shape: tuple[int, ...], on_device: bool) -> Any:
        return DeviceArray(self._context, shape) if on_device else np.empty(shape)

    def _number(self, name: str) -> float:
        value = c.c_double()
        with self._context.lock:
            self._compute(name, c.byref(value), vectors=self.method != "exact")
        return value.value

    @property
    def lml(self) -> float:
        """log p(y)."""
        return self._number("lml")

    @property
    def logdet(self) -> float:
        """log det K."""
        return self._number("logdet")

    def gradient(self) -> Values:
        """Of `lml`, by the logarithm of each parameter but by the mean itself, under names such as
        "1.lengthscale" and "noise". Neighbours give that of their approximation, and iterations an
        estimate."""

        def entry(_: Handle, index: int) -> Any:
            pointer = c.POINTER(ParameterStruct)()
            self._compute("gradient", index, c.byref(pointer), vectors=0 if index else len(self))
            return pointer

        with self._context.lock:
            return read_parameters(entry, self._handle, "gradient")

    def _view_of(self, name: str, array: Any) -> tuple[_data.View, int | None]:
        view, stream = _data.view_of(self._context, _numbers(name, array))
        if view.shape[:1] != (len(self),) or len(view.shape) > 2:
            raise InputError(f"{name} has shape {view.shape}, and the posterior has {len(self)} rows")
        return view, stream

    def _apply(self, name: str, b: Any, vectors_each: float, vectors_once: float) -> Any:
        with self._context.lock:
            view, stream = self._view_of("B", b)
            out, columns = self._result(view.shape, view.on_device), (*view.shape, 1)[1]
            if columns:
                arguments = columns, c.byref(view.describe()), _address(out)
                self._compute(name, *arguments, vectors=vectors_each * columns + vectors_once, stream=stream)
        return out

    def solve(self, B: Any) -> Any:
        """K⁻¹B, where B has shape (rows,) or (rows, columns)."""
        return self._apply("solve", B, 1, 0)

    def multiply(self, B: Any) -> Any:
        """KB, likewise. It is exact under every method, and K is never stored."""
        return self._apply("multiply", B, 1, 20 + self._inputs)

    def predict(self, points: Any) -> tuple[Any, Any]:
        """The mean and the variance of the latent function at each point."""
        with self._context.lock:
            data, (count, _, _) = self._data_of(points)
            mean, variance = (self._result((count,), bool(data.stream)) for _ in range(2))
            memory = DEVICE if data.stream else HOST
            self._compute("predict", data, memory, _address(mean), _address(variance), vectors=count)
        return mean, variance

    def covariance(self, points: Any) -> Any:
        """Of the latent function, as points by points."""
        with self._context.lock:
            data, (count, _, _) = self._data_of(points)
            out, memory = self._result((count, count), bool(data.stream)), DEVICE if data.stream else HOST
            self._compute("covariance", data, memory, _address(out), vectors=count * (1 + count / len(self)))
        return out

    def set_targets(self, y: Any) -> None:
        """Replace the targets. This and the next two update the factor, in quadratic time."""
        with self._context.lock:
            view, stream = self._view_of("y", y)
            if view.shape[1:] not in ((), (1,)):
                raise InputError(f"y has shape {view.shape}, and a posterior has one target")
            self._compute("set_targets", c.byref(view.describe()), vectors=1, stream=stream)

    def add_rows(self, X: Any, y: Any = None, noise: Any = None) -> None:
        """Append rows. They need a `noise` if, and only if, the first rows had one each."""
        if self._has_own_noise != (noise is not None):
            raise InputError("give a noise for each row with all the rows, or with none")
        if noise is not None and not _data.is_per_row(noise):
            if _data.on_device(X):
                raise InputError("with rows on a device, give the noise as an array there")
            noise = np.full(np.shape(X)[:1], noise)
        with self._context.lock:
            data, (count, _, _) = self._data_of(X, y, noise)
            self._context.most_rows = max(self._context.most_rows, len(self) + count)
            self._compute("add_rows", data, vectors=count * (1 + count / len(self)) ** 2)

    def remove_rows(self, index: Any) -> None:
        """Remove the rows at distinct positions from 0, or those of a slice or a mask. The rest keep their
        order."""
        with self._context.lock:
            if _data.on_device(index):
                raise InputError("the index must be on the host")
            positions = np.arange(len(self))[index] if isinstance(index, slice) else np.ravel(index)
            if positions.dtype.kind == "b" and len(positions) == len(self):
                positions = np.flatnonzero(positions)
            if positions.size and positions.dtype.kind not in "iu":
                raise InputError(f"the index must hold whole numbers, or be a mask of the {len(self)} rows")
            positions = np.ascontiguousarray(positions, dtype=np.int64)
            self._compute("remove_rows", len(positions), positions.ctypes.data, vectors=3 * len(positions))
