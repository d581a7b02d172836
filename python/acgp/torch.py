"""log p(y) and predictions as differentiable functions for PyTorch. `import acgp.torch` needs PyTorch;
`import acgp` does not."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import torch

from . import _data, _memory
from ._allocator import ALLOCATE, RELEASE
from ._context import Context
from ._errors import InputError
from ._library import DEVICE, HOST, lib
from ._likelihood import work_of
from ._prior import Prior, read_parameters, set_parameter

if TYPE_CHECKING:
    from ._regressor import GaussianProcessRegressor

__all__ = ["log_marginal_likelihood", "predict"]

Value: TypeAlias = torch.Tensor | float


@dataclass(frozen=True)
class _Call:
    kernel: str
    names: tuple[str, ...]
    probes: int
    seed: int
    precision: str
    threads: int | None
    differentiable: bool


def _array(tensor: torch.Tensor) -> Any:
    plain = tensor.detach() if tensor.dtype in (torch.float32, torch.float64) else tensor.detach().double()
    return plain if tensor.is_cuda else plain.numpy()


def _context_for(x: torch.Tensor, call: _Call) -> Context:
    if not x.is_cuda:
        return Context("cpu", call.precision, call.threads)
    return Context("cuda", call.precision, call.threads, allocator=(ALLOCATE, RELEASE, x.device.index + 1))


def _slope(name: str, value: torch.Tensor, gradient: Mapping[str, Any]) -> torch.Tensor:
    """The library's is by the logarithm. A name without a number stands for every term's."""
    found = sum(slope for key, slope in gradient.items() if key == name or key.partition(".")[2] == name)
    slope = torch.as_tensor(found, device=value.device).reshape(value.shape)
    return slope if name.endswith(("mean", "angle")) else slope / value.detach()


class _Likelihood(torch.autograd.Function):
    """The gradients come from the same factor as the value, so they are made at once."""

    @staticmethod
    def forward(
        ctx: Any, call: _Call, x: torch.Tensor, y: torch.Tensor, noise: torch.Tensor, *values: torch.Tensor
    ) -> torch.Tensor:
        context = _context_for(x, call)
        stream = (
            (torch.cuda.current_stream(x.device).cuda_stream or _data.LEGACY_STREAM) if x.is_cuda else None
        )
        own_noise = noise.to(x.device).reshape(-1).expand(len(x))
        data, shape = _data.from_arrays(context, _array(x), _array(y), _array(own_noise), stream)
        _memory.make_room(context, shape.rows)
        prior = Prior(call.kernel, 0.0).create(context)
        for name, value in zip(call.names, values, strict=True):
            set_parameter(prior, name, value.detach().double().cpu().numpy())
        options = context.create("options", "options_create", context.pointer)
        options.set("tolerance", 0, 0)
        options.set("shuffle", False)
        options.set("probes", call.probes)
        options.set("seed", call.seed)
        needed = [call.differentiable and need for need in ctx.needs_input_grad[1:]]
        slopes: list[Any] = [
            torch.empty(like.shape, dtype=torch.float64, device=x.device) if need else None
            for like, need in zip((x, y, own_noise), needed, strict=False)
        ]
        outputs = (
            DEVICE if x.is_cuda else HOST,
            *(None if slope is None else slope.data_ptr() for slope in slopes),
        )
        function = (
            ("lml_data_gradient", prior, data, options, *outputs)
            if any(needed)
            else ("lml", prior, data, options)
        )
        result = context.create("result", *function, work=work_of(shape))  # type: ignore[arg-type]
        context.raise_if_interrupted()
        summary = lib.acgp_result_summary(result).contents
        if summary.rows_factored < shape.rows:
            raise MemoryError(f"memory holds the factor of {summary.rows_factored} of the {shape.rows} rows")
        if slopes[2] is not None:
            slopes[2] = (slopes[2].sum() if noise.numel() == 1 else slopes[2]).reshape(noise.shape)
        gradient = read_parameters(lib.acgp_result_parameter, result, "gradient")
        slopes += [
            _slope(name, value, gradient) if need else None
            for name, value, need in zip(call.names, values, needed[3:], strict=True)
        ]
        ctx.slopes = [
            None if slope is None else slope.to(like.device, like.dtype)
            for slope, like in zip(slopes, (x, y, noise, *values), strict=True)
        ]
        return torch.tensor(
            summary.lml, dtype=x.dtype if x.is_floating_point() else torch.float64, device=x.device
        )

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, outer: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        return None, *(
            None if slope is None else outer.to(slope.device, slope.dtype) * slope for slope in ctx.slopes
        )


def log_marginal_likelihood(
    X: torch.Tensor,
    y: torch.Tensor,
    kernel: str = "matern32",
    *,
    lengthscale: Value | None = None,
    variance: Value | None = None,
    noise: Value = 0.1,
    mean: Value | None = None,
    parameters: Mapping[str, Value] | None = None,
    probes: int = 0,
    seed: int = 0,
    precision: str = "auto",
    threads: int | None = None,
) -> torch.Tensor:
    """The exact log p(y), differentiable once by every tensor that it is given.

    X is rows by inputs, and y has one target or a column for each. CUDA tensors are used where they are, on
    PyTorch's current stream. `noise` is a variance, or one per row. `lengthscale` is every term's, `variance`
    the first term's, and `parameters` has any others, under names such as "2.period". `probes`, such as 64,
    estimates the gradients at little more than the value's cost.

    Nothing is taken from the data: a variance or a length scale that is not given is 1, and the mean is 0.
    """
    given = {"lengthscale": lengthscale, "1.variance": variance, "mean": mean} | dict(parameters or {})
    named = {name: value for name, value in given.items() if value is not None}
    if "noise" in named or any("." in name and name.partition(".")[2] in named for name in named):
        raise InputError("a parameter is given twice; name each once, and give the noise as noise=")
    if not (isinstance(X, torch.Tensor) and isinstance(y, torch.Tensor)):
        raise InputError("X and y must be tensors; acgp.log_marginal_likelihood takes other arrays")
    tensors = [
        value if isinstance(value, torch.Tensor) else torch.as_tensor(value, dtype=torch.float64)
        for value in (noise, *named.values())
    ]
    if X.ndim == 2 and tensors[0].numel() not in (1, len(X)):
        raise InputError(
            f"the noise has shape {tuple(tensors[0].shape)}; give one value, or one for each row"
        )
    call = _Call(kernel, tuple(named), probes, seed, precision, threads, torch.is_grad_enabled())
    value: torch.Tensor = _Likelihood.apply(call, X, y, *tensors)
    return value


class _Prediction(torch.autograd.Function):
    """Inside, the last axis is that of the targets. The gradients are made only if they are asked for."""

    @staticmethod
    def forward(
        ctx: Any, model: "GaussianProcessRegressor", latent: bool, x: torch.Tensor
    ) -> tuple[torch.Tensor, ...]:
        ctx.model, ctx.latent, ctx.fitted = model, latent, (model._fitted(), model.rows_factored_)
        ctx.save_for_backward(x)
        ctx.set_materialize_grads(False)
        return tuple(torch.as_tensor(part).to(x) for part in model._moments(_array(x), "std", latent))

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, *outer: torch.Tensor | None) -> tuple[torch.Tensor | None, ...]:
        (x,), model = ctx.saved_tensors, ctx.model
        if (model._fitted(), model.rows_factored_) != ctx.fitted:
            raise InputError(
                "the model has changed since this prediction; call backward before fitting again"
            )
        total = torch.zeros_like(x)
        for weights, slopes in zip(
            outer, model._moment_gradients(_array(x), outer[1] is not None, ctx.latent), strict=True
        ):
            if weights is not None:
                total += (torch.as_tensor(slopes).to(x) * weights[:, None]).sum(-1)
        return None, None, total


def predict(
    model: "GaussianProcessRegressor", X: torch.Tensor, *, latent: bool = False
) -> tuple[torch.Tensor, torch.Tensor]:
    """A fitted model's means and variances, both differentiable once by the points.

    The last axis of X is the inputs, and any others are kept. Several targets add an axis at the end. The
    variances include the noise unless `latent`.
    """
    if not (isinstance(X, torch.Tensor) and X.is_floating_point() and X.ndim > 0):
        raise InputError(
            "X must be a tensor of floats with the inputs last; model.predict takes other arrays"
        )
    mean, variance = _Prediction.apply(model, latent, X.reshape(-1, X.shape[-1]))
    shape = X.shape[:-1] + (mean.shape[1:] if mean.shape[1] > 1 else ())
    return mean.reshape(shape), variance.reshape(shape)
