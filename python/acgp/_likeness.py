"""Which of scikit-learn's own kernels another one gives the values of."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.gaussian_process import kernels as sk

from ._prior import Floats

MATERN = {0.5: "ou", 1.5: "matern32", 2.5: "matern52", np.inf: "se"}
_FIELDS: dict[type, tuple[str, ...]] = {
    sk.Sum: ("k1", "k2"),
    sk.Product: ("k1", "k2"),
    sk.Exponentiation: ("kernel", "exponent"),
    sk.ConstantKernel: ("constant_value",),
    sk.WhiteKernel: ("noise_level",),
    sk.Matern: ("length_scale", "nu"),
    sk.RBF: ("length_scale",),
    sk.RationalQuadratic: ("length_scale", "alpha"),
    sk.ExpSineSquared: ("length_scale", "periodicity"),
    sk.DotProduct: ("sigma_0",),
}
_PROBES = 12


def _candidates(kernel: Any) -> Iterator[Any]:
    names = {h.name for h in kernel.hyperparameters}
    for kind, fields in _FIELDS.items():
        for nu in MATERN if kind is sk.Matern and not hasattr(kernel, "nu") else [None]:
            values = {name: getattr(kernel, name, nu if name == "nu" else None) for name in fields}
            if all(value is not None for value in values.values()):
                plain = kind(**values)
                if {h.name for h in plain.hyperparameters} == names:
                    yield plain


def _probes(rows: Floats, lengthscale: Any) -> tuple[Floats, Floats]:
    """Some rows, points between them, and points near enough to both for any kernel to show its shape."""
    random = np.random.default_rng(0)
    own, other = (rows[random.integers(len(rows), size=_PROBES)] for _ in range(2))
    between = own + random.uniform(size=own.shape) * (other - own)
    first = np.vstack([own, between])
    reach = np.asarray(lengthscale, dtype=float) * np.geomspace(0.01, 3, len(first))[:, None]
    return first, np.vstack([first + reach * random.standard_normal(first.shape), other])


def _agree(kernel: Any, plain: Any, rows: Floats) -> bool:
    x, z = _probes(rows, getattr(plain, "length_scale", 1.0))
    pairs = (kernel(x, z), plain(x, z)), (kernel(x), plain(x)), (kernel.diag(x), plain.diag(x))
    return all(
        np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-10, atol=1e-14 * np.max(np.abs(b)))
        for a, b in pairs
    )


def _agree_elsewhere_too(kernel: Any, plain: Any, rows: Floats) -> bool:
    """A fit moves the parameters, so agreement at their present values is not enough."""
    moved = kernel.clone_with_theta(kernel.theta + np.linspace(0.3, 0.6, len(kernel.theta)))
    same = next(
        other
        for other in _candidates(moved)
        if type(other) is type(plain) and getattr(other, "nu", 0) == getattr(plain, "nu", 0)
    )
    return _agree(moved, same, rows)


def plain_form(kernel: Any, rows: Floats) -> Any:
    """The kernel as one of scikit-learn's own classes, or None. `rows` are some that it will be given."""
    kind = type(kernel)
    if kind in _FIELDS:
        return kernel
    for plain in _candidates(kernel):
        inherited = kind.__call__ is type(plain).__call__ and kind.diag is type(plain).diag
        try:
            if inherited or (_agree(kernel, plain, rows) and _agree_elsewhere_too(kernel, plain, rows)):
                return plain
        except (ValueError, TypeError, IndexError, KeyError, RuntimeError):  # it need not take such points
            return None
    return None
