"""The exceptions that stand for libacgp's statuses."""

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


BY_STATUS: dict[int, type[Exception]] = {
    1: InputError,
    2: InputError,
    3: NotPositiveDefiniteError,
    4: MemoryError,
    7: OSError,
    8: BackendError,
    9: ModelFileError,
}
