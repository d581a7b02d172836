"""The regressor's fit, refit and partial_fit."""

from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.base import clone

from . import _frames
from ._columns import Columns
from ._data import on_device
from ._errors import InputError
from ._inputs import check_settings, rows_of
from ._kernel_training import conditioned_again, fit_kernel, kept_arrays
from ._kernels import fingerprint
from ._likelihood import less_mean
from ._model import Model
from ._rows import without_gaps
from ._training import (
    Arrays,
    adopt,
    alpha_of,
    expression_prior,
    fit_expression,
    measure_targets,
    noise_or_exposure,
    own_noise,
    remember,
    seed_of,
    settings_of,
    unit_of_alpha,
    with_exposure,
)

if TYPE_CHECKING:
    from ._regressor import GaussianProcessRegressor as Regressor


def _joined(earlier: Arrays, later: Arrays) -> list[Any]:
    return [
        None if old is None or new is None else np.concatenate([old, new.reshape(-1, *old.shape[1:])])
        for old, new in zip(earlier, later, strict=True)
    ]


def fit(gp: "Regressor", X: Any, y: Any, noise: Any = None, exposure: Any = None) -> "Regressor":
    """Fit the parameters and condition on the rows. After Ctrl-C the best model so far is kept.

    `noise` is each row's own variance, in the target's units squared. `exposure` multiplies the mean of
    each count. Cross-validation splits both with the rows.
    """
    check_settings(gp)
    gp.__dict__.pop("_model", None)
    gp._callback = gp._fitted_kernel = gp._fingerprint = None
    labels = [] if (frame := _frames.wrapped(y)) is None else list(frame.columns)
    if not gp._fills():
        X, y, noise, exposure = without_gaps(X, y, noise, exposure)
    X, y = rows_of(gp, X, y, reset=True)
    y = less_mean(gp.mean, X, y) if callable(gp.mean) else y
    measure_targets(gp, y)
    gp._log_scale = float(np.sum(np.log(gp._y_scale)))
    gp._alpha_unit = unit_of_alpha(gp, X, y)
    alpha = alpha_of(gp)
    gp._exposed = exposure is not None
    arrays = X, y, own_noise(gp, X, alpha, noise_or_exposure(gp, noise, exposure))
    shared_alpha = float(np.sum(alpha)) if on_device(X) and arrays[2] is not alpha else 0.0
    names = labels if len(labels) > 1 and all(isinstance(label, str) for label in labels) else None
    gp._columns = Columns(
        getattr(gp, "feature_names_in_", None),
        gp._time_inputs,
        gp._encoded,
        names,
        gp._classes,
        gp._description,
    )
    remember(gp, *arrays)
    if gp._has_expression():
        return _finish(gp, fit_expression(gp, arrays, shared_alpha))
    return _finish(gp, fit_kernel(gp, gp.kernel, arrays, shared_alpha, gp.n_restarts_optimizer))


def refit(gp: "Regressor") -> "Regressor":
    """Fit the parameters again to all the rows so far, those of `partial_fit` too, starting from the
    present ones. That skips the search for a start, and any restarts."""
    model = gp._fitted()
    if gp._has_expression():
        settings = settings_of(gp, gp.optimizer is not None)
        settings.seed = seed_of(gp)
        return _finish(gp, model.refit(expression_prior(gp), settings))
    if gp.X_train_ is None:
        raise InputError("to refit a scikit-learn kernel, its rows must be on the host; use an expression")
    return _finish(gp, fit_kernel(gp, gp.kernel_, kept_arrays(gp), 0.0, 0))


def _finish(gp: "Regressor", model: Model) -> "Regressor":
    adopt(gp, model)
    if not gp._has_expression():
        gp._fitted_kernel, gp._fingerprint = clone(gp.kernel_), fingerprint(gp.kernel_)
    model.set_note(
        "target_scale",
        float(np.exp(gp._log_scale)) if model.info.targets > 1 else gp._first_scale(),
        1.0,
    )
    model.set_note("alpha_in_noise", gp._added_noise, 0.0)
    model.context.give_withheld()
    model.context.raise_if_interrupted()
    return gp


def _awaits_a_fit(gp: "Regressor") -> bool:
    untaught = gp._has_expression() and gp.optimizer is not None and not gp._model.info.evaluations
    return bool(untaught and gp.X_train_ is not None)


def partial_fit(
    gp: "Regressor", X: Any, y: Any, alpha: Any = None, noise: Any = None, exposure: Any = None
) -> "Regressor":
    """Fit on the first call. Afterwards, add rows and keep the parameters.

    While the targets so far are all equal there is nothing to learn from, so the first call that brings
    another value fits again, on all the rows.

    `alpha` is for the added rows, and is needed only if the estimator's is an array.
    """
    if not gp.__sklearn_is_fitted__():
        return gp.fit(X, y, noise, exposure)
    if gp._exposed != (exposure is not None):
        raise InputError("give an exposure with all the rows, or with none")
    if not gp._fills():
        X, y, noise, exposure, alpha = without_gaps(X, y, noise, exposure, alpha)
    noise = noise_or_exposure(gp, noise, exposure)
    X, y = rows_of(gp, X, y, reset=False)
    y = less_mean(gp.mean, X, y) if callable(gp.mean) else y
    if alpha is None and (on_device(gp.alpha) or np.size(gp.alpha) > 1):
        raise InputError("alpha has one value per row, so partial_fit needs alpha= for the new rows")
    noise = own_noise(gp, X, alpha_of(gp) - gp._added_noise if alpha is None else alpha, noise)
    if _awaits_a_fit(gp) and not on_device(X):
        earlier = gp.X_train_, gp.y_train_ + gp._y_mean, gp._train_noise
        X, y, noise = _joined(earlier, (X, y, noise))
        remember(gp, X, y, noise)
        adopt(gp, fit_expression(gp, (X, y, noise), 0.0))
        gp._model.context.give_withheld()
        gp._model.context.raise_if_interrupted()
        return gp
    if not gp._callback:
        gp._model.add_rows(with_exposure(gp, (X, y, noise)))
    earlier = gp.X_train_, gp.y_train_, gp._train_noise
    remember(gp, X, y, noise)
    added = gp.X_train_, gp.y_train_, gp._train_noise
    gp.X_train_, gp.y_train_, gp._train_noise = _joined(earlier, added)
    adopt(gp, conditioned_again(gp) if gp._callback else gp._model)
    gp._model.context.raise_if_interrupted()
    return gp
