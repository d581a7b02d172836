"""The regressor's predictions, draws and scores. Inside, the last axis is that of the targets."""

import numbers
import os
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.linalg
from sklearn.gaussian_process import kernels as sk
from sklearn.utils import check_random_state

from . import _assessment, _queries
from ._data import exposed, on_device
from ._dates import target_in_seconds
from ._errors import InputError
from ._inputs import check_settings, points_of
from ._kernels import translate
from ._likelihood import less_mean
from ._prior import Floats
from ._scores import Scores, scores_of

if TYPE_CHECKING:
    from ._regressor import GaussianProcessRegressor as Regressor


class _Picture(str):
    def _repr_svg_(self) -> str:
        return str(self)


def squeezed(values: Floats, axis: int = -1) -> Floats:
    """One target has no axis."""
    return values.squeeze(axis) if values.shape[axis] == 1 else values


def _noise_of_edit(gp: "Regressor") -> float | None:
    """Its noise, if the edit of kernel_ is to that alone."""
    inputs = gp._model.info.inputs
    now, before = (translate(kernel, gp.X_train_, inputs) for kernel in (gp.kernel_, gp._fitted_kernel))
    if gp._callback or not (now and before) or now.prior().expression != before.prior().expression:
        return None
    return now.noise() * gp._first_scale() ** 2


def _of_edited_kernel(gp: "Regressor", X: Any, spread: str | None) -> tuple[Floats, Floats]:
    """As in scikit-learn, the new kernel meets the old factor and weights."""
    if gp.X_train_ is None or on_device(X) or gp._model.info.neighbours:
        raise InputError("kernel_ has been edited; for this model, fit it again with optimizer=None")
    across = gp.kernel_(X, gp.X_train_[gp._model.row_index])
    mean = across @ gp.alpha_.reshape(across.shape[1], -1) * gp._y_scale + gp._y_mean
    if not spread:
        return mean, np.zeros(0)
    t = scipy.linalg.solve_triangular(gp.L_, across.T, lower=True, check_finite=False)
    left = gp.kernel_(X) - t.T @ t if spread == "cov" else gp.kernel_.diag(X) - np.sum(t * t, axis=0)
    return mean, left[..., None] * np.broadcast_to(np.square(gp._y_scale), mean.shape[1])


def _of_prior(gp: "Regressor", X: Any, spread: str | None) -> tuple[Floats, Floats]:
    kernel = sk.RBF() if gp.kernel is None else gp.kernel
    targets = np.ones(gp.n_targets or 1)
    level = 0.0 if gp.mean is None or callable(gp.mean) else gp.mean
    second = np.zeros(0) if not spread else kernel(X) if spread == "cov" else kernel.diag(X)
    return np.full((len(X), len(targets)), level), second[..., None] * targets


def visited(gp: "Regressor", X: Any) -> Any:
    return gp._callback.visit(X) if gp._callback else X


def exposed_points(gp: "Regressor", X: Any, exposure: Any) -> Any:
    if exposure is not None and gp.likelihood not in ("poisson", "negative-binomial"):
        raise InputError("an exposure goes with the likelihood poisson or negative-binomial")
    return exposed(X, exposure)


def _of_mixture(gp: "Regressor", X: Any, spread: str | None, latent: bool) -> tuple[Floats, Floats]:
    with gp._model.context.lock:
        X = visited(gp, X)
        mean, variance = _queries.predict(gp._model, X, spread is not None, latent)
        if spread != "cov":
            return mean, variance
        covariance = np.moveaxis(_queries.covariance(gp._model, X), 0, -1)
    covariance[np.diag_indices(len(mean))] = variance
    return mean, covariance


def _of_model(gp: "Regressor", X: Any, spread: str | None, noise: Any) -> tuple[Floats, Floats]:
    with gp._model.context.lock:
        points = visited(gp, X)
        mean, second = _queries.predict(gp._model, points, spread == "std", latent=True)
        if spread == "std":
            return mean, second + noise * gp._noise_shares
        if spread == "cov":
            second = np.moveaxis(_queries.covariance(gp._model, points), 0, -1)
            second[np.diag_indices(len(mean))] += noise * gp._noise_shares
    return mean, second


