"""The scikit-learn estimator. docs/python.md lists how it differs from scikit-learn's own."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _dates
from ._data import on_device
from ._errors import InputError
from ._kernels import Translation
from ._likelihood import log_marginal_likelihood
from ._model import Columns, FitSettings, FitStep, Floats, Machine, Model, Verdict, print_step
from ._prior import Prior

_FLOATS = [np.float64, np.float32]
_DEFAULT_ALPHA = 1e-10


class GaussianProcessRegressor(RegressorMixin, BaseEstimator):
    """Gaussian-process regression with scikit-learn's interface.

    Parameters
    ----------
    kernel : str, scikit-learn kernel or None
        A scikit-learn kernel means what it does there. With an expression such as "se+linear", or None for
        "matern32", parameters start from the data, and the noise and a constant mean are learnt too.
    alpha : float or array of shape (n_samples,)
        A fixed variance on the training rows' diagonal. With an expression, the default of 1e-10 is a share
        of the target's variance.
    optimizer : "fmin_l_bfgs_b" or None
        None keeps the kernel's parameters.
    n_restarts_optimizer, normalize_y, copy_X_train, n_targets, random_state
        As in scikit-learn. There is one target.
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

    Attributes
    ----------
    kernel_ : the fitted kernel, in the form that it was given
    noise_, mean_ : float
    log_marginal_likelihood_value_ : float, of the rows that the model is conditioned on
    rows_factored_ : int
    method_ : "exact" or "neighbours"
    neighbours_ : int, 0 for an exact model
    reason_ : str, for the method, if there was a choice
    converged_ : bool
    verdict_ : Verdict, from leave-one-out
    """

    # An estimator that an earlier release pickled has none of these.
    priors = method = "auto"
    neighbours: int | None = None
    max_seconds: float | None = None
    _alpha_unit = 1.0
    _time_inputs: _dates.TimeInputs = {}  # noqa: RUF012

    def __init__(
        self,
        kernel: Any = None,
        *,
        alpha: Any = _DEFAULT_ALPHA,
        optimizer: str | None = "fmin_l_bfgs_b",
        n_restarts_optimizer: int = 0,
        normalize_y: bool = False,
        copy_X_train: bool = True,
        n_targets: int | None = None,
        random_state: Any = None,
        noise: float | None = None,
        strategy: str = "staged",
        max_points: int | None = None,
        backend: str = "auto",
        precision: str = "auto",
        threads: int | None = None,
        progress: bool | Callable[[FitStep], object] = False,
        priors: str = "auto",
        method: str = "auto",
        neighbours: int | None = None,
        max_seconds: float | None = None,
    ) -> None:
        self.kernel = kernel
        self.alpha = alpha
        self.optimizer = optimizer
        self.n_restarts_optimizer = n_restarts_optimizer
        self.normalize_y = normalize_y
        self.copy_X_train = copy_X_train
        self.n_targets = n_targets
        self.random_state = random_state
        self.noise = noise
        self.strategy = strategy
        self.max_points = max_points
        self.backend = backend
        self.precision = precision
        self.threads = threads
        self.progress = progress
        self.priors = priors
        self.method = method
        self.neighbours = neighbours
        self.max_seconds = max_seconds

    def _machine(self) -> Machine:
        return self.backend, self.precision, self.threads

    def _has_expression(self) -> bool:
        return self.kernel is None or isinstance(self.kernel, str)

    def _check_settings(self) -> None:
        if self.optimizer not in ("fmin_l_bfgs_b", None):
            raise InputError("optimizer must be 'fmin_l_bfgs_b' or None; see strategy for the ways to fit")
        if self.n_targets not in (None, 1):
            raise InputError("acgp fits one target; wrap it in sklearn.multioutput.MultiOutputRegressor")
        if not self._has_expression() and self.noise is not None:
            raise InputError(
                "noise goes with an expression; a scikit-learn kernel takes alpha or a WhiteKernel"
            )

    def _validate(self, X: Any, y: Any, reset: bool) -> tuple[Any, Any]:
        if reset:
            X, self._time_inputs = _dates.for_training(X, in_seconds=self._has_expression())
        else:
            X = _dates.for_model(X, self._time_inputs)
        if not on_device(X):
            y = _dates.target_in_seconds(y) if self._has_expression() else y
            X, y = validate_data(self, X, y, reset=reset, dtype=_FLOATS, y_numeric=True)
            return X, y
        if reset:
            self.n_features_in_ = (X.shape if hasattr(X, "shape") else X.__cuda_array_interface__["shape"])[
                -1
            ]
            self.__dict__.pop("feature_names_in_", None)
        return X, y

    def _points(self, X: Any) -> Any:
        check_is_fitted(self)
        X = _dates.for_model(X, self._time_inputs)
        return X if on_device(X) else validate_data(self, X, reset=False, dtype=_FLOATS)

    def _alpha(self) -> Any:
        return self.alpha if self._alpha_unit == 1 else self.alpha * self._alpha_unit

    def _unit_of_alpha(self, X: Any, y: Any) -> float:
        if not (self._has_expression() and isinstance(self.alpha, float) and self.alpha == _DEFAULT_ALPHA):
            return 1.0
        if not on_device(y):
            return float(np.var(y, dtype=float)) or 1.0
        # Only the library can read these. It starts a kernel's variance at the target's.
        settings = FitSettings("none", 256, 0, None)
        probe = Model.fit(self._machine(), Prior("constant"), (X, y), Columns(), settings)
        return float(probe.parameters["1.variance"][0])

    def _own_noise(self, X: Any, alpha: Any) -> Any:
        """In the target's units. One value cannot be spread over device rows, so it joins the noise."""
        if on_device(alpha) or (on_device(X) and np.size(alpha) == 1):
            return alpha if on_device(alpha) else None
        scaled = np.asarray(alpha, dtype=float) * self._y_scale**2
        return np.broadcast_to(scaled.item(), len(X)) if scaled.size == 1 else scaled

    def _prior(self, kernel: Any, shared_alpha: float) -> Prior:
        if self._has_expression():
            prior = Prior(
                kernel or "matern32", self.noise, None, {} if self.noise is None else {"noise": None}
            )
        else:
            prior = Translation(kernel, self.n_features_in_, self._y_scale**2).prior(self._y_mean)
        # A noise that is learnt takes alpha in; one that is fixed has it added.
        self._added_noise = shared_alpha if prior.limits.get("noise", True) is None else 0.0
        prior.noise = None if prior.noise is None else prior.noise + self._added_noise
        return prior

    def _starts(self) -> list[Any]:
        starts = [self.kernel]
        random = check_random_state(self.random_state)
        for _ in range(self.n_restarts_optimizer if self.optimizer and not self._has_expression() else 0):
            if not np.isfinite(self.kernel.bounds).all():
                raise InputError("n_restarts_optimizer needs finite bounds on every parameter")
            if self.kernel.n_dims:
                starts.append(self.kernel.clone_with_theta(random.uniform(*self.kernel.bounds.T)))
        return starts

    def _adopt(self, model: Model) -> None:
        self._model = model
        self.noise_ = model.info.noise - self._added_noise
        self.mean_ = model.info.mean
        self.rows_factored_ = model.info.rows_factored
        self.converged_ = bool(model.info.converged)
        self.log_marginal_likelihood_value_ = model.info.lml + self.rows_factored_ * float(
            np.log(self._y_scale)
        )
        if self._has_expression():
            self.kernel_ = model.info.kernel.decode()
        else:
            self.kernel_ = Translation(self.kernel, self.n_features_in_, self._y_scale**2).fitted(
                model.parameters
            )

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def fit(self, X: Any, y: Any) -> "GaussianProcessRegressor":
        """Fit the parameters and condition on the rows. After Ctrl-C the best model so far is kept."""
        self._check_settings()
        self.__dict__.pop("_model", None)
        X, y = self._validate(X, y, reset=True)
        self._y_mean, self._y_scale = 0.0, 1.0
        if self.normalize_y and not self._has_expression():
            if on_device(y):
                raise InputError(
                    "normalize_y needs y on the host; standardise it yourself, or use an expression"
                )
            self._y_mean, self._y_scale = float(np.mean(y, dtype=float)), float(np.std(y, dtype=float)) or 1.0
        self._alpha_unit = self._unit_of_alpha(X, y)
        alpha = self._alpha()
        noise = self._own_noise(X, alpha)
        seed = 0 if self.random_state is None else int(check_random_state(self.random_state).randint(2**31))
        show = self.progress if callable(self.progress) else print_step if self.progress else None
        settings = FitSettings(self.strategy if self.optimizer else "none", self.max_points, seed, show)
        if self._has_expression():
            settings.priors, settings.restarts = self.priors, self.n_restarts_optimizer
        else:
            settings.priors = "none" if self.priors == "auto" else self.priors
        columns = Columns(getattr(self, "feature_names_in_", None), self._time_inputs)
        starts = self._starts()
        settings.method, settings.neighbours = self.method, self.neighbours
        settings.max_seconds = self.max_seconds and self.max_seconds / len(starts)
        for start in starts:
            prior = self._prior(start, float(np.sum(alpha)) if noise is None else 0.0)
            model = Model.fit(self._machine(), prior, (X, y, noise), columns, settings)
            # Every start is to be judged on the same rows, by the same method.
            settings.max_points = model.info.rows_factored + model.info.repeats
            settings.neighbours = model.info.neighbours
            if not hasattr(self, "_model") or model.lml_per_row > self._model.lml_per_row:
                self._adopt(model)
            if model.context.interrupted:
                break
        self._model.set_note("target_scale", self._y_scale, 1.0)
        self._model.set_note("alpha_in_noise", self._added_noise, 0.0)
        self._remember(X, y, noise)
        self._model.context.give_withheld()
        model.context.raise_if_interrupted()
        return self

    @property
    def verdict_(self) -> Verdict:
        check_is_fitted(self)
        return self._model.verdict()

    @property
    def neighbours_(self) -> int:
        check_is_fitted(self)
        return int(self._model.info.neighbours)

    @property
    def method_(self) -> str:
        return "neighbours" if self.neighbours_ else "exact"

    @property
    def reason_(self) -> str:
        check_is_fitted(self)
        return str(self._model.info.reason.decode())

    def release_memory(self) -> None:
        """Free the factor and the buffers. Means need neither; for anything else they are made again."""
        check_is_fitted(self)
        self._model.release_memory()

    def _remember(self, X: Any, y: Any, noise: Any) -> None:
        """For log_marginal_likelihood(theta). Device arrays are not held on to."""
        host = not on_device(X)
        self.X_train_ = (X.copy() if self.copy_X_train else X) if host else None
        self.y_train_ = (y - self._y_mean) / self._y_scale if host else None
        self._train_noise = noise / self._y_scale**2 if host else None

    def partial_fit(self, X: Any, y: Any, alpha: Any = None) -> "GaussianProcessRegressor":
        """Fit on the first call. Afterwards, add rows and keep the parameters.

        `alpha` is for the added rows, and is needed only if the estimator's is an array.
        """
        if not hasattr(self, "_model"):
            return self.fit(X, y)
        X, y = self._validate(X, y, reset=False)
        if alpha is None and (on_device(self.alpha) or np.size(self.alpha) > 1):
            raise InputError("alpha has one value per row, so partial_fit needs alpha= for the new rows")
        noise = self._own_noise(X, self._alpha() - self._added_noise if alpha is None else alpha)
        self._model.add_rows((X, y, noise))
        self._adopt(self._model)
        earlier = self.X_train_, self.y_train_, self._train_noise
        self._remember(X, y, noise)
        pairs = zip(earlier, (self.X_train_, self.y_train_, self._train_noise), strict=True)
        joined = [None if old is None or new is None else np.concatenate([old, new]) for old, new in pairs]
        self.X_train_, self.y_train_, self._train_noise = joined
        self._model.context.raise_if_interrupted()
        return self

    def predict(
        self, X: Any, return_std: bool = False, return_cov: bool = False
    ) -> Floats | tuple[Floats, Floats]:
        """The mean, and its std or covariance. Those include a learnt or WhiteKernel noise, but not alpha."""
        if return_std and return_cov:
            raise RuntimeError("At most one of return_std or return_cov can be requested.")
        X = self._points(X)
        mean, variance = self._model.predict(X, return_std)
        if return_std:
            return mean, np.sqrt(np.maximum(variance - self._added_noise, 0))
        if return_cov:
            covariance = self._model.covariance(X)
            covariance[np.diag_indices_from(covariance)] += self.noise_
            return mean, covariance
        return mean

    def sample_y(self, X: Any, n_samples: int = 1, random_state: Any = 0) -> Floats:
        """Draws from the distribution that predict(return_cov=True) describes, as (rows, n_samples)."""
        X = self._points(X)
        random = check_random_state(random_state)
        latent = self._model.sample(X, n_samples, int(random.randint(2**31))).T
        draws: Floats = latent + np.sqrt(self.noise_) * random.standard_normal(latent.shape)
        return draws

    def log_marginal_likelihood(
        self, theta: ArrayLike | None = None, eval_gradient: bool = False, clone_kernel: bool = True
    ) -> float | tuple[float, Floats]:
        """The fitted value, or the exact one at a scikit-learn kernel's `theta` and its gradient."""
        check_is_fitted(self)
        if theta is None:
            if eval_gradient:
                raise InputError("Gradient can only be evaluated for theta!=None")
            return float(self.log_marginal_likelihood_value_)
        if self._has_expression() or self.X_train_ is None:
            raise InputError(
                "theta needs a scikit-learn kernel and host data; see acgp.log_marginal_likelihood"
            )
        kernel = self.kernel_.clone_with_theta(np.asarray(theta))
        if not clone_kernel:
            self.kernel_ = kernel
        result = log_marginal_likelihood(
            self.X_train_,
            self.y_train_,
            kernel,
            noise=self._train_noise,
            rtol=0,
            gradient=eval_gradient,
            backend=self.backend,
            precision=self.precision,
            threads=self.threads,
        )
        if result.gradient is None:
            return result.estimate
        return result.estimate, Translation(kernel, self.n_features_in_).theta_gradient(result.gradient)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a model file, which the acgp command reads too."""
        check_is_fitted(self)
        self._model.save(path)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        backend: str = "auto",
        precision: str = "auto",
        threads: int | None = None,
    ) -> "GaussianProcessRegressor":
        """A fitted estimator from a model file. Its kernel is the file's expression."""
        self = cls(alpha=0.0, backend=backend, precision=precision, threads=threads)
        model = Model.load(path, self._machine())
        self.kernel = model.info.kernel.decode()
        self.n_features_in_ = model.info.inputs
        if not all(name.isdigit() for name in model.input_names):
            self.feature_names_in_ = np.array(model.input_names, dtype=object)
        self._y_mean, self._y_scale = 0.0, model.note("target_scale", 1.0)
        self._added_noise = self.alpha = model.note("alpha_in_noise", 0.0)
        self._time_inputs = model.time_inputs
        self.X_train_ = self.y_train_ = self._train_noise = None
        self._adopt(model)
        return self
