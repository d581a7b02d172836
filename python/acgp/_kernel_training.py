"""Fits of scikit-learn's kernels: by the library where it has the kernel, and otherwise from Python."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils import check_random_state

from . import _search
from ._convergence import ConvergenceWarning
from ._data import on_device
from ._errors import InputError, NotPositiveDefiniteError, warn
from ._kernels import Translation, translate
from ._model import Model
from ._prior import Floats
from ._training import Arrays, count_of, run_fit, seed_of, settings_of, units_of

if TYPE_CHECKING:
    from ._regressor import GaussianProcessRegressor as Regressor

# The staged strategy is one climb on all the rows up to here, and that climb may as well be scikit-learn's.
_ONE_STAGE_ROWS = 1300


def _translated(kernel: Any, X: Any) -> Translation | None:
    if not on_device(X) and (X.ndim != 2 or X.dtype.kind != "f"):
        return None
    native = translate(kernel, X, count_of(X, 1))
    if not native and on_device(X):
        raise InputError("this kernel is computed in Python, so X must be an array on the host")
    return native


def _condition(gp: "Regressor", kernel: Any, arrays: Arrays, shared_alpha: float) -> Model:
    X, y, noise = arrays
    gp.kernel_, gp._callback = kernel, None
    settings = settings_of(gp, optimising=False)
    settings.seed = seed_of(gp) if count_of(X, 0) > min(gp.max_points or np.inf, _ONE_STAGE_ROWS) else 0
    if native := _translated(kernel, X):
        return run_fit(gp, native.prior(*units_of(gp)), arrays, settings, shared_alpha)
    gp._callback, inputs = _search.callback_for(kernel, X)
    prior, noise = gp._callback.with_white(X, noise, gp.likelihood, *units_of(gp))
    return run_fit(gp, prior, (inputs, y, noise), settings, 0.0)


def _fit_natively(gp: "Regressor", kernel: Any, arrays: Arrays, shared_alpha: float, restarts: int) -> Model:
    settings = settings_of(gp, optimising=True)
    settings.seed, random = seed_of(gp), check_random_state(gp.random_state)
    settings.max_seconds = gp.max_seconds and gp.max_seconds / (1 + restarts)
    best, scale = None, units_of(gp)[0]
    for attempt in range(1 + restarts):
        start = kernel.clone_with_theta(random.uniform(*kernel.bounds.T)) if attempt else kernel
        native = _translated(start, arrays[0])
        assert native
        prior = native.prior(*units_of(gp))
        prior.limits = native.limits(scale)
        model = run_fit(gp, prior, arrays, settings, shared_alpha)
        # Every start is to be judged on the same rows, by the same method.
        settings.max_points = model.info.rows_factored + model.info.repeats
        settings.neighbours = model.info.neighbours
        settings.method = "iterative" if model.method == "iterative" else settings.method
        if best is None or model.lml_per_row > best.lml_per_row:
            best, gp.kernel_ = model, native.fitted(model.parameters, scale)
        if model.context.interrupted:
            best.context.interrupted = True
            break
    assert best
    return best


def _objective(gp: "Regressor", kernel: Any, arrays: Arrays, shared_alpha: float) -> _search.Objective:
    """`arrays` are in the kernel's own units."""
    if native := _translated(kernel, arrays[0]):
        return _search.native_objective(gp._machine(), native, arrays, shared_alpha, gp.likelihood)
    return _search.callback_objective(gp._machine(), kernel, arrays, gp.likelihood)


def _searched(
    gp: "Regressor", kernel: Any, arrays: Arrays, shared_alpha: float, restarts: int
) -> _search.Search:
    def describe(theta: Floats) -> tuple[str, float]:
        moved = kernel.clone_with_theta(theta)
        native = _translated(moved, arrays[0])
        return (native.prior().expression, native.noise()) if native else (str(moved), 0.0)

    rows = count_of(arrays[0], 0)
    if not on_device(arrays[0]):
        kept = (
            np.random.default_rng(0).permutation(rows)[: gp.max_points]
            if rows > (gp.max_points or rows)
            else slice(None)
        )
        arrays = gp.X_train_[kept], gp.y_train_[kept], gp._train_noise[kept]
    elif gp._y_mean:
        raise InputError("with device rows, this way to fit has a mean of 0; subtract the mean from y")
    objective = _objective(gp, kernel, arrays, shared_alpha)
    show = settings_of(gp, optimising=True).progress
    search = _search.Search(objective, rows, gp.optimizer, gp.max_seconds, show, describe, kernel.theta)
    search.run(kernel.bounds, restarts, check_random_state(gp.random_state))
    return search


