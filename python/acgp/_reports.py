"""What a fit tells of itself."""

import sys
from dataclasses import dataclass
from typing import Any

from ._scores import Scores


@dataclass(frozen=True)
class FitStep:
    """The best parameters so far, and their log p(y) on the `rows` rows in use.

    `expected_seconds` is for the whole fit, and 0 until known. `reason` is for the method, once it is chosen.
    """

    evaluations: int
    rows: int
    lml: float
    seconds: float
    kernel: str
    noise: float
    mean: float
    expected_seconds: float = 0.0
    reason: str = ""


@dataclass(frozen=True)
class Member:
    """One of the models that are averaged. A `drawn` one has parameters from around another's optimum."""

    kernel: str
    noise: float
    mean: float
    weight: float
    drawn: bool


@dataclass(frozen=True)
class Effect:
    """Of one covariate of a trend, or of a level beside its column's first, with its standard error."""

    name: str
    estimate: float
    error: float


@dataclass(frozen=True)
class Backtest:
    """Forecasts of `horizon` steps from earlier origins, beside the seasonal naive ones.

    Those repeat the last `naive_period`, or where that is 0 the last value.
    """

    horizon: int
    origins: int
    scores: Scores
    naive_period: float
    naive_rmse: float
    naive_mae: float


@dataclass(frozen=True)
class Verdict:
    """How well a model predicts `rows` of its own rows, each from all the others.

    `deviation` is the RMSE of a constant, and `coverage` the share of the rows within their 95% intervals.
    `idle_inputs` counts from 0, and has those without an effect. `advice` says what did better in a trial,
    and `setting` names that in the command's words. Leaving rows out tests only interpolation, so a series
    has a `backtest` too. A class has an `accuracy`, and its `nlpd` is the log loss.
    """

    rmse: float
    deviation: float
    nlpd: float
    coverage: float
    rows: int
    idle_inputs: tuple[int, ...]
    advice: str = ""
    backtest: Backtest | None = None
    setting: str = ""
    accuracy: float | None = None


@dataclass(frozen=True)
class Adjustment:
    """Something that has moved a model off the optimum of its fit, or was filled in for want of one.

    `name` is "given_period", "jitter" or "from_data", and `quantity` is a parameter's name. A value from the
    data stands beside the one that `log_marginal_likelihood` would use.
    """

    name: str
    quantity: str
    before: float
    after: float
    reason: str


def step_of(pointer: Any) -> FitStep:
    s = pointer.contents
    parameters = s.kernel.decode(), s.noise, s.mean
    return FitStep(
        s.evaluations, s.rows, s.lml, s.seconds, *parameters, s.expected_seconds, s.reason.decode()
    )


def print_step(step: FitStep) -> None:
    outlook = f", about {step.expected_seconds:.0f} s in all" if step.expected_seconds >= 10 else ""
    print(
        f"{step.rows} rows, evaluation {step.evaluations}: {step.lml / step.rows:.5f} per row{outlook}",
        file=sys.stderr,
    )
