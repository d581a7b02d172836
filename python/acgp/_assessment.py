"""How well a model predicts: its scores, verdicts, backtests and picture."""

import contextlib
import ctypes as c
from typing import Any

import numpy as np

from ._c_types import BacktestStruct, ScoresStruct, VerdictStruct
from ._errors import InputError
from ._library import HOST
from ._model import Model
from ._prior import Floats
from ._reports import Backtest, Verdict
from ._scores import Scores, known, pooled, read_scores


def backtest(model: Model, horizon: int, target: int) -> Backtest:
    pointer = c.POINTER(BacktestStruct)()
    with model.context.lock:
        model.context.call("model_select_target", model.handle, target)
        model.compute(np.inf, "model_backtest", horizon, c.byref(pointer))
        b = pointer.contents
        naive = b.naive_period, b.naive_rmse, b.naive_mae
        return Backtest(b.horizon, b.origins, read_scores(b.scores), *naive)


def _usual_backtest(model: Model, target: int) -> Backtest | None:
    with contextlib.suppress(InputError):  # it has too few times
        return backtest(model, 0, target) if model.info.series else None
    return None


def verdicts(model: Model) -> list[Verdict]:
    pointer, found = c.POINTER(VerdictStruct)(), []
    with model.context.lock:
        for t in model.each_target():
            model.compute(model.ready(1024, True), "model_verdict", c.byref(pointer))
            v = pointer.contents
            idle = tuple(model.given.index(i) for i in v.idle_inputs[: v.idle_count] if i in model.given)
            found.append(
                Verdict(
                    v.rmse,
                    v.deviation,
                    v.nlpd,
                    v.coverage,
                    v.rows,
                    idle,
                    v.advice.decode(),
                    _usual_backtest(model, t),
                    v.setting.decode(),
                    known(v.accuracy),
                )
            )
    return found


def leave_one_out(model: Model) -> tuple[Floats, Floats]:
    """The means and the observed variances of its rows, as rows by targets."""
    with model.context.lock:
        rows = model.info.rows_factored
        mean, variance = np.empty((2, model.info.targets, rows))
        for t in model.each_target():
            model.compute(
                model.ready(rows, True),
                "leave_one_out",
                HOST,
                mean[t].ctypes.data,
                variance[t].ctypes.data,
            )
    return mean.T, variance.T


def scores(model: Model, x: Any = None, y: Any = None) -> Scores:
    """On these rows, or on its own."""
    pointer, found = c.POINTER(ScoresStruct)(), []
    with model.context.lock:
        data, shape = (None, None) if x is None else model.data_of(x, y)
        for _ in model.each_target():
            work = model.ready(shape.rows if shape else model.info.rows_factored, True)
            model.compute(work, "model_scores", data, c.byref(pointer))
            found.append(read_scores(pointer))
    return pooled(found)


def plot(model: Model, target: int, lower: float, upper: float) -> str:
    text = c.c_char_p()
    with model.context.lock:
        model.context.call("model_select_target", model.handle, target)
        model.compute(model.ready(8192, True), "model_plot_range", lower, upper, c.byref(text))
        return (text.value or b"").decode()
