"""GPBoost's Vecchia approximation with its defaults, a length scale for each input and a constant mean."""

import logging
import re
from collections.abc import Callable
from typing import Any

import gpboost
import numpy as np
from problem import Floats, Problem

SMOOTHNESS = {"ou": 0.5, "matern32": 1.5, "matern52": 2.5}


def _model(train: Problem, kernel: str) -> Any:
    return gpboost.GPModel(
        gp_coords=train.x,
        cov_function="matern_ard",
        cov_fct_shape=SMOOTHNESS[kernel],
        gp_approx="vecchia",
        num_parallel_threads=train.threads,
    )


class _Trace(logging.Logger):
    """GPBoost has no callback, but its trace has each iteration's parameters, and the mean last."""

    def __init__(self, iterated: Callable[[list[float]], None]) -> None:
        super().__init__("trace")
        self._iterated = iterated
        self._values: list[float] = []

    def handle(self, record: logging.LogRecord) -> None:
        for name, value in re.findall(r"(cov_pars|beta)\[\d+\]: (\S+)", record.getMessage()):
            self._values.append(float(value))
            if name == "beta":
                self._iterated(self._values)
                self._values = []


def fit(train: Problem, kernel: str, iterated: Callable[[list[float]], None]) -> None:
    gpboost.register_logger(_Trace(iterated))
    _model(train, kernel).fit(y=train.y, X=np.ones((len(train.y), 1)), params={"trace": True})


def predict(train: Problem, kernel: str, parameters: list[float], x: Floats) -> tuple[Floats, Floats]:
    *covariance, mean = parameters
    found = _model(train, kernel).predict(
        y=train.y - mean, gp_coords_pred=x, cov_pars=np.array(covariance), predict_var=True
    )
    return found["mu"] + mean, found["var"]
