"""GPflow's SGPR and CGLB, as compiled graphs, with inducing points that start at random rows."""

from typing import Any

import gpflow
import numpy as np
import tensorflow as tf
from problem import Evaluation, Floats, Problem, Watch

PACKAGES = ("gpflow", "tensorflow")

gpflow.config.set_default_positive_bijector("exp")


def make_model(method: str, inducing: int, problem: Problem, kernel: Any = None, seed: int = 0) -> Any:
    chosen = np.random.default_rng(seed).permutation(len(problem.x))[:inducing]
    model = (gpflow.models.CGLB if method == "gpflow-cglb" else gpflow.models.SGPR)(
        (problem.x, problem.y[:, None]),
        kernel=kernel or gpflow.kernels.Matern32(problem.variance, problem.lengthscale),
        inducing_variable=problem.x[chosen],
        noise_variance=problem.noise,
    )
    if method == "gpflow-cglb":  # its solver does not compile while its start is a gpflow.Parameter
        model._v = tf.Variable(model.aux_vec.numpy(), trainable=False)
    return model


def forget_solution(model: Any) -> None:
    """CGLB starts its solver from the last solution, which would make a repeated call free."""
    if isinstance(model, gpflow.models.CGLB):
        model.aux_vec.assign(tf.zeros_like(model.aux_vec))


def evaluation(method: str, setting: float, problem: Problem, gradient: bool) -> Evaluation:
    model = make_model(method, int(setting), problem)
    parameters = model.kernel.variance, model.kernel.lengthscales, model.likelihood.variance
    logarithms = [p.unconstrained_variable for p in parameters]

    def graph() -> tuple[Any, Any]:
        value = model.maximum_log_likelihood_objective()
        return value, tf.gradients(value, logarithms) if gradient else None

    compiled = tf.function(graph).get_concrete_function()

    def evaluate() -> tuple[float, Floats | None]:
        forget_solution(model)
        value, slopes = compiled()
        return float(value), np.hstack(slopes) if gradient else None

    return evaluate


def fit(method: str, setting: float, problem: Problem, watch: Watch) -> None:
    model = make_model(method, int(setting), problem)

    def predict(x: Floats) -> tuple[Floats, Floats]:
        mean, variance = model.predict_y(x)
        return np.ravel(mean), np.ravel(variance)

    def iterated(step: int, _variables: Any, _values: Any) -> None:
        if step % 3 == 2 and not watch.step(predict):  # scoring costs more than a step
            raise StopIteration

    gpflow.optimizers.Scipy().minimize(model.training_loss, model.trainable_variables, step_callback=iterated)
    watch.step(predict)
