"""A kernel, its noise and its mean, in the C API's terms."""

import ctypes as c
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._c_types import KernelFunction
from ._context import Context, Handle, choice
from ._errors import InputError
from ._library import LIKELIHOODS, lib

Floats = NDArray[np.float64]
Values = dict[str, Floats]


def likelihood_code(name: object) -> int:
    """Its acgp_likelihood, of which "auto" is -1."""
    return choice("likelihood", name, ("auto", *LIKELIHOODS)) - 1


def is_gaussian(likelihood: str) -> bool:
    """Unless the kernel "auto" finds classes or counts."""
    return likelihood in ("auto", "gaussian")


@dataclass
class Prior:
    """What is None is left to the library. `limits` maps a name to bounds, or to None to fix it."""

    expression: str
    noise: float | None = None
    mean: float | None = None
    limits: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    custom: Callable[[Any], None] | None = None  # fills a block of the term "custom"
    likelihood: str = "gaussian"
    trend: str | None = None
    as_scikit_learn: bool = False  # classes then go by Laplace's method

    def create(self, context: Context) -> Handle:
        prior = context.create("prior", "prior_create", context.pointer, self.expression.encode())
        prior.set("likelihood", likelihood_code(self.likelihood))
        if self.as_scikit_learn and self.likelihood == "bernoulli":
            prior.set("laplace", True)
        if self.noise is not None:
            prior.set("noise", self.noise)
        if self.mean is not None:
            prior.set("mean", self.mean)
        if self.custom:
            prior.set("host_kernel", KernelFunction(context.guard(self.custom)), None)
        for name, bounds in self.limits.items():
            if bounds is None:
                context.call("prior_fix", prior, name.encode())
            else:
                prior.set("bounds", name.encode(), *bounds)
        if self.trend:
            prior.set("trend", self.trend.encode())
        return prior


def number_of(value: Any) -> float:
    """A number, or a duration such as "6h" in seconds."""
    if not isinstance(value, str):
        return float(value)
    text, end = value.encode(), c.c_char_p()
    number: float = lib.acgp_duration_read(text, c.byref(end))
    if end.value or not text:
        raise InputError(f"{value!r} is neither a number nor a duration such as '6h' or '1y'")
    return number


def set_parameter(prior: Handle, name: str, values: ArrayLike) -> None:
    if not isinstance(values, np.ndarray):
        values = [number_of(value) for value in np.ravel(np.array(values, dtype=object))]
    array = np.ascontiguousarray(values, dtype=np.float64)
    if name in ("noise", "mean"):
        prior.context.call(f"prior_set_{name}", prior, array.item())
    else:
        prior.context.call("prior_set_parameter", prior, name.encode(), array.size, array.ctypes.data)


def set_parameters(
    prior: Handle,
    parameters: Mapping[str, ArrayLike] | None,
    lengthscale: ArrayLike | None,
    variance: float | None,
) -> None:
    for name, values in (parameters or {}).items():
        set_parameter(prior, name, values)
    if lengthscale is not None:
        scales = np.array([number_of(value) for value in np.ravel(np.array(lengthscale, dtype=object))])
        prior.set("lengthscale", scales.size, scales.ctypes.data)
    if variance is not None:
        prior.set("variance", variance)


def read_parameters(entry: Callable[[Handle, int], Any], owner: Handle, part: str) -> Values:
    """Each parameter's array of that name, under names such as "1.lengthscale" and "noise"; or none."""
    found: Values = {}
    while (pointer := entry(owner, len(found))) and getattr(pointer.contents, part):
        parameter = pointer.contents
        name = (f"{parameter.term}." if parameter.term else "") + parameter.name.decode()
        found[name] = np.array(getattr(parameter, part)[: parameter.count])
    return found
