"""scikit-learn's kernel objects as libacgp expressions, and fitted parameters back again."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.gaussian_process import kernels as sk

from ._errors import InputError
from ._prior import Prior, Values

_MATERN = {0.5: "ou", 1.5: "matern32", 2.5: "matern52", np.inf: "se"}


@dataclass
class _Link:
    """One of our parameters: factor * (scikit-learn's parameter at `path`) ** power, or just the factor."""

    path: str | None = None
    power: int = 1
    factor: float = 1.0


@dataclass
class _Term:
    name: str
    links: dict[str, _Link]


@dataclass
class _Operation:
    symbol: str
    parts: list["_Term | _Operation"] = field(default_factory=list)


_Node = _Term | _Operation


def _terms(node: _Node) -> list[_Term]:
    return [node] if isinstance(node, _Term) else [term for part in node.parts for term in _terms(part)]


def _scale(node: _Node, factor: float) -> None:
    if isinstance(node, _Term):
        node.links["variance"].factor *= factor
    else:
        for part in node.parts if node.symbol == "+" else node.parts[:1]:
            _scale(part, factor)


def _product(left: _Node, right: _Node) -> _Node:
    """A constant becomes the variance of a term that has none, so that the usual C * RBF is a single term."""
    for constant, other in ((left, right), (right, left)):
        plain = isinstance(constant, _Term) and constant.name == "constant"
        if plain and isinstance(other, _Term) and other.links["variance"].path is None:
            other.links["variance"] = _terms(constant)[0].links["variance"]
            return other
    return _Operation("*", [left, right])


def _leaf(kernel: Any, path: str, inputs: int) -> _Node:
    def term(name: str, **fields: str) -> _Term:
        return _Term(
            name, {"variance": _Link()} | {ours: _Link(path + theirs) for ours, theirs in fields.items()}
        )

    kind = type(kernel)
    if kind is sk.ConstantKernel:
        return term("constant", variance="constant_value")
    if kind is sk.RBF or (kind is sk.Matern and kernel.nu in _MATERN):
        return term(_MATERN[getattr(kernel, "nu", np.inf)], lengthscale="length_scale")
    if kind is sk.RationalQuadratic:
        return term("rq", lengthscale="length_scale", alpha="alpha")
    if kind is sk.ExpSineSquared and inputs == 1:
        return term("periodic", lengthscale="length_scale", period="periodicity")
    if kind is sk.DotProduct:
        linear = _Term("linear", {"variance": _Link(), "lengthscale": _Link()})
        offset = _Term("constant", {"variance": _Link(path + "sigma_0", power=2)})
        return _Operation("+", [offset, linear]) if kernel.sigma_0 else linear
    reasons = {
        sk.Matern: f"nu={getattr(kernel, 'nu', None)} is not one of 0.5, 1.5, 2.5 and inf",
        sk.ExpSineSquared: "on several inputs it is not positive semi-definite; the expression 'periodic' is",
        sk.WhiteKernel: "it can only be added, once, to the rest of the kernel",
    }
    raise InputError(f"acgp cannot express {kind.__name__}: {reasons.get(kind, 'it has no such kernel')}")


class Translation:
    """A scikit-learn kernel, times `scale`, in libacgp's terms."""

    def __init__(self, kernel: Any, inputs: int, scale: float = 1.0) -> None:
        if not isinstance(kernel, sk.Kernel):
            raise InputError(
                f"kernel is a {type(kernel).__name__}; give an expression or a scikit-learn kernel"
            )
        self._kernel = kernel
        self._inputs = inputs
        self._links: dict[str, _Link] = {}
        root = self._convert(kernel, "", added=True)
        if root is None:
            raise InputError("acgp cannot express a WhiteKernel alone; add it to another kernel")
        self._root = root
        _scale(root, scale)
        if "noise" in self._links:
            self._links["noise"].factor = scale
        for number, term in enumerate(_terms(root), 1):
            self._links |= {f"{number}.{name}": link for name, link in term.links.items()}

    def _convert(self, kernel: Any, path: str, added: bool) -> _Node | None:
        kind = type(kernel)
        if kind is sk.WhiteKernel and added and "noise" not in self._links:
            self._links["noise"] = _Link(path + "noise_level")
            return None
        if kind not in (sk.Sum, sk.Product):
            return _leaf(kernel, path, self._inputs)
        left, right = (
            self._convert(getattr(kernel, k), f"{path}{k}__", added and kind is sk.Sum) for k in ("k1", "k2")
        )
        if left is None or right is None:
            return left or right
        return _Operation("+", [left, right]) if kind is sk.Sum else _product(left, right)

    def _value(self, link: _Link) -> NDArray[np.float64]:
        theirs = 1.0 if link.path is None else self._kernel.get_params()[link.path]
        return np.asarray(link.factor * np.ravel(theirs) ** link.power, dtype=np.float64)

    def _text(self, node: _Node) -> str:
        if isinstance(node, _Operation):
            return "(" + node.symbol.join(map(self._text, node.parts)) + ")"
        settings = ",".join(f"{name}={self._value(link).tolist()}" for name, link in node.links.items())
        return f"{node.name}({settings})"

    def _bounds(self, link: _Link) -> tuple[float, float] | None:
        parameter = next((h for h in self._kernel.hyperparameters if h.name == link.path), None)
        if parameter is None or parameter.fixed:
            return None
        bounds = link.factor * np.asarray(parameter.bounds, dtype=float) ** link.power
        if np.any(bounds != bounds[0]):
            raise InputError(f"acgp cannot express {link.path}_bounds that differ between inputs")
        return float(bounds[0, 0]), float(bounds[0, 1])

    def prior(self, mean: float = 0.0) -> Prior:
        limits = {"noise": None, "mean": None} | {
            name: self._bounds(link) for name, link in self._links.items()
        }
        noise = float(self._value(self._links["noise"])[0]) if "noise" in self._links else 0.0
        return Prior(self._text(self._root), noise, mean, limits)

    def fitted(self, values: Values) -> Any:
        """A copy of the kernel with our fitted values."""
        kernel = clone(self._kernel)
        for name, link in self._links.items():
            if link.path and self._bounds(link):
                theirs = (values[name] / link.factor) ** (1 / link.power)
                kernel.set_params(**{link.path: theirs if theirs.size > 1 else float(theirs[0])})
        return kernel

    def theta_gradient(self, gradient: Values) -> NDArray[np.float64]:
        """Our gradient, in the order and the terms of the kernel's theta."""
        by_path = {link.path: link.power * gradient[name] for name, link in self._links.items()}
        free = [by_path.get(h.name, np.zeros(1)) for h in self._kernel.hyperparameters if not h.fixed]
        return np.concatenate([np.zeros(0), *free])
