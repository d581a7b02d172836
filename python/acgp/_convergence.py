"""The one warning that needs scikit-learn."""

import sklearn.exceptions

from ._errors import AcgpWarning


class ConvergenceWarning(AcgpWarning, sklearn.exceptions.ConvergenceWarning):
    """A fit ended at a bound, or short of an optimum."""
