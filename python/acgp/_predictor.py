"""The estimator's predictions."""

import numbers
import os
from typing import Any

import numpy as np
import scipy.linalg
from sklearn.gaussian_process import kernels as sk
from sklearn.utils import check_random_state

from ._data import exposed, on_device
from ._dates import target_in_seconds
from ._errors import InputError
from ._estimator import Estimator
from ._kernels import fingerprint, translate
from ._likelihood import less_mean
from ._prior import Floats
from ._reports import Verdict
from ._scores import Scores, scores_of


class _Picture(str):
    def _repr_svg_(self) -> str:
        return str(self)


def squeezed(values: Floats, axis: int = -1) -> Floats:
    """One target has no axis."""
    return values.squeeze(axis) if values.shape[axis] == 1 else values


class Predictor(Estimator):
    """Inside, the last axis is that of the targets."""

    kernel_: Any
    noise_: float
    X_train_: Any
    _noise_shares: Any = 1.0  # each target's variances, over the first one's

    def _first_scale(self) -> float:
        return float(np.ravel(self._y_scale)[0])

    def _dense(self) -> tuple[Floats, Floats]:
        if self._fitted().info.neighbours:
            raise AttributeError('a model of neighbours has no L_ and no alpha_; fit with method="exact"')
        return self._model.dense()

    @property
    def L_(self) -> Floats:
        """The lower Cholesky factor of the training rows' kernel matrix. It is made on request."""
        return self._dense()[0] / self._first_scale()

    @property
    def alpha_(self) -> Floats:
        weights = self._dense()[1] * self._first_scale()
        return weights if np.ndim(getattr(self, "y_train_", 0)) == 2 else squeezed(weights)

    def _is_edited(self) -> bool:
        return self._fingerprint is not None and fingerprint(self.kernel_) != self._fingerprint

    def _noise_of_edit(self) -> float | None:
        """Its noise, if the edit of kernel_ is to that alone."""
        inputs = self._model.info.inputs
        now, before = (
            translate(kernel, self.X_train_, inputs) for kernel in (self.kernel_, self._fitted_kernel)
        )
        if self._callback or not (now and before) or now.prior().expression != before.prior().expression:
            return None
        return now.noise() * self._first_scale() ** 2

    def _of_edited_kernel(self, X: Any, spread: str | None) -> tuple[Floats, Floats]:
        """As in scikit-learn, the new kernel meets the old factor and weights."""
        if self.X_train_ is None or on_device(X) or self._model.info.neighbours:
            raise InputError("kernel_ has been edited; for this model, fit it again with optimizer=None")
        across = self.kernel_(X, self.X_train_[self._model.row_index])
        mean = across @ self.alpha_.reshape(across.shape[1], -1) * self._y_scale + self._y_mean
        if not spread:
            return mean, np.zeros(0)
        t = scipy.linalg.solve_triangular(self.L_, across.T, lower=True, check_finite=False)
        left = self.kernel_(X) - t.T @ t if spread == "cov" else self.kernel_.diag(X) - np.sum(t * t, axis=0)
        return mean, left[..., None] * np.broadcast_to(np.square(self._y_scale), mean.shape[1])

    def _of_prior(self, X: Any, spread: str | None) -> tuple[Floats, Floats]:
        kernel = sk.RBF() if self.kernel is None else self.kernel
        targets = np.ones(self.n_targets or 1)
        level = 0.0 if self.mean is None or callable(self.mean) else self.mean
        second = np.zeros(0) if not spread else kernel(X) if spread == "cov" else kernel.diag(X)
        return np.full((len(X), len(targets)), level), second[..., None] * targets

    def _visit(self, X: Any) -> Any:
        return self._callback.visit(X) if self._callback else X

    def _exposed_points(self, X: Any, exposure: Any) -> Any:
        if exposure is not None and self.likelihood not in ("poisson", "negative-binomial"):
            raise InputError("an exposure goes with the likelihood poisson or negative-binomial")
        return exposed(X, exposure)

    def _of_mixture(self, X: Any, spread: str | None, latent: bool) -> tuple[Floats, Floats]:
        with self._model.context.lock:
            X = self._visit(X)
            mean, variance = self._model.predict(X, spread is not None, latent)
            if spread != "cov":
                return mean, variance
            covariance = np.moveaxis(self._model.covariance(X), 0, -1)
        covariance[np.diag_indices(len(mean))] = variance
        return mean, covariance

    def _of_model(self, X: Any, spread: str | None, noise: Any) -> tuple[Floats, Floats]:
        with self._model.context.lock:
            points = self._visit(X)
            mean, second = self._model.predict(points, spread == "std", latent=True)
            if spread == "std":
                return mean, second + noise * self._noise_shares
            if spread == "cov":
                second = np.moveaxis(self._model.covariance(points), 0, -1)
                second[np.diag_indices(len(mean))] += noise * self._noise_shares
        return mean, second

    def _noise_at(self, X: Any) -> Any:
        if not self._callback:
            return self.noise_
        if on_device(X):
            raise InputError("this kernel is computed in Python, so X must be an array on the host")
        return self._callback.white(X)[:, None] * self._first_scale() ** 2

    def _moments(self, X: Any, spread: str | None, latent: bool = False) -> tuple[Floats, Floats]:
        if not isinstance(self.kernel, str) and not self.__sklearn_is_fitted__():
            self._check_settings()
            X = self._points(X)
            mean, second = self._of_prior(X, spread)
        elif self._fitted().is_mixed:
            X = self._points(X)
            mean, second = self._of_mixture(X, spread, latent)
        else:
            X = self._points(X)
            noise = self._noise_of_edit() if self._is_edited() else self._noise_at(X) if spread else 0.0
            if noise is None and latent:
                raise InputError("kernel_ has been edited, so its latent part is not known; fit again")
            mean, second = (
                self._of_edited_kernel(X, spread)
                if noise is None
                else self._of_model(X, spread, 0.0 if latent else noise)
            )
        return (-less_mean(self.mean, X, -mean) if callable(self.mean) else mean), second

    def predict(
        self,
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
        X = self._exposed_points(X, exposure)
        mean, second = self._moments(X, "std" if return_std else "cov" if return_cov else None, latent)
        results = [mean]
        if return_std or return_cov:
            results.append(np.sqrt(np.maximum(second, 0)) if return_std else second)
        if return_mean_grad or return_std_grad:
            if len(mean) != 1 or (return_std_grad and not return_std):
                raise InputError(
                    "these gradients need one point, and the std's needs return_std; see predict_gradient"
                )
            slopes = self._gradients(X, results[1] if return_std_grad else None, latent)
            results += [slopes[which][0] for which in (0, 1) if (return_mean_grad, return_std_grad)[which]]
        return tuple(map(squeezed, results)) if len(results) > 1 else squeezed(mean)

    def _slopes(self, X: Any, with_variance: bool, latent: bool) -> list[Floats]:
        """Of the mean, and of the variance or nothing."""
        model = self._fitted()
        if callable(self.mean) or (self._is_edited() and self._noise_of_edit() is None):
            raise InputError(
                "a mean function or an edited kernel_ has no known gradient; use finite differences"
            )
        return [np.moveaxis(part, 0, -1) for part in model.gradients(self._points(X), with_variance, latent)]

    def _gradients(self, X: Any, std: Floats | None, latent: bool) -> list[Floats]:
        mean, variance = self._slopes(X, std is not None, latent)
        if std is None:
            return [mean]
        return [
            mean,
            np.divide(variance, 2 * std[:, None], out=np.zeros_like(variance), where=std[:, None] > 0),
        ]

    def predict_gradient(self, X: Any, return_std: bool = False, *, latent: bool = False) -> Any:
        """The gradient of the mean by the inputs, as points by inputs, and that of the std."""
        self._fitted()
        std = np.sqrt(np.maximum(self._moments(X, "std", latent)[1], 0)) if return_std else None
        found = tuple(map(squeezed, self._gradients(X, std, latent)))
        return found if return_std else found[0]

    def sample_y(
        self, X: Any, n_samples: int = 1, random_state: Any = 0, *, latent: bool = False, exposure: Any = None
    ) -> Floats:
        """Draws from what predict(return_cov=True) describes, as (rows, n_samples) or (rows, targets,
        n_samples)."""
        random, X = check_random_state(random_state), self._exposed_points(X, exposure)
        if not self.__sklearn_is_fitted__() or self._is_edited():
            mean, covariance = self._moments(X, "cov", latent)
            each = [
                random.multivariate_normal(m, covariance[..., t], n_samples).T for t, m in enumerate(mean.T)
            ]
            return squeezed(np.stack(each, axis=1), 1)
        X = self._points(X)
        with self._model.context.lock:
            points = self._visit(X)
            draws = self._model.sample(
                points, n_samples, int(random.randint(2**31)), latent or not self._model.is_mixed
            ).T
        if not latent and not self._model.is_mixed:
            deviation = np.sqrt(np.atleast_2d(self._noise_at(X) * self._noise_shares))
            draws = draws + deviation[:, None] * random.standard_normal(draws.shape)
        if callable(self.mean):
            draws = draws - less_mean(self.mean, X, np.zeros(draws.shape[::2]))[:, None]
        return squeezed(draws.transpose(0, 2, 1), 1)

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """The mean and the std of each training row given all the others, its own noise included.

        A row that the model is not conditioned on has NaN.
        """
        model = self._fitted()
        mean, variance = np.full((2, model.info.rows, model.info.targets), np.nan)
        mean[model.row_index], variance[model.row_index] = model.leave_one_out()
        if callable(self.mean):
            mean = -less_mean(self.mean, self.X_train_, -mean)
        return squeezed(mean), squeezed(np.sqrt(variance))

    def scores(self, X: Any = None, y: Any = None, *, exposure: Any = None) -> Scores:
        """On these rows, or without any on the model's own, each given all the others."""
        model = self._fitted()
        if X is None and y is None:
            return model.scores()
        X = self._exposed_points(X, exposure)
        mean, variance = self._moments(X, "std")
        y = target_in_seconds(y)
        if y is None or np.size(y) != mean.size:
            raise InputError(
                f"y has shape {np.shape(y)}; give one value for each of X's {len(mean)} rows and each target"
            )
        y = np.asarray(y, dtype=float).reshape(mean.shape)
        if not model.is_mixed:
            return scores_of(model.context, y, mean, variance)
        X = self._points(X)
        return model.scores(self._visit(X), less_mean(self.mean, X, y) if callable(self.mean) else y)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The coefficient of determination, R²."""
        return float(super().score(X, target_in_seconds(y), sample_weight))

    def nlpd(self, X: Any, y: Any, *, exposure: Any = None) -> float:
        """The mean negative log predictive density of these targets."""
        return self.scores(X, y, exposure=exposure).nlpd

    def _place_in_time(self, value: Any) -> float:
        if value is None or isinstance(value, numbers.Real):
            return np.nan if value is None else float(value)
        return float((np.datetime64(value) - np.datetime64(0, "s")) / np.timedelta64(1, "s"))

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        target: int = 0,
        range: tuple[Any, Any] = (None, None),
    ) -> str:
        """The picture of `acgp plot`, as SVG text that a notebook shows. It is also written to `path`.

        `range` is the stretch of a series or a curve to draw. Either end may be None.
        """
        model = self._fitted()
        if callable(self.mean) or self._is_edited() or (self._callback and self._callback.things is not None):
            raise InputError(
                "a mean function, an edited kernel_ or a kernel that is not on numbers cannot be drawn"
            )
        picture = _Picture(model.plot(target, *map(self._place_in_time, range)))
        if path is not None:
            with open(path, "w", encoding="utf-8") as file:
                file.write(picture)
        return picture

    @property
    def verdict_(self) -> Verdict:
        """Of the first target."""
        return self.verdicts_[0]

    @property
    def verdicts_(self) -> list[Verdict]:
        return self._fitted().verdicts()
