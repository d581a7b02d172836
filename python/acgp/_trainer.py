"""From the estimator's settings and rows to a fit by the library, and back to its attributes."""

from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from ._columns import Columns
from ._data import Exposed, on_device
from ._errors import InputError
from ._estimator import DEFAULT_ALPHA
from ._forecaster import Forecaster
from ._model import Model
from ._prior import Prior, number_of
from ._reports import print_step
from ._settings import FitSettings

# X, y less any mean function, and each row's exposure, or its own noise in the first target's units
Arrays = tuple[Any, Any, Any]


def count_of(array: Any, axis: int) -> int:
    shape = array.shape if hasattr(array, "shape") else array.__cuda_array_interface__["shape"]
    return int(shape[axis]) if axis < len(shape) else 1


class Trainer(Forecaster):
    _columns = Columns()
    _log_scale = 0.0  # the sum over the targets
    _exposed = False  # whether the rows' own noise is their exposure

    def _measure_targets(self, y: Any) -> None:
        targets = count_of(y, 1)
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
        if not self._asks_for_gaussian():
            return 0.0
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
        if not self._asks_for_gaussian() or (self.__sklearn_is_fitted__() and self._model.info.likelihood):
            return noise if noise is not None or on_device(X) else np.zeros(len(X))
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
        settings.transform = "none" if callable(self.mean) else self.transform_y
        settings.varying_noise = self.varying_noise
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
        prior.likelihood = self.likelihood
        settings.fill = self._fills() and bool(self.fill or not on_device(arrays[0]))
        return Model.fit(self._machine(), prior, self._with_exposure(arrays), self._columns, settings)

    def _with_exposure(self, arrays: Arrays) -> Arrays:
        return (Exposed(arrays[0], arrays[2]), arrays[1], None) if self._exposed else arrays

    def _noise_or_exposure(self, noise: Any, exposure: Any) -> Any:
        if exposure is None:
            return noise
        if noise is not None or self.likelihood not in ("poisson", "negative-binomial"):
            raise InputError(
                "an exposure goes with the likelihood poisson or negative-binomial, and no noise"
            )
        return exposure if on_device(exposure) else np.asarray(exposure, dtype=float)

    def _expression_prior(self) -> Prior:
        prior = Prior(self._expression(), self.noise, 0.0 if callable(self.mean) else self.mean)
        prior.limits = {
            name: (number_of(low), number_of(high)) for name, (low, high) in (self.bounds or {}).items()
        }
        fixed = self.fix.split(",") if isinstance(self.fix, str) else list(self.fix or ())
        fixed += [name for name in ("noise", "mean") if getattr(self, name) is not None]
        prior.limits |= dict.fromkeys(fixed)
        prior.likelihood = self.likelihood
        named = self.trend.split(",") if isinstance(self.trend, str) else self.trend or ()
        prior.trend = ",".join(map(str, named))
        return prior

    def _fit_expression(self, arrays: Arrays, shared_alpha: float) -> Model:
        settings = self._settings(self.optimizer is not None)
        settings.restarts, settings.seed = self.n_restarts_optimizer, self._seed()
        return self._run(self._expression_prior(), arrays, settings, shared_alpha)

    def _units(self) -> tuple[float, float]:
        """The first target's variance and mean, where the kernel has 1 and 0."""
        return self._first_scale() ** 2, float(np.ravel(self._y_mean)[0])

    def _remember(self, X: Any, y: Any, noise: Any) -> None:
        """In the kernel's own units. Device arrays are not held on to."""
        host = not on_device(X)
        self.X_train_ = (X.copy() if self.copy_X_train else X) if host else None
        self.y_train_: Any = (y - self._y_mean) / self._y_scale if host else None
        self._train_noise: Any = noise / self._first_scale() ** 2 if host else None

    def _adopt(self, model: Model) -> None:
        self._model = model
        info = model.info
        self.noise_ = info.noise - self._added_noise
        self.mean_ = info.mean
        self.rows_factored_ = info.rows_factored
        self.adjustments_ = model.adjustments
        self.converged_ = bool(info.converged)
        self.log_marginal_likelihood_value_ = info.lml + self.rows_factored_ * self._log_scale
        self._noise_shares = np.square(model.target_scales) if info.targets > 1 else 1.0
        if self._has_expression():
            self.kernel_ = info.kernel.decode()
