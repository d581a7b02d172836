"""The estimator's settings, and the way from a caller's tables to rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_array, validate_data

from . import _columns, _dates, _frames, _rows
from ._callback import Callback
from ._data import Exposed, on_device
from ._encoder import Column
from ._errors import InputError
from ._kernels import require_kernel
from ._model import Machine, Model
from ._prior import is_gaussian
from ._reports import FitStep

DEFAULT_ALPHA = 1e-10
NO_TARGETS = object()
_FLOATS = [np.float64, np.float32]


def _name_bad_row(x: Any, y: Any) -> None:
    for values, label in ((x, "input"), (y, "target")):
        try:
            table = np.asarray(values, dtype=float).reshape(len(values), -1)
        except (ValueError, TypeError):
            continue
        for row, column in np.argwhere(~np.isfinite(table))[:1]:
            shown = "NaN" if np.isnan(table[row, column]) else table[row, column]
            raise InputError(f"row {row + 1}: {label} {column + 1} is {shown}; correct or remove the row")


class Estimator(MultiOutputMixin, RegressorMixin, BaseEstimator):
    _model: Model
    _y_mean: Any  # a number, or one for each target
    _y_scale: Any
    _added_noise: float
    # An estimator that an earlier release pickled has none of these.
    priors = method = "auto"
    neighbours: int | None = None
    max_seconds: float | None = None
    mean: Any = None
    fix: Any = None
    bounds: Any = None
    memory_limit: float | None = None
    transform_y: str | None = None
    likelihood = "gaussian"
    varying_noise: bool | None = None
    fill: bool | None = None
    trend: Any = None
    _alpha_unit = 1.0
    _time_inputs: _dates.TimeInputs = {}  # noqa: RUF012
    _encoded: Sequence[Column] = ()
    _description = b""
    _frame_backend: Any = "pandas"
    _callback: Callback | None = None
    _fitted_kernel: Any = None  # as the model has it, whatever becomes of kernel_
    _fingerprint: Any = None

    def __init__(
        self,
        kernel: Any = None,
        *,
        alpha: Any = DEFAULT_ALPHA,
        optimizer: str | Callable[..., Any] | None = "fmin_l_bfgs_b",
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
        mean: float | Callable[[Any], Any] | None = None,
        fix: str | Sequence[str] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        memory_limit: float | None = None,
        transform_y: str | None = None,
        likelihood: str = "auto",
        varying_noise: bool | None = None,
        fill: bool | None = None,
        trend: str | Sequence[str | int] | None = None,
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
        self.mean = mean
        self.fix = fix
        self.bounds = bounds
        self.memory_limit = memory_limit
        self.transform_y = transform_y
        self.likelihood = likelihood
        self.varying_noise = varying_noise
        self.fill = fill
        self.trend = trend

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = isinstance(self.kernel, str)
        tags.input_tags.allow_nan = self._fills()
        tags.target_tags.multi_output = self._asks_for_gaussian()
        return tags

    def _fills(self) -> bool:
        return (
            self._has_expression() and self._expression() == "auto" if self.fill is None else bool(self.fill)
        )

    def _expression(self) -> str:
        """Some settings belong to one kernel, or to the one way in which that is to be fitted."""
        of_one_kernel = (
            self.optimizer is None,
            self.n_restarts_optimizer,
            self.fix,
            self.bounds,
            self.trend,
            self.strategy != "staged",
            self.priors == "none",
        )
        return str(self.kernel or ("matern32" if any(of_one_kernel) else "auto"))

    def _asks_for_gaussian(self) -> bool:
        return is_gaussian(self.likelihood)

    def __sklearn_is_fitted__(self) -> bool:
        return "_model" in vars(self)

    def _fitted(self) -> Model:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} instance is not fitted yet; call fit first.")
        return self._model

    def _machine(self) -> Machine:
        return self.backend, self.precision, self.threads, self.memory_limit

    def _has_expression(self) -> bool:
        return self.kernel is None or isinstance(self.kernel, str)

    def _takes_things(self) -> bool:
        return not self._has_expression() and not self.kernel.requires_vector_input

    def _check_settings(self) -> None:
        if self.optimizer not in ("fmin_l_bfgs_b", None) and (
            self._has_expression() or not callable(self.optimizer)
        ):
            raise InputError(
                "optimizer must be 'fmin_l_bfgs_b', None, or with a scikit-learn kernel a function; "
                "see strategy for the other ways to fit"
            )
        if self.transform_y not in (None, "none") and (callable(self.mean) or not self._has_expression()):
            raise InputError("transform_y goes with an expression and a constant mean; transform y yourself")
        if not self._asks_for_gaussian() and (callable(self.mean) or np.any(self.alpha > DEFAULT_ALPHA)):
            raise InputError(f"the likelihood {self.likelihood} takes neither alpha nor a mean function")
        if self._has_expression():
            return
        if (
            self.likelihood not in ("auto", "gaussian", "bernoulli")
            or self.varying_noise
            or self.fill
            or self.trend
        ):
            raise InputError(
                'likelihood, varying_noise, fill and trend go with an expression, such as "matern32"'
            )
        if not self._asks_for_gaussian() and self.normalize_y:
            raise InputError("a class cannot be normalised; leave out normalize_y")
        require_kernel(self.kernel)
        if self.noise is not None:
            raise InputError(
                "noise goes with an expression; a scikit-learn kernel takes alpha or a WhiteKernel"
            )
        if self.fix or self.bounds:
            raise InputError(
                "fix and bounds go with an expression; a scikit-learn kernel has bounds of its own"
            )

    def _checked(self, X: Any, y: Any, reset: bool) -> Any:
        """scikit-learn's checks, with the row of a value that is not finite."""
        options: dict[str, Any] = {
            "dtype": _FLOATS,
            "ensure_all_finite": "allow-nan" if self._fills() else True,
        }
        if self._takes_things() and np.asarray(X).dtype.kind not in "fiub":
            options = {"dtype": None, "ensure_2d": False}
        try:
            if y is NO_TARGETS:
                return validate_data(self, X, reset=reset, **options)
            return validate_data(self, X, y, reset=reset, y_numeric=True, multi_output=True, **options)
        except ValueError as error:
            if "NaN" in str(error) or "infinity" in str(error):
                _name_bad_row(
                    np.nan_to_num(X, posinf=np.inf, neginf=-np.inf) if self._fills() else X,
                    None if y is NO_TARGETS else y,
                )
            raise

    def _cells_for_model(self, X: Any) -> Any:
        """None if X has the inputs themselves, and not the columns that they are made from."""
        columns, frame = self._encoded, _frames.wrapped(X)
        has_levels, named = any(c.levels for c in columns), any(c.name for c in columns)
        if frame is None:
            cells = _rows.cells_of(X) if has_levels or named else None
            is_spread = (
                cells and not has_levels and X.shape[1] == len(columns) and any(c.texts for c in cells)
            )
            return None if is_spread else cells
        if not has_levels:
            is_needed = self._model.is_coded or (named and "feature_names_in_" not in vars(self))
            return _columns.cells_of(frame, only_with_text=not is_needed)
        is_spread = any(f"{c.name}={c.levels[0]}" in frame.columns for c in columns if c.levels) or (
            (not _frames.names_of(frame) or not named)
            and len(frame.columns) == len(self._model.given) > len(columns)
        )
        return None if is_spread else _columns.cells_of(frame, only_with_text=False)

    def _encoded_for_model(self, X: Any) -> Any:
        cells = self._cells_for_model(X) if self._encoded and self.__sklearn_is_fitted__() else None
        return self._whole(self._model.encode(cells)) if cells else None

    def _whole(self, X: Any) -> Any:
        if not self._fills():
            _columns.require_whole(X, self._encoded)
        return X

    def _learn(self, X: Any, y: Any) -> Any:
        """The inputs, if X is a table that has been read or a frame with text."""
        found, frame = None if self._takes_things() else _columns.learnt(X), _frames.wrapped(X)
        self._frame_backend = "pandas" if frame is None else frame.implementation.value
        self._encoded, self._description = found[1] if found else ((), b"")
        inputs = enumerate(_columns.spread(self._encoded))
        self._time_inputs = {i: _dates.TimeInput(True) for i, known in inputs if known.kind == "date"}
        if found:
            validate_data(self, X, y, skip_check_array=True)
        return self._whole(found[0]) if found else None

    def _rows(self, X: Any, y: Any, reset: bool) -> tuple[Any, Any]:
        X, y = _frames.eager(X), _dates.target_in_seconds(y)
        encoded = self._learn(X, y) if reset else self._encoded_for_model(X)
        if encoded is not None:
            _name_bad_row(None, y)
            return encoded, check_array(y, ensure_2d=False, dtype=_FLOATS, input_name="y")
        if reset:
            X, self._time_inputs = _dates.for_training(X, in_seconds=self._has_expression())
        else:
            X = _dates.for_model(X, self._time_inputs)
        if not on_device(X):
            X, y = self._checked(X, y, reset)
            return X, y
        if reset:
            self.n_features_in_ = (X.shape if hasattr(X, "shape") else X.__cuda_array_interface__["shape"])[
                -1
            ]
            self.__dict__.pop("feature_names_in_", None)
        return X, y

    def _points(self, X: Any) -> Any:
        """A plain array of the right shape needs no checks here, since the library looks at every value."""
        if isinstance(X, Exposed):
            return X._replace(x=self._points(X.x))
        plain = type(X) is np.ndarray and X.dtype == np.float64 and X.ndim == 2 and len(X) > 0
        known = self._time_inputs or (
            "feature_names_in_" in vars(self) and not any(c.levels for c in self._encoded)
        )
        if (
            plain
            and self.__sklearn_is_fitted__()
            and X.shape[1] == len(self._model.given)
            and not known
            and not self._callback
        ):
            return X
        X = X if (frame := _frames.wrapped(X)) is None else frame
        if (encoded := self._encoded_for_model(X)) is not None:
            return encoded
        X = _dates.for_model(X, self._time_inputs)
        has_levels = isinstance(X, np.ndarray) and any(c.levels for c in self._encoded)
        if has_levels and X.shape[1:] == (len(self._model.given),):  # a frame had fewer columns than that
            return check_array(X, dtype=_FLOATS, ensure_all_finite="allow-nan" if self._fills() else True)
        return X if on_device(X) else self._checked(X, NO_TARGETS, reset=False)
