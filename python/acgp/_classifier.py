"""The scikit-learn classifier. docs/reference/python.md lists how it differs from scikit-learn's own."""

import contextlib
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.gaussian_process.kernels import CompoundKernel
from sklearn.multiclass import OneVsOneClassifier, OneVsRestClassifier
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d

from ._encoder import level_of
from ._errors import InputError
from ._prior import Floats
from ._regressor import GaussianProcessRegressor
from ._reports import FitStep, Verdict
from ._scores import Scores

_WRAPPERS = {"one_vs_rest": OneVsRestClassifier, "one_vs_one": OneVsOneClassifier}
_NOT_FOR_THE_MODEL = ("max_iter_predict", "warm_start", "multi_class", "n_jobs")


def _labels_for_file(classes: Any) -> list[str] | None:
    """A file has two numbers in their order, and two texts in the order of their bytes as it reads them."""
    if classes.dtype.kind in "iuf":
        return None if list(classes) == [0, 1] else [f"{label:.17g}" for label in classes]
    labels = [level_of(label) for label in classes]
    return labels if all(labels) and labels[0].encode() < labels[1].encode() else None


class GaussianProcessClassifier(ClassifierMixin, BaseEstimator):
    """Gaussian-process classification, with scikit-learn's interface.

    Parameters
    ----------
    kernel : str, scikit-learn kernel or None
        Of the log odds. As for `GaussianProcessRegressor`, None is "auto". An expression goes by
        variational inference, and a scikit-learn kernel by Laplace's method, as it does there.
    optimizer, n_restarts_optimizer, copy_X_train, random_state, multi_class, n_jobs
        As in scikit-learn.
    max_iter_predict, warm_start
        They have no effect: each search for a mode starts from the last, and ends when it has found one.
    strategy, max_points, backend, threads, progress, priors, method, neighbours, max_seconds, fix, bounds
        As for `GaussianProcessRegressor`, and for each pair of sides on its own.
    memory_limit, fill
        Likewise.

    Attributes
    ----------
    classes_, n_classes_, log_marginal_likelihood_value_ : as in scikit-learn
    kernel_ : the fitted kernel; with more than two classes, a CompoundKernel or a list of expressions
    base_estimator_ : with two classes, a `GaussianProcessRegressor` of the second one's probability
    """

    def __init__(
        self,
        kernel: Any = None,
        *,
        optimizer: str | Callable[..., Any] | None = "fmin_l_bfgs_b",
        n_restarts_optimizer: int = 0,
        max_iter_predict: int = 100,
        warm_start: bool = False,
        copy_X_train: bool = True,
        random_state: Any = None,
        multi_class: str = "one_vs_rest",
        n_jobs: int | None = None,
        strategy: str = "staged",
        max_points: int | None = None,
        backend: str = "auto",
        threads: int | None = None,
        progress: bool | Callable[[FitStep], object] = False,
        priors: str = "auto",
        method: str = "auto",
        neighbours: int | None = None,
        max_seconds: float | None = None,
        fix: str | Sequence[str] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        memory_limit: float | None = None,
        fill: bool | None = None,
    ) -> None:
        self.kernel = kernel
        self.optimizer = optimizer
        self.n_restarts_optimizer = n_restarts_optimizer
        self.max_iter_predict = max_iter_predict
        self.warm_start = warm_start
        self.copy_X_train = copy_X_train
        self.random_state = random_state
        self.multi_class = multi_class
        self.n_jobs = n_jobs
        self.strategy = strategy
        self.max_points = max_points
        self.backend = backend
        self.threads = threads
        self.progress = progress
        self.priors = priors
        self.method = method
        self.neighbours = neighbours
        self.max_seconds = max_seconds
        self.fix = fix
        self.bounds = bounds
        self.memory_limit = memory_limit
        self.fill = fill

    def _regressor(self) -> GaussianProcessRegressor:
        settings = {k: v for k, v in self.get_params(deep=False).items() if k not in _NOT_FOR_THE_MODEL}
        return GaussianProcessRegressor(**settings, alpha=0.0, likelihood="bernoulli")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._regressor().__sklearn_tags__().input_tags.allow_nan
        return tags

    def fit(self, X: Any, y: Any) -> "GaussianProcessClassifier":
        if isinstance(self.kernel, CompoundKernel):
            raise InputError("kernel cannot be a CompoundKernel; give one kernel for all the classes")
        if self.multi_class not in _WRAPPERS:
            raise InputError(f"multi_class is {self.multi_class!r}; give 'one_vs_rest' or 'one_vs_one'")
        if y is None:
            raise InputError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        y = column_or_1d(check_array(y, ensure_2d=False, dtype=None, input_name="y"), warn=True)
        check_classification_targets(y)
        classes, codes = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise InputError(f"y has only one class, {classes[0]}; a fit needs rows of two or more")
        if len(classes) > 2:
            return self._adopt(
                _WRAPPERS[self.multi_class](clone(self), n_jobs=self.n_jobs).fit(X, y), classes
            )
        regressor = self._regressor()
        regressor._classes = _labels_for_file(classes)
        return self._adopt(regressor.fit(X, codes.astype(float)), classes)

    def _adopt(self, base: Any, classes: Any) -> "GaussianProcessClassifier":
        self.base_estimator_, self.classes_, self.n_classes_ = base, classes, len(classes)
        values = [side.log_marginal_likelihood_value_ for side in self._sides()]
        self.log_marginal_likelihood_value_ = np.mean(values)
        for name in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
            if hasattr(base, name):
                setattr(self, name, getattr(base, name))
        return self

    def _sides(self) -> list[GaussianProcessRegressor]:
        check_is_fitted(self)
        if self.n_classes_ == 2:
            return [self.base_estimator_]
        return [estimator.base_estimator_ for estimator in self.base_estimator_.estimators_]

    def _only_side(self, what: str) -> GaussianProcessRegressor:
        sides = self._sides()
        if len(sides) > 1:
            raise InputError(
                f"{what} is only supported for binary classification; base_estimator_.estimators_ has one "
                "classifier for each pair of sides"
            )
        return sides[0]

    def predict_proba(self, X: Any) -> Floats:
        """As (rows, classes)."""
        if len(self._sides()) == 1:
            second = self.base_estimator_.predict(X)
            second[second == 0.5] = np.nextafter(0.5, 0)  # a tie goes to the first, as in scikit-learn
            return np.column_stack([1 - second, second])
        if isinstance(self.base_estimator_, OneVsOneClassifier):
            raise InputError("one_vs_one gives no probabilities; use multi_class='one_vs_rest'")
        return np.asarray(self.base_estimator_.predict_proba(X))

    def predict(self, X: Any) -> Any:
        if len(self._sides()) > 1 and isinstance(self.base_estimator_, OneVsOneClassifier):
            return self.base_estimator_.predict(X)
        return self.classes_[np.argmax(self.predict_proba(X), axis=1)]

    def latent_mean_and_variance(self, X: Any) -> tuple[Floats, Floats]:
        """Of the log odds of the second class."""
        side = self._only_side("Returning the mean and variance of the latent function f")
        mean, std = side.predict_link(X)
        return mean, std**2

    @property
    def kernel_(self) -> Any:
        kernels = [side.kernel_ for side in self._sides()]
        if len(kernels) == 1:
            return kernels[0]
        return kernels if isinstance(kernels[0], str) else CompoundKernel(kernels)

    def log_marginal_likelihood(
        self, theta: ArrayLike | None = None, eval_gradient: bool = False, clone_kernel: bool = True
    ) -> Any:
        """With several classes it is their mean. `theta` is one kernel's, or each one's in turn."""
        sides = self._sides()
        if theta is None or len(sides) == 1:
            points: Any = [theta] * len(sides)
        else:
            size, given = getattr(sides[0].kernel_, "n_dims", np.size(theta)), np.ravel(theta)
            if len(given) not in (size, size * len(sides)):
                raise InputError(f"theta has {len(given)} values; give {size}, or {size * len(sides)}")
            points = np.resize(given, (len(sides), size))
        found: list[Any] = [
            side.log_marginal_likelihood(point, eval_gradient, clone_kernel)
            for side, point in zip(sides, points, strict=True)
        ]
        if not eval_gradient:
            return np.mean(found)
        values, slopes = zip(*found, strict=True)
        shared = np.size(np.asarray(theta)) == len(slopes[0])
        return np.mean(values), np.mean(slopes, axis=0) if shared else np.concatenate(slopes) / len(sides)

    @property
    def verdict_(self) -> Verdict:
        """From leave-one-out. Its `nlpd` is the log loss."""
        return self._only_side("A verdict").verdict_

    def scores(self, X: Any = None, y: Any = None) -> Scores:
        """On these rows, or without any on the model's own, each given all the others."""
        side = self._only_side("Scoring")
        if y is not None and not (known := np.isin(y, self.classes_)).all():
            row = int(np.argmin(known))
            raise InputError(f"row {row + 1}: {np.ravel(y)[row]} is neither of the classes {self.classes_}")
        return side.scores(X, None if y is None else np.asarray(y) == self.classes_[1])

    def plot(self, path: str | os.PathLike[str] | None = None) -> str:
        """The picture of `acgp plot`, with the calibration of the probabilities."""
        return self._only_side("A plot").plot(path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a model file, which the acgp command reads too. Pickle a model of several classes."""
        side = self._only_side("A model file")
        if not side._classes and list(self.classes_) != [0, 1]:
            raise InputError(
                f"a file would not tell {self.classes_} apart in that order; rename or pickle them"
            )
        side.save(path)

    @classmethod
    def load(cls, path: str | os.PathLike[str], **machine: Any) -> "GaussianProcessClassifier":
        """It takes `backend`, `threads` and `memory_limit`. A file has its labels in lower case."""
        side = GaussianProcessRegressor.load(path, **machine)
        if side.likelihood != "bernoulli":
            raise InputError(f"{path} is no model of classes; use GaussianProcessRegressor.load")
        side._classes = side._model.classes
        classes: Any = np.array(side._classes or [0, 1])
        with contextlib.suppress(ValueError):
            numbers = classes.astype(float)
            classes = numbers.astype(int) if np.all(numbers == np.round(numbers)) else numbers
        return cls(side.kernel, fill=side.fill, **machine)._adopt(side, classes)
