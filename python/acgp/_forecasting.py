"""The regressor's quantiles, components, forecasts and simulations."""

import importlib.util
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.special
from numpy.typing import ArrayLike

from . import _assessment, _frames, _queries
from ._errors import InputError
from ._inputs import points_of
from ._likelihood import less_mean
from ._predicting import exposed_points, moments, squeezed, visited
from ._prior import Floats
from ._reports import Backtest

if TYPE_CHECKING:
    from ._regressor import GaussianProcessRegressor as Regressor


def predict_quantiles(
    gp: "Regressor",
    X: Any,
    levels: ArrayLike = (0.025, 0.5, 0.975),
    *,
    latent: bool = False,
    exposure: Any = None,
) -> Floats:
    """As (rows, levels) or (rows, targets, levels). They include the noise unless `latent`."""
    wanted = np.ascontiguousarray(np.ravel(levels), dtype=float)
    if not (wanted.size and np.all((wanted > 0) & (wanted < 1))):
        raise InputError(f"the levels are {wanted}; give some between 0 and 1, such as 0.975")
    X = exposed_points(gp, X, exposure)
    if not gp._fitted().is_mixed:  # its kernel or its noise may be known only here
        mean, variance = moments(gp, X, "std", latent)
        spread = np.sqrt(np.maximum(variance, 0))[..., None] * scipy.special.ndtri(wanted)
        return squeezed(mean[..., None] + spread, 1)
    X = points_of(gp, X)
    found = _queries.quantiles(gp._model, X, wanted, latent).transpose(1, 0, 2)
    if callable(gp.mean):
        found = found - less_mean(gp.mean, X, np.zeros(found.shape[:2]))[..., None]
    return squeezed(found, 1)


def predict_link(gp: "Regressor", X: Any, *, exposure: Any = None) -> tuple[Floats, Floats]:
    """The mean and the std of the Gaussian process itself, with its noise, before any link or transform:
    log odds for a class, and the logarithm of the mean for counts. Of the first target."""
    model = gp._fitted()
    if not model.is_mixed:
        mean, variance = moments(gp, exposed_points(gp, X, exposure), "std")
        return mean[:, 0], np.sqrt(np.maximum(variance[:, 0], 0))
    with model.context.lock:
        mean, variance = _queries.link(model, visited(gp, points_of(gp, exposed_points(gp, X, exposure))))
    return mean, np.sqrt(np.maximum(variance, 0))


def predict_components(gp: "Regressor", X: Any) -> dict[str, tuple[Floats, Floats]]:
    """The mean and the std of each part of the kernel's sum, by its name.

    With the prior mean, their means add up to the prediction before any transform is undone.
    """
    model = gp._fitted()
    if gp._callback or gp._is_edited():
        raise InputError("a kernel that is computed in Python, or an edited kernel_, has no components")
    names, mean, variance = _queries.components(model, points_of(gp, X))
    return {
        name: (squeezed(mean[..., k].T), squeezed(np.sqrt(variance[..., k].T)))
        for k, name in enumerate(names)
    }


def _as_given(gp: "Regressor", index: int, values: Floats) -> Any:
    """An input's values, as dates if it had those."""
    taken = gp._time_inputs.get(gp._model.given.index(index))
    if not (taken and taken.is_date):
        return values
    return np.round(values / taken.per_second * 1e6).astype("int64").astype("datetime64[us]")


def _gives_frames(gp: "Regressor") -> bool:
    return "feature_names_in_" in vars(gp) and bool(importlib.util.find_spec(gp._frame_backend))


def ahead(gp: "Regressor", steps: int) -> Any:
    """The next times of a series with regular steps, as a column, which has dates if the model's had.

    A model that was fitted on a data frame gives one, so that `predict` takes it as it is.
    """
    model = gp._fitted()
    times = _as_given(gp, model.info.time_input, model.ahead(steps))
    if not _gives_frames(gp):
        return times[:, None]
    return _frames.made(
        {model.input_names[model.given.index(model.info.time_input)]: times}, gp._frame_backend
    )


def grid(gp: "Regressor", *counts: int) -> Any:
    """The nodes of a regular grid over the rows' range, of which the first input changes fastest.

    One count serves both inputs of a map. A model that was fitted on a data frame gives one.
    """
    model = gp._fitted()
    nodes = model.grid(counts * 2 if len(counts) == 1 and model.info.inputs == 2 else counts)
    if not _gives_frames(gp):
        return nodes
    columns = (_as_given(gp, index, values) for index, values in enumerate(nodes.T))
    return _frames.made(dict(zip(model.input_names, columns, strict=True)), gp._frame_backend)


def simulate(
    gp: "Regressor", X: Any, n_samples: int = 1, seed: int = 0, *, latent: bool = False, exposure: Any = None
) -> Floats:
    """As `sample_y`, in time and memory that are linear in the points, and with the command's seed."""
    model = gp._fitted()
    if gp._callback or gp._is_edited() or callable(gp.mean):
        raise InputError("a kernel or a mean that is in Python, or an edited kernel_, needs sample_y")
    draws = _queries.simulate(model, points_of(gp, exposed_points(gp, X, exposure)), n_samples, seed, latent)
    return squeezed(draws.transpose(2, 0, 1), 1)


def backtest(gp: "Regressor", horizon: int | None = None, target: int = 0) -> Backtest:
    """Forecast so many steps from earlier origins of the series, by default about one season."""
    return _assessment.backtest(gp._fitted(), horizon or 0, target)
