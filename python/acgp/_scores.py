"""How well predictions meet their targets."""

import ctypes as c
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._c_types import ScoresStruct
from ._context import Context
from ._prior import Floats


@dataclass(frozen=True)
class Scores:
    """Means over the rows and the targets. `coverage` is the share within their 95% intervals.

    A class has an `accuracy`; its `nlpd` is the log loss, and its `crps` Brier's score. Counts have a mean
    Poisson `deviance`.
    """

    rmse: float
    mae: float
    nlpd: float
    crps: float
    coverage: float
    rows: int
    accuracy: float | None = None
    deviance: float | None = None


def known(value: float) -> float | None:
    return None if np.isnan(value) else value


def read_scores(pointer: Any) -> Scores:
    s = pointer.contents
    return Scores(s.rmse, s.mae, s.nlpd, s.crps, s.coverage, s.rows, known(s.accuracy), known(s.deviance))


def pooled(of_targets: list[Scores]) -> Scores:
    each = [(s.rmse**2, s.mae, s.nlpd, s.crps, s.coverage) for s in of_targets]
    squares, mae, nlpd, crps, coverage = map(float, np.mean(each, axis=0))
    return replace(of_targets[0], rmse=squares**0.5, mae=mae, nlpd=nlpd, crps=crps, coverage=coverage)


def scores_of(context: Context, y: Floats, mean: Floats, variance: Floats) -> Scores:
    arrays = [np.ascontiguousarray(np.broadcast_to(a, mean.shape), dtype=float) for a in (y, mean, variance)]
    pointer = c.POINTER(ScoresStruct)()
    with context.lock:
        addresses = (a.ctypes.data for a in arrays)
        context.call("score_predictions", context.pointer, mean.size, *addresses, c.byref(pointer))
        return replace(read_scores(pointer), rows=len(mean))
