"""scikit-learn's kernel objects as libacgp expressions, and fitted parameters back again."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from sklearn.gaussian_process import kernels as sk

from ._errors import InputError
from ._likeness import MATERN, plain_form
from ._prior import Floats, Prior, Values

_NO_SIGNAL = 1e-200


class _Inexpressible(Exception):
    pass


@dataclass(frozen=True)
class _Link:
    """One of our parameters: a factor, times powers of scikit-learn's parameters at some paths."""

    factor: float = 1.0
    powers: tuple[tuple[str, float], ...] = ()

    def __mul__(self, other: "_Link") -> "_Link":
        return _Link(self.factor * other.factor, self.powers + other.powers)

    def __pow__(self, exponent: float) -> "_Link":
        return _Link(self.factor**exponent, tuple((path, power * exponent) for path, power in self.powers))


@dataclass(frozen=True)
class _Node:
    """A term with its links, or with "+" or "*" for a name, an operation with its parts."""

    name: str
    links: dict[str, _Link] = field(default_factory=dict)
    parts: tuple["_Node", ...] = ()

    def terms(self) -> list["_Node"]:
        return [term for part in self.parts for term in part.terms()] if self.parts else [self]

    def times(self, **links: _Link) -> "_Node":
        return replace(self, links=self.links | {name: self.links[name] * by for name, by in links.items()})

    def scaled(self, by: _Link) -> "_Node":
        if not self.parts:
            return self.times(variance=by)
        count = len(self.parts) if self.name == "+" else 1
        return replace(self, parts=tuple(part.scaled(by) for part in self.parts[:count]) + self.parts[count:])

    def diagonal(self) -> list[_Link]:
        """The addends of k(x, x)."""
        if self.name == "linear":
            raise _Inexpressible
        if not self.parts:
            return [self.links["variance"]]
        left, right = (part.diagonal() for part in self.parts)
        return left + right if self.name == "+" else [a * b for a in left for b in right]


@dataclass(frozen=True)
class _Kernel:
    signal: _Node | None
    white: tuple[_Link, ...] = ()

    def __add__(self, other: "_Kernel") -> "_Kernel":
        both = self.signal and other.signal and _Node("+", parts=(self.signal, other.signal))
        return _Kernel(both or self.signal or other.signal, self.white + other.white)

    def _diagonal(self) -> list[_Link]:
        return self.signal.diagonal() if self.signal else []

    def __mul__(self, other: "_Kernel") -> "_Kernel":
        white = [a * b for a in self.white for b in (*other._diagonal(), *other.white)]
        white += [a * b for b in other.white for a in self._diagonal()]
        return _Kernel(self.signal and other.signal and _product(self.signal, other.signal), tuple(white))


def _product(left: _Node, right: _Node) -> _Node:
    """A constant becomes the variance of a term that has none, so that the usual C * RBF is a single term."""
    for constant, other in ((left, right), (right, left)):
        if constant.name == "constant" and not other.parts and not other.links["variance"].powers:
            return other.scaled(constant.links["variance"])
    return _Node("*", parts=(left, right))


def _raised(node: _Node, exponent: float) -> _Node:
    """A power of these is of the same family."""
    if node.name == "*":
        return replace(node, parts=tuple(_raised(part, exponent) for part in node.parts))
    shrunk = {"constant": None, "ou": 1.0, "se": 0.5, "rq": 0.5, "periodic": 0.5}
    if node.name not in shrunk or not exponent > 0:
        raise _Inexpressible
    node = replace(node, links=node.links | {"variance": node.links["variance"] ** exponent})
    if order := shrunk[node.name]:
        node = node.times(lengthscale=_Link(exponent**-order))
    return node.times(alpha=_Link(exponent)) if node.name == "rq" else node


def _power(base: _Kernel, exponent: float) -> _Kernel:
    try:
        if base.signal and not base.white:
            return _Kernel(_raised(base.signal, exponent))
    except _Inexpressible:
        pass
    if exponent not in (1, 2, 3, 4):
        raise _Inexpressible
    return base if exponent == 1 else base * _power(base, exponent - 1)