def _noise_at(gp: "Regressor", X: Any) -> Any:
    if not gp._callback:
        return gp.noise_
    if on_device(X):
        raise InputError("this kernel is computed in Python, so X must be an array on the host")
    return gp._callback.white(X)[:, None] * gp._first_scale() ** 2


def moments(gp: "Regressor", X: Any, spread: str | None, latent: bool = False) -> tuple[Floats, Floats]:
    if not isinstance(gp.kernel, str) and not gp.__sklearn_is_fitted__():
        check_settings(gp)
        X = points_of(gp, X)
        mean, second = _of_prior(gp, X, spread)
    elif gp._fitted().is_mixed:
        X = points_of(gp, X)
        mean, second = _of_mixture(gp, X, spread, latent)
    else:
        X = points_of(gp, X)
        noise = _noise_of_edit(gp) if gp._is_edited() else _noise_at(gp, X) if spread else 0.0
        if noise is None and latent:
            raise InputError("kernel_ has been edited, so its latent part is not known; fit again")
        mean, second = (
            _of_edited_kernel(gp, X, spread)
            if noise is None
            else _of_model(gp, X, spread, 0.0 if latent else noise)
        )
    return (-less_mean(gp.mean, X, -mean) if callable(gp.mean) else mean), second


def predict(
    gp: "Regressor",
    X: Any,
    return_std: bool = False,
    return_cov: bool = False,
    return_mean_grad: bool = False,
    return_std_grad: bool = False,
    *,
    latent: bool = False,
    exposure: Any = None,
) -> Any:
    """The mean, and its std or covariance. Those include a learnt or WhiteKernel noise unless `latent`,
    and never alpha. A count's `exposure` is 1 unless it is given, with a warning if the fit had one.

    As in scikit-optimize, the gradients of the mean and of the std at one point may follow.
    """
    if return_std and return_cov:
        raise RuntimeError("At most one of return_std or return_cov can be requested.")
    X = exposed_points(gp, X, exposure)
    mean, second = moments(gp, X, "std" if return_std else "cov" if return_cov else None, latent)
    results = [mean]
    if return_std or return_cov:
        results.append(np.sqrt(np.maximum(second, 0)) if return_std else second)
    if return_mean_grad or return_std_grad:
        if len(mean) != 1 or (return_std_grad and not return_std):
            raise InputError(
                "these gradients need one point, and the std's needs return_std; see predict_gradient"
            )
        slopes = _gradients(gp, X, results[1] if return_std_grad else None, latent)
        results += [slopes[which][0] for which in (0, 1) if (return_mean_grad, return_std_grad)[which]]
    return tuple(map(squeezed, results)) if len(results) > 1 else squeezed(mean)


def moment_gradients(gp: "Regressor", X: Any, with_variance: bool, latent: bool) -> list[Floats]:
    """Of the mean, and of the variance or nothing."""
    model = gp._fitted()
    if callable(gp.mean) or (gp._is_edited() and _noise_of_edit(gp) is None):
        raise InputError("a mean function or an edited kernel_ has no known gradient; use finite differences")
    return [
        np.moveaxis(part, 0, -1)
        for part in _queries.gradients(model, points_of(gp, X), with_variance, latent)
    ]


def _gradients(gp: "Regressor", X: Any, std: Floats | None, latent: bool) -> list[Floats]:
    mean, variance = moment_gradients(gp, X, std is not None, latent)
    if std is None:
        return [mean]
    return [
        mean,
        np.divide(variance, 2 * std[:, None], out=np.zeros_like(variance), where=std[:, None] > 0),
    ]


def predict_gradient(gp: "Regressor", X: Any, return_std: bool = False, *, latent: bool = False) -> Any:
    """The gradient of the mean by the inputs, as points by inputs, and that of the std."""
    gp._fitted()
    std = np.sqrt(np.maximum(moments(gp, X, "std", latent)[1], 0)) if return_std else None
    found = tuple(map(squeezed, _gradients(gp, X, std, latent)))
    return found if return_std else found[0]


