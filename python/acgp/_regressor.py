"""The scikit-learn estimator. docs/python.md lists how it differs from scikit-learn's own."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils import check_random_state

from . import _search
from ._columns import Columns
from ._data import on_device
from ._errors import ConvergenceWarning, InputError, NotPositiveDefiniteError, warn
from ._estimator import DEFAULT_ALPHA
from ._kernels import Translation, fingerprint, translate
from ._likelihood import less_mean
from ._model import FitSettings, Model, print_step
from ._predictor import Predictor
from ._prior import Floats, Prior, number_of

# The staged strategy is one climb on all the rows up to here, and that climb may as well be scikit-learn's.
_ONE_STAGE_ROWS = 1300
Arrays = tuple[
    Any, Any, Any
]  # X, y less any mean function, and each row's own noise in the first target's units


def _count_of(array: Any, axis: int) -> int:
    shape = array.shape if hasattr(array, "shape") else array.__cuda_array_interface__["shape"]
    return int(shape[axis]) if axis < len(shape) else 1


def _joined(earlier: Arrays, later: Arrays) -> list[Any]:
    return [
        None if old is None or new is None else np.concatenate([old, new.reshape(-1, *old.shape[1:])])
        for old, new in zip(earlier, later, strict=True)
    ]


class GaussianProcessRegressor(Predictor):
    """Gaussian-process regression with scikit-learn's interface.

    Parameters
    ----------
    kernel : str, scikit-learn kernel or None
        A scikit-learn kernel means what it does there. With an expression such as "se+linear", or None for
        "matern32", parameters start from the data, and the noise and a constant mean are learnt too.
    alpha : float or array of shape (n_samples,)
        A fixed variance on the training rows' diagonal. With an expression, the default of 1e-10 is a share
        of the target's variance.
    optimizer : "fmin_l_bfgs_b", callable or None
        None keeps the kernel's parameters. A callable is as in scikit-learn, and needs one of its kernels.
    n_restarts_optimizer, normalize_y, copy_X_train, n_targets, random_state
        As in scikit-learn.
    noise : float or None
        With an expression, a noise variance to hold fixed.
    strategy : "staged", "paper" or "exact"
    max_points : int or None
        The most rows to condition on; None is what memory allows.
    backend : "auto", "cpu" or "cuda"
    precision : "auto", "double" or "single"
    threads : int or None
    progress : bool or callable
        True prints each step of the fit; a callable gets each `FitStep`.
    priors : "auto", "weak" or "none"
        Weak priors guard a fit of few rows. "auto" has them for an expression under the staged strategy.
    method : "auto", "exact" or "neighbours"
        "auto" is exact on small data or with max_points, and otherwise measures which serves.
    neighbours : int or None
        How many rows each point is conditioned on; None has that measured.
    max_seconds : float or None
        A bound on the time of a fit, which then gives the best model that it allows.
    mean : float, callable or None
        A prior mean to hold fixed, or a function that gives it at an array of rows.
    fix : names of an expression's parameters to keep at their start, such as ["2.period"]
    bounds : a dict of such names, each with its least and its greatest value
    memory_limit : float or None
        The most bytes to hold on the back end.

    Attributes
    ----------
    kernel_ : the fitted kernel, in the form that it was given
    noise_, mean_ : float, of the first target
    parameters_ : dict of the model's parameters, under names such as "1.lengthscale"
    at_bounds_ : dict of those that ended on a bound
    L_, alpha_ : as in scikit-learn, made on request
    log_marginal_likelihood_value_ : float, of the rows that the model is conditioned on
    rows_factored_ : int
    method_ : "exact" or "neighbours"
    neighbours_ : int, 0 for an exact model
    reason_ : str, for the method, if there was a choice
    converged_ : bool
    verdict_, verdicts_ : Verdict, from leave-one-out, of the first target and of each
    """

    _columns = Columns()
    _log_scale = 0.0  # the sum over the targets

    def _measure_targets(self, y: Any) -> None:
        targets = _count_of(y, 1)
        if self.n_targets not in (None, targets):
            raise InputError(
                "The number of targets seen in `y` is different from the parameter `n_targets`. Got "
                f"{targets} != {self.n_targets}."
            )
        given = self.mean is not None and not callable(self.mean)
        self._y_mean, self._y_scale = float(self.mean) if given else 0.0, 1.0
        if not self.normalize_y or self._has_expression():
            return
        if on_device(y):
            raise InputError("normalize_y needs y on the host; standardise it yourself, or use an expression")
        if given:
            raise InputError("normalize_y sets the mean; leave out the one or the other")
        self._y_mean, deviation = np.mean(y, axis=0, dtype=float), np.std(y, axis=0, dtype=float)
        self._y_scale = np.where(deviation > 10 * np.finfo(float).eps * np.abs(self._y_mean), deviation, 1.0)[
            ()
        ]

    @property
    def _y_train_mean(self) -> Any:
        return self._y_mean

    @property
    def _y_train_std(self) -> Any:
        return self._y_scale

    def _alpha(self) -> Any:
        return self.alpha if self._alpha_unit == 1 else self.alpha * self._alpha_unit

    def _unit_of_alpha(self, X: Any, y: Any) -> float:
        if not (self._has_expression() and isinstance(self.alpha, float) and self.alpha == DEFAULT_ALPHA):
            return 1.0
        if not on_device(y):
            return float(np.ravel(np.var(y, axis=0, dtype=float))[0]) or 1.0
        # Only the library can read these. It starts a kernel's variance at the target's.
        probe = Model.fit(
            self._machine(), Prior("constant"), (X, y), Columns(), FitSettings("none", 256, 0, None)
        )
        return float(probe.parameters["1.variance"][0])

    def _own_noise(self, X: Any, alpha: Any, noise: Any) -> Any:
        """In the first target's units. One value cannot be spread over device rows, so it joins the noise."""
        if on_device(X) or on_device(alpha) or on_device(noise):
            if noise is not None and on_device(alpha):
                raise InputError("on a device, give each row's noise as alpha or as noise, and not both")
            return noise if noise is not None else alpha if on_device(alpha) or np.size(alpha) > 1 else None
        if np.size(alpha) not in (1, len(X)):
            raise InputError(
                f"alpha must be a scalar or an array with same number of entries as y. ({np.size(alpha)} != "
                f"{len(X)})"
            )
        scaled = np.broadcast_to(np.asarray(alpha, dtype=float).ravel() * self._first_scale() ** 2, len(X))
        if noise is not None and np.size(noise) != len(X):
            raise InputError(
                f"noise has shape {np.shape(noise)}; give one variance for each of X's {len(X)} rows"
            )
        return scaled if noise is None else scaled + np.asarray(noise, dtype=float).ravel()

    def _settings(self, optimising: bool) -> FitSettings:
        show = self.progress if callable(self.progress) else print_step if self.progress else None
        settings = FitSettings(self.strategy if optimising else "none", self.max_points, 0, show)
        settings.priors = "none" if self.priors == "auto" and not self._has_expression() else self.priors
        settings.method, settings.neighbours, settings.max_seconds = (
            self.method,
            self.neighbours,
            self.max_seconds,
        )
        settings.scale_targets = self._has_expression() or self.normalize_y
        return settings

    def _seed(self) -> int:
        return 0 if self.random_state is None else int(check_random_state(self.random_state).randint(2**31))

    def _run(self, prior: Prior, arrays: Arrays, settings: FitSettings, shared_alpha: float) -> Model:
        # A noise that is learnt takes alpha in; one that is fixed has it added.
        fixed = prior.limits.get("noise", True) is None or (
            prior.noise is not None and settings.strategy == "none"
        )
        self._added_noise = shared_alpha if fixed and prior.noise is not None else 0.0
        prior.noise = None if prior.noise is None else prior.noise + self._added_noise
        return Model.fit(self._machine(), prior, arrays, self._columns, settings)

    def _fit_expression(self, arrays: Arrays, shared_alpha: float) -> Model:
        prior = Prior(self.kernel or "matern32", self.noise, 0.0 if callable(self.mean) else self.mean)
        prior.limits = {
            name: (number_of(low), number_of(high)) for name, (low, high) in (self.bounds or {}).items()
        }
        fixed = self.fix.split(",") if isinstance(self.fix, str) else list(self.fix or ())
        fixed += [name for name in ("noise", "mean") if getattr(self, name) is not None]
        prior.limits |= dict.fromkeys(fixed)
        settings = self._settings(self.optimizer is not None)
        settings.restarts, settings.seed = self.n_restarts_optimizer, self._seed()
        return self._run(prior, arrays, settings, shared_alpha)

    def _translate(self, kernel: Any, X: Any) -> Translation | None:
        if not on_device(X) and (X.ndim != 2 or X.dtype.kind != "f"):
            return None
        native = translate(kernel, X, _count_of(X, 1))
        if not native and on_device(X):
            raise InputError("this kernel is computed in Python, so X must be an array on the host")
        return native

    def _units(self) -> tuple[float, float]:
        """The first target's variance and mean, where the kernel has 1 and 0."""
        return self._first_scale() ** 2, float(np.ravel(self._y_mean)[0])

    def _condition(self, kernel: Any, arrays: Arrays, shared_alpha: float) -> Model:
        X, y, noise = arrays
        self.kernel_, self._callback = kernel, None
        settings = self._settings(optimising=False)
        settings.seed = (
            self._seed() if _count_of(X, 0) > min(self.max_points or np.inf, _ONE_STAGE_ROWS) else 0
        )
        if native := self._translate(kernel, X):
            return self._run(native.prior(*self._units()), arrays, settings, shared_alpha)
        self._callback, inputs = _search.callback_for(kernel, X)
        noise = noise + self._callback.white(X) * self._units()[0]
        return self._run(self._callback.prior(*self._units()), (inputs, y, noise), settings, 0.0)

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
            return _search.native_objective(self._machine(), native, arrays, shared_alpha)
        return _search.callback_objective(self._machine(), kernel, arrays)

    def _search(self, kernel: Any, arrays: Arrays, shared_alpha: float) -> _search.Search:
        def describe(theta: Floats) -> tuple[str, float]:
            moved = kernel.clone_with_theta(theta)
            native = self._translate(moved, arrays[0])
            return (native.prior().expression, native.noise()) if native else (str(moved), 0.0)

        rows = _count_of(arrays[0], 0)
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
        search.run(kernel.bounds, self.n_restarts_optimizer, check_random_state(self.random_state))
        return search

    def _asks_for_native_fit(self, X: Any) -> bool:
        rows = _count_of(X, 0)
        plain = self.strategy == "exact" or (self.strategy == "staged" and rows <= _ONE_STAGE_ROWS)
        exact = self.method in ("auto", "exact") and not self.neighbours and rows <= (self.max_points or rows)
        free = self.priors in ("auto", "none") and not self.memory_limit and not on_device(X)
        return not callable(self.optimizer) and not (plain and exact and free)

    def _fit_kernel(self, arrays: Arrays, shared_alpha: float) -> Model:
        kernel = clone(self.kernel)
        asks_for_neighbours = self.method == "neighbours" or (self.method == "auto" and self.neighbours)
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
        if self.n_restarts_optimizer and not np.isfinite(kernel.bounds).all():
            raise InputError("n_restarts_optimizer requires that all bounds are finite")
        if self._asks_for_native_fit(arrays[0]):
            native = self._translate(kernel, arrays[0])
            if native and native.suits_native_fit:
                return self._fit_natively(kernel, arrays, shared_alpha, self.n_restarts_optimizer)
        search = self._search(kernel, arrays, shared_alpha)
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

    def _adopt(self, model: Model) -> None:
        self._model = model
        info = model.info
        self.noise_ = info.noise - self._added_noise
        self.mean_ = info.mean
        self.rows_factored_ = info.rows_factored
        self.converged_ = bool(info.converged)
        self.log_marginal_likelihood_value_ = info.lml + self.rows_factored_ * self._log_scale
        self._noise_shares = np.square(model.target_scales) if info.targets > 1 else 1.0
        if self._has_expression():
            self.kernel_ = info.kernel.decode()

    def fit(self, X: Any, y: Any, noise: Any = None) -> "GaussianProcessRegressor":
        """Fit the parameters and condition on the rows. After Ctrl-C the best model so far is kept.

        `noise` is each row's own variance, in the target's units squared. Cross-validation splits
        it with the rows.
        """
        self._check_settings()
        self.__dict__.pop("_model", None)
        self._callback = self._fitted_kernel = self._fingerprint = None
        labels = list(y.columns) if hasattr(y, "columns") else []
        X, y = self._rows(X, y, reset=True)
        y = less_mean(self.mean, X, y) if callable(self.mean) else y
        self._measure_targets(y)
        self._log_scale = float(np.sum(np.log(self._y_scale)))
        self._alpha_unit = self._unit_of_alpha(X, y)
        alpha = self._alpha()
        arrays = X, y, self._own_noise(X, alpha, noise)
        shared_alpha = float(np.sum(alpha)) if on_device(X) and arrays[2] is not alpha else 0.0
        names = labels if len(labels) > 1 and all(isinstance(label, str) for label in labels) else None
        self._columns = Columns(
            getattr(self, "feature_names_in_", None), self._time_inputs, self._encoded, names
        )
        self._remember(*arrays)
        model = (self._fit_expression if self._has_expression() else self._fit_kernel)(arrays, shared_alpha)
        self._adopt(model)
        if not self._has_expression():
            self._fitted_kernel, self._fingerprint = clone(self.kernel_), fingerprint(self.kernel_)
        model.set_note(
            "target_scale",
            float(np.exp(self._log_scale)) if model.info.targets > 1 else self._first_scale(),
            1.0,
        )
        model.set_note("alpha_in_noise", self._added_noise, 0.0)
        model.context.give_withheld()
        model.context.raise_if_interrupted()
        return self

    @property
    def parameters_(self) -> dict[str, Any]:
        """In the first target's units. A parameter with one value is a number."""
        found = {
            name: value if value.size > 1 else float(value[0])
            for name, value in self._fitted().parameters.items()
        }
        return found | {"noise": self.noise_}

    @property
    def at_bounds_(self) -> dict[str, Any]:
        """The parameters that ended on a bound: for each value, -1 for the lower and 1 for the upper."""
        return self._fitted().at_bounds

    @property
    def neighbours_(self) -> int:
        return int(self._fitted().info.neighbours)

    @property
    def method_(self) -> str:
        return "neighbours" if self.neighbours_ else "exact"

    @property
    def reason_(self) -> str:
        return str(self._fitted().info.reason.decode())

    def release_memory(self) -> None:
        """Free the factor and the buffers. Means need neither; for anything else they are made again."""
        self._fitted().release_memory()

    def _remember(self, X: Any, y: Any, noise: Any) -> None:
        """In the kernel's own units. Device arrays are not held on to."""
        host = not on_device(X)
        self.X_train_ = (X.copy() if self.copy_X_train else X) if host else None
        self.y_train_: Any = (y - self._y_mean) / self._y_scale if host else None
        self._train_noise: Any = noise / self._first_scale() ** 2 if host else None

    def _awaits_a_fit(self) -> bool:
        untaught = self._has_expression() and self.optimizer is not None and not self._model.info.evaluations
        return bool(untaught and self.X_train_ is not None)

    def partial_fit(self, X: Any, y: Any, alpha: Any = None, noise: Any = None) -> "GaussianProcessRegressor":
        """Fit on the first call. Afterwards, add rows and keep the parameters.

        While the targets so far are all equal there is nothing to learn from, so the first call that brings
        another value fits again, on all the rows.

        `alpha` is for the added rows, and is needed only if the estimator's is an array.
        """
        if not self.__sklearn_is_fitted__():
            return self.fit(X, y, noise)
        X, y = self._rows(X, y, reset=False)
        y = less_mean(self.mean, X, y) if callable(self.mean) else y
        if alpha is None and (on_device(self.alpha) or np.size(self.alpha) > 1):
            raise InputError("alpha has one value per row, so partial_fit needs alpha= for the new rows")
        noise = self._own_noise(X, self._alpha() - self._added_noise if alpha is None else alpha, noise)
        if self._awaits_a_fit() and not on_device(X):
            earlier = self.X_train_, self.y_train_ + self._y_mean, self._train_noise
            X, y, noise = _joined(earlier, (X, y, noise))
            self._remember(X, y, noise)
            self._adopt(self._fit_expression((X, y, noise), 0.0))
            self._model.context.give_withheld()
            self._model.context.raise_if_interrupted()
            return self
        if not self._callback:
            self._model.add_rows((X, y, noise))
        earlier = self.X_train_, self.y_train_, self._train_noise
        self._remember(X, y, noise)
        added = self.X_train_, self.y_train_, self._train_noise
        self.X_train_, self.y_train_, self._train_noise = _joined(earlier, added)
        self._adopt(self._conditioned_again() if self._callback else self._model)
        self._model.context.raise_if_interrupted()
        return self

    def _conditioned_again(self) -> Model:
        """A model whose kernel is in Python has no file, but its rows are at hand."""
        shown = self.kernel_
        arrays = (
            self.X_train_,
            self.y_train_ * self._y_scale + self._y_mean,
            self._train_noise * self._units()[0],
        )
        model = self._condition(self._fitted_kernel, arrays, 0.0)
        model.set_outcome(0, self.converged_)
        model.context.withheld, self.kernel_ = None, shown
        return model

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if self._callback:
            state.pop("_model", None)
            state["_callback"] = self.__sklearn_is_fitted__() or None
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self.__sklearn_is_fitted__() and "_log_scale" not in state:
            self._log_scale = float(np.log(self._y_scale))
        if self._callback:
            self._model = self._conditioned_again()

    def log_marginal_likelihood(
        self, theta: ArrayLike | None = None, eval_gradient: bool = False, clone_kernel: bool = True
    ) -> float | tuple[float, Floats]:
        """The fitted value, or the exact one at a scikit-learn kernel's `theta` and its gradient."""
        self._fitted()
        if theta is None:
            if eval_gradient:
                raise InputError("Gradient can only be evaluated for theta!=None")
            return np.float64(self.log_marginal_likelihood_value_)
        if self._has_expression() or self.X_train_ is None:
            raise InputError(
                "theta needs a scikit-learn kernel and host data; see acgp.log_marginal_likelihood"
            )
        point = np.array(theta, dtype=float)
        kernel = self.kernel_.clone_with_theta(point)
        if not clone_kernel:
            self.kernel_.theta = point
        objective = self._objective(kernel, (self.X_train_, self.y_train_, self._train_noise), 0.0)
        value, gradient = objective(point, eval_gradient)
        return (np.float64(value), gradient) if eval_gradient else np.float64(value)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a model file, which the acgp command reads too."""
        model = self._fitted()
        if self._callback or callable(self.mean) or self._is_edited():
            raise InputError(
                "a file cannot hold a kernel or a mean that is in Python, or an edit of kernel_; pickle it"
            )
        model.save(path)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        backend: str = "auto",
        precision: str = "auto",
        threads: int | None = None,
        memory_limit: float | None = None,
    ) -> "GaussianProcessRegressor":
        """A fitted estimator from a model file. Its kernel is the file's expression."""
        self = cls(
            alpha=0.0, backend=backend, precision=precision, threads=threads, memory_limit=memory_limit
        )
        model = Model.load(path, self._machine())
        self.kernel = model.info.kernel.decode()
        self.n_features_in_ = model.info.inputs
        if not all(name.isdigit() for name in model.input_names):
            self.feature_names_in_ = np.array(model.input_names, dtype=object)
        self._log_scale = float(np.log(model.note("target_scale", 1.0)))
        first_scale = np.exp((self._log_scale - np.sum(np.log(model.target_scales))) / model.info.targets)
        scaled = model.note("target_scale", 0.0) != 0
        self._y_mean, self._y_scale = 0.0, float(first_scale) if scaled else 1.0
        self._added_noise = self.alpha = model.note("alpha_in_noise", 0.0)
        self._time_inputs, self._encoded = model.time_inputs, model.columns
        self.X_train_ = self.y_train_ = self._train_noise = None
        self._adopt(model)
        return self
