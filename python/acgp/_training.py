"""From the regressor's settings and rows to a fit by the library, and back to its attributes."""

from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.utils import check_random_state

from ._columns import Columns
from ._data import Exposed, on_device
from ._errors import InputError
from ._inputs import DEFAULT_ALPHA, expression_of
from ._model import Model
from ._prior import Prior, number_of
from ._reports import print_step
from ._settings import FitSettings

if TYPE_CHECKING:
    from ._regressor import GaussianProcessRegressor as Regressor

# X, y less any mean function, and each row's exposure, or its own noise in the first target's units
Arrays = tuple[Any, Any, Any]


def count_of(array: Any, axis: int) -> int:
    shape = array.shape if hasattr(array, "shape") else array.__cuda_array_interface__["shape"]
    return int(shape[axis]) if axis < len(shape) else 1


def measure_targets(gp: "Regressor", y: Any) -> None:
    targets = count_of(y, 1)
    if gp.n_targets not in (None, targets):
        raise InputError(
            "The number of targets seen in `y` is different from the parameter `n_targets`. Got "
            f"{targets} != {gp.n_targets}."
        )
    given = gp.mean is not None and not callable(gp.mean)
    gp._y_mean, gp._y_scale = float(gp.mean) if given else 0.0, 1.0
    if not gp.normalize_y or gp._has_expression():
        return
    if on_device(y):
        raise InputError("normalize_y needs y on the host; standardise it yourself, or use an expression")
    if given:
        raise InputError("normalize_y sets the mean; leave out the one or the other")
    gp._y_mean, deviation = np.mean(y, axis=0, dtype=float), np.std(y, axis=0, dtype=float)
    gp._y_scale = np.where(deviation > 10 * np.finfo(float).eps * np.abs(gp._y_mean), deviation, 1.0)[()]


def alpha_of(gp: "Regressor") -> Any:
    return gp.alpha if gp._alpha_unit == 1 else gp.alpha * gp._alpha_unit


def unit_of_alpha(gp: "Regressor", X: Any, y: Any) -> float:
    if not gp._asks_for_gaussian():
        return 0.0
    if not (gp._has_expression() and isinstance(gp.alpha, float) and gp.alpha == DEFAULT_ALPHA):
        return 1.0
    if not on_device(y):
        return float(np.ravel(np.var(y, axis=0, dtype=float))[0]) or 1.0
    # Only the library can read these. It starts a kernel's variance at the target's.
    probe = Model.fit(gp._machine(), Prior("constant"), (X, y), Columns(), FitSettings("none", 256, 0, None))
    return float(probe.parameters["1.variance"][0])


def own_noise(gp: "Regressor", X: Any, alpha: Any, noise: Any) -> Any:
    """In the first target's units. One value cannot be spread over device rows, so it joins the noise."""
    if not gp._asks_for_gaussian() or (gp.__sklearn_is_fitted__() and gp._model.info.likelihood):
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
    scaled = np.broadcast_to(np.asarray(alpha, dtype=float).ravel() * gp._first_scale() ** 2, len(X))
    if noise is not None and np.size(noise) != len(X):
        raise InputError(
            f"noise has shape {np.shape(noise)}; give one variance for each of X's {len(X)} rows"
        )
    return scaled if noise is None else scaled + np.asarray(noise, dtype=float).ravel()


def settings_of(gp: "Regressor", optimising: bool) -> FitSettings:
    show = gp.progress if callable(gp.progress) else print_step if gp.progress else None
    settings = FitSettings(gp.strategy if optimising else "none", gp.max_points, 0, show)
    settings.priors = "none" if gp.priors == "auto" and not gp._has_expression() else gp.priors
    settings.method, settings.neighbours, settings.max_seconds = (
        gp.method,
        gp.neighbours,
        gp.max_seconds,
    )
    settings.scale_targets = gp._has_expression() or gp.normalize_y
    settings.transform = "none" if callable(gp.mean) else gp.transform_y
    settings.varying_noise = gp.varying_noise
    return settings