def sample_y(
    gp: "Regressor",
    X: Any,
    n_samples: int = 1,
    random_state: Any = 0,
    *,
    latent: bool = False,
    exposure: Any = None,
) -> Floats:
    """Draws from what predict(return_cov=True) describes, as (rows, n_samples) or (rows, targets,
    n_samples)."""
    random, X = check_random_state(random_state), exposed_points(gp, X, exposure)
    if not gp.__sklearn_is_fitted__() or gp._is_edited():
        mean, covariance = moments(gp, X, "cov", latent)
        each = [random.multivariate_normal(m, covariance[..., t], n_samples).T for t, m in enumerate(mean.T)]
        return squeezed(np.stack(each, axis=1), 1)
    X = points_of(gp, X)
    with gp._model.context.lock:
        points = visited(gp, X)
        draws = _queries.sample(
            gp._model, points, n_samples, int(random.randint(2**31)), latent or not gp._model.is_mixed
        ).T
    if not latent and not gp._model.is_mixed:
        deviation = np.sqrt(np.atleast_2d(_noise_at(gp, X) * gp._noise_shares))
        draws = draws + deviation[:, None] * random.standard_normal(draws.shape)
    if callable(gp.mean):
        draws = draws - less_mean(gp.mean, X, np.zeros(draws.shape[::2]))[:, None]
    return squeezed(draws.transpose(0, 2, 1), 1)


def leave_one_out(gp: "Regressor") -> tuple[Floats, Floats]:
    """The mean and the std of each training row given all the others, its own noise included.

    A row that the model is not conditioned on has NaN.
    """
    model = gp._fitted()
    mean, variance = np.full((2, model.info.rows, model.info.targets), np.nan)
    mean[model.row_index], variance[model.row_index] = _assessment.leave_one_out(model)
    if callable(gp.mean):
        mean = -less_mean(gp.mean, gp.X_train_, -mean)
    return squeezed(mean), squeezed(np.sqrt(variance))


def scores(gp: "Regressor", X: Any = None, y: Any = None, *, exposure: Any = None) -> Scores:
    """On these rows, or without any on the model's own, each given all the others."""
    model = gp._fitted()
    if X is None and y is None:
        return _assessment.scores(model)
    X = exposed_points(gp, X, exposure)
    mean, variance = moments(gp, X, "std")
    y = target_in_seconds(y)
    if y is None or np.size(y) != mean.size:
        raise InputError(
            f"y has shape {np.shape(y)}; give one value for each of X's {len(mean)} rows and each target"
        )
    y = np.asarray(y, dtype=float).reshape(mean.shape)
    if not model.is_mixed:
        return scores_of(model.context, y, mean, variance)
    X = points_of(gp, X)
    return _assessment.scores(model, visited(gp, X), less_mean(gp.mean, X, y) if callable(gp.mean) else y)


def nlpd(gp: "Regressor", X: Any, y: Any, *, exposure: Any = None) -> float:
    """The mean negative log predictive density of these targets."""
    return gp.scores(X, y, exposure=exposure).nlpd


def _place_in_time(value: Any) -> float:
    if value is None or isinstance(value, numbers.Real):
        return np.nan if value is None else float(value)
    return float((np.datetime64(value) - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def plot(
    gp: "Regressor",
    path: str | os.PathLike[str] | None = None,
    target: int = 0,
    range: tuple[Any, Any] = (None, None),
) -> str:
    """The picture of `acgp plot`, as SVG text that a notebook shows. It is also written to `path`.

    `range` is the stretch of a series or a curve to draw. Either end may be None.
    """
    model = gp._fitted()
    if callable(gp.mean) or gp._is_edited() or (gp._callback and gp._callback.things is not None):
        raise InputError(
            "a mean function, an edited kernel_ or a kernel that is not on numbers cannot be drawn"
        )
    picture = _Picture(_assessment.plot(model, target, *map(_place_in_time, range)))
    if path is not None:
        with open(path, "w", encoding="utf-8") as file:
            file.write(picture)
    return picture