def require_kernel(kernel: Any) -> None:
    if not isinstance(kernel, sk.Kernel):
        raise InputError(f"kernel is a {type(kernel).__name__}; give an expression or a scikit-learn kernel")


class Translation:
    """A scikit-learn kernel in libacgp's terms. `translate` makes one."""

    def __init__(self, kernel: Any, rows: Floats) -> None:
        self.kernel = kernel
        self._rows = rows
        self._given: Values = {}
        whole = self._convert(kernel, "")
        self._root = whole.signal or _Node("constant", {"variance": _Link(_NO_SIGNAL)})
        self._white = whole.white
        if len(self._root.terms()) > 64:
            raise _Inexpressible
        self._links = self._links_of(self._root)
        self._places: dict[str, slice] = {}  # in theta, of the parameters that are free
        self._bounds: Values = {}
        self._size = 0
        for h in kernel.hyperparameters:
            if not h.fixed:
                self._places[h.name] = slice(self._size, self._size + h.n_elements)
                self._bounds[h.name] = np.asarray(h.bounds, dtype=float)
                self._size += h.n_elements

    @staticmethod
    def _links_of(root: _Node) -> dict[str, _Link]:
        numbered = enumerate(root.terms(), 1)
        return {f"{number}.{name}": link for number, term in numbered for name, link in term.links.items()}

    def _link(self, kernel: Any, path: str, name: str) -> _Link:
        self._given[path + name] = np.asarray(getattr(kernel, name), dtype=float).ravel()
        return _Link(1.0, ((path + name, 1),))

    def _leaf(self, kernel: Any, path: str) -> _Node:
        def term(name: str, **fields: str) -> _Node:
            links = {ours: self._link(kernel, path, theirs) for ours, theirs in fields.items()}
            return _Node(name, {"variance": _Link()} | links)

        kind = type(kernel)
        if kind is sk.ConstantKernel:
            return term("constant", variance="constant_value")
        if kind is sk.RBF or (kind is sk.Matern and kernel.nu in MATERN):
            return term(MATERN[getattr(kernel, "nu", np.inf)], lengthscale="length_scale")
        if kind is sk.RationalQuadratic:
            return term("rq", lengthscale="length_scale", alpha="alpha")
        if (
            kind is sk.ExpSineSquared and self._rows.shape[1] == 1
        ):  # on more, ours is a product over the inputs
            return term("periodic", lengthscale="length_scale", period="periodicity")
        if kind is not sk.DotProduct:
            raise _Inexpressible
        linear = _Node("linear", {"variance": _Link(), "lengthscale": _Link()})
        offset = _Node("constant", {"variance": self._link(kernel, path, "sigma_0") ** 2})
        return _Node("+", parts=(offset, linear)) if kernel.sigma_0 else linear

    def _convert(self, given: Any, path: str) -> _Kernel:
        kernel = plain_form(given, self._rows)
        kind = type(kernel)
        if kind in (sk.Sum, sk.Product):
            left, right = self._convert(kernel.k1, path + "k1__"), self._convert(kernel.k2, path + "k2__")
            return left + right if kind is sk.Sum else left * right
        if kind is sk.Exponentiation:
            return _power(self._convert(kernel.kernel, path + "kernel__"), kernel.exponent)
        if kind is sk.WhiteKernel:
            return _Kernel(None, (self._link(kernel, path, "noise_level"),))
        return _Kernel(self._leaf(kernel, path))

    def _at(self, theta: Floats | None) -> Values:
        if theta is None:
            return self._given
        values = np.exp(theta)
        return self._given | {path: values[place] for path, place in self._places.items()}

    @staticmethod
    def _value(link: _Link, theirs: Values) -> Floats:
        value = np.array([link.factor])
        for path, power in link.powers:
            value = value * (theirs[path] if power == 1 else theirs[path] ** power)
        return value

    def _free(self, link: _Link) -> list[tuple[str, float]]:
        return [(path, power) for path, power in link.powers if path in self._places]

    def values(self, theta: Floats) -> Values:
        """Those of our parameters that depend on theta."""
        theirs = self._at(theta)
        found = {name: self._value(link, theirs) for name, link in self._links.items() if self._free(link)}
        if self._white:
            found["noise"] = np.sum([self._value(link, theirs) for link in self._white], axis=0)
        return found

    def noise(self) -> float:
        return float(sum(self._value(link, self._given)[0] for link in self._white))

    def theta_gradient(self, gradient: Values, theta: Floats, noise: float) -> Floats:
        """Our gradient, in the order and the terms of theta. `noise` is all that the prior has."""
        total = np.zeros(self._size)
        slopes = [(link, gradient[name]) for name, link in self._links.items()]
        if self._white and noise:
            theirs = self._at(theta)
            slopes += [(link, gradient["noise"] * self._value(link, theirs) / noise) for link in self._white]
        for link, slope in slopes:
            for path, power in self._free(link):
                total[self._places[path]] += power * slope
        return total

    def _text(self, node: _Node) -> str:
        if node.parts:
            return "(" + node.name.join(map(self._text, node.parts)) + ")"
        settings = (f"{name}={self._value(link, self._given).tolist()}" for name, link in node.links.items())
        return f"{node.name}({','.join(settings)})"

    def prior(self, scale: float = 1.0, mean: float = 0.0) -> Prior:
        """Of the kernel times `scale`."""
        return Prior(
            self._text(self._root.scaled(_Link(scale))), scale * self.noise(), mean, as_scikit_learn=True
        )

    @property
    def suits_native_fit(self) -> bool:
        """Whether each free parameter is one of ours, with one pair of bounds."""
        links = [*self._links.values(), *self._white]
        uses = Counter(path for link in links for path, _ in self._free(link))
        return (
            (len(self._white) < 2 or not any(map(self._free, self._white)))
            and all(len(self._free(link)) < 2 for link in links)
            and all(count == 1 for count in uses.values())
            and all(np.all(bounds == bounds[0]) for bounds in self._bounds.values())
        )

    def _fitted_links(self, scale: float) -> dict[str, _Link]:
        noise = {"noise": self._white[0] * _Link(scale)} if self._white else {}
        return self._links_of(self._root.scaled(_Link(scale))) | noise

    def limits(self, scale: float) -> dict[str, tuple[float, float] | None]:
        limits: dict[str, tuple[float, float] | None] = {"noise": None, "mean": None}
        for name, link in self._fitted_links(scale).items():
            limits[name] = None
            for path, _ in self._free(link):
                low, high = self._value(link, self._given | {path: self._bounds[path][0]})
                limits[name] = float(low), float(high)
        return limits

    def fitted(self, values: Values, scale: float) -> Any:
        """A copy of the kernel with the values of a native fit."""
        theta = np.array(self.kernel.theta)
        for name, link in self._fitted_links(scale).items():
            for path, power in self._free(link):
                rest = self._value(link, self._given | {path: np.ones(1)})
                theta[self._places[path]] = np.log(values[name] / rest) / power
        return self.kernel.clone_with_theta(theta)


def translate(kernel: Any, x: Any, inputs: int) -> Translation | None:
    """None if only a callback gives the kernel's values. `x` is the rows, if they are a NumPy array."""
    require_kernel(kernel)
    known = isinstance(x, np.ndarray) and x.ndim == 2 and len(x)
    rows = x[:: 1 + len(x) // 64] if known else np.random.default_rng(0).standard_normal((8, inputs))
    try:
        return Translation(kernel, np.asarray(rows, dtype=float))
    except _Inexpressible:
        return None


def fingerprint(value: Any) -> Any:
    """Differs once a kernel has been edited."""
    if isinstance(value, sk.Kernel):
        return type(value), [fingerprint(part) for part in vars(value).values()]
    if isinstance(value, list | tuple):
        return [fingerprint(part) for part in value]
    return (
        value.tobytes()
        if isinstance(value, np.ndarray)
        else value
        if isinstance(value, float | int | str)
        else None
    )
