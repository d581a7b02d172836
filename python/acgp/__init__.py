"""Gaussian-process solvers, regression and classification, on the CPU or a GPU."""

import importlib
from typing import TYPE_CHECKING

from ._dlpack import DeviceArray
from ._errors import (
    AcgpError,
    AcgpWarning,
    BackendError,
    InputError,
    ModelFileError,
    NotPositiveDefiniteError,
)
from ._library import lib as _lib
from ._likelihood import Check, Likelihood, log_marginal_likelihood
from ._machine import info, release_memory
from ._posterior import Posterior
from ._reports import Adjustment, Backtest, Effect, FitStep, Member, Verdict
from ._scores import Scores
from ._tables import Table, TableColumn, columns, read_table

if TYPE_CHECKING:
    from ._classifier import GaussianProcessClassifier
    from ._convergence import ConvergenceWarning
    from ._regressor import GaussianProcessRegressor

# These need scikit-learn, which takes a second or two to load.
_ON_FIRST_USE = {
    "ConvergenceWarning": "._convergence",
    "GaussianProcessClassifier": "._classifier",
    "GaussianProcessRegressor": "._regressor",
}

__version__: str = _lib.acgp_version().decode()

__all__ = [
    "AcgpError",
    "AcgpWarning",
    "Adjustment",
    "BackendError",
    "Backtest",
    "Check",
    "ConvergenceWarning",
    "DeviceArray",
    "Effect",
    "FitStep",
    "GaussianProcessClassifier",
    "GaussianProcessRegressor",
    "InputError",
    "Likelihood",
    "Member",
    "ModelFileError",
    "NotPositiveDefiniteError",
    "Posterior",
    "Scores",
    "Table",
    "TableColumn",
    "Verdict",
    "columns",
    "info",
    "log_marginal_likelihood",
    "read_table",
    "release_memory",
]


def __getattr__(name: str) -> object:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_ON_FIRST_USE[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_ON_FIRST_USE})
