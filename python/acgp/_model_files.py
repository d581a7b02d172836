"""The regressor as a model file, and back."""

import os
from typing import TYPE_CHECKING

import numpy as np

from ._errors import InputError
from ._library import LIKELIHOODS, TRANSFORMS
from ._model import Model
from ._training import adopt

if TYPE_CHECKING:
    from ._regressor import GaussianProcessRegressor as Regressor


def save(gp: "Regressor", path: str | os.PathLike[str]) -> None:
    """Write a model file, which the acgp command reads too."""
    model = gp._fitted()
    if gp._callback or callable(gp.mean) or gp._is_edited():
        raise InputError(
            "a file cannot hold a kernel or a mean that is in Python, or an edit of kernel_; pickle it"
        )
    model.save(path)


def load(
    cls: type["Regressor"],
    path: str | os.PathLike[str],
    *,
    backend: str = "auto",
    precision: str = "auto",
    threads: int | None = None,
    memory_limit: float | None = None,
) -> "Regressor":
    """A fitted estimator from a model file. Its kernel is the file's expression, or "auto"."""
    gp = cls(alpha=0.0, backend=backend, precision=precision, threads=threads, memory_limit=memory_limit)
    model = Model.load(path, gp._machine())
    gp.kernel = "auto" if model.info.findings else model.info.kernel.decode()
    gp.transform_y = TRANSFORMS[model.info.transform] if model.info.transform else None
    gp.likelihood, gp._exposed = LIKELIHOODS[model.info.likelihood], bool(model.info.exposed)
    gp.varying_noise = True if model.info.varying_noise else None
    gp.fill = None if model.fills == gp._fills() else model.fills
    gp.n_features_in_ = len(model.given)
    if not all(name.isdigit() for name in model.input_names):
        gp.feature_names_in_ = np.array(model.input_names, dtype=object)
    gp._log_scale = float(np.log(model.note("target_scale", 1.0)))
    first_scale = np.exp((gp._log_scale - np.sum(np.log(model.target_scales))) / model.info.targets)
    scaled = model.note("target_scale", 0.0) != 0
    gp._y_mean, gp._y_scale = 0.0, float(first_scale) if scaled else 1.0
    gp._added_noise = gp.alpha = model.note("alpha_in_noise", 0.0)
    gp._time_inputs, gp._encoded = model.time_inputs, model.columns
    gp.X_train_ = gp.y_train_ = gp._train_noise = None
    adopt(gp, model)
    return gp
