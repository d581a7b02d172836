"""The exceptions that stand for libacgp's statuses, and its warnings."""

import os
import sys
import warnings

import numpy as np


class AcgpError(Exception):
    """The base of this package's own exceptions."""


class InputError(AcgpError, ValueError):
    """An argument, a kernel or a row of data is invalid."""


class NotPositiveDefiniteError(AcgpError, np.linalg.LinAlgError):
    """The kernel matrix cannot be factored."""


class BackendError(AcgpError, RuntimeError):
    """The back end is unavailable, or has failed."""


class ModelFileError(AcgpError, ValueError):
    """A model file is truncated, damaged or too new."""


class AcgpWarning(UserWarning):
    """Something to know about a result that was nevertheless returned."""


_PACKAGE = os.path.dirname(__file__) + os.sep
_OF_CONVERGENCE = ("before it converged", "; widen the bounds", "the time ran out")


def warn(message: str, category: type[Warning] | None = None) -> None:
    """The warning points at the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    if not category and any(words in message for words in _OF_CONVERGENCE):
        from ._convergence import ConvergenceWarning

        category = ConvergenceWarning
    warnings.warn(message, category or AcgpWarning, stacklevel=level)


BY_STATUS: dict[int, type[Exception]] = {
    1: InputError,
    2: InputError,
    3: NotPositiveDefiniteError,
    4: MemoryError,
    7: OSError,
    8: BackendError,
    9: ModelFileError,
}
