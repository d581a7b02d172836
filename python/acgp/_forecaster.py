"""The estimator's quantiles, components, forecasts and simulations."""

import importlib.util
from typing import Any

import numpy as np
import scipy.special
from numpy.typing import ArrayLike

from . import _frames
from ._errors import InputError
from ._library import TRANSFORMS
from ._likelihood import less_mean
from ._predictor import Predictor, squeezed
from ._prior import Floats
from ._reports import Backtest, Member


class Forecaster(Predictor):
    def predict_quantiles(
        self, X: Any, levels: ArrayLike = (0.025, 0.5, 0.975), *, latent: bool = False, exposure: Any = None
    ) -> Floats:
        """As (rows, levels) or (rows, targets, levels). They include the noise unless `latent`."""
        wanted = np.ascontiguousarray(np.ravel(levels), dtype=float)
        if not (wanted.size and np.all((wanted > 0) & (wanted < 1))):
            raise InputError(f"the levels are {wanted}; give some between 0 and 1, such as 0.975")
        X = self._exposed_points(X, exposure)
        if not self._fitted().is_mixed:  # its kernel or its noise may be known only here
            mean, variance = self._moments(X, "std", latent)
            spread = np.sqrt(np.maximum(variance, 0))[..., None] * scipy.special.ndtri(wanted)
            return squeezed(mean[..., None] + spread, 1)
        X = self._points(X)
        found = self._model.quantiles(X, wanted, latent).transpose(1, 0, 2)
        if callable(self.mean):
            found = found - less_mean(self.mean, X, np.zeros(found.shape[:2]))[..., None]
        return squeezed(found, 1)

    def predict_link(self, X: Any, *, exposure: Any = None) -> tuple[Floats, Floats]:
        """The mean and the std of the Gaussian process itself, with its noise, before any link or transform:
        log odds for a class, and the logarithm of the mean for counts. Of the first target."""
        model = self._fitted()
        if not model.is_mixed:
            mean, variance = self._moments(self._exposed_points(X, exposure), "std")
            return mean[:, 0], np.sqrt(np.maximum(variance[:, 0], 0))
        with model.context.lock:
            mean, variance = model.link(self._visit(self._points(self._exposed_points(X, exposure))))
        return mean, np.sqrt(np.maximum(variance, 0))

    def predict_components(self, X: Any) -> dict[str, tuple[Floats, Floats]]:
        """The mean and the std of each part of the kernel's sum, by its name.

        With the prior mean, their means add up to the prediction before any transform is undone.
        """
        model = self._fitted()
        if self._callback or self._is_edited():
            raise InputError("a kernel that is computed in Python, or an edited kernel_, has no components")
        names, mean, variance = model.components(self._points(X))
        return {
            name: (squeezed(mean[..., k].T), squeezed(np.sqrt(variance[..., k].T)))
            for k, name in enumerate(names)
        }

    def _as_given(self, index: int, values: Floats) -> Any:
        """An input's values, as dates if it had those."""
        taken = self._time_inputs.get(self._model.given.index(index))
        if not (taken and taken.is_date):
            return values
        return np.round(values / taken.per_second * 1e6).astype("int64").astype("datetime64[us]")

    def _gives_frames(self) -> bool:
        return "feature_names_in_" in vars(self) and bool(importlib.util.find_spec(self._frame_backend))

    def ahead(self, steps: int) -> Any:
        """The next times of a series with regular steps, as a column, which has dates if the model's had.

        A model that was fitted on a data frame gives one, so that `predict` takes it as it is.
        """
        model = self._fitted()
        times = self._as_given(model.info.time_input, model.ahead(steps))
        if not self._gives_frames():
            return times[:, None]
        return _frames.made(
            {model.input_names[model.given.index(model.info.time_input)]: times}, self._frame_backend
        )

    def grid(self, *counts: int) -> Any:
        """The nodes of a regular grid over the rows' range, of which the first input changes fastest.

        One count serves both inputs of a map. A model that was fitted on a data frame gives one.
        """
        model = self._fitted()
        nodes = model.grid(counts * 2 if len(counts) == 1 and model.info.inputs == 2 else counts)
        if not self._gives_frames():
            return nodes
        columns = (self._as_given(index, values) for index, values in enumerate(nodes.T))
        return _frames.made(dict(zip(model.input_names, columns, strict=True)), self._frame_backend)

    def simulate(
        self, X: Any, n_samples: int = 1, seed: int = 0, *, latent: bool = False, exposure: Any = None
    ) -> Floats:
        """As `sample_y`, in time and memory that are linear in the points, and with the command's seed."""
        model = self._fitted()
        if self._callback or self._is_edited() or callable(self.mean):
            raise InputError("a kernel or a mean that is in Python, or an edited kernel_, needs sample_y")
        draws = model.simulate(self._points(self._exposed_points(X, exposure)), n_samples, seed, latent)
        return squeezed(draws.transpose(2, 0, 1), 1)

    def backtest(self, horizon: int | None = None, target: int = 0) -> Backtest:
        """Forecast so many steps from earlier origins of the series, by default about one season."""
        return self._fitted().backtest(horizon or 0, target)

    @property
    def members_(self) -> list[Member]:
        """The heaviest comes first."""
        return self._fitted().members

    @property
    def transform_(self) -> str:
        return TRANSFORMS[int(self._fitted().info.transform)]

    @property
    def findings_(self) -> str:
        return str(self._fitted().info.findings.decode())
