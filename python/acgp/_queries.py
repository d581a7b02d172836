"""What a model predicts and draws at points, as NumPy arrays."""

import ctypes as c
from typing import Any

import numpy as np

from ._library import HOST
from ._model import Model
from ._prior import Floats


def predict(model: Model, x: Any, with_variance: bool, latent: bool = False) -> tuple[Floats, Floats]:
    """The means, and the variances or nothing, as points by targets."""
    with model.context.lock:
        data, (rows, _, _) = model.data_of(x)
        mean, variance = (
            np.empty((rows, model.info.targets)),
            np.empty((rows * with_variance, model.info.targets)),
        )
        address = variance.ctypes.data if with_variance else None
        outputs = (address, None) if latent else (None, address)
        model.compute(
            model.ready(rows, with_variance), "predict_targets", data, HOST, mean.ctypes.data, *outputs
        )
    return mean, variance


def link(model: Model, x: Any) -> tuple[Floats, Floats]:
    with model.context.lock:
        data, (rows, _, _) = model.data_of(x)
        mean, variance = np.empty((2, rows))
        model.context.call("model_select_target", model.handle, 0)
        model.compute(
            model.ready(rows, True), "predict_link", data, HOST, mean.ctypes.data, variance.ctypes.data
        )
    return mean, variance


def gradients(model: Model, x: Any, with_variance: bool, latent: bool) -> tuple[Floats, Floats]:
    """Of the means, and of the variances or nothing, as targets by points by inputs."""
    with model.context.lock:
        data, (rows, inputs, _) = model.data_of(x)
        mean, variance = (
            np.empty((model.info.targets, count, inputs)) for count in (rows, rows * with_variance)
        )
        for t in model.each_target():
            work = model.ready(2 * rows, with_variance)
            apart = with_variance and model.is_mixed and not latent
            second = variance[t].ctypes.data if with_variance else None
            model.compute(
                work, "predict_gradient", data, HOST, mean[t].ctypes.data, None if apart else second
            )
            if apart:
                model.compute(work, "predict_observed_gradient", data, HOST, second)
    return mean[..., model.given], variance[..., model.given]


def quantiles(model: Model, x: Any, levels: Floats, latent: bool) -> Floats:
    """As targets by points by levels."""
    with model.context.lock:
        data, (rows, _, _) = model.data_of(x)
        found = np.empty((model.info.targets, rows, len(levels)))
        for t in model.each_target():
            arguments = data, len(levels), levels.ctypes.data, latent, HOST, found[t].ctypes.data
            model.compute(model.ready(rows, True), "predict_quantiles", *arguments)
    return found


def components(model: Model, x: Any) -> tuple[list[str], Floats, Floats]:
    """Their names, and their means and variances as targets by points by components."""
    name, names = c.c_char_p(), list[str]()
    with model.context.lock:
        while True:
            model.context.call("model_component", model.handle, len(names), c.byref(name))
            if not name.value:
                break
            names.append(name.value.decode())
        data, (rows, _, _) = model.data_of(x)
        mean, variance = np.empty((2, model.info.targets, rows, len(names)))
        for t in model.each_target():
            model.compute(
                np.inf, "predict_components", data, HOST, mean[t].ctypes.data, variance[t].ctypes.data
            )
    return names, mean, variance


def covariance(model: Model, x: Any) -> Floats:
    """The latent one, as targets by points by points."""
    with model.context.lock:
        data, (rows, _, _) = model.data_of(x)
        covariance = np.empty((model.info.targets, rows, rows))
        for t in model.each_target():
            work = model.ready(rows, True) + float(rows) ** 2 * (model.info.rows_factored + 1e3)
            model.compute(work, "predict_covariance", data, HOST, covariance[t].ctypes.data)
    return covariance


def sample(model: Model, x: Any, count: int, seed: int, latent: bool) -> Floats:
    """As targets by draws by points."""
    with model.context.lock:
        data, (rows, _, _) = model.data_of(x)
        samples = np.empty((model.info.targets, max(count, 0), rows))
        for t in model.each_target():
            work = model.ready(rows, True) + float(rows) * (rows + 1e3) * (
                model.info.rows_factored + rows + count
            )
            model.compute(
                work,
                "sample" if latent else "sample_observed",
                data,
                count,
                seed + (t << 32),
                HOST,
                samples[t].ctypes.data,
            )
    return samples


def simulate(model: Model, x: Any, count: int, seed: int, latent: bool) -> Floats:
    """As targets by draws by points."""
    with model.context.lock:
        data, (rows, _, _) = model.data_of(x)
        samples = np.empty((model.info.targets, max(count, 0), rows))
        for t in model.each_target():
            model.ready(rows, True)
            model.compute(
                np.inf, "simulate", data, count, seed + (t << 32), latent, HOST, samples[t].ctypes.data
            )
    return samples