def seed_of(gp: "Regressor") -> int:
    return 0 if gp.random_state is None else int(check_random_state(gp.random_state).randint(2**31))


def run_fit(
    gp: "Regressor", prior: Prior, arrays: Arrays, settings: FitSettings, shared_alpha: float
) -> Model:
    # A noise that is learnt takes alpha in; one that is fixed has it added.
    fixed = prior.limits.get("noise", True) is None or (
        prior.noise is not None and settings.strategy == "none"
    )
    gp._added_noise = shared_alpha if fixed and prior.noise is not None else 0.0
    prior.noise = None if prior.noise is None else prior.noise + gp._added_noise
    prior.likelihood = gp.likelihood
    settings.fill = gp._fills() and bool(gp.fill or not on_device(arrays[0]))
    return Model.fit(gp._machine(), prior, with_exposure(gp, arrays), gp._columns, settings)


def with_exposure(gp: "Regressor", arrays: Arrays) -> Arrays:
    return (Exposed(arrays[0], arrays[2]), arrays[1], None) if gp._exposed else arrays


def noise_or_exposure(gp: "Regressor", noise: Any, exposure: Any) -> Any:
    if exposure is None:
        return noise
    if noise is not None or gp.likelihood not in ("poisson", "negative-binomial"):
        raise InputError("an exposure goes with the likelihood poisson or negative-binomial, and no noise")
    return exposure if on_device(exposure) else np.asarray(exposure, dtype=float)


def expression_prior(gp: "Regressor") -> Prior:
    prior = Prior(expression_of(gp), gp.noise, 0.0 if callable(gp.mean) else gp.mean)
    prior.limits = {
        name: (number_of(low), number_of(high)) for name, (low, high) in (gp.bounds or {}).items()
    }
    fixed = gp.fix.split(",") if isinstance(gp.fix, str) else list(gp.fix or ())
    fixed += [name for name in ("noise", "mean") if getattr(gp, name) is not None]
    prior.limits |= dict.fromkeys(fixed)
    prior.likelihood = gp.likelihood
    named = gp.trend.split(",") if isinstance(gp.trend, str) else gp.trend or ()
    prior.trend = ",".join(map(str, named))
    return prior


def fit_expression(gp: "Regressor", arrays: Arrays, shared_alpha: float) -> Model:
    settings = settings_of(gp, gp.optimizer is not None)
    settings.restarts, settings.seed = gp.n_restarts_optimizer, seed_of(gp)
    return run_fit(gp, expression_prior(gp), arrays, settings, shared_alpha)


def units_of(gp: "Regressor") -> tuple[float, float]:
    """The first target's variance and mean, where the kernel has 1 and 0."""
    return gp._first_scale() ** 2, float(np.ravel(gp._y_mean)[0])


def remember(gp: "Regressor", X: Any, y: Any, noise: Any) -> None:
    """In the kernel's own units. Device arrays are not held on to."""
    host = not on_device(X)
    gp.X_train_ = (X.copy() if gp.copy_X_train else X) if host else None
    gp.y_train_ = (y - gp._y_mean) / gp._y_scale if host else None
    gp._train_noise = noise / gp._first_scale() ** 2 if host else None


def adopt(gp: "Regressor", model: Model) -> None:
    gp._model = model
    info = model.info
    gp.noise_ = info.noise - gp._added_noise
    gp.mean_ = info.mean
    gp.rows_factored_ = info.rows_factored
    gp.adjustments_ = model.adjustments
    gp.converged_ = bool(info.converged)
    gp.log_marginal_likelihood_value_ = info.lml + gp.rows_factored_ * gp._log_scale
    gp._noise_shares = np.square(model.target_scales) if info.targets > 1 else 1.0
    if gp._has_expression():
        gp.kernel_ = info.kernel.decode()
