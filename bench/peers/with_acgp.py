"""libacgp, through its Python package, with its defaults. A gradient from probes is in single."""

import acgp
import numpy as np
from problem import Evaluation, Floats, Problem, Watch

PACKAGES = ("acgp",)


def evaluation(method: str, setting: float, problem: Problem, gradient: bool) -> Evaluation:
    def evaluate() -> tuple[float, Floats | None]:
        result = acgp.log_marginal_likelihood(
            problem.x,
            problem.y,
            "matern32",
            lengthscale=problem.lengthscale,
            variance=problem.variance,
            noise=problem.noise,
            rtol=0 if gradient else setting,
            gradient=gradient,
            probes=int(setting) if gradient else 0,
            precision="single" if gradient and setting else "auto",
            backend=problem.device,
            threads=problem.threads,
        )
        if result.gradient is None:
            return result.estimate, None
        return result.estimate, np.hstack(
            [result.gradient[k] for k in ("1.variance", "1.lengthscale", "noise")]
        )

    return evaluate


def fit(method: str, setting: float, problem: Problem, watch: Watch) -> None:
    model = acgp.GaussianProcessRegressor("matern32", backend=problem.device, threads=problem.threads).fit(
        problem.x, problem.y
    )

    def predict(x: Floats) -> tuple[Floats, Floats]:
        mean, deviation = model.predict(x, return_std=True)
        return mean, deviation**2

    watch.step(predict)
