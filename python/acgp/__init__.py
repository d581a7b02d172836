"""Gaussian-process regression and classification by Adaptive Cholesky, on the CPU or a GPU."""

from ._classifier import GaussianProcessClassifier
from ._errors import (
    AcgpError,
    AcgpWarning,
    BackendError,
    ConvergenceWarning,
    InputError,
    ModelFileError,
    NotPositiveDefiniteError,
)
from ._library import lib as _lib
from ._likelihood import Check, Likelihood, log_marginal_likelihood
from ._machine import info, release_memory
from ._regressor import GaussianProcessRegressor
from ._reports import Adjustment, Backtest, Effect, FitStep, Member, Verdict
from ._scores import Scores
from ._tables import Table, TableColumn, columns, read_table

__version__: str = _lib.acgp_version().decode()

__all__ = [
    "AcgpError",
    "AcgpWarning",
    "Adjustment",
    "BackendError",
    "Backtest",
    "Check",
    "ConvergenceWarning",
    "Effect",
    "FitStep",
    "GaussianProcessClassifier",
    "GaussianProcessRegressor",
    "InputError",
    "Likelihood",
    "Member",
    "ModelFileError",
    "NotPositiveDefiniteError",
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
