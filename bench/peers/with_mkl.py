"""MKL's bare dpotrf, on a matrix that is ready. No exact method can take much less on the same processor."""

import ctypes
import importlib.metadata

import numpy as np
from problem import Evaluation, Floats, Problem, Watch
from scipy.linalg import solve_triangular
from scipy.spatial.distance import cdist

PACKAGES = ("mkl",)


class Potrf:
    def __init__(self, problem: Problem) -> None:
        files = importlib.metadata.files("mkl") or []
        self._mkl = ctypes.CDLL(str(next(f.locate() for f in files if f.name.startswith("libmkl_rt.so"))))
        self._y = problem.y
        scaled = problem.x / problem.lengthscale * np.sqrt(3)
        radius = cdist(scaled, scaled)
        self._matrix = problem.variance * (1 + radius) * np.exp(-radius)
        self._matrix[np.diag_indices(len(scaled))] += problem.noise
        self._factor = np.empty_like(self._matrix)

    def prepare(self) -> None:
        self._factor[:] = self._matrix

    def __call__(self) -> tuple[float, Floats | None]:
        rows, failed = ctypes.c_int(len(self._y)), ctypes.c_int()
        matrix = ctypes.c_void_p(self._factor.ctypes.data)
        self._mkl.dpotrf(b"L", ctypes.byref(rows), matrix, ctypes.byref(rows), ctypes.byref(failed))
        if failed.value:
            raise np.linalg.LinAlgError(f"dpotrf failed with {failed.value}")
        a = solve_triangular(self._factor.T, self._y, lower=True, check_finite=False)
        return -(a @ a + len(a) * np.log(2 * np.pi)) / 2 - np.log(self._factor.diagonal()).sum(), None


def evaluation(method: str, setting: float, problem: Problem, gradient: bool) -> Evaluation:
    return Potrf(problem)


def fit(method: str, setting: float, problem: Problem, watch: Watch) -> None:
    raise ValueError("a bare dpotrf gives only the value")
