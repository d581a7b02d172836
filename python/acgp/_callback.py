"""A scikit-learn kernel that libacgp has no terms for, as its custom kernel."""

import ctypes as c
from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.base import clone

from ._errors import InputError
from ._prior import Floats, Prior, is_gaussian

_CHUNK = 256


class Callback:
    """A kernel on things other than vectors, such as strings, gets their places in `things` as its one
    input."""

    def __init__(self, kernel: Any, things: Sequence[Any] | None = None) -> None:
        self.kernel = clone(kernel)
        self.things = None if things is None else list(things)
        self._visitors: Sequence[Any] = ()

    def visit(self, x: Any) -> Any:
        """The points as libacgp is to have them, until the next visit."""
        if self.things is None:
            return x
        self._visitors = x
        return -1.0 - np.arange(len(x))[:, None]

    def _own(self, points: Floats) -> Any:
        if self.things is None:
            return points
        return np.array(
            [self.things[i] if i >= 0 else self._visitors[-1 - i] for i in map(int, points[:, 0])]
        )

    def _points(self, address: Any, ld: int, count: int, inputs: int) -> Any:
        flat = np.ctypeslib.as_array(address, ((inputs - 1) * ld + count,))
        return self._own(np.lib.stride_tricks.as_strided(flat, (count, inputs), (8, 8 * ld)).copy())

    def _fill(self, pointer: Any) -> None:
        b = pointer.contents
        kind = c.c_float if b.precision else c.c_double
        flat = np.ctypeslib.as_array(c.cast(b.out, c.POINTER(kind)), ((b.columns - 1) * b.ld + b.rows,))
        out = np.lib.stride_tricks.as_strided(
            flat, (b.rows, b.columns), (flat.itemsize, flat.itemsize * b.ld)
        )
        x, z = self._points(b.x, b.x_ld, b.rows, b.inputs), self._points(b.z, b.z_ld, b.columns, b.inputs)
        out[...] = self.kernel(x, z)

    def prior(self, scale: float = 1.0, mean: float = 0.0) -> Prior:
        return Prior(f"custom(variance={scale!r})", 0.0, mean, custom=self._fill, as_scikit_learn=True)

    def with_white(
        self, x: Any, noise: Any, likelihood: str, scale: float = 1.0, mean: float = 0.0
    ) -> tuple[Prior, Any]:
        """Its prior, and the rows' own noise. Only a Gaussian row can have a white part of its own."""
        prior, white = self.prior(scale, mean), self.white(x) * scale
        if is_gaussian(likelihood):
            return prior, noise + white
        if np.ptp(white) > 1e-9 * white.max():
            raise InputError("a classifier's kernel needs the same white part at every row")
        prior.likelihood, prior.noise = likelihood, float(white[0])
        return prior, noise

    def white(self, x: Any) -> Floats:
        """What a row has with itself and not with a copy of itself, as from a WhiteKernel within."""
        found = np.zeros(len(x))
        for first in range(0, len(x), _CHUNK):
            part = x[first : first + _CHUNK]
            own, shared = np.diagonal(self.kernel(part)), np.diagonal(self.kernel(part, part.copy()))
            found[first : first + _CHUNK] = np.where(own - shared > 1e-13 * own, own - shared, 0)
        return found
