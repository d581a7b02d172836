"""How well Gaussian predictions meet their targets."""

import ctypes as c
from dataclasses import dataclass

import numpy as np

from ._context import Context
from ._library import ScoresStruct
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


def scores_of(context: Context, y: Floats, mean: Floats, variance: Floats) -> Scores:
    arrays = [np.ascontiguousarray(np.broadcast_to(a, mean.shape), dtype=float) for a in (y, mean, variance)]
    pointer = c.POINTER(ScoresStruct)()
    with context.lock:
        addresses = (a.ctypes.data for a in arrays)
        context.call("score_predictions", context.pointer, mean.size, *addresses, c.byref(pointer))
        s = pointer.contents
        return Scores(s.rmse, s.mae, s.nlpd, s.crps, s.coverage, len(mean))
