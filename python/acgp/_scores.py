"""How well Gaussian predictions meet their targets."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erf

from ._prior import Floats


@dataclass(frozen=True)
class Scores:
    """Means over the rows and the targets. `coverage` is the share within their 95% intervals."""

    rmse: float
    mae: float
    nlpd: float
    crps: float
    coverage: float
    rows: int


def scores_of(error: Floats, variance: Floats) -> Scores:
    std = np.sqrt(np.maximum(variance, np.finfo(float).tiny))
    z = np.clip(error / std, -1e150, 1e150)
    crps = error * erf(z / np.sqrt(2)) + std * (np.sqrt(2) * np.exp(-(z**2) / 2) - 1) / np.sqrt(np.pi)
    nlpd = z**2 / 2 + np.log(np.sqrt(2 * np.pi) * std)
    means = (float(np.mean(part)) for part in (error**2, np.abs(error), nlpd, crps, np.abs(z) <= 1.959964))
    squares, mae, loss, ranked, coverage = means
    return Scores(squares**0.5, mae, loss, ranked, coverage, len(error))
