"""The regressor's checks of its settings, and the way from a caller's tables to rows."""

from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.utils.validation import check_array, validate_data

from . import _columns, _dates, _frames, _rows
from ._data import Exposed, on_device
from ._errors import InputError
from ._kernels import require_kernel

if TYPE_CHECKING:
    from ._regressor import GaussianProcessRegressor as Regressor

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


def expression_of(gp: "Regressor") -> str:
    """Some settings belong to one kernel, or to the one way in which that is to be fitted."""
    of_one_kernel = (
        gp.optimizer is None,
        gp.n_restarts_optimizer,
        gp.fix,
        gp.bounds,
        gp.trend,
        gp.strategy != "staged",
        gp.priors == "none",
    )
    return str(gp.kernel or ("matern32" if any(of_one_kernel) else "auto"))


def _takes_things(gp: "Regressor") -> bool:
    return not gp._has_expression() and not gp.kernel.requires_vector_input


def check_settings(gp: "Regressor") -> None:
    if gp.optimizer not in ("fmin_l_bfgs_b", None) and (gp._has_expression() or not callable(gp.optimizer)):
        raise InputError(
            "optimizer must be 'fmin_l_bfgs_b', None, or with a scikit-learn kernel a function; "
            "see strategy for the other ways to fit"
        )
    if gp.transform_y not in (None, "none") and (callable(gp.mean) or not gp._has_expression()):
        raise InputError("transform_y goes with an expression and a constant mean; transform y yourself")
    if not gp._asks_for_gaussian() and (callable(gp.mean) or np.any(gp.alpha > DEFAULT_ALPHA)):
        raise InputError(f"the likelihood {gp.likelihood} takes neither alpha nor a mean function")
    if gp._has_expression():
        return
    if gp.likelihood not in ("auto", "gaussian", "bernoulli") or gp.varying_noise or gp.fill or gp.trend:
        raise InputError(
            'likelihood, varying_noise, fill and trend go with an expression, such as "matern32"'
        )
    if not gp._asks_for_gaussian() and gp.normalize_y:
        raise InputError("a class cannot be normalised; leave out normalize_y")
    require_kernel(gp.kernel)
    if gp.noise is not None:
        raise InputError("noise goes with an expression; a scikit-learn kernel takes alpha or a WhiteKernel")
    if gp.fix or gp.bounds:
        raise InputError("fix and bounds go with an expression; a scikit-learn kernel has bounds of its own")


def _checked(gp: "Regressor", X: Any, y: Any, reset: bool) -> Any:
    """scikit-learn's checks, with the row of a value that is not finite."""
    options: dict[str, Any] = {
        "dtype": _FLOATS,
        "ensure_all_finite": "allow-nan" if gp._fills() else True,
    }
    if _takes_things(gp) and np.asarray(X).dtype.kind not in "fiub":
        options = {"dtype": None, "ensure_2d": False}
    try:
        if y is NO_TARGETS:
            return validate_data(gp, X, reset=reset, **options)
        return validate_data(gp, X, y, reset=reset, y_numeric=True, multi_output=True, **options)
    except ValueError as error:
        if "NaN" in str(error) or "infinity" in str(error):
            _name_bad_row(
                np.nan_to_num(X, posinf=np.inf, neginf=-np.inf) if gp._fills() else X,
                None if y is NO_TARGETS else y,
            )
        raise


def _cells_for_model(gp: "Regressor", X: Any) -> Any:
    """None if X has the inputs themselves, and not the columns that they are made from."""
    columns, frame = gp._encoded, _frames.wrapped(X)
    has_levels, named = any(c.levels for c in columns), any(c.name for c in columns)
    if frame is None:
        cells = _rows.cells_of(X) if has_levels or named else None
        is_spread = cells and not has_levels and X.shape[1] == len(columns) and any(c.texts for c in cells)
        return None if is_spread else cells
    if not has_levels:
        is_needed = gp._model.is_coded or (named and "feature_names_in_" not in vars(gp))
        return _columns.cells_of(frame, only_with_text=not is_needed)
    is_spread = any(f"{c.name}={c.levels[0]}" in frame.columns for c in columns if c.levels) or (
        (not _frames.names_of(frame) or not named)
        and len(frame.columns) == len(gp._model.given) > len(columns)
    )
    return None if is_spread else _columns.cells_of(frame, only_with_text=False)


def _encoded_for_model(gp: "Regressor", X: Any) -> Any:
    cells = _cells_for_model(gp, X) if gp._encoded and gp.__sklearn_is_fitted__() else None
    return _whole(gp, gp._model.encode(cells)) if cells else None


def _whole(gp: "Regressor", X: Any) -> Any:
    if not gp._fills():
        _columns.require_whole(X, gp._encoded)
    return X


def _learn(gp: "Regressor", X: Any, y: Any) -> Any:
    """The inputs, if X is a table that has been read or a frame with text."""
    found, frame = None if _takes_things(gp) else _columns.learnt(X), _frames.wrapped(X)
    gp._frame_backend = "pandas" if frame is None else frame.implementation.value
    gp._encoded, gp._description = found[1] if found else ((), b"")
    inputs = enumerate(_columns.spread(gp._encoded))
    gp._time_inputs = {i: _dates.TimeInput(True) for i, known in inputs if known.kind == "date"}
    if found:
        validate_data(gp, X, y, skip_check_array=True)
    return _whole(gp, found[0]) if found else None


def rows_of(gp: "Regressor", X: Any, y: Any, reset: bool) -> tuple[Any, Any]:
    X, y = _frames.eager(X), _dates.target_in_seconds(y)
    encoded = _learn(gp, X, y) if reset else _encoded_for_model(gp, X)
    if encoded is not None:
        _name_bad_row(None, y)
        return encoded, check_array(y, ensure_2d=False, dtype=_FLOATS, input_name="y")
    if reset:
        X, gp._time_inputs = _dates.for_training(X, in_seconds=gp._has_expression())
    else:
        X = _dates.for_model(X, gp._time_inputs)
    if not on_device(X):
        X, y = _checked(gp, X, y, reset)
        return X, y
    if reset:
        gp.n_features_in_ = (X.shape if hasattr(X, "shape") else X.__cuda_array_interface__["shape"])[-1]
        gp.__dict__.pop("feature_names_in_", None)
    return X, y


def points_of(gp: "Regressor", X: Any) -> Any:
    """A plain array of the right shape needs no checks here, since the library looks at every value."""
    if isinstance(X, Exposed):
        return X._replace(x=points_of(gp, X.x))
    plain = type(X) is np.ndarray and X.dtype == np.float64 and X.ndim == 2 and len(X) > 0
    known = gp._time_inputs or ("feature_names_in_" in vars(gp) and not any(c.levels for c in gp._encoded))
    if (
        plain
        and gp.__sklearn_is_fitted__()
        and X.shape[1] == len(gp._model.given)
        and not known
        and not gp._callback
    ):
        return X
    X = X if (frame := _frames.wrapped(X)) is None else frame
    if (encoded := _encoded_for_model(gp, X)) is not None:
        return encoded
    X = _dates.for_model(X, gp._time_inputs)
    has_levels = isinstance(X, np.ndarray) and any(c.levels for c in gp._encoded)
    if has_levels and X.shape[1:] == (len(gp._model.given),):  # a frame had fewer columns than that
        return check_array(X, dtype=_FLOATS, ensure_all_finite="allow-nan" if gp._fills() else True)
    return X if on_device(X) else _checked(gp, X, NO_TARGETS, reset=False)
