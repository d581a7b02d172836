"""A scikit-learn kernel's parameters, sought as scikit-learn seeks them: by the same optimiser from the same
start, and so to the same optimum. libacgp gives the objective."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.linalg
import scipy.optimize

from . import _data, _memory
from ._callback import Callback
from ._columns import Columns
from ._context import Context
from ._errors import NotPositiveDefiniteError
from ._kernels import Translation
from ._library import lib
from ._likelihood import work_of
from ._model import Machine, Model
from ._prior import Floats, is_gaussian, read_parameters, set_parameter
from ._reports import FitStep
from ._settings import FitSettings

# log p(y) at theta, and its gradient if that is asked for. Where the matrix is singular they are -inf and
# zeros.
Objective = Callable[[Floats, bool], tuple[float, Floats]]


def native_objective(
    machine: Machine, native: Translation, arrays: tuple[Any, Any, Any], shared_noise: float, likelihood: str
) -> Objective:
    context = Context(*machine)
    data, shape = _data.from_arrays(context, *arrays)
    _memory.make_room(context, shape.rows)
    spec = native.prior()
    spec.noise, spec.likelihood = native.noise() + shared_noise, likelihood
    prior, choices = spec.create(context), []
    for with_gradient in (False, True):
        choices.append(context.create("options", "options_create", context.pointer))
        choices[-1].set("tolerance", 0, 0)
        choices[-1].set("shuffle", False)
        choices[-1].set("gradient", with_gradient)

    def objective(theta: Floats, with_gradient: bool) -> tuple[float, Floats]:
        context.withheld = []
        values = native.values(theta)
        if not all(
            value.min() > 0 and value.max() < np.inf for name, value in values.items() if name != "noise"
        ):
            return -np.inf, np.zeros(len(theta))
        if "noise" in values:
            values["noise"] = values["noise"] + shared_noise
        for name, value in values.items():
            set_parameter(prior, name, value)
        try:
            result = context.create("result", "lml", prior, data, choices[with_gradient], work=work_of(shape))
        except NotPositiveDefiniteError:
            return -np.inf, np.zeros(len(theta))
        context.raise_if_interrupted()
        summary = lib.acgp_result_summary(result).contents
        if summary.rows_factored < shape.rows:
            raise MemoryError(
                f"memory holds the factor of {summary.rows_factored} of the {shape.rows} rows; set max_points"
            )
        if not with_gradient:
            return summary.lml, np.zeros(0)
        gradient = read_parameters(lib.acgp_result_parameter, result, "gradient")
        return summary.lml, native.theta_gradient(gradient, theta, float(values.get("noise", [0])[0]))

    return objective


def _pull_of_mode(covariance: Floats, factor: Floats, inverse: Floats, weights: Floats) -> Floats:
    """For a class: u, where the mode's own movement adds u' dK b to the gradient, as in the library."""
    noises = np.sum(factor**2, axis=1) - np.diagonal(covariance)
    leverage = 1 - noises * np.diagonal(inverse)
    return np.asarray(inverse @ ((noises * leverage)[:, None] * np.tanh(covariance @ weights / 2) / 2))


def callback_objective(
    machine: Machine, kernel: Any, arrays: tuple[Any, Any, Any], likelihood: str
) -> Objective:
    """Only the kernel has its own derivatives, so they are contracted here."""
    x, y, noise = arrays

    def objective(theta: Floats, with_gradient: bool) -> tuple[float, Floats]:
        callback, inputs = callback_for(kernel.clone_with_theta(theta), x)
        settings = FitSettings("none", None, 0, None, method="exact", scale_targets=False)
        prior, own = callback.with_white(x, noise, likelihood)
        try:
            model = Model.fit(machine, prior, (inputs, y, own), Columns(), settings)
        except NotPositiveDefiniteError:
            return -np.inf, np.zeros(len(theta))
        model.context.raise_if_interrupted()
        if not with_gradient or not len(theta):
            return model.info.lml, np.zeros(0)
        factor, weights = model.dense()
        inverse = scipy.linalg.cho_solve((factor, True), np.eye(len(factor)), check_finite=False)
        covariance, slopes = callback.kernel(x[model.row_index], eval_gradient=True)
        pull = 0 if is_gaussian(likelihood) else _pull_of_mode(covariance, factor, inverse, weights)
        return model.info.lml, np.tensordot(
            (weights + 2 * pull) @ weights.T - weights.shape[1] * inverse, slopes
        ) / 2

    return objective


def callback_for(kernel: Any, x: Any) -> tuple[Callback, Any]:
    """And the rows as libacgp is to have them."""
    if kernel.requires_vector_input or (x.ndim == 2 and x.dtype.kind == "f"):
        return Callback(kernel), x
    return Callback(kernel, x), np.arange(len(x), dtype=float)[:, None]


class _OutOfTime(Exception):
    pass


@dataclass
class Search:
    objective: Objective
    rows: int
    optimizer: Any
    max_seconds: float | None
    show: Callable[[FitStep], object] | None
    describe: Callable[[Floats], tuple[str, float]]  # the kernel and the noise at theta, for `show`
    theta: Floats
    value: float = -np.inf
    evaluations: int = 0
    complaint: str = ""
    interrupted: bool = False
    _seen: tuple[float, Floats | None] = -np.inf, None  # the best point of any evaluation
    _start: float = field(default_factory=time.perf_counter)

    def _loss(self, theta: Floats, eval_gradient: bool = True) -> Any:
        theta = np.array(theta, dtype=float)
        seconds = time.perf_counter() - self._start
        if self.max_seconds and self.evaluations and seconds * (1 + 2 / self.evaluations) > self.max_seconds:
            raise _OutOfTime
        value, gradient = self.objective(theta, eval_gradient)
        self.evaluations += 1
        if value > self._seen[0]:
            self._seen = value, theta
        if self.show and self._seen[1] is not None:
            self.show(
                FitStep(
                    self.evaluations, self.rows, self._seen[0], seconds, *self.describe(self._seen[1]), 0.0
                )
            )
        return (-value, -gradient) if eval_gradient else -value

    def _climb(self, start: Floats, bounds: Floats) -> tuple[Floats, float, str]:
        if callable(self.optimizer):
            theta, loss = self.optimizer(self._loss, start, bounds=bounds)
            return theta, -loss, ""
        found = scipy.optimize.minimize(self._loss, start, method="L-BFGS-B", jac=True, bounds=bounds)
        # A line search that fails on level ground has only met the rounding.
        slope = np.max(np.abs(np.clip(found.x - found.jac / self.rows, *bounds.T) - found.x))
        settled = found.success or (found.status == 2 and slope < 1e-3)
        complaint = (
            f"lbfgs failed to converge after {found.nit} iterations ({found.message}); "
            "scale the data, or raise alpha"
        )
        return found.x, -found.fun, "" if settled else complaint

    def run(self, bounds: Floats, restarts: int, random: Any) -> None:
        """After Ctrl-C, or at the end of the time, it has the best point so far."""
        try:
            for attempt in range(1 + restarts):
                theta, value, complaint = self._climb(
                    random.uniform(*bounds.T) if attempt else self.theta, bounds
                )
                if value > self.value:
                    self.theta, self.value, self.complaint = theta, value, complaint
        except (KeyboardInterrupt, _OutOfTime) as end:
            self.interrupted = isinstance(end, KeyboardInterrupt)
            if self._seen[1] is not None and self._seen[0] > self.value:
                self.value, self.theta = self._seen[0], self._seen[1]
            cause = "the fit was interrupted" if self.interrupted else "the time ran out"
            self.complaint = f"{cause}; the model has the best parameters so far"


def bounds_reached(kernel: Any) -> list[str]:
    """In scikit-learn's own words."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        kernel._check_bounds_params()
    return [str(warning.message) for warning in caught]
