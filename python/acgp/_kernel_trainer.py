"""Fits of scikit-learn's kernels: by the library where it has the kernel, and otherwise from Python."""

from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils import check_random_state

from . import _search
from ._data import on_device
from ._errors import ConvergenceWarning, InputError, NotPositiveDefiniteError, warn
from ._kernels import Translation, translate
from ._model import Model
from ._prior import Floats
from ._trainer import Arrays, Trainer, count_of

# The staged strategy is one climb on all the rows up to here, and that climb may as well be scikit-learn's.
_ONE_STAGE_ROWS = 1300


class KernelTrainer(Trainer):
    def _translate(self, kernel: Any, X: Any) -> Translation | None:
        if not on_device(X) and (X.ndim != 2 or X.dtype.kind != "f"):
            return None
        native = translate(kernel, X, count_of(X, 1))
        if not native and on_device(X):
            raise InputError("this kernel is computed in Python, so X must be an array on the host")
        return native

    def _condition(self, kernel: Any, arrays: Arrays, shared_alpha: float) -> Model:
        X, y, noise = arrays
        self.kernel_, self._callback = kernel, None
        settings = self._settings(optimising=False)
        settings.seed = (
            self._seed() if count_of(X, 0) > min(self.max_points or np.inf, _ONE_STAGE_ROWS) else 0
        )
        if native := self._translate(kernel, X):
            return self._run(native.prior(*self._units()), arrays, settings, shared_alpha)
        self._callback, inputs = _search.callback_for(kernel, X)
        prior, noise = self._callback.with_white(X, noise, self.likelihood, *self._units())
        return self._run(prior, (inputs, y, noise), settings, 0.0)

    def _fit_natively(self, kernel: Any, arrays: Arrays, shared_alpha: float, restarts: int) -> Model:
        settings = self._settings(optimising=True)
        settings.seed, random = self._seed(), check_random_state(self.random_state)
        settings.max_seconds = self.max_seconds and self.max_seconds / (1 + restarts)
        best, scale = None, self._units()[0]
        for attempt in range(1 + restarts):
            start = kernel.clone_with_theta(random.uniform(*kernel.bounds.T)) if attempt else kernel
            native = self._translate(start, arrays[0])
            assert native
            prior = native.prior(*self._units())
            prior.limits = native.limits(scale)
            model = self._run(prior, arrays, settings, shared_alpha)
            # Every start is to be judged on the same rows, by the same method.
            settings.max_points = model.info.rows_factored + model.info.repeats
            settings.neighbours = model.info.neighbours
            settings.method = "iterative" if model.method == "iterative" else settings.method
            if best is None or model.lml_per_row > best.lml_per_row:
                best, self.kernel_ = model, native.fitted(model.parameters, scale)
            if model.context.interrupted:
                best.context.interrupted = True
                break
        assert best
        return best

    def _objective(self, kernel: Any, arrays: Arrays, shared_alpha: float) -> _search.Objective:
        """`arrays` are in the kernel's own units."""
        if native := self._translate(kernel, arrays[0]):
            return _search.native_objective(self._machine(), native, arrays, shared_alpha, self.likelihood)
        return _search.callback_objective(self._machine(), kernel, arrays, self.likelihood)

    def _search(self, kernel: Any, arrays: Arrays, shared_alpha: float, restarts: int) -> _search.Search:
        def describe(theta: Floats) -> tuple[str, float]:
            moved = kernel.clone_with_theta(theta)
            native = self._translate(moved, arrays[0])
            return (native.prior().expression, native.noise()) if native else (str(moved), 0.0)

        rows = count_of(arrays[0], 0)
        if not on_device(arrays[0]):
            kept = (
                np.random.default_rng(0).permutation(rows)[: self.max_points]
                if rows > (self.max_points or rows)
                else slice(None)
            )
            arrays = self.X_train_[kept], self.y_train_[kept], self._train_noise[kept]
        elif self._y_mean:
            raise InputError("with device rows, this way to fit has a mean of 0; subtract the mean from y")
        objective = self._objective(kernel, arrays, shared_alpha)
        show = self._settings(optimising=True).progress
        search = _search.Search(
            objective, rows, self.optimizer, self.max_seconds, show, describe, kernel.theta
        )
        search.run(kernel.bounds, restarts, check_random_state(self.random_state))
        return search

    def _asks_for_native_fit(self, X: Any) -> bool:
        rows = count_of(X, 0)
        plain = self.strategy == "exact" or (self.strategy == "staged" and rows <= _ONE_STAGE_ROWS)
        exact = self.method in ("auto", "exact") and not self.neighbours and rows <= (self.max_points or rows)
        free = self.priors in ("auto", "none") and not self.memory_limit and not on_device(X)
        return not callable(self.optimizer) and not (plain and exact and free)

    def _fit_kernel(self, start: Any, arrays: Arrays, shared_alpha: float, restarts: int) -> Model:
        kernel = clone(start)
        asks_for_neighbours = self.method in ("neighbours", "iterative") or (
            self.method == "auto" and self.neighbours
        )
        if asks_for_neighbours and not self._translate(kernel, arrays[0]):
            raise InputError(
                f"{kernel} is computed in Python, as a custom kernel, and does not say which rows are "
                'near, so it cannot have neighbours; use method="exact", or a Matern whose nu is 0.5, 1.5, '
                "2.5 or inf"
            )
        if self.optimizer is None or not kernel.n_dims:
            model = self._condition_or_jitter(kernel, arrays, shared_alpha)
            if self.optimizer and not model.info.evaluations:
                model.set_outcome(1, True)
            return model
        if restarts and not np.isfinite(kernel.bounds).all():
            raise InputError("n_restarts_optimizer requires that all bounds are finite")
        if self._asks_for_native_fit(arrays[0]):
            native = self._translate(kernel, arrays[0])
            if native and native.suits_native_fit:
                return self._fit_natively(kernel, arrays, shared_alpha, restarts)
        search = self._search(kernel, arrays, shared_alpha, restarts)
        kernel.theta = search.theta
        model = self._condition_or_jitter(kernel, arrays, shared_alpha)
        if not model.info.evaluations:
            model.set_outcome(search.evaluations, not search.complaint)
            for complaint in filter(None, [search.complaint, *_search.bounds_reached(kernel)]):
                warn(complaint, ConvergenceWarning)
        model.context.interrupted |= search.interrupted
        return model

    def _condition_or_jitter(self, kernel: Any, arrays: Arrays, shared_alpha: float) -> Model:
        """The library's own fit adds jitter where no parameters will do without."""
        try:
            return self._condition(kernel, arrays, shared_alpha)
        except NotPositiveDefiniteError:
            native = self._translate(kernel, arrays[0])
            if self.optimizer is None or not (native and native.suits_native_fit):
                raise
        return self._fit_natively(kernel, arrays, shared_alpha, 0)

    def _kept_arrays(self) -> Arrays:
        y = self.y_train_ * self._y_scale + self._y_mean
        return self.X_train_, y, self._train_noise * self._units()[0]

    def _conditioned_again(self) -> Model:
        """A model whose kernel is in Python has no file, but its rows are at hand."""
        shown = self.kernel_
        model = self._condition(self._fitted_kernel, self._kept_arrays(), 0.0)
        model.set_outcome(0, self.converged_)
        model.context.withheld, self.kernel_ = None, shown
        return model
