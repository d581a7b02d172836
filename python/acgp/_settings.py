"""The options of a fit."""

from collections.abc import Callable
from dataclasses import dataclass

from ._c_types import FitProgressFunction
from ._context import Context, Handle, choice
from ._library import METHODS, TRANSFORMS
from ._reports import FitStep, step_of


@dataclass
class FitSettings:
    strategy: str
    max_points: int | None
    seed: int
    progress: Callable[[FitStep], object] | None
    priors: str = "auto"
    restarts: int = 0
    method: str = "auto"
    neighbours: int | None = None
    max_seconds: float | None = None
    scale_targets: bool = True
    transform: str | None = None
    varying_noise: bool | None = None
    fill: bool = False

    def create(self, context: Context) -> Handle:
        options = context.create("options", "options_create", context.pointer)
        options.set("strategy", choice("strategy", self.strategy, ("staged", "paper", "exact", "none")))
        options.set("max_points", self.max_points or 0)
        options.set("priors", choice("priors", self.priors, ("auto", "weak", "none")))
        options.set("restarts", self.restarts)
        options.set("method", choice("method", self.method, METHODS))
        options.set("neighbours", self.neighbours or 0)
        options.set("max_seconds", self.max_seconds or 0)
        options.set("seed", self.seed)
        options.set("scale_targets", self.scale_targets)
        if self.transform is not None:
            options.set("transform", choice("transform", self.transform, TRANSFORMS))
        if self.varying_noise is not None:
            options.set("varying_noise", 1 if self.varying_noise else 2)
        if show := self.progress:
            options.set(
                "fit_progress", FitProgressFunction(context.guard(lambda step: show(step_of(step)))), None
            )
        return options
