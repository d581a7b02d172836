"""The log marginal likelihood, to the accuracy asked for."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _data, _dates, _frames, _memory
from ._c_types import ProgressFunction
from ._columns import Columns, learnt, require_whole
from ._context import Context, Handle, choice
from ._errors import InputError
from ._library import METHODS, lib
from ._prior import Prior, Values, read_parameters, set_parameters
from ._rows import without_gaps

_PHASES = ("read", "kernel", "solve", "update", "factor", "bounds", "gradient")


@dataclass(frozen=True)
class Check:
    """One evaluation of the stopping rule."""

    rows_factored: int
    rows_seen: int
    estimate: float
    lower: float
    upper: float
    seconds: float
    neighbours: int = 0
    iterations: int = 0


@dataclass(frozen=True)
class Likelihood:
    """An estimate of log p(y) with its interval.

    `stop` is "exact", "tolerance" or "max_points". `gradient` is that of `subset_estimate`, by the
    logarithm of each parameter but by the mean itself, under names such as "1.lengthscale" and "noise".
    `gradient_error` has its standard errors, if it is from probes. `neighbours` and `iterations` are 0 unless
    the estimate is from them. `rounding` is the error that rounding may have left.
    """

    estimate: float
    lower: float
    upper: float
    stop: str
    rows: int
    rows_factored: int
    rows_seen: int
    backend: str
    precision: str
    seconds: float
    subset_estimate: float = field(repr=False)
    gradient: Values | None = field(repr=False)
    trace: list[Check] = field(repr=False)
    gradient_error: Values | None = field(default=None, repr=False)
    neighbours: int = field(default=0, repr=False)
    rounding: float = field(default=0.0, repr=False)
    phase_seconds: dict[str, float] = field(default_factory=dict, repr=False)
    iterations: int = field(default=0, repr=False)

    @property
    def interval(self) -> tuple[float, float]:
        return self.lower, self.upper

    def __float__(self) -> float:
        return self.estimate

    def plot(self, ax: Any = None) -> Any:
        """Draw the interval as it narrowed, against time, and return the matplotlib axes."""
        if ax is None:
            try:
                import matplotlib.pyplot as plt
            except ImportError as error:
                raise ImportError("plotting needs matplotlib: pip install matplotlib") from error
            ax = plt.subplots()[1]
        points = [(c.seconds, c.lower, c.estimate, c.upper) for c in self.trace if np.isfinite(c.lower)]
        seconds, lower, estimate, upper = zip(
            *points, (self.seconds, self.lower, self.estimate, self.upper), strict=True
        )
        ax.fill_between(seconds, lower, upper, alpha=0.3, label="interval")
        ax.plot(seconds, estimate, marker=".", label="estimate")
        ax.set(xlabel="seconds", ylabel="log p(y)", xscale="log")
        ax.legend()
        return ax


def _check_of(pointer: Any) -> Check:
    return Check(*(getattr(pointer.contents, f.name) for f in fields(Check)))


def _print_check(check: Check) -> None:
    print(
        f"{check.rows_factored} factored, {check.rows_seen} seen: [{check.lower:.6g}, {check.upper:.6g}]",
        file=sys.stderr,
    )


def work_of(shape: _data.Shape) -> float:
    """Of an exact value with its gradient, in operations."""
    return float(shape.rows) ** 2 * (shape.rows + 300 + 10 * shape.inputs + 4 * shape.targets)


def evaluate(prior: Handle, data: Handle, options: Handle, work: float) -> Likelihood:
    result = prior.context.create("result", "lml", prior, data, options, work=work)
    prior.context.raise_if_interrupted()
    s = lib.acgp_result_summary(result).contents
    return Likelihood(
        estimate=s.lml,
        lower=s.lower,
        upper=s.upper,
        stop=("exact", "tolerance", "max_points")[s.stop],
        rows=s.rows,
        rows_factored=s.rows_factored,
        rows_seen=s.rows_seen,
        backend=s.backend.decode(),
        precision=("double", "single")[s.precision],
        seconds=s.seconds,
        subset_estimate=s.subset_lml,
        gradient=read_parameters(lib.acgp_result_parameter, result, "gradient") or None,
        gradient_error=read_parameters(lib.acgp_result_parameter, result, "gradient_error") or None,
        neighbours=s.neighbours,
        iterations=s.iterations,
        rounding=s.rounding,
        phase_seconds={name: lib.acgp_result_seconds(result, i) for i, name in enumerate(_PHASES)},
        trace=[_check_of(lib.acgp_result_check(result, i)) for i in range(s.checks)],
    )


def _source(
    context: Context, x: Any, y: Any, noise: Any, shape: tuple[int, int] | None
) -> tuple[Handle, _data.Shape]:
    if not callable(x):
        return _data.from_arrays(context, x, y, noise)
    if shape is None or y is not None or noise is not None:
        raise InputError(
            "a row callback needs shape=(rows, inputs), and itself returns y and any noise per row"
        )
    found = _data.Shape(int(shape[0]), int(shape[1]), 1)
    return _data.from_callback(context, x, found.rows, found.inputs), found


def less_mean(mean: Callable[[Any], ArrayLike], x: Any, y: Any) -> Any:
    """y less a mean function, which gives a value for each row, or for each row and target."""
    if _data.on_device(x) or _data.on_device(y):
        raise InputError("a mean function needs rows on the host; subtract it from y yourself")
    values, y = np.asarray(mean(x), dtype=float), np.asarray(y)
    if values.shape not in (y.shape, y.shape[:1]) or not np.isfinite(values).all():
        raise InputError(f"the mean function must give a finite value for each of the {len(y)} rows")
    return y - values.reshape(values.shape + (1,) * (y.ndim - values.ndim))


def _centred_rows(read: _data.RowCallback, mean: Callable[[Any], ArrayLike]) -> _data.RowCallback:
    def centred(index: Any) -> Any:
        x, y, *noise = read(index)
        return x, less_mean(mean, x, y), *noise

    return centred


def _prior_of(kernel: Any, x: Any, inputs: int, noise: Any) -> tuple[Prior, Any]:
    """And each row's own noise, which has a callback's white part added."""
    if isinstance(kernel, str):
        return Prior(kernel), noise
    from ._callback import Callback  # these two load scikit-learn
    from ._kernels import translate

    if native := translate(kernel, x, inputs):
        return native.prior(), noise
    if callable(x) or _data.on_device(x):
        raise InputError("this kernel is computed in Python, so X must be an array on the host")
    callback = Callback(kernel)
    white = callback.white(np.asarray(x, dtype=float))
    return callback.prior(), white + (0.0 if noise is None else np.asarray(noise).T) if white.any() else noise


def log_marginal_likelihood(
    X: Any,
    y: Any = None,
    kernel: Any = "matern32",
    *,
    lengthscale: ArrayLike | None = None,
    variance: float | None = None,
    noise: Any = None,
    mean: float | Callable[[Any], ArrayLike] = 0.0,
    parameters: Mapping[str, ArrayLike] | None = None,
    rtol: float = 0.01,
    atol: float = 0.0,
    confidence: float = 0.95,
    rule: str = "calibrated",
    method: str = "auto",
    gradient: bool = False,
    probes: int = 0,
    max_points: int | None = None,
    block_size: int | None = None,
    shuffle: bool = True,
    seed: int = 0,
    shape: tuple[int, int] | None = None,
    backend: str = "auto",
    precision: str = "auto",
    threads: int | None = None,
    memory_limit: float | None = None,
    profile: bool = False,
    progress: bool | Callable[[Check], object] = False,
    likelihood: str = "gaussian",
    exposure: Any = None,
) -> Likelihood:
    """Estimate log p(y) to within `rtol` or `atol`; both 0 gives the exact value.

    X and y are NumPy arrays, memory maps, pandas objects or device arrays, and are read only at the rows
    used. X may instead be a function from an array of row numbers to (X, y) or (X, y, noise), with
    `shape=(rows, inputs)`.

    `kernel` is an expression or a scikit-learn kernel. `noise` is a variance, or one per row; it adds to a
    WhiteKernel's, and defaults to 0.1 without one. `mean` is a number, or a function of rows. `parameters`
    sets others by name, such as {"2.period": 7}. Several targets, as columns of y, get their exact sum.

    `probes`, such as 64, asks for an estimate of the gradient, which costs little more than the value.

    `method="iterative"` goes straight to conjugate gradients on all the rows, and "exact" never uses them.

    Under another `likelihood` the value is the variational bound, by the exact factor, and the noise defaults
    to 0. A scikit-learn kernel gets Laplace's value for classes, as it does there.
    """
    context = Context(backend, precision, threads, memory_limit)
    columns = Columns()
    X, y, noise, exposure = without_gaps(_frames.eager(X), y, noise, exposure)
    if found_inputs := learnt(X):
        X, (columns.encoded, columns.description) = found_inputs
        require_whole(X, columns.encoded)
    elif (frame := _frames.wrapped(X)) is not None:
        columns.names = _frames.names_of(frame)
    if isinstance(kernel, str):
        (X, columns.times), y = _dates.for_training(X, in_seconds=True), _dates.target_in_seconds(y)
    if callable(mean):
        X, y, mean = (_centred_rows(X, mean), y, 0.0) if callable(X) else (X, less_mean(mean, X, y), 0.0)
    per_row = _data.is_per_row(noise)
    if exposure is not None and (per_row or callable(X)):
        raise InputError("an exposure needs X as an array, and no noise for each row")
    data, found = _source(context, _data.exposed(X, exposure), y, noise if per_row else None, shape)
    spec, own_noise = _prior_of(kernel, X, found.inputs, noise)
    if own_noise is not noise:
        noise, per_row = own_noise, True
        data, found = _source(context, X, y, noise, shape)
    columns.describe(data)
    rows = min(found.rows, max_points or sys.maxsize)
    context.most_rows = rows
    if not (rtol or atol):
        _memory.make_room(context, rows)
    spec.mean, spec.likelihood = mean, likelihood
    spec.noise = (
        (spec.noise or None) if noise is None else (spec.noise or 0.0) + (0.0 if per_row else float(noise))
    )
    prior = spec.create(context)
    set_parameters(prior, parameters, lengthscale, variance)

    options = context.create("options", "options_create", context.pointer)
    options.set("tolerance", rtol, atol)
    options.set("confidence", confidence)
    options.set("rule", choice("rule", rule, ("calibrated", "paper")))
    options.set("method", choice("method", method, METHODS))
    options.set("gradient", gradient or bool(probes))
    options.set("probes", probes)
    options.set("max_points", max_points or 0)
    options.set("block_size", block_size or 0)
    options.set("shuffle", shuffle)
    options.set("seed", seed)
    options.set("profile", profile)
    if progress:
        show = progress if callable(progress) else _print_check
        options.set("progress", ProgressFunction(context.guard(lambda check: show(_check_of(check)))), None)
    return evaluate(prior, data, options, work_of(found))
