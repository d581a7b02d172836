"""scikit-learn. Its fit always runs to the end, with the optimiser that it would choose itself."""

from typing import Any

from problem import Evaluation, Floats, Problem, Watch
from scipy.optimize import minimize
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

PACKAGES = ("scikit-learn", "scipy", "numpy")


def _kernel(problem: Problem) -> Any:
    matern = kernels.Matern(problem.lengthscale, nu=1.5)
    return kernels.ConstantKernel(problem.variance) * matern + kernels.WhiteKernel(problem.noise)


def evaluation(method: str, setting: float, problem: Problem, gradient: bool) -> Evaluation:
    # A fit of all the rows would leave a factor behind, and count against its memory.
    model = GaussianProcessRegressor(_kernel(problem), alpha=0, optimizer=None).fit(
        problem.x[:2], problem.y[:2]
    )
    model.X_train_, model.y_train_ = problem.x, problem.y

    def evaluate() -> tuple[float, Floats | None]:
        result = model.log_marginal_likelihood(model.kernel_.theta, gradient, clone_kernel=False)
        return (float(result[0]), result[1]) if gradient else (float(result), None)

    return evaluate


def fit(method: str, setting: float, problem: Problem, watch: Watch) -> None:
    kernel = _kernel(problem)

    def iterated(theta: Floats) -> None:
        def predict(x: Floats) -> tuple[Floats, Floats]:
            model = GaussianProcessRegressor(kernel.clone_with_theta(theta), optimizer=None)
            mean, deviation = model.fit(problem.x, problem.y).predict(x, return_std=True)
            return mean, deviation**2

        watch.step(predict)

    def optimizer(objective: Any, start: Floats, bounds: Floats) -> tuple[Floats, float]:
        result = minimize(objective, start, method="L-BFGS-B", jac=True, bounds=bounds, callback=iterated)
        return result.x, result.fun

    GaussianProcessRegressor(kernel, optimizer=optimizer).fit(problem.x, problem.y)