def _asks_for_native_fit(gp: "Regressor", X: Any) -> bool:
    rows = count_of(X, 0)
    plain = gp.strategy == "exact" or (gp.strategy == "staged" and rows <= _ONE_STAGE_ROWS)
    exact = gp.method in ("auto", "exact") and not gp.neighbours and rows <= (gp.max_points or rows)
    free = gp.priors in ("auto", "none") and not gp.memory_limit and not on_device(X)
    return not callable(gp.optimizer) and not (plain and exact and free)


def fit_kernel(gp: "Regressor", start: Any, arrays: Arrays, shared_alpha: float, restarts: int) -> Model:
    kernel = clone(start)
    asks_for_neighbours = gp.method in ("neighbours", "iterative") or (gp.method == "auto" and gp.neighbours)
    if asks_for_neighbours and not _translated(kernel, arrays[0]):
        raise InputError(
            f"{kernel} is computed in Python, as a custom kernel, and does not say which rows are "
            'near, so it cannot have neighbours; use method="exact", or a Matern whose nu is 0.5, 1.5, '
            "2.5 or inf"
        )
    if gp.optimizer is None or not kernel.n_dims:
        model = _condition_or_jitter(gp, kernel, arrays, shared_alpha)
        if gp.optimizer and not model.info.evaluations:
            model.set_outcome(1, True)
        return model
    if restarts and not np.isfinite(kernel.bounds).all():
        raise InputError("n_restarts_optimizer requires that all bounds are finite")
    if _asks_for_native_fit(gp, arrays[0]):
        native = _translated(kernel, arrays[0])
        if native and native.suits_native_fit:
            return _fit_natively(gp, kernel, arrays, shared_alpha, restarts)
    search = _searched(gp, kernel, arrays, shared_alpha, restarts)
    kernel.theta = search.theta
    model = _condition_or_jitter(gp, kernel, arrays, shared_alpha)
    if not model.info.evaluations:
        model.set_outcome(search.evaluations, not search.complaint)
        for complaint in filter(None, [search.complaint, *_search.bounds_reached(kernel)]):
            warn(complaint, ConvergenceWarning)
    model.context.interrupted |= search.interrupted
    return model


def _condition_or_jitter(gp: "Regressor", kernel: Any, arrays: Arrays, shared_alpha: float) -> Model:
    """The library's own fit adds jitter where no parameters will do without."""
    try:
        return _condition(gp, kernel, arrays, shared_alpha)
    except NotPositiveDefiniteError:
        native = _translated(kernel, arrays[0])
        if gp.optimizer is None or not (native and native.suits_native_fit):
            raise
    return _fit_natively(gp, kernel, arrays, shared_alpha, 0)


def kept_arrays(gp: "Regressor") -> Arrays:
    y = gp.y_train_ * gp._y_scale + gp._y_mean
    return gp.X_train_, y, gp._train_noise * units_of(gp)[0]


def conditioned_again(gp: "Regressor") -> Model:
    """A model whose kernel is in Python has no file, but its rows are at hand."""
    shown = gp.kernel_
    model = _condition(gp, gp._fitted_kernel, kept_arrays(gp), 0.0)
    model.set_outcome(0, gp.converged_)
    model.context.withheld, gp.kernel_ = None, shown
    return model


def log_marginal_likelihood(
    gp: "Regressor", theta: ArrayLike | None = None, eval_gradient: bool = False, clone_kernel: bool = True
) -> float | tuple[float, Floats]:
    """The fitted value, or the exact one at a scikit-learn kernel's `theta` and its gradient."""
    gp._fitted()
    if theta is None:
        if eval_gradient:
            raise InputError("Gradient can only be evaluated for theta!=None")
        return np.float64(gp.log_marginal_likelihood_value_)
    if gp._has_expression() or gp.X_train_ is None:
        raise InputError("theta needs a scikit-learn kernel and host data; see acgp.log_marginal_likelihood")
    point = np.array(theta, dtype=float)
    kernel = gp.kernel_.clone_with_theta(point)
    if not clone_kernel:
        gp.kernel_.theta = point
    objective = _objective(gp, kernel, (gp.X_train_, gp.y_train_, gp._train_noise), 0.0)
    value, gradient = objective(point, eval_gradient)
    return (np.float64(value), gradient) if eval_gradient else np.float64(value)
