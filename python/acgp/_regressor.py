"""The scikit-learn estimator. docs/reference/python.md lists how it differs from scikit-learn's own."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from . import _frames
from ._columns import Columns
from ._data import on_device
from ._errors import InputError
from ._kernel_trainer import KernelTrainer
from ._kernels import fingerprint
from ._library import LIKELIHOODS, TRANSFORMS
from ._likelihood import less_mean
from ._model import Model
from ._prior import Floats
from ._reports import Effect
from ._rows import without_gaps
from ._trainer import Arrays


def _joined(earlier: Arrays, later: Arrays) -> list[Any]:
    return [
        None if old is None or new is None else np.concatenate([old, new.reshape(-1, *old.shape[1:])])
        for old, new in zip(earlier, later, strict=True)
    ]


class GaussianProcessRegressor(KernelTrainer):
    """Gaussian-process regression with scikit-learn's interface.

    Parameters
    ----------
    kernel : str, scikit-learn kernel or None
        A scikit-learn kernel means what it does there. With an expression such as "se+linear", parameters
        start from the data, and the noise and a constant mean are learnt too. "auto" chooses the kernels:
        a trend and seasons for a series, and an average of a few for a table. None is "auto", or "matern32"
        if a setting is given that belongs to one kernel: optimizer=None, restarts, fix, bounds, trend,
        another strategy, or priors="none".
    alpha : float or array of shape (n_samples,)
        A fixed variance on the training rows' diagonal. With an expression, the default of 1e-10 is a share
        of the target's variance.
    optimizer : "fmin_l_bfgs_b", callable or None
        None keeps the parameters that the kernel gives. Those that an expression lacks come from the scales
        of the data, and `adjustments_` lists them. A callable is as in scikit-learn, and needs its kernels.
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
        A weak hyperprior guards a fit of few rows. "auto" has it for an expression under the staged strategy.
    method : "auto", "exact", "neighbours" or "iterative"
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
    transform_y : "none", "log", "sqrt", "auto" or None
        What the model is of; predictions are in the target's own units. None is "auto" under the kernel
        "auto", and otherwise "none".
    likelihood : "auto", "gaussian", "student", "poisson", "negative-binomial" or "bernoulli"
        Student's t bears outliers, and the next two are for counts. For classes, see
        `GaussianProcessClassifier`. Under these the noise is 0 unless it is given. "auto" is Gaussian,
        unless the kernel "auto" finds classes or counts.
    varying_noise : bool or None
        Whether the noise may change from place to place. None has the kernel "auto" measure that.
    fill : bool or None
        Whether rows may lack inputs. None is True under the kernel "auto".
    trend : names of columns, or their numbers from 1
        Covariates whose effects are linear. Terms that list no columns of their own leave these out.

    Attributes
    ----------
    kernel_ : the fitted kernel, in the form that it was given
    members_ : list of Member, whose heaviest gives the kernel, the noise and the mean
    likelihood_ : the one that it has
    transform_ : "none", "log" or "sqrt"
    findings_ : str, what the kernel "auto" has found
    noise_, mean_ : float, of the first target
    parameters_ : dict of the model's parameters, under names such as "1.lengthscale"
    errors_ : dict of their standard errors, which are infinite for any that the rows do not identify
    trend_ : list of Effect, with the intercept last
    at_bounds_ : dict of those that ended on a bound
    adjustments_ : list of Adjustment, for whatever has moved the model off its optimum, or was not given
    L_, alpha_ : as in scikit-learn, made on request
    log_marginal_likelihood_value_ : float, of the rows that the model is conditioned on
    rows_factored_, filled_cells_ : int
    varying_noise_ : bool
    method_ : "exact", "neighbours" or "iterative"
    neighbours_, iterations_ : int, 0 under the other methods
    head_rank_ : int, the count of inducing points beneath the neighbours, or 0
    reason_ : str, for the method, if there was a choice
    converged_ : bool
    partial_ : bool, whether the fit was interrupted
    verdict_, verdicts_ : Verdict, from leave-one-out, of the first target and of each
    """

    _classes: Sequence[str] | None = None  # what a file is to call the targets 0 and 1

    def fit(self, X: Any, y: Any, noise: Any = None, exposure: Any = None) -> "GaussianProcessRegressor":
        """Fit the parameters and condition on the rows. After Ctrl-C the best model so far is kept.

        `noise` is each row's own variance, in the target's units squared. `exposure` multiplies the mean of
        each count. Cross-validation splits both with the rows.
        """
        self._check_settings()
        self.__dict__.pop("_model", None)
        self._callback = self._fitted_kernel = self._fingerprint = None
        labels = [] if (frame := _frames.wrapped(y)) is None else list(frame.columns)
        if not self._fills():
            X, y, noise, exposure = without_gaps(X, y, noise, exposure)
        X, y = self._rows(X, y, reset=True)
        y = less_mean(self.mean, X, y) if callable(self.mean) else y
        self._measure_targets(y)
        self._log_scale = float(np.sum(np.log(self._y_scale)))
        self._alpha_unit = self._unit_of_alpha(X, y)
        alpha = self._alpha()
        self._exposed = exposure is not None
        arrays = X, y, self._own_noise(X, alpha, self._noise_or_exposure(noise, exposure))
        shared_alpha = float(np.sum(alpha)) if on_device(X) and arrays[2] is not alpha else 0.0
        names = labels if len(labels) > 1 and all(isinstance(label, str) for label in labels) else None
        self._columns = Columns(
            getattr(self, "feature_names_in_", None),
            self._time_inputs,
            self._encoded,
            names,
            self._classes,
            self._description,
        )
        self._remember(*arrays)
        if self._has_expression():
            return self._finish(self._fit_expression(arrays, shared_alpha))
        return self._finish(self._fit_kernel(self.kernel, arrays, shared_alpha, self.n_restarts_optimizer))

    def refit(self) -> "GaussianProcessRegressor":
        """Fit the parameters again to all the rows so far, those of `partial_fit` too, starting from the
        present ones. That skips the search for a start, and any restarts."""
        model = self._fitted()
        if self._has_expression():
            settings = self._settings(self.optimizer is not None)
            settings.seed = self._seed()
            return self._finish(model.refit(self._expression_prior(), settings))
        if self.X_train_ is None:
            raise InputError(
                "to refit a scikit-learn kernel, its rows must be on the host; use an expression"
            )
        return self._finish(self._fit_kernel(self.kernel_, self._kept_arrays(), 0.0, 0))

    def _finish(self, model: Model) -> "GaussianProcessRegressor":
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
    def errors_(self) -> dict[str, Any]:
        """As `parameters_` has them. It is empty unless the library has optimised them."""
        return {
            name: error if error.size > 1 else float(error[0])
            for name, error in self._fitted().errors.items()
        }

    @property
    def trend_(self) -> list[Effect]:
        return self._fitted().effects

    @property
    def at_bounds_(self) -> dict[str, Any]:
        """The parameters that ended on a bound: for each value, -1 for the lower and 1 for the upper."""
        return self._fitted().at_bounds

    @property
    def neighbours_(self) -> int:
        return int(self._fitted().info.neighbours)

    @property
    def likelihood_(self) -> str:
        return LIKELIHOODS[int(self._fitted().info.likelihood)]

    @property
    def varying_noise_(self) -> bool:
        return bool(self._fitted().info.varying_noise)

    @property
    def partial_(self) -> bool:
        return bool(self._fitted().info.partial)

    @property
    def filled_cells_(self) -> int:
        return self._fitted().filled_cells

    @property
    def method_(self) -> str:
        return self._fitted().method

    @property
    def iterations_(self) -> int:
        return int(self._fitted().info.iterations)

    @property
    def head_rank_(self) -> int:
        return int(self._fitted().info.head_rank)

    @property
    def reason_(self) -> str:
        return str(self._fitted().info.reason.decode())

    def release_memory(self) -> None:
        """Free the factor and the buffers. Means need neither; for anything else they are made again."""
        self._fitted().release_memory()

    def _awaits_a_fit(self) -> bool:
        untaught = self._has_expression() and self.optimizer is not None and not self._model.info.evaluations
        return bool(untaught and self.X_train_ is not None)

    def partial_fit(
        self, X: Any, y: Any, alpha: Any = None, noise: Any = None, exposure: Any = None
    ) -> "GaussianProcessRegressor":
        """Fit on the first call. Afterwards, add rows and keep the parameters.

        While the targets so far are all equal there is nothing to learn from, so the first call that brings
        another value fits again, on all the rows.

        `alpha` is for the added rows, and is needed only if the estimator's is an array.
        """
        if not self.__sklearn_is_fitted__():
            return self.fit(X, y, noise, exposure)
        if self._exposed != (exposure is not None):
            raise InputError("give an exposure with all the rows, or with none")
        if not self._fills():
            X, y, noise, exposure, alpha = without_gaps(X, y, noise, exposure, alpha)
        noise = self._noise_or_exposure(noise, exposure)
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
            self._model.add_rows(self._with_exposure((X, y, noise)))
        earlier = self.X_train_, self.y_train_, self._train_noise
        self._remember(X, y, noise)
        added = self.X_train_, self.y_train_, self._train_noise
        self.X_train_, self.y_train_, self._train_noise = _joined(earlier, added)
        self._adopt(self._conditioned_again() if self._callback else self._model)
        self._model.context.raise_if_interrupted()
        return self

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
        if self.__sklearn_is_fitted__() and "adjustments_" not in state:
            self.adjustments_ = []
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
        """A fitted estimator from a model file. Its kernel is the file's expression, or "auto"."""
        self = cls(
            alpha=0.0, backend=backend, precision=precision, threads=threads, memory_limit=memory_limit
        )
        model = Model.load(path, self._machine())
        self.kernel = "auto" if model.info.findings else model.info.kernel.decode()
        self.transform_y = TRANSFORMS[model.info.transform] if model.info.transform else None
        self.likelihood, self._exposed = LIKELIHOODS[model.info.likelihood], bool(model.info.exposed)
        self.varying_noise = True if model.info.varying_noise else None
        self.fill = None if model.fills == self._fills() else model.fills
        self.n_features_in_ = len(model.given)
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
