"""The scikit-learn regressor: its settings, its state and its attributes. Its longer methods are functions of
the modules that the class lists. docs/reference/python.md says how it differs from scikit-learn's own."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.exceptions import NotFittedError

from . import _assessment, _dates, _fitting, _forecasting, _kernel_training, _model_files, _predicting
from ._callback import Callback
from ._columns import Columns
from ._dates import target_in_seconds
from ._encoder import Column
from ._inputs import DEFAULT_ALPHA, expression_of
from ._kernels import fingerprint
from ._library import LIKELIHOODS, TRANSFORMS
from ._model import Machine, Model
from ._predicting import squeezed
from ._prior import Floats, is_gaussian
from ._reports import Adjustment, Effect, FitStep, Member, Verdict


class GaussianProcessRegressor(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """Gaussian-process regression with scikit-learn's interface.

    Parameters
    ----------
    kernel : str, scikit-learn kernel or None
        A scikit-learn kernel means what it does there. With an expression such as "se+linear", parameters
        start from the data, and the noise and a constant mean are learnt too. "auto" chooses the kernels:
        a trend and seasons for a series, and an average of a few for a table. None is "auto", or "matern32"
        if a setting is given that belongs to one kernel: optimizer=None, restarts, fix, bounds, trend,
        another strategy, or priors="none".
    alpha : float or array of shape (n_samples,)
        A fixed variance on the training rows' diagonal. With an expression, the default of 1e-10 is a share
        of the target's variance.
    optimizer : "fmin_l_bfgs_b", callable or None
        None keeps the parameters that the kernel gives. Those that an expression lacks come from the scales
        of the data, and `adjustments_` lists them. A callable is as in scikit-learn, and needs its kernels.
    n_restarts_optimizer, normalize_y, copy_X_train, n_targets, random_state
        As in scikit-learn.
    noise : float or None
        With an expression, a noise variance to hold fixed.
    strategy : "staged", "paper" or "exact"
    max_points : int or None
        The most rows to condition on; None is what memory allows.
    backend : "auto", "cpu" or "cuda"
    precision : "auto", "double" or "single"
    threads : int or None
    progress : bool or callable
        True prints each step of the fit; a callable gets each `FitStep`.
    priors : "auto", "weak" or "none"
        A weak hyperprior guards a fit of few rows. "auto" has it for an expression under the staged strategy.
    method : "auto", "exact", "neighbours" or "iterative"
        "auto" is exact on small data or with max_points, and otherwise measures which serves.
    neighbours : int or None
        How many rows each point is conditioned on; None has that measured.
    max_seconds : float or None
        A bound on the time of a fit, which then gives the best model that it allows.
    mean : float, callable or None
        A prior mean to hold fixed, or a function that gives it at an array of rows.
    fix : names of an expression's parameters to keep at their start, such as ["2.period"]
    bounds : a dict of such names, each with its least and its greatest value
    memory_limit : float or None
        The most bytes to hold on the back end.
    transform_y : "none", "log", "sqrt", "auto" or None
        What the model is of; predictions are in the target's own units. None is "auto" under the kernel
        "auto", and otherwise "none".
    likelihood : "auto", "gaussian", "student", "poisson", "negative-binomial" or "bernoulli"
        Student's t bears outliers, and the next two are for counts. For classes, see
        `GaussianProcessClassifier`. Under these the noise is 0 unless it is given. "auto" is Gaussian,
        unless the kernel "auto" finds classes or counts.
    varying_noise : bool or None
        Whether the noise may change from place to place. None has the kernel "auto" measure that.
    fill : bool or None
        Whether rows may lack inputs. None is True under the kernel "auto".
    trend : names of columns, or their numbers from 1
        Covariates whose effects are linear. Terms that list no columns of their own leave these out.

    Attributes
    ----------
    kernel_ : the fitted kernel, in the form that it was given
    members_ : list of Member, whose heaviest gives the kernel, the noise and the mean
    likelihood_ : the one that it has
    transform_ : "none", "log" or "sqrt"
    findings_ : str, what the kernel "auto" has found
    noise_, mean_ : float, of the first target
    parameters_ : dict of the model's parameters, under names such as "1.lengthscale"
    errors_ : dict of their standard errors, which are infinite for any that the rows do not identify
    trend_ : list of Effect, with the intercept last
    at_bounds_ : dict of those that ended on a bound
    adjustments_ : list of Adjustment, for whatever has moved the model off its optimum, or was not given
    L_, alpha_ : as in scikit-learn, made on request
    log_marginal_likelihood_value_ : float, of the rows that the model is conditioned on
    rows_factored_, filled_cells_ : int
    varying_noise_ : bool
    method_ : "exact", "neighbours" or "iterative"
    neighbours_, iterations_ : int, 0 under the other methods
    head_rank_ : int, the count of inducing points beneath the neighbours, or 0
    reason_ : str, for the method, if there was a choice
    converged_ : bool
    partial_ : bool, whether the fit was interrupted
    verdict_, verdicts_ : Verdict, from leave-one-out, of the first target and of each
    """

    _model: Model
    _y_mean: Any  # a number, or one for each target
    _y_scale: Any
    _added_noise: float
    kernel_: Any
    noise_: float
    adjustments_: list[Adjustment]
    X_train_: Any
    y_train_: Any
    _train_noise: Any
    # An estimator that an earlier release pickled has none of these.
    priors = method = "auto"
    neighbours: int | None = None
    max_seconds: float | None = None
    mean: Any = None
    fix: Any = None
    bounds: Any = None
    memory_limit: float | None = None
    transform_y: str | None = None
    likelihood = "gaussian"
    varying_noise: bool | None = None
    fill: bool | None = None
    trend: Any = None
    _alpha_unit = 1.0
    _time_inputs: _dates.TimeInputs = {}  # noqa: RUF012
    _encoded: Sequence[Column] = ()
    _description = b""
    _frame_backend: Any = "pandas"
    _callback: Callback | None = None
    _fitted_kernel: Any = None  # as the model has it, whatever becomes of kernel_
    _fingerprint: Any = None
    _noise_shares: Any = 1.0  # each target's variances, over the first one's
    _columns = Columns()
    _log_scale = 0.0  # the sum over the targets
    _exposed = False  # whether the rows' own noise is their exposure
    _classes: Sequence[str] | None = None  # what a file is to call the targets 0 and 1

    def __init__(
        self,
        kernel: Any = None,
        *,
        alpha: Any = DEFAULT_ALPHA,
        optimizer: str | Callable[..., Any] | None = "fmin_l_bfgs_b",
        n_restarts_optimizer: int = 0,
        normalize_y: bool = False,
        copy_X_train: bool = True,
        n_targets: int | None = None,
        random_state: Any = None,
        noise: float | None = None,
        strategy: str = "staged",
        max_points: int | None = None,
        backend: str = "auto",
        precision: str = "auto",
        threads: int | None = None,
        progress: bool | Callable[[FitStep], object] = False,
        priors: str = "auto",
        method: str = "auto",
        neighbours: int | None = None,
        max_seconds: float | None = None,
        mean: float | Callable[[Any], Any] | None = None,
        fix: str | Sequence[str] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        memory_limit: float | None = None,
        transform_y: str | None = None,
        likelihood: str = "auto",
        varying_noise: bool | None = None,
        fill: bool | None = None,
        trend: str | Sequence[str | int] | None = None,
    ) -> None:
        self.kernel = kernel
        self.alpha = alpha
        self.optimizer = optimizer
        self.n_restarts_optimizer = n_restarts_optimizer
        self.normalize_y = normalize_y
        self.copy_X_train = copy_X_train
        self.n_targets = n_targets
        self.random_state = random_state
        self.noise = noise
        self.strategy = strategy
        self.max_points = max_points
        self.backend = backend
        self.precision = precision
        self.threads = threads
        self.progress = progress
        self.priors = priors
        self.method = method
        self.neighbours = neighbours
        self.max_seconds = max_seconds
        self.mean = mean
        self.fix = fix
        self.bounds = bounds
        self.memory_limit = memory_limit
        self.transform_y = transform_y
        self.likelihood = likelihood
        self.varying_noise = varying_noise
        self.fill = fill
        self.trend = trend

    fit = _fitting.fit
    refit = _fitting.refit
    partial_fit = _fitting.partial_fit
    log_marginal_likelihood = _kernel_training.log_marginal_likelihood
    predict = _predicting.predict
    predict_gradient = _predicting.predict_gradient
    sample_y = _predicting.sample_y
    leave_one_out = _predicting.leave_one_out
    scores = _predicting.scores
    nlpd = _predicting.nlpd
    plot = _predicting.plot
    predict_quantiles = _forecasting.predict_quantiles
    predict_link = _forecasting.predict_link
    predict_components = _forecasting.predict_components
    ahead = _forecasting.ahead
    grid = _forecasting.grid
    simulate = _forecasting.simulate
    backtest = _forecasting.backtest
    save = _model_files.save
    load = classmethod(_model_files.load)
    _moments, _moment_gradients = _predicting.moments, _predicting.moment_gradients  # for acgp.torch

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The coefficient of determination, R²."""
        return float(super().score(X, target_in_seconds(y), sample_weight))

    def release_memory(self) -> None:
        """Free the factor and the buffers. Means need neither; for anything else they are made again."""
        self._fitted().release_memory()

    @property
    def L_(self) -> Floats:
        """The lower Cholesky factor of the training rows' kernel matrix. It is made on request."""
        return self._dense()[0] / self._first_scale()

    @property
    def alpha_(self) -> Floats:
        weights = self._dense()[1] * self._first_scale()
        return weights if np.ndim(getattr(self, "y_train_", 0)) == 2 else squeezed(weights)

    @property
    def verdict_(self) -> Verdict:
        """Of the first target."""
        return self.verdicts_[0]

    @property
    def verdicts_(self) -> list[Verdict]:
        return _assessment.verdicts(self._fitted())

    @property
    def members_(self) -> list[Member]:
        """The heaviest comes first."""
        return self._fitted().members

    @property
    def transform_(self) -> str:
        return TRANSFORMS[int(self._fitted().info.transform)]

    @property
    def findings_(self) -> str:
        return str(self._fitted().info.findings.decode())

    @property
    def parameters_(self) -> dict[str, Any]:
        """In the first target's units. A parameter with one value is a number."""
        found = {
            name: value if value.size > 1 else float(value[0])
            for name, value in self._fitted().parameters.items()
        }
        return found | {"noise": self.noise_}

    @property
    def errors_(self) -> dict[str, Any]:
        """As `parameters_` has them. It is empty unless the library has optimised them."""
        return {
            name: error if error.size > 1 else float(error[0])
            for name, error in self._fitted().errors.items()
        }

    @property
    def trend_(self) -> list[Effect]:
        return self._fitted().effects

    @property
    def at_bounds_(self) -> dict[str, Any]:
        """The parameters that ended on a bound: for each value, -1 for the lower and 1 for the upper."""
        return self._fitted().at_bounds

    @property
    def neighbours_(self) -> int:
        return int(self._fitted().info.neighbours)

    @property
    def likelihood_(self) -> str:
        return LIKELIHOODS[int(self._fitted().info.likelihood)]

    @property
    def varying_noise_(self) -> bool:
        return bool(self._fitted().info.varying_noise)

    @property
    def partial_(self) -> bool:
        return bool(self._fitted().info.partial)

    @property
    def filled_cells_(self) -> int:
        return self._fitted().filled_cells

    @property
    def method_(self) -> str:
        return self._fitted().method

    @property
    def iterations_(self) -> int:
        return int(self._fitted().info.iterations)

    @property
    def head_rank_(self) -> int:
        return int(self._fitted().info.head_rank)

    @property
    def reason_(self) -> str:
        return str(self._fitted().info.reason.decode())

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = isinstance(self.kernel, str)
        tags.input_tags.allow_nan = self._fills()
        tags.target_tags.multi_output = self._asks_for_gaussian()
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return "_model" in vars(self)

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if self._callback:
            state.pop("_model", None)
            state["_callback"] = self.__sklearn_is_fitted__() or None
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self.__sklearn_is_fitted__() and "_log_scale" not in state:
            self._log_scale = float(np.log(self._y_scale))
        if self.__sklearn_is_fitted__() and "adjustments_" not in state:
            self.adjustments_ = []
        if self._callback:
            self._model = _kernel_training.conditioned_again(self)

    def _fills(self) -> bool:
        return (
            self._has_expression() and expression_of(self) == "auto" if self.fill is None else bool(self.fill)
        )

    def _asks_for_gaussian(self) -> bool:
        return is_gaussian(self.likelihood)

    def _fitted(self) -> Model:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} instance is not fitted yet; call fit first.")
        return self._model

    def _machine(self) -> Machine:
        return self.backend, self.precision, self.threads, self.memory_limit

    def _has_expression(self) -> bool:
        return self.kernel is None or isinstance(self.kernel, str)

    def _first_scale(self) -> float:
        return float(np.ravel(self._y_scale)[0])

    def _dense(self) -> tuple[Floats, Floats]:
        if self._fitted().info.neighbours:
            raise AttributeError('a model of neighbours has no L_ and no alpha_; fit with method="exact"')
        return self._model.dense()

    def _is_edited(self) -> bool:
        return self._fingerprint is not None and fingerprint(self.kernel_) != self._fingerprint

    @property
    def _y_train_mean(self) -> Any:
        return self._y_mean

    @property
    def _y_train_std(self) -> Any:
        return self._y_scale
